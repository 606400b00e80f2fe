use crate::formats::{parse_request, parse_scene, read_request, read_scene};
use crate::scene::{Frames, Operation, PlanningScene};
use crate::testing::{assert_names, shared_arms, shared_data};

const ECHOED: &str = r#"name: ''
allowed_collision_matrix:
  entry_names:
  - hand
  entry_values:
  - enabled:
    - true
link_padding:
- link_name: hand
  padding: 0.0
world:
  collision_objects:
  - header:
      stamp:
        sec: 0
        nanosec: 0
      frame_id: ''
    pose:
      position:
        x: 1.0e-05
        y: 2.0
        z: 3.0
      orientation:
        x: 0.0
        y: 0.0
        z: 1.0
        w: 0.0
    id: '7'
    type:
      key: ''
      db: ''
    primitives:
    - type: 2
      dimensions:
      - 0.5
      polygon:
        points: []
    meshes:
    - triangles:
      - vertex_indices:
        - 0
        - 0
        - 0
      vertices:
      - x: 1.0
        y: 0.0
        z: 0.0
    operation: "\x02"
  octomap:
    octomap:
      id: ''
      data: []
is_diff: true
---
"#;

#[test]
fn both_styles_give_the_same_scene() {
    let terse = "allowed_collision_matrix: {entry_names: [hand], entry_values: [[true]]}
link_padding: [{link_name: hand, padding: 0}]
is_diff: yes
world:
  collision_objects:
    - {id: 7, pose: {position: [1e-5, 2, 3], orientation: [0, 0, 1, 0]}, operation: append,
       primitives: [{type: sphere, dimensions: [.5]}], meshes: [{triangles: [[0, 0, 0]], vertices: [[1, 0, 0]]}]}";
    let echoed = parse_scene(ECHOED).unwrap();
    assert_eq!(format!("{echoed:?}"), format!("{:?}", parse_scene(terse).unwrap()));
    assert_eq!((echoed.objects[0].pose.position, echoed.objects[0].operation), ([1e-5, 2.0, 3.0], Operation::Append));
}

#[test]
fn a_byte_is_read_in_each_spelling() {
    for (spelling, operation) in
        [(r#""\0""#, Operation::Add), ("1", Operation::Remove), ("!!binary |\n      Aw==", Operation::Move)]
    {
        assert_eq!(parse_scene(&ECHOED.replace(r#""\x02""#, spelling)).unwrap().objects[0].operation, operation);
    }
}

#[test]
fn faults_name_their_field() {
    for (from, to, words) in [
        ("collision_objects", "colision_objects", &["world", "\"colision_objects\""][..]),
        ("    pose:", "    poze:", &["object \"7\"", "\"poze\""]),
        ("y: 2.0", "y: 2,0", &["world.collision_objects[0].pose.position.y", "\"2,0\""]),
        ("- 0.5", "- '...'", &["dimensions[0]", "--full-length"]),
        ("type: 2", "type: ball", &["\"ball\""]),
        (r#""\x02""#, "4", &["operation 4"]),
        ("---", "---\nis_diff: true", &["--once"]),
        ("is_diff: true", "name: again", &["duplicate"]),
    ] {
        assert_names(parse_scene(&ECHOED.replace(from, to)), words);
    }
    assert_names(parse_scene("# nothing\n"), &["empty"]);
    assert_names(parse_request(ECHOED), &["unknown key"]);
}

#[test]
#[ignore = "needs robots/panda problems in UMBRA_DATA"]
fn shared_problems_resolve_and_only_four_goals_pass_a_soft_limit() {
    let data = shared_data();
    let mut warnings = Vec::new();
    let robot = shared_arms()[0].load(&mut warnings).unwrap();
    let positions = robot.default_positions();
    for family in std::fs::read_dir(data.join("problems")).unwrap().map(|entry| entry.unwrap().path()) {
        for number in 1..=100 {
            let mut scene = PlanningScene::default();
            let update = read_scene(&family.join(format!("scene{number:04}.yaml"))).unwrap();
            scene.apply(&update, Frames::Robot { robot: &robot, positions: &positions }, &mut warnings).unwrap();
            let request = read_request(&family.join(format!("request{number:04}.yaml"))).unwrap();
            let task = request.resolve(&robot, &scene, &positions, 0.0, &mut warnings).unwrap();
            assert_eq!((task.joints.len(), scene.objects.len()), (7, update.objects.len()));
        }
    }
    assert_eq!(warnings.len(), 4, "{warnings:?}");
    assert!(warnings.iter().all(|warning| warning.contains("panda_joint4")));
}

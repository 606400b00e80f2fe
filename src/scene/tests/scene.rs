use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};

use crate::failure::{Reason, Result};
use crate::formats::parse_scene;
use crate::geometry::Geometry;
use crate::scene::{Frames, Grid, Matrix, PlanningScene};
use crate::testing::assert_names;

pub const BALL: &str = "primitives: [{type: sphere, dimensions: [0.1]}]";
const MATRIX: &str = "allowed_collision_matrix: {entry_names: [a, wrist], entry_values: [[0, 1], [1, 0]]}";

/// Applies a PlanningScene with the slide at 0.25, and returns the warnings.
pub fn apply(scene: &mut PlanningScene, yaml: &str) -> Result<Vec<String>> {
    let robot = super::arm();
    let mut warnings = Vec::new();
    let frames = Frames::Robot { robot: &robot, positions: &[0.0, 0.25, 0.0, 0.0, 0.0, 0.0] };
    scene.apply(&parse_scene(yaml)?, frames, &mut warnings).map(|()| warnings)
}

fn change(scene: &mut PlanningScene, objects: &str) -> Result<Vec<String>> {
    apply(scene, &format!("{{is_diff: true, world: {{collision_objects: [{objects}]}}}}"))
}

fn scene_of(objects: &str) -> PlanningScene {
    let mut scene = PlanningScene::default();
    change(&mut scene, objects).unwrap();
    scene
}

fn verdict(matrix: &Matrix, a: &str, b: &str) -> Option<bool> {
    matrix.allows_entries(matrix.entry(a), matrix.entry(b))
}

fn placed(scene: &PlanningScene, id: &str, shape: usize) -> Pose {
    let object = scene.object(id).unwrap();
    object.pose * object.shapes[shape].pose
}

#[track_caller]
pub fn assert_at(scene: &PlanningScene, id: &str, shape: usize, expected: [f64; 3]) {
    let found = placed(scene, id, shape).translation;
    assert!(found.distance(expected.into()) < 1e-12, "{found}");
}

#[test]
fn object_and_shape_poses_add_up_but_a_lone_shape_moves_by_itself() {
    let shape = format!("{BALL}, primitive_poses: [{{position: [0.3, 0, 0]}}]");
    let mut scene = scene_of(&format!("{{id: a, pose: {{position: [0.3, 0, 0]}}, {shape}}}, {{id: b, {shape}}}"));
    assert_at(&scene, "a", 0, [0.6, 0.0, 0.0]);
    let moved = "operation: move, pose: {position: [0.5, 0, 0]}";
    change(&mut scene, &format!("{{id: a, {moved}}}, {{id: b, {moved}}}")).unwrap();
    assert_at(&scene, "a", 0, [0.8, 0.0, 0.0]);
    assert_at(&scene, "b", 0, [0.5, 0.0, 0.0]);
}

#[test]
fn append_keeps_the_pose_and_add_replaces() {
    let pose = "pose: {position: [1, 0, 0], orientation: [0, 0, 1, 1]}";
    let mut scene = scene_of(&format!("{{id: a, operation: append, {pose}, {BALL}}}"));
    change(&mut scene, &format!("{{id: a, operation: append, pose: {{position: [0, 2, 0]}}, {BALL}}}")).unwrap();
    assert_eq!(scene.objects[0].pose.translation, Vector::X);
    assert_at(&scene, "a", 1, [0.0, 2.0, 0.0]);
    change(&mut scene, &format!("{{id: a, {BALL}}}")).unwrap();
    assert_eq!(scene.objects[0].shapes.len(), 1);
}

#[test]
fn primitives_follow_ros_conventions() {
    let scene = scene_of(
        "{id: a, primitives: [{type: 1, dimensions: [2, 4, 6]}, {type: 3, dimensions: [2, 5]}, \
         {type: 4, dimensions: [4, 7]}]}",
    );
    let shapes: Vec<_> = scene.objects[0].shapes.iter().map(|part| part.shape.clone()).collect();
    let box_shape = Geometry::Box { half_extents: Vector::new(1.0, 2.0, 3.0) };
    let round =
        [Geometry::Cylinder { half_height: 1.0, radius: 5.0 }, Geometry::Cone { half_height: 2.0, radius: 7.0 }];
    assert_eq!(shapes, [&[box_shape][..], &round].concat());
}

#[test]
fn a_plane_keeps_its_equation_through_a_move() {
    let assert_plane = |scene: &PlanningScene, d: f64| {
        for corner in [Vector::ZERO, Vector::X, Vector::Y] {
            let point = placed(scene, "wall", 0).transform_point(corner);
            assert!((point.dot(Vector::new(1.0, 2.0, -2.0)) + d).abs() < 1e-12);
        }
    };
    let mut scene = scene_of("{id: wall, planes: [{coef: [1, 2, -2, 6]}]}");
    assert_plane(&scene, 6.0);
    change(&mut scene, "{id: wall, operation: move, plane_poses: [{position: [1, 0, 0]}]}").unwrap();
    assert_plane(&scene, 5.0);
}

#[test]
fn quaternions_are_normalised_and_zero_is_no_rotation() {
    let turned = |quaternion| format!("{{id: a, pose: {{orientation: {quaternion}}}, {BALL}}}");
    let mut scene = scene_of(&turned("[0, 15, 0, 2]"));
    assert!((scene.objects[0].pose.rotation.y - 15.0 / 229f64.sqrt()).abs() < 1e-15);
    assert!(change(&mut scene, &turned("[0, 0, 0, 0]")).unwrap()[0].contains("all zeros"));
    assert_eq!(scene.objects[0].pose, Pose::IDENTITY);
}

#[test]
fn every_kind_of_frame_places_an_object() {
    let mut scene = PlanningScene::default();
    let setting = format!(
        "robot_state: {{multi_dof_joint_state: {{joint_names: [stand], transforms: [{{translation: [0, 5, 0]}}]}}}}
fixed_frame_transforms: [{{header: {{frame_id: camera}}, child_frame_id: world, transform: {{translation: [0, 0, 2]}}}}]
world: {{collision_objects: [{{id: cell/table, pose: {{position: [3, 0, 0]}}, {BALL},
  subframe_names: [top], subframe_poses: [{{position: [0, 0, 4]}}]}}]}}"
    );
    apply(&mut scene, &setting).unwrap();
    for (frame, expected) in [
        ("base", [0.0, 0.0, 0.0]),
        ("/mount", [0.0, 0.0, 1.0]),
        ("wrist", [0.25, 0.0, 1.0]),
        ("world", [0.0, -5.0, 0.0]),
        ("camera", [0.0, -5.0, 2.0]),
        ("cell/table", [3.0, 0.0, 0.0]),
        ("cell/table/top", [3.0, 0.0, 4.0]),
    ] {
        change(&mut scene, &format!("{{id: a, header: {{frame_id: {frame}}}, {BALL}}}")).unwrap();
        assert_at(&scene, "a", 0, expected);
    }
    let unknown = change(&mut scene, &format!("{{id: a, header: {{frame_id: moon}}, {BALL}}}"));
    assert_eq!(unknown.unwrap_err().reason, Reason::UnknownFrame);
}

#[test]
fn link_frames_follow_the_scenes_own_joint_state() {
    let mut scene = PlanningScene::default();
    let state = "robot_state: {joint_state: {name: [slide_joint], position: [2]}}";
    let world = format!("world: {{collision_objects: [{{id: a, header: {{frame_id: wrist}}, {BALL}}}]}}");
    apply(&mut scene, &format!("{{{state}, {world}}}")).unwrap();
    assert_at(&scene, "a", 0, [2.0, 0.0, 1.0]);
}

#[test]
fn obstacles_stay_in_the_world_when_the_base_moves() {
    let mut scene = scene_of(&format!("{{id: a, pose: {{position: [1, 0, 0]}}, {BALL}}}"));
    let turn = "{joint_names: [stand], transforms: [{translation: [3, 0, 0], rotation: [0, 0, 1, 1]}]}";
    apply(&mut scene, &format!("{{is_diff: true, robot_state: {{multi_dof_joint_state: {turn}}}}}")).unwrap();
    assert_at(&scene, "a", 0, [0.0, 2.0, 0.0]);
}

#[test]
fn a_vehicle_knows_only_its_map_frame() {
    let add = |frame| {
        let update = parse_scene(&format!("world: {{collision_objects: [{{header: {{frame_id: {frame}}}, {BALL}}}]}}"));
        PlanningScene::default().apply(&update?, Frames::Map("map"), &mut Vec::new())
    };
    add("map").unwrap();
    assert_names(add("odom"), &["\"odom\" is unknown", "\"map\""]);
}

#[test]
fn a_removal_that_fails_is_a_warning_and_the_rest_of_the_update_is_applied() {
    for (held, removed, word) in [
        ("", "{id: ghost, operation: remove},", "no object"),
        ("", "{id: <octomap>, operation: remove},", "reserved"),
        ("{object: {id: ghost, operation: remove}}", "", "does not hold"),
        ("{link_name: writs, object: {id: ghost, operation: remove}}", "", "writs"),
    ] {
        let mut scene = PlanningScene::default();
        let state = format!("robot_state: {{is_diff: true, attached_collision_objects: [{held}]}}");
        let world = format!("world: {{collision_objects: [{removed} {{id: wall, {BALL}}}]}}");
        let warnings = apply(&mut scene, &format!("{{is_diff: true, {state}, {world}}}")).unwrap();
        assert!(warnings.len() == 1 && warnings[0].contains(word), "{warnings:?}");
        assert!(scene.object("wall").is_some());
    }
}

#[test]
fn a_refused_update_names_its_fault_and_changes_nothing() {
    let mut scene = scene_of(&format!("{{id: a, {BALL}}}"));
    let before = scene.objects.clone();
    for (object, word) in [
        ("", "no primitives"),
        ("operation: move", "no object"),
        ("primitives: [{type: box, dimensions: [1, 1]}]", "[x, y, z]"),
        ("primitives: [{type: box, dimensions: [1, 1, -1]}]", "negative"),
        ("primitives: [{type: sphere, dimensions: [.inf]}]", "finite"),
        ("primitives: [{type: 5}]", "prism"),
        ("planes: [[0, 0, 0, 1]]", "normal"),
        ("planes: [[0, 0, 1, 1]], plane_poses: [{}, {}]", "2 plane_poses"),
        ("planes: [[0, 0, 1, 1]], pose: {orientation: [0, .nan, 0, 1]}", "NaN"),
        ("meshes: [{vertices: [[0, 0, 0]], triangles: [[0, 1, 2]]}]", "vertex 1"),
    ] {
        assert_names(change(&mut scene, &format!("{{operation: remove}}, {{id: bad, {object}}}")), &["\"bad\"", word]);
        assert_eq!(scene.objects, before);
    }
    for (update, word) in [
        ("world: {octomap: {octomap: {data: [1]}}}", "octomap"),
        ("robot_state: {attached_collision_objects: [{object: {id: rod}}]}", "rod"),
        ("link_padding: [{link_name: wrist, padding: -0.01}]", "link_padding"),
        ("link_padding: [{link_name: writs, padding: 0.01}]", "writs"),
        ("link_scale: [{link_name: wrist, scale: 1.1}]", "link_scale"),
        ("allowed_collision_matrix: {entry_names: [a, b], entry_values: [[0, 1], [0, 0]]}", "disagree"),
        ("allowed_collision_matrix: {entry_names: [a, b], entry_values: [[0, 1], [1]]}", "2 rows of 2"),
    ] {
        assert_names(apply(&mut scene, update), &[word]);
        assert_eq!(scene.objects, before);
    }
}

#[test]
fn what_is_sent_again_unchanged_keeps_its_identity() {
    let full = |x| {
        let objects = format!("{{id: b, pose: {{position: [{x}, 0, 0]}}, {BALL}}}, {{id: a, {BALL}}}");
        format!("{{{MATRIX}, world: {{collision_objects: [{objects}]}}}}")
    };
    let grid = Grid::new(2, 1, 1.0, [0.0; 3], &[0, 100]).unwrap();
    let mut scene = PlanningScene::default();
    scene.set_grid(grid.clone());
    apply(&mut scene, &full(1)).unwrap();
    let before = scene.clone();
    apply(&mut scene, &full(2)).unwrap();
    change(&mut scene, &format!("{{id: a, {BALL}}}")).unwrap();
    scene.set_grid(grid);
    assert!(Arc::ptr_eq(&scene.objects[0], &before.objects[0]) && !Arc::ptr_eq(&scene.objects[1], &before.objects[1]));
    assert!(Arc::ptr_eq(&scene.matrix.unwrap(), &before.matrix.unwrap()));
    assert!(Arc::ptr_eq(&scene.grid.unwrap(), &before.grid.unwrap()));
}

#[test]
fn a_diff_keeps_what_a_full_scene_replaces() {
    let mut scene = scene_of(&format!("{{id: a, {BALL}}}, {{id: b, {BALL}}}"));
    let allows = |scene: &PlanningScene| verdict(scene.matrix.as_ref().unwrap(), "wrist", "a");
    apply(&mut scene, &format!("{{is_diff: true, {MATRIX}}}")).unwrap();
    apply(&mut scene, "is_diff: true").unwrap();
    assert_eq!((scene.objects.len(), allows(&scene)), (2, Some(true)));
    change(&mut scene, "{id: a, operation: remove}").unwrap();
    assert_eq!((scene.objects.len(), allows(&scene)), (1, None));
    apply(&mut scene, "is_diff: false").unwrap();
    assert!(scene.objects.is_empty() && scene.matrix.is_none());
}

#[test]
fn a_pairs_own_entry_comes_before_defaults_and_the_stricter_default_wins() {
    let update = parse_scene(
        "allowed_collision_matrix: {entry_names: [a, b], entry_values: [[0, 0], [0, 0]], \
         default_entry_names: [a, c], default_entry_values: [true, false]}",
    );
    let matrix = update.unwrap().matrix.unwrap();
    let verdicts = [("a", "b"), ("x", "a"), ("a", "c"), ("b", "x")].map(|(a, b)| verdict(&matrix, a, b));
    assert_eq!(verdicts, [Some(false), Some(true), Some(false), None]);
}

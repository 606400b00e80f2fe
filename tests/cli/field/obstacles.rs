use serde_json::Value;

use super::{PROBE, assert_warns, block, cuboid, gantry, scene, touches};
use crate::Shell;
use crate::arm::request;

#[test]
fn a_quaternion_is_normalised_zero_is_no_rotation_and_nan_is_refused() {
    let shell = Shell::new();
    let gantry = gantry(&shell, PROBE, "");
    let bar = |quaternion| format!("{{id: bar, pose: {{orientation: [{quaternion}]}}, {}}}", cuboid([2.0, 0.01, 0.01]));
    let (sine, cosine) = (2.0 * 15_f64.atan2(2.0)).sin_cos();
    for (reach, is_within) in [(0.99, true), (1.01, false)] {
        assert_eq!(touches(&shell, &gantry, &bar("0, 15, 0, 2"), [reach * cosine, 0.0, -reach * sine]), is_within);
        assert_eq!(touches(&shell, &gantry, &bar("0, 0, 0, 0"), [reach, 0.0, 0.0]), is_within);
    }
    let flags = request(&shell, &gantry, "x", &[2.0], &[3.0]);
    assert_warns(&shell.solved(&(flags.clone() + scene(&shell, &bar("0, 0, 0, 0")))), &["\"bar\"", "all zeros"]);
    shell.fails(&(flags + scene(&shell, &bar("0, .nan, 0, 1"))), 2, "bad_input", "\"bar\": orientation");
}

#[test]
fn two_poses_add_up_and_a_lone_shape_moves_to_where_it_is_sent() {
    let shell = Shell::new();
    let gantry = gantry(&shell, PROBE, "");
    let shape = format!("{}, primitive_poses: [{{position: [0.3, 0, 0]}}]", cuboid([0.01; 3]));
    let both = format!("{{id: a, pose: {{position: [0.3, 0, 0]}}, {shape}}}");
    let moved = format!("{{id: a, {shape}}}, {{id: a, operation: move, pose: {{position: [0.5, 0, 0]}}}}");
    for x in [0.3, 0.5, 0.6, 0.8] {
        assert_eq!(
            [&both, &moved].map(|objects| touches(&shell, &gantry, objects, [x, 0.0, 0.0])),
            [x == 0.6, x == 0.5]
        );
    }
}

#[test]
fn an_obstacle_is_the_same_in_either_frame_of_a_raised_base() {
    let shell = Shell::new();
    let pedestal = r#"<link name="world"/><joint name="pedestal" type="fixed"><origin xyz="0 0 0.9144"/>
        <parent link="world"/><child link="base"/></joint>"#;
    let gantry = gantry(&shell, PROBE, pedestal);
    let ball = |frame: &str, z: f64| {
        let shape = "primitives: [{type: sphere, dimensions: [0.05]}]";
        format!("{{id: ball, header: {{frame_id: {frame}}}, pose: {{position: [1, 0, {z}]}}, {shape}}}")
    };
    for (z, is_within) in [(0.249, true), (0.251, false), (0.2 - 0.9144, false), (0.2 + 0.9144, false)] {
        for ball in [ball("base", 0.2), ball("world", 0.2 + 0.9144)] {
            assert_eq!(touches(&shell, &gantry, &ball, [1.0, 0.0, z]), is_within, "{ball} at {z}");
        }
    }
    let flags = request(&shell, &gantry, "x", &[0.0], &[0.1]) + scene(&shell, &ball("table", 0.2));
    shell.fails(&flags, 2, "unknown_frame", "\"table\"");
}

#[test]
#[ignore = "needs robots/panda in UMBRA_DATA"]
fn a_grain_at_any_vertex_of_a_links_mesh_is_a_collision() {
    let shell = Shell::with_data();
    let meshes = std::path::Path::new(&std::env::var("UMBRA_DATA").unwrap()).join("robots/panda/meshes/collision");
    let start = "{name: [panda_joint2, panda_joint4, panda_joint6], position: [-0.785, -2.356, 1.571]}";
    let request = format!("{{start_state: {{joint_state: {start}}}, goal_constraints: [{{name: ready}}]}}");
    let mut count = 0;
    // Link 6 is not convex.
    for link in ["link6", "hand"] {
        for vertex in std::fs::read_to_string(meshes.join(format!("{link}.obj"))).unwrap().lines() {
            let Some(place) = vertex.strip_prefix("v ") else { continue };
            let place = place.split_whitespace().map(|number| number.parse().unwrap()).collect::<Vec<_>>();
            let grain = block(place.try_into().unwrap(), [0.001; 3]);
            let grain = grain.replace("id: block", &format!("id: block, header: {{frame_id: panda_{link}}}"));
            count += 1;
            let state = format!("robot_state: {{joint_state: {start}}}");
            shell.write(
                &format!("grains/scene{count:04}.yaml"),
                format!("{state}\nworld: {{collision_objects: [{grain}]}}"),
            );
            shell.write(&format!("grains/request{count:04}.yaml"), &request);
        }
    }
    let panda = "--urdf $DATA/robots/panda/panda.urdf --srdf $DATA/robots/panda/panda.srdf";
    let run = shell.run(&format!("bench {panda} --problems $TMP/grains --json"));
    let results = run.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let hits = results.filter(|it| it["status"] == "start_in_collision" && it["message"].to_string().contains("block"));
    assert!(count > 500 && hits.count() == count, "{}", run.stderr);
}

#[test]
fn a_capsule_stepped_into_a_huge_box_touches_it_exactly_when_the_closed_form_says() {
    let shell = Shell::new();
    let gantry = gantry(&shell, r#"<capsule radius="0.5" length="1"/>"#, "");
    // One corner of the box is the origin.
    let huge = block([50.0; 3], [100.0; 3]);
    for direction in [[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.6, 0.8, 0.0], [0.48, 0.64, 0.6]] {
        for distance in [0.6, 0.501, 0.499, 0.25, 0.0, -0.5, -3.0] {
            // That far from a face, an edge or the corner, measured from the nearest point of the capsule's axis.
            let [x, y, z] = direction.map(|part: f64| if part == 0.0 { 2.0 } else { -distance * part });
            assert_eq!(touches(&shell, &gantry, &huge, [x, y, z - 0.5]), distance < 0.5, "{direction:?} {distance}");
        }
    }
}

#[test]
fn a_face_without_area_changes_nothing_and_a_closed_mesh_is_solid() {
    let shell = Shell::new();
    let gantry = gantry(&shell, r#"<box size="0.02 0.02 0.02"/>"#, "");
    let vertices = "[[0, 0, 0], [3, 0, 0], [0, 3, 0], [0, 0, 3]]";
    let faces = "[[0, 2, 1], [0, 1, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3], [2, 2, 2]]";
    let wedge = format!("{{id: wedge, meshes: [{{vertices: {vertices}, triangles: {faces}}}]}}");
    for (place, is_touching) in
        [([0.5; 3], true), ([1.0, -0.009, 0.0], true), ([1.0, -0.011, 0.0], false), ([1.1; 3], false)]
    {
        assert_eq!(touches(&shell, &gantry, &wedge, place), is_touching, "{place:?}");
    }
}

#[test]
fn an_obstacle_that_would_be_lost_to_a_typo_is_named() {
    let shell = Shell::new();
    let flags = request(&shell, &gantry(&shell, PROBE, ""), "x", &[0.0], &[1.0]);
    let twins = [2.0, 3.0].map(|x| block([x, 0.0, 0.0], [0.1; 3])).join(", ");
    assert_warns(&shell.solved(&(flags.clone() + scene(&shell, &twins))), &["\"block\"", "added twice"]);
    let round = |kind, sizes| {
        format!("{{id: a, pose: {{position: [0, 3, 0]}}, primitives: [{{type: {kind}, dimensions: [{sizes}]}}]}}")
    };
    assert_warns(&shell.solved(&(flags.clone() + scene(&shell, &round("sphere", "1,5")))), &["\"a\"", "uses 1"]);
    for object in [round("sphere", "0,5"), round("cylinder", "0,6, 0,05")] {
        shell.fails(&(flags.clone() + scene(&shell, &object)), 2, "bad_input", "dimensions");
    }
}

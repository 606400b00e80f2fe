use serde_json::json;

use super::{PROBE, assert_warns, block, gantry, link, scene};
use crate::arm::{SIA20D, ends, request};
use crate::{ARM, Shell, assert_near, rows};

/// Two fingers on the tool, the second of which mirrors the first, 1 cm further out.
fn fingers() -> String {
    let finger = |name: &str, mimic: &str| {
        link(name, r#"<sphere radius="0.002"/>"#)
            + &format!(
                r#"<joint name="{name}" type="prismatic"><parent link="tool"/><child link="{name}"/><axis xyz="0 1 0"/>
                   <origin xyz="0 0 0.1"/><limit lower="0" upper="0.04" velocity="1"/>{mimic}</joint>"#
            )
    };
    finger("finger", "") + &finger("thumb", r#"<mimic joint="finger" multiplier="-1" offset="-0.01"/>"#)
}

#[test]
#[ignore = "needs robots/panda in UMBRA_DATA"]
fn a_finger_out_of_range_does_not_stop_the_arm() {
    let shell = Shell::with_data();
    let folder = std::path::Path::new(&std::env::var("UMBRA_DATA").unwrap()).join("robots/panda");
    let sliding = r#"_finger_joint1" type="prismatic"><limit lower="0" upper="0.04" velocity="0.2"/>"#;
    let urdf = std::fs::read_to_string(folder.join("panda.urdf")).unwrap();
    shell.write("panda.urdf", urdf.replace(r#"_finger_joint1" type="fixed">"#, sliding));
    let flags = "--urdf $TMP/panda.urdf --package-path $DATA/robots/panda --srdf $DATA/robots/panda/panda.srdf";
    let start = "start_state: {joint_state: {name: [panda_finger_joint1, panda_joint4, panda_joint6], \
                 position: [-0.002, -2, 1.5]}}";
    shell.write("request.yaml", format!("{start}\ngroup_name: panda_arm\ngoal_constraints: [{{name: ready}}]"));
    let result = shell.solved(&format!("{flags} --request $TMP/request.yaml"));
    assert_near(&ends(&result)[1], &[0.0, -0.785, 0.0, -2.356, 0.0, 1.571, 0.785]);
}

#[test]
fn a_start_is_matched_by_name_with_strangers_passed_over_and_mimics_derived() {
    let shell = Shell::new();
    let flags = gantry(&shell, PROBE, &fingers()) + " --request $TMP/request.yaml";
    let ask = |names: &str| {
        let start = format!("start_state: {{joint_state: {{name: [{names}], position: [3, 9, 0.02, 1, 2]}}}}");
        let goal = "{joint_name: x, position: 0}, {joint_name: finger, position: 0.04}";
        shell.write("request.yaml", format!("{start}\ngoal_constraints: [{{joint_constraints: [{goal}]}}]"));
    };
    ask("z, thumb_mimic, finger, x, y");
    let result = shell.solved(&flags);
    assert_eq!((&result["joint_names"], &ends(&result)[0]), (&json!(["x", "finger"]), &vec![1.0, 0.02]));
    assert!(!result["warnings"].to_string().contains("thumb_mimic"));
    let at_thumb = scene(&shell, &block([1.0, 2.0 - 0.03, 3.1], [0.001; 3]));
    shell.fails(&(flags.clone() + at_thumb), 1, "start_in_collision", "thumb");
    ask("z, thumb_mimic, fnger, x, y");
    shell.fails(&flags, 2, "bad_input", "did you mean \"finger\"");
}

#[test]
fn a_plate_of_a_millimetre_is_never_stepped_over() {
    let shell = Shell::new();
    let sweep = request(&shell, &gantry(&shell, PROBE, ""), "x", &[0.0], &[1.0]) + " --iterations 300";
    for planner in ["auto", "rrt-connect --param range=0.01", "rrt-connect --param range=0.1", "rrt --param range=5"] {
        for x in [0.005, 0.05, 0.5, 0.53125] {
            let plate = scene(&shell, &block([x, 0.0, 0.0], [0.001, 1.0, 1.0]));
            shell.plan(&format!("{sweep}{plate} --planner {planner}"), 1, "no_path");
        }
    }
    shell.solved(&(sweep + scene(&shell, &block([0.5, 0.51, 0.0], [0.001, 1.0, 1.0]))));
}

#[test]
fn times_rise_in_whole_nanoseconds_however_short_the_last_phase() {
    let shell = Shell::new();
    let gantry = gantry(&shell, PROBE, "");
    // At 98.5% of 1 m/s and 1 m/s², the cruise begins at 0.985 m, and 1.97 m take three seconds.
    for distance in [0.0, 0.985, 1.97].into_iter().flat_map(|base| [1e-12, 1e-9, 1e-6].map(|hair| base + hair)) {
        assert_near(&ends(&shell.solved(&request(&shell, &gantry, "x", &[0.0], &[distance])))[1], &[distance]);
    }
}

#[test]
fn a_quaternion_of_few_digits_gives_the_same_goal() {
    let shell = Shell::new();
    let end = |part: &str| {
        let [_, last] =
            ends(&shell.solved(&format!("{ARM} --start-state ready --goal-pose=0.5,0.1,0.6,0,{part},0,{part}")));
        last
    };
    for part in ["0.707107", "0.7071", "0.7"] {
        assert_near(&end(part), &end("0.7071067811865476"));
    }
}

#[test]
fn a_held_rod_counts_from_a_start_past_a_limit_and_touches_only_its_touch_links() {
    let shell = Shell::new();
    let flags = request(&shell, &gantry(&shell, PROBE, &fingers()), "x", &[-4.0001], &[0.0]);
    let flags = flags + " --scene $TMP/scene.yaml --iterations 300";
    let hold = |touch_links: &str, objects: &str| {
        let rod = "{id: rod, pose: {position: [0, 0, 0.2]}, primitives: [{type: cylinder, dimensions: [0.3, 0.005]}]}";
        let held = format!("{{link_name: tool, object: {rod}, touch_links: [{touch_links}]}}");
        let world = format!("world: {{collision_objects: [{objects}]}}");
        shell.write("scene.yaml", format!("robot_state: {{attached_collision_objects: [{held}]}}\n{world}"));
    };
    hold("finger, thumb", "");
    assert_eq!(ends(&shell.solved(&flags))[0], [-4.0001]);
    hold("thumb", "");
    shell.fails(&flags, 1, "start_in_collision", "\"rod\" touches \"finger\"");
    let wall = block([-2.0, 0.0, 0.8], [0.01, 1.0, 1.0]);
    hold("finger, thumb", &wall);
    shell.plan(&flags, 1, "no_path");
    scene(&shell, &wall);
    shell.solved(&flags);
}

#[test]
fn a_millimetre_of_overlap_at_either_end_names_the_pair() {
    let shell = Shell::new();
    let flags = request(&shell, &gantry(&shell, r#"<box size="0.1 0.1 0.1"/>"#, ""), "x", &[0.0], &[1.0]);
    for (x, status) in [(-0.099, "start_in_collision"), (1.099, "goal_in_collision")] {
        let flags = flags.clone() + scene(&shell, &block([x, 0.0, 0.0], [0.1; 3]));
        shell.fails(&flags, 1, status, "\"tool\" touches \"block\"");
    }
    assert_eq!(ends(&shell.solved(&(flags + scene(&shell, &block([-0.101, 0.0, 0.0], [0.1; 3])))))[0], [0.0]);
}

#[test]
#[ignore = "needs robots/kuka* in UMBRA_DATA"]
fn acceleration_has_a_stated_default_and_may_be_a_whole_number() {
    let shell = Shell::with_data();
    let iiwa = "--urdf $DATA/robots/kuka_lbr_iiwa_support/urdf/lbr_iiwa_14_r820.urdf";
    for (robot, joint) in [(iiwa, "joint_a1"), (SIA20D, "joint_s")] {
        let result = shell.solved(&request(&shell, robot, joint, &[0.0], &[0.1]));
        let (times, velocities) = (&result["trajectory"]["times"], rows(&result["trajectory"]["velocities"]));
        let acceleration = velocities[1][0] / times[1].as_f64().unwrap();
        assert!((0.98..=1.0).contains(&acceleration), "{joint}: {acceleration}");
        assert_eq!(result["warnings"].to_string().contains("no acceleration limit"), robot == iiwa);
    }
}

#[test]
fn degrees_and_millimetres_earn_a_hint() {
    let shell = Shell::new();
    let gantry = gantry(&shell, PROBE, "");
    shell.fails(&request(&shell, ARM, "joint_1", &[0.0], &[90.0]), 2, "invalid_goal", "degrees");
    shell.fails(&request(&shell, ARM, "joint_1", &[45.0], &[0.0]), 1, "start_out_of_bounds", "degrees");
    shell.fails(&request(&shell, &gantry, "x", &[0.0], &[250.0]), 2, "invalid_goal", "millimetres");
    let far = shell.plan(&format!("{ARM} --goal-pose=400,0,300 --time 0.01"), 1, "no_ik_solution");
    assert_warns(&far, &["500 m", "millimetres"]);
    let flags = request(&shell, &gantry, "x", &[0.0], &[1.0]);
    for table in [block([500.0, 0.0, 0.0], [0.4; 3]), block([0.0, 0.0, -20.0], [800.0, 600.0, 20.0])] {
        assert_warns(&shell.solved(&(flags.clone() + scene(&shell, &table))), &["\"block\"", "millimetres"]);
    }
    let floor = shell.solved(&(flags + scene(&shell, &block([0.0, 0.0, -1.0], [100.0, 100.0, 0.1]))));
    assert!(!floor["warnings"].to_string().contains("millimetres"));
}

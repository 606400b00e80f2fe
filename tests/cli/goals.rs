//! Poses, named states, constraints and lines, judged by `k`.

use k::nalgebra::{Isometry3, Vector3};

use super::*;

/// The tool's pose at each point of a result's trajectory.
fn tool_poses(result: &Value) -> Vec<Isometry3<f64>> {
    let chain = k::Chain::<f64>::from_urdf_file(project("urdf/umbra_arm.urdf")).unwrap();
    let tool = chain.iter().find(|node| node.link().as_ref().is_some_and(|link| link.name == "tool")).unwrap().clone();
    let pose = |positions: &Vec<f64>| {
        chain.set_joint_positions_clamped(positions);
        chain.update_transforms();
        tool.world_transform().unwrap()
    };
    rows(&result["trajectory"]["positions"]).iter().map(pose).collect()
}

#[test]
fn the_upright_example_keeps_the_tool_level_and_ends_at_its_pose() {
    let poses = tool_poses(&Shell::new().solved("examples/arm_upright.yaml"));
    assert!(poses.iter().all(|pose| (pose.rotation * Vector3::z()).z < -0.15_f64.cos()));
    assert_near(poses.last().unwrap().translation.vector.as_slice(), &[0.2, 0.55, 0.35]);
}

#[test]
fn flags_alone_state_a_goal_and_replace_a_scenarios() {
    let shell = Shell::new();
    for task in [format!("{ARM} --start-state ready"), "examples/arm.yaml".into()] {
        let poses = tool_poses(&shell.solved(&format!("{task} --goal-pose=-0.3,0.4,0.5")));
        assert_near(poses.last().unwrap().translation.vector.as_slice(), &[-0.3, 0.4, 0.5]);
    }
    let seconds = |flags: &str| {
        let result = shell.solved(&format!("{ARM} --goal-state ready {flags}"));
        assert_near(rows(&result["path"]).last().unwrap(), &[0.0, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0]);
        result["trajectory"]["times"].as_array().unwrap().last().unwrap().as_f64().unwrap()
    };
    assert_near(&[seconds("--velocity-scale 0.5 --acceleration-scale 0.25")], &[2.0 * seconds("")]);
}

#[test]
fn a_line_in_the_tools_own_frame_is_straight() {
    let poses =
        tool_poses(&Shell::new().solved(&format!("{ARM} --start-state ready --frame tool --line=0,0,0.1,0,0,0,1")));
    let moved: Vec<_> = poses.iter().map(|pose| (poses[0].inverse() * pose).translation.vector).collect();
    assert!(moved.iter().all(|moved| moved.xy().norm() < 5e-4));
    assert_near(moved.last().unwrap().as_slice(), &[0.0, 0.0, 0.1]);
}

#[test]
fn failures_have_their_status() {
    let shell = Shell::new();
    for (flags, exit, status, word) in [
        ("--goal-pose=9,0,0 --time 0.01", 1, "no_ik_solution", "\"tool\""),
        ("--line=2,0,0.4,0,1,0,0", 1, "no_ik_solution", "% of the line"),
        ("--goal-pose=0,0,1 --link toe", 2, "unknown_link", "\"toe\""),
        ("--goal-pose=0,0,1 --frame moon", 2, "unknown_frame", "\"moon\""),
        ("--goal-pose=0,0,1 --group leg", 2, "unknown_group", "\"leg\""),
        ("--goal-state asleep", 2, "invalid_goal", "\"asleep\""),
        ("--goal-pose=0,0,1,1", 2, "bad_input", "--goal-pose"),
        ("--goal-state ready --link tool", 2, "bad_input", "link"),
        ("--goal-state ready --velocity-scale 2", 2, "bad_input", "--velocity-scale"),
        ("--goal-state ready --line=0,0,1,0,0,0,1", 2, "bad_input", "no other goal"),
    ] {
        shell.fails(&format!("{ARM} --start-state ready {flags}"), exit, status, word);
    }
    shell.fails("examples/vehicle.yaml --group arm", 2, "bad_input", "vehicle");
}

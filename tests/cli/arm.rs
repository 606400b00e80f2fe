use std::f64::consts::TAU;

use serde_json::{Value, json};

use crate::{ARM, Shell, assert_near, ball, example, rows};

pub const START: [f64; 7] = [-1.2, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];
pub const GOAL: [f64; 7] = [1.2, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];
const JOINTS: &str = "joint_1 joint_2 joint_3 joint_4 joint_5 joint_6 joint_7";
pub const GEN3: &str = "--urdf $DATA/robots/kortex_description/robots/gen3_7dof.urdf";
pub const SIA20D: &str = "--urdf $DATA/robots/motoman_sia20d_support/urdf/sia20d.urdf \
    --srdf $DATA/robots/motoman_sia20d_moveit_config/config/motoman_sia20d.srdf \
    --joint-limits $DATA/robots/motoman_sia20d_moveit_config/config/joint_limits.yaml";

/// Writes a request, and returns the flags that plan it. JSON is YAML too.
pub fn request(shell: &Shell, robot: &str, joints: &str, start: &[f64], goal: &[f64]) -> String {
    let names: Vec<_> = joints.split(' ').collect();
    let goal: Vec<_> = names.iter().zip(goal).map(|(name, at)| json!({"joint_name": name, "position": at})).collect();
    let start = json!({"joint_state": {"name": names, "position": start}});
    shell.write(
        "request.yaml",
        json!({"start_state": start, "goal_constraints": [{"joint_constraints": goal}]}).to_string(),
    );
    format!("{robot} --request $TMP/request.yaml")
}

/// Checks what every controller demands of a trajectory, and returns its first and last positions.
#[track_caller]
pub fn ends(result: &Value) -> [Vec<f64>; 2] {
    let trajectory = &result["trajectory"];
    let times: Vec<f64> = serde_json::from_value(trajectory["times"].clone()).unwrap();
    assert!(times.is_sorted_by(|a, b| (a * 1e9).round() < (b * 1e9).round()));
    assert!(rows(&trajectory["velocities"]).last().unwrap().iter().all(|&velocity| velocity == 0.0));
    let positions = rows(&trajectory["positions"]);
    assert_eq!(positions.len(), times.len());
    [positions[0].clone(), positions[times.len() - 1].clone()]
}

/// Where the example arm's hand is when only its first joint differs from `START`.
fn hand(joint_1: f64) -> [f64; 3] {
    let segments = [(0.4, 0.5f64), (0.37, 1.8), (0.13, 2.7)];
    let reach: f64 = segments.iter().map(|(length, tilt)| length * tilt.sin()).sum();
    let height: f64 = segments.iter().map(|(length, tilt)| length * tilt.cos()).sum();
    [reach * joint_1.cos(), reach * joint_1.sin(), 0.32 + height]
}

#[test]
fn every_planner_goes_round_the_post_from_start_to_goal() {
    let files = format!("{ARM} --scene examples/moveit/table_and_post.yaml --request examples/moveit/request.yaml");
    for planner in crate::planners::names() {
        let result = Shell::new().solved(&format!("{files} --planner {planner} --improve 0 --time 60"));
        let [first, last] = ends(&result);
        assert_near(&[first, last].concat(), &[START, GOAL].concat());
        let path = rows(&result["path"]);
        let step = |pair: &[Vec<f64>]| pair[0].iter().zip(&pair[1]).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        assert_near(&[result["cost"].as_f64().unwrap()], &[path.windows(2).map(step).sum()]);
        assert!(path.len() > 2 && result["planner"] == planner);
        assert!(result["plan_us"].as_f64().unwrap() <= result["total_us"].as_f64().unwrap());
    }
}

#[test]
fn a_seed_and_an_iteration_budget_fix_the_answer() {
    let plan = |seed| Shell::new().solved(&format!("examples/arm.yaml --seed {seed} --improve 60 --iterations 300"));
    assert_eq!(plan(1)["trajectory"], plan(1)["trajectory"]);
    assert_ne!(plan(1)["path"], plan(2)["path"]);
}

#[test]
fn an_unknown_planner_id_means_auto() {
    let shell = Shell::new();
    shell.write("request.yaml", example("moveit/request.yaml") + "planner_id: Teleport");
    let result = shell.solved(&format!("{ARM} --request $TMP/request.yaml"));
    assert!(result["planner"] == "auto" && result["warnings"][0].as_str().unwrap().contains("Teleport"));
}

#[test]
fn a_start_a_hair_past_its_limit_plans_from_there() {
    let shell = Shell::new();
    let from = |start| request(&shell, ARM, "joint_1", &[start], &[0.0]);
    assert_eq!(ends(&shell.solved(&from(2.900001)))[0], [2.900001]);
    shell.fails(&from(3.4), 1, "start_out_of_bounds", "joint_1");
}

#[test]
fn a_start_that_is_the_goal_is_solved() {
    let shell = Shell::new();
    let result = shell.solved(&request(&shell, ARM, JOINTS, &START, &START));
    assert_eq!((ends(&result), &result["cost"]), ([START.to_vec(), START.to_vec()], &json!(0.0)));
}

#[test]
fn a_start_or_goal_in_collision_names_the_obstacle() {
    let shell = Shell::new();
    for (joint_1, status) in [(-1.2, "start_in_collision"), (1.2, "goal_in_collision")] {
        shell.write("scene.yaml", ball("cup", hand(joint_1), 0.01));
        shell.fails(&(request(&shell, ARM, JOINTS, &START, &GOAL) + " --scene $TMP/scene.yaml"), 1, status, "cup");
    }
}

#[test]
fn a_bad_request_or_scene_names_its_cause() {
    let shell = Shell::new();
    let flags = format!("{ARM} --scene $TMP/scene.yaml --request $TMP/request.yaml");
    for (from, to, status, word) in [
        ("group_name: arm", "group_name: leg", "unknown_group", "leg"),
        ("joint_name: joint_3", "joint_name: joint_9", "invalid_goal", "joint_9"),
        ("position: 1.2", "position: .nan", "invalid_goal", "joint_1"),
        ("id: post", "id: post\n      header: {frame_id: moon}", "unknown_frame", "moon"),
        ("[0.6, 0.05]", "[0.6, .nan]", "bad_input", "post"),
    ] {
        shell.write("scene.yaml", example("moveit/table_and_post.yaml").replace(from, to));
        shell.write("request.yaml", example("moveit/request.yaml").replace(from, to));
        shell.fails(&flags, 2, status, word);
    }
}

#[test]
fn an_addition_is_passed_avoided_or_stopped_for() {
    let shell = Shell::new();
    let flags = request(&shell, ARM, JOINTS, &START, &GOAL);
    let undisturbed = shell.solved(&flags);
    let add = |joint_1, at, exit, status| {
        shell.write("ball.yaml", ball("ball", hand(joint_1), 0.03));
        shell.plan(&format!("{flags} --add $TMP/ball.yaml@{at}"), exit, status)
    };

    let behind = add(-1.2, 1.0, 0, "solved");
    assert_eq!((&behind["replans"][0]["outcome"], &behind["trajectory"]), (&json!("kept"), &undisturbed["trajectory"]));

    let ahead = add(0.6, 0.2, 0, "solved");
    assert_eq!((&ahead["replans"][0]["outcome"], &ahead["replans"][0]["at"]), (&json!("replanned"), &json!(0.2)));
    assert!(ahead["replans"][0]["vertices_kept"].as_u64().unwrap() > 0);
    assert_near(&ends(&ahead).concat(), &[START, GOAL].concat());

    let on_goal = add(1.2, 0.2, 1, "stopped");
    assert_eq!(on_goal["replans"][0]["outcome"], "stopped");
    assert!(ends(&on_goal)[1][0] < 1.0 && on_goal["message"].as_str().unwrap().contains("ball"));
}

#[test]
#[ignore = "needs robots/panda robots/motoman* robots/kuka* robots/kortex* in UMBRA_DATA"]
fn the_four_shared_arms_plan_round_a_ball() {
    let shell = Shell::with_data();
    let panda = "--urdf $DATA/robots/panda/panda.urdf --srdf $DATA/robots/panda/panda.srdf";
    let iiwa = "--urdf $DATA/robots/kuka_lbr_iiwa_support/urdf/lbr_iiwa_14_r820.urdf";
    for (robot, joints, elbow, centre) in [
        (panda, JOINTS.replace("joint", "panda_joint").replace("t_", "t"), -1.0, [0.6, 0.0, 0.6]),
        (SIA20D, "joint_s joint_l joint_e joint_u joint_r joint_b joint_t".into(), -1.0, [0.7, 0.0, 0.8]),
        (iiwa, JOINTS.replace("t_", "t_a"), -1.0, [0.6, 0.0, 0.7]),
        (GEN3, JOINTS.into(), 1.0, [0.55, 0.0, 0.65]),
    ] {
        let [start, goal] = [-1.2, 1.2].map(|base| [base, 0.6, 0.0, elbow, 0.0, 1.0, 0.0]);
        shell.write("scene.yaml", ball("ball", centre, 0.1));
        let result = shell.solved(&(request(&shell, robot, &joints, &start, &goal) + " --scene $TMP/scene.yaml"));
        assert_near(&ends(&result)[0], &start);
        assert!(result["cost"].as_f64().unwrap() > 2.4001, "{robot}");
    }
}

#[test]
#[ignore = "needs robots/motoman* robots/kortex* in UMBRA_DATA"]
fn only_continuous_joints_wrap() {
    let shell = Shell::with_data();
    let near_half_turn = 170f64.to_radians();
    for (robot, joint, start, goal, end) in [
        (GEN3, "joint_1", 7.0, 0.8, 0.8 + TAU),
        (GEN3, "joint_3", near_half_turn, -near_half_turn, TAU - near_half_turn),
        (SIA20D, "joint_s", near_half_turn, -near_half_turn, -near_half_turn),
    ] {
        let result = shell.solved(&request(&shell, robot, joint, &[start], &[goal]));
        assert_near(&ends(&result).concat(), &[start, end]);
    }
}

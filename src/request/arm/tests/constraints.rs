use parry3d_f64::glamx::EulerRot;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::collision::arm::testing::scene_of;
use crate::execution::ReplanOutcome;
use crate::failure::Reason;
use crate::space::Rng;
use crate::testing::{assert_names, limb, robot};

const DOWN: [f64; 4] = [0.0, 1.0, 0.0, 0.0];
const UPRIGHT: [f64; 3] = [0.1, 0.1, 4.0];

/// The start, with the first joint at the other side.
fn across() -> [f64; 7] {
    let mut state = LEVEL;
    state[0] = 1.2;
    state
}

fn to_across() -> String {
    let joint = |(index, position)| format!("{{joint_name: joint_{}, position: {position}}}", index + 1);
    let joints: Vec<_> = across().into_iter().enumerate().map(joint).collect();
    format!("goal_constraints: [{{joint_constraints: [{}]}}]", joints.join(", "))
}

/// Balls about the arm, one of them on the direct way, that leave both ends free.
fn clutter(rng: &mut Rng) -> Vec<Arc<Object>> {
    let mut objects = vec![ball("first", KinematicsOracle::of_arm().tool(&LEVEL).translation.rotate_z(1.2), 0.12)];
    while objects.len() < 10 {
        let centre = Vector::new(rng.random_range(0.4..0.8), 0.0, rng.random()).rotate_z(rng.random_range(-2.0..2.0));
        let rock = ball(&format!("rock {}", objects.len()), centre, 0.07);
        let alone = scene_of(vec![rock.clone()]);
        let is_clear = |state: [f64; 7]| clearance(&ARM.robot, &positions(&state), &alone) > 1e-3;
        objects.extend((is_clear(LEVEL) && is_clear(across())).then_some(rock));
    }
    objects
}

#[test]
fn a_cup_stays_upright_in_clutter_and_through_replans() {
    let (oracle, rng, mut replans) = (KinematicsOracle::of_arm(), &mut Rng::seed_from_u64(4), 0);
    let spot = oracle.tool(&across()).translation;
    for trial in 0..8 {
        let upright = turned(DOWN, UPRIGHT, &format!("parameterization: {}", trial % 2));
        let goal = if trial < 4 { to_across() } else { format!("goal_constraints: [{{{}}}]", near(spot, "")) };
        let mut objects = clutter(rng);
        let mut executor =
            plan(&format!("{goal}, path_constraints: {{{upright}}}"), &scene_of(objects.clone())).unwrap();
        assert_safe(executor.motion(), &scene_of(objects.clone()), 0.0);
        let (at, later) = (0.1 * executor.motion().end().time, 0.6 * executor.motion().end().time);
        objects.push(ball("late", oracle.tool(&position_at(executor.motion(), later)).translation, 0.04));
        replans += u32::from(executor.simulate(&scene_of(objects.clone()), at) == ReplanOutcome::Replanned);
        assert_safe(executor.motion(), &scene_of(objects), at);
        for state in samples(executor.motion(), 0.0, 2000) {
            let (actual, undo) = (oracle.tool(&state).rotation, Rotation::from_array(DOWN).inverse());
            let angles = match trial % 2 {
                0 => Vector::from((undo * actual).to_euler(EulerRot::XYZ)),
                _ => (actual * undo * (actual * undo).w.signum()).to_scaled_axis(),
            };
            assert!(angles.truncate().abs().max_element() <= 0.1, "trial {trial}: {angles}");
        }
    }
    assert!(replans >= 6, "{replans}");
}

#[test]
fn the_tool_stays_in_a_thin_slab_on_its_way_round() {
    let oracle = KinematicsOracle::of_arm();
    let start = oracle.tool(&LEVEL).translation;
    let scene = scene_of(vec![ball("rock", start.rotate_z(1.2), 0.08)]);
    let slab = within("type: box, dimensions: [5, 5, 0.004]", start, "");
    let motion = plan(&format!("{}, path_constraints: {{{slab}}}", to_across()), &scene).unwrap().motion().clone();
    assert_safe(&motion, &scene, 0.0);
    assert!(samples(&motion, 0.0, 2000).all(|state| (oracle.tool(&state).translation.z - start.z).abs() <= 0.002));
}

#[test]
fn a_start_at_the_very_edge_of_a_tolerance_can_leave() {
    let mut start = LEVEL;
    start[5] -= 0.1;
    let down = KinematicsOracle::of_arm().tool(&LEVEL).rotation.to_array();
    let request = format!("{}, path_constraints: {{{}}}", to_across(), turned(down, UPRIGHT, ""));
    assert_eq!(
        plan_for(&ARM, &positions(&start), &request, &PlanningScene::default()).unwrap().motion().end().position[..],
        across()
    );
}

#[test]
fn a_joint_stays_in_its_window() {
    let scene = scene_of(clutter(&mut Rng::seed_from_u64(1)));
    let window = "{joint_name: joint_2, position: 0.5, tolerance_above: 0.02, tolerance_below: 0.05}";
    let motion = plan(&format!("{}, path_constraints: {{joint_constraints: [{window}]}}", to_across()), &scene)
        .unwrap()
        .motion()
        .clone();
    assert_safe(&motion, &scene, 0.0);
    assert!(samples(&motion, 0.0, 2000).all(|state| (0.45 - 1e-9..=0.52 + 1e-9).contains(&state[1])));
}

#[test]
fn a_continuous_joint_goes_the_long_way_if_its_window_says_so() {
    let urdf = format!(r#"<link name="base"/>{}"#, limb("wheel", "base", "continuous", ""));
    let model = Arc::new(ArmModel::new(robot(&urdf, "").unwrap()));
    let request = "goal_constraints: [{joint_constraints: [{joint_name: wheel_joint, position: -2.5}]}], \
        path_constraints: {joint_constraints: [{joint_name: wheel_joint, position: 0, tolerance_above: 3, tolerance_below: 3}]}";
    for turn in [0.0, std::f64::consts::TAU] {
        let executor = plan_for(&model, &[2.5 + turn], request, &PlanningScene::default()).unwrap();
        assert!((executor.motion().end().position[0] - (turn - 2.5)).abs() < 1e-9);
    }
}

#[test]
fn a_start_or_goal_that_breaks_a_constraint_is_refused_by_name() {
    let start = KinematicsOracle::of_arm().tool(&LEVEL);
    let joint =
        |position| format!("joint_constraints: [{{joint_name: joint_1, position: {position}, tolerance_above: 1}}]");
    for (path, reason, words) in [
        (
            turned([0.0, 0.0, 0.0, 1.0], UPRIGHT, ""),
            Reason::StartBreaksConstraints,
            "orientation constraint on link \"tool\"",
        ),
        (near(Vector::ZERO, ""), Reason::StartBreaksConstraints, "position constraint on link \"tool\""),
        (joint(1.0), Reason::StartBreaksConstraints, "\"joint_1\""),
        (joint(-1.5), Reason::InvalidGoal, "\"joint_1\""),
        (near(start.translation, ""), Reason::InvalidGoal, "goal breaks the position constraint"),
        (near(Vector::ZERO, "header: {frame_id: tool}"), Reason::InvalidGoal, "moves with"),
    ] {
        let result =
            plan(&format!("{}, path_constraints: {{{path}}}", to_across()), &PlanningScene::default()).map(|_| ());
        assert_eq!(result.as_ref().unwrap_err().reason, reason, "{words}");
        assert_names(result, &[words]);
    }
}

#[test]
fn verdicts_give_each_constraint_its_distance() {
    let tool = KinematicsOracle::of_arm().tool(&LEVEL);
    let tilted = (tool.rotation * Rotation::from_rotation_x(0.3)).to_array();
    let joint = "joint_constraints: [{joint_name: joint_2, position: 0.4, tolerance_above: 0.2}]";
    let set =
        format!("{joint}, {}, {}", near(tool.translation + Vector::Z * 0.2, ""), turned(tilted, [0.31, 0.0, 0.0], ""));
    let constraints = parse_request(&format!("path_constraints: {{{set}}}")).unwrap().path;
    let verdicts =
        constraints.evaluate(&ARM.robot, &PlanningScene::default(), &positions(&LEVEL), &mut Vec::new()).unwrap();
    let found: Vec<_> =
        verdicts.iter().map(|verdict| (verdict.holds, (verdict.distance * 1e6).round() / 1e6)).collect();
    assert_eq!(found, [(true, 0.1), (false, 0.2), (true, 0.3)]);
}

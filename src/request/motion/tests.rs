use crate::failure::{Reason, Result};
use crate::formats::parse_request;
use crate::request::{DEFAULT_START_TOLERANCE, JointGoal, JointTask};
use crate::scene::PlanningScene;
use crate::testing::assert_names;

const ELBOW: &str = "{joint_name: elbow_joint, position: 1}";

fn resolve(goal: &str, more: &str) -> Result<(JointTask, Vec<String>)> {
    let request = parse_request(&format!("{{goal_constraints: [{{joint_constraints: [{goal}]}}], {more}}}"))?;
    let (robot, mut warnings) = (crate::scene::tests::arm(), Vec::new());
    let task = request.resolve(
        &robot,
        &PlanningScene::default(),
        &robot.default_positions(),
        DEFAULT_START_TOLERANCE,
        &mut warnings,
    )?;
    Ok((task, warnings))
}

fn starting(joint: &str, position: &str) -> String {
    format!("group_name: arm, start_state: {{joint_state: {{name: [{joint}_joint], position: [{position}]}}}}")
}

#[test]
fn omitted_joints_are_free_and_tolerances_stay_within_limits() {
    let goal = "{joint_name: elbow_joint, position: 1.5, tolerance_above: 1, tolerance_below: 0.25}";
    let (task, warnings) = resolve(goal, &starting("wrist", "7")).unwrap();
    let expected = [[0.0, -1.0, 2.0], [1.5, 1.25, 2.0], [7.0, f64::NEG_INFINITY, f64::INFINITY]];
    assert_eq!(task.joints, [1, 2, 3]);
    assert_eq!(task.goals[0].joints, expected.map(|[target, lower, upper]| JointGoal { target, lower, upper }));
    assert!(warnings.is_empty());
}

#[test]
fn with_no_group_the_goals_joints_are_planned() {
    let goal = "{joint_name: thumb_joint, position: -0.5}, {joint_name: finger_joint, position: 0.5}, \
                {joint_name: mount_joint, position: 3}";
    assert_eq!(resolve(&format!("{goal}, {ELBOW}"), "").unwrap().0.joints, [2, 4]);
}

#[test]
fn a_target_past_a_limit_is_clamped_with_a_warning() {
    let (task, warnings) = resolve("{joint_name: elbow_joint, position: 3}", "").unwrap();
    assert_eq!(task.goals[0].joints, [JointGoal { target: 2.0, lower: 2.0, upper: 2.0 }]);
    assert!(warnings[0].contains("elbow_joint"));
}

#[test]
fn only_a_stated_start_or_goal_passes_a_soft_limit() {
    let goal = |position| format!("{{joint_name: slide_joint, position: {position}, tolerance_below: 1}}");
    for (asked, taken) in [(-1.5, -1.5), (-2.5, -1.0)] {
        let (task, warnings) = resolve(&goal(asked), "").unwrap();
        assert_eq!(
            (task.goals[0].joints[0], warnings.len()),
            (JointGoal { target: taken, lower: taken, upper: taken }, 1)
        );
    }
    assert!(resolve(ELBOW, &starting("slide", "-2.000001")).unwrap().1[0].contains("soft limit of -1"));
}

#[test]
fn only_planned_joints_are_held_to_their_bounds_and_noise_is_forgiven() {
    assert_eq!(resolve(ELBOW, &starting("elbow", "2.000001")).unwrap().0.positions[2], 2.000001);
    assert_eq!(resolve(ELBOW, &starting("finger", "-3")).unwrap().0.positions[4..], [-3.0, 3.0]);
    let far = resolve(ELBOW, &starting("elbow", "2.5"));
    assert_eq!(far.as_ref().unwrap_err().reason, Reason::StartOutOfBounds);
    assert_names(far, &["elbow_joint", "0.500000 past"]);
}

#[test]
fn scales_outside_their_range_mean_one() {
    for (given, taken) in [("0", 1.0), ("0.1", 0.1), ("-1", 1.0), ("7", 1.0)] {
        let (task, _) = resolve(ELBOW, &format!("max_velocity_scaling_factor: {given}")).unwrap();
        assert_eq!((task.velocity_scale, task.acceleration_scale), (taken, 1.0));
    }
}

#[test]
fn faults_have_their_reason_and_name_their_cause() {
    let twice = format!("{ELBOW}, {{joint_name: elbow_joint, position: 0}}");
    for (goal, more, reason, word) in [
        (ELBOW, "group_name: leg", Reason::UnknownGroup, "\"leg\""),
        (ELBOW, &starting("knee", "0"), Reason::BadInput, "knee_joint"),
        (ELBOW, &starting("elbow", ".nan"), Reason::BadInput, "elbow_joint"),
        (ELBOW, "max_acceleration_scaling_factor: .nan", Reason::BadInput, "acceleration"),
        (ELBOW, "path_constraints: {visibility_constraints: [{}]}", Reason::InvalidGoal, "visibility_constraints"),
        ("", "", Reason::InvalidGoal, "goal_constraints"),
        (&twice, "", Reason::InvalidGoal, "twice"),
        ("{joint_name: knee, position: 0}", "group_name: arm", Reason::InvalidGoal, "knee"),
        ("{joint_name: elbow_joint, position: .nan}", "", Reason::InvalidGoal, "NaN"),
        ("{joint_name: elbow_joint, position: 0, tolerance_below: -1}", "", Reason::InvalidGoal, "tolerance"),
        ("{joint_name: finger_joint, position: 1}", "group_name: arm", Reason::InvalidGoal, "finger_joint"),
        ("], position_constraints: [{link_name: toe}", "", Reason::UnknownLink, "toe"),
    ] {
        let result = resolve(goal, more);
        assert_eq!(result.as_ref().unwrap_err().reason, reason, "{word}");
        assert_names(result, &[word]);
    }
}

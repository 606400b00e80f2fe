//! How far a link can slide decides which obstacles are within reach, and how fast a turn below it sweeps it.

use super::*;
use crate::collision::arm::testing::scene_of;
use crate::testing::{assert_names, robot};

/// URDF for a link `name` and a joint of the same name that carries it.
fn stage(name: &str, parent: &str, kind: &str, inside: &str, shape: &str) -> String {
    format!(
        r#"<link name="{name}">{shape}</link>
           <joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{name}"/>{inside}</joint>"#
    )
}

const BALL: &str = r#"<collision><geometry><sphere radius="0.05"/></geometry></collision>"#;
const LIMIT: &str = r#"<limit lower="-2" upper="2" velocity="1" effort="1"/>"#;

fn model(stages: &[String]) -> Arc<ArmModel> {
    Arc::new(ArmModel::new(robot(&format!(r#"<link name="base"/>{}"#, stages.concat()), "").unwrap()))
}

fn goal(positions: &[(&str, f64)]) -> String {
    let joints: Vec<_> = positions.iter().map(|(name, at)| format!("{{joint_name: {name}, position: {at}}}")).collect();
    format!("goal_constraints: [{{joint_constraints: [{}]}}]", joints.join(", "))
}

#[test]
fn an_obstacle_between_a_soft_limit_and_the_hard_one_counts() {
    let soft = r#"<safety_controller soft_lower_limit="-0.2" soft_upper_limit="0.2" k_velocity="1"/>"#;
    let rail = model(&[stage("rail", "base", "prismatic", &format!(r#"<axis xyz="1 0 0"/>{LIMIT}{soft}"#), BALL)]);
    let scene = scene_of(vec![ball("post", Vector::X, 0.1)]);
    let slide_to =
        |at| plan_for(&rail, &[0.0], &goal(&[("rail", at)]), &scene).map(|executor| executor.motion().clone());
    assert_eq!(slide_to(0.84).unwrap().end().position[..], [0.84]);
    assert_names(slide_to(0.86), &["at the goal", "post"]);
    assert!(slide_to(1.5).is_err());
}

#[test]
fn a_link_on_a_lead_screw_goes_round_an_obstacle() {
    let nut = format!(r#"<axis xyz="1 0 0"/>{LIMIT}<mimic joint="screw" multiplier="0.1" offset="0.7"/>"#);
    let turret = model(&[
        stage("turret", "base", "revolute", &format!(r#"<axis xyz="0 0 1"/>{LIMIT}"#), ""),
        stage("screw", "turret", "continuous", r#"<axis xyz="1 0 0"/>"#, ""),
        stage("nut", "turret", "prismatic", &nut, BALL),
    ]);
    let scene = scene_of(vec![ball("post", Vector::X * 0.7, 0.1)]);
    let start = turret.robot.with_state(&turret.robot.default_positions(), &[0], &[-1.0]);
    let executor = plan_for(&turret, &start, &goal(&[("turret", 1.0), ("screw", 0.0)]), &scene).unwrap();
    assert_eq!(executor.motion().end().position[..], [1.0, 0.0]);
    for state in samples(executor.motion(), 0.0, 500) {
        let centre = (0.7 + 0.1 * state[1]) * Vector::new(state[0].cos(), state[0].sin(), 0.0);
        assert!(centre.distance(Vector::X * 0.7) > 0.15, "{state:?}");
    }
}

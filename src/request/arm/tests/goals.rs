use super::*;
use crate::collision::arm::testing::scene_of;
use crate::execution::ReplanOutcome;
use crate::failure::Reason;
use crate::formats::parse_scene;
use crate::scene::Frames;
use crate::testing::{assert_names, limb, robot};

const SPOT: Vector = Vector::new(0.3, 0.45, 0.4);
const DOWN: [f64; 4] = [0.0, 1.0, 0.0, 0.0];

fn pose_goal(orientation: [f64; 4]) -> String {
    format!("goal_constraints: [{{{}, {}}}]", near(SPOT, ""), turned(orientation, [1e-3; 3], ""))
}

fn end(request: &str, scene: &PlanningScene) -> State {
    let motion = plan(request, scene).unwrap().motion().clone();
    assert_safe(&motion, scene, 0.0);
    motion.end().position.clone()
}

fn scene(yaml: &str) -> PlanningScene {
    let (mut scene, frames) =
        (PlanningScene::default(), Frames::Robot { robot: &ARM.robot, positions: &positions(&LEVEL) });
    scene.apply(&parse_scene(yaml).unwrap(), frames, &mut Vec::new()).unwrap();
    scene
}

#[test]
fn a_rounded_quaternion_means_the_unit_one() {
    let wanted = Pose::new(SPOT, Vector::Y * std::f64::consts::FRAC_PI_2);
    for part in [0.7, 0.707, 3.0] {
        let tool = KinematicsOracle::of_arm().tool(&end(&pose_goal([0.0, part, 0.0, part]), &PlanningScene::default()));
        assert!(tool.translation.distance(SPOT) < 1e-7 && angle(tool, wanted) < 1e-7);
    }
}

#[test]
fn a_region_whose_centre_is_blocked_is_entered_elsewhere() {
    let scene = scene_of(vec![ball("rock", SPOT, 0.12)]);
    for shape in
        ["box, dimensions: [0.5, 0.02, 0.02]", "cylinder, dimensions: [0.5, 0.01]", "sphere, dimensions: [0.2]"]
    {
        let goal = format!("goal_constraints: [{{{}}}]", within(&format!("type: {shape}"), SPOT, ""));
        let off = (KinematicsOracle::of_arm().tool(&end(&goal, &scene)).translation - SPOT).abs();
        assert!(match &shape[..3] {
            "box" => off.cmple(Vector::new(0.25, 0.01, 0.01)).all(),
            "cyl" => off.z <= 0.25 && off.truncate().length() <= 0.01,
            _ => off.length() <= 0.2,
        });
    }
}

#[test]
fn offsets_frames_held_objects_and_joint_constraints_combine() {
    let scene = scene(
        "{world: {collision_objects: [{id: mark, pose: {position: [3, 0, 0], orientation: [0, 0, 1, 0]}, \
           primitives: [{type: sphere, dimensions: [0.1]}]}]}, \
          robot_state: {attached_collision_objects: [{link_name: tool, object: {id: pen, header: {frame_id: tool}, \
           pose: {position: [0, 0, 0.1]}, primitives: [{type: sphere, dimensions: [0.01]}]}}]}}",
    );
    let in_mark =
        near(Vector::new(3.0 - SPOT.x, -SPOT.y, SPOT.z), "header: {frame_id: mark}, target_point_offset: [0.05, 0, 0]");
    let wrist = "joint_constraints: [{joint_name: joint_3, position: 0.4, tolerance_above: 0.01}]";
    for (link, along) in [("tool", 0.0), ("pen", 0.1)] {
        let state = end(&format!("goal_constraints: [{{{}, {wrist}}}]", in_mark.replace("tool", link)), &scene);
        assert!((KinematicsOracle::of_arm().tool(&state) * Vector::new(0.05, 0.0, along)).distance(SPOT) < 1e-4);
        assert!((0.4..=0.41).contains(&state[2]));
    }
}

#[test]
fn the_solution_near_the_start_is_taken_and_an_alternative_out_of_reach_is_passed_over() {
    let mut close = LEVEL;
    close[0] += 0.2;
    let tool = KinematicsOracle::of_arm().tool(&close);
    let reachable = format!("{}, {}", near(tool.translation, ""), turned(tool.rotation.to_array(), [1e-3; 3], ""));
    let state = end(
        &format!("goal_constraints: [{{{}}}, {{{reachable}}}]", near(Vector::X * 9.0, "")),
        &PlanningScene::default(),
    );
    assert!(state.iter().zip(LEVEL).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt() < 0.21);
    let there =
        plan_for(&ARM, &positions(&state), &format!("goal_constraints: [{{{reachable}}}]"), &PlanningScene::default());
    assert_eq!(there.unwrap().motion().knots.len(), 1);
}

#[test]
fn a_blocked_solution_gives_way_to_another_and_a_buried_pose_stops_the_arm() {
    let (oracle, mut executor) =
        (KinematicsOracle::of_arm(), plan(&pose_goal(DOWN), &PlanningScene::default()).unwrap());
    let elbow = ARM.robot.link_index("elbow_link").unwrap();
    let in_the_way = oracle.pose(&ARM.robot, &positions(&executor.motion().end().position), elbow).translation;
    let blocked = scene_of(vec![ball("rock", in_the_way, 0.04)]);
    assert_eq!(executor.simulate(&blocked, 0.1), ReplanOutcome::Replanned);
    assert_safe(executor.motion(), &blocked, 0.1);
    assert!(oracle.tool(&executor.motion().end().position).translation.distance(SPOT) < 1e-4);

    let taken = executor.motion().end().position.clone();
    let problem = executor.problem();
    let validity = &mut problem.validity(Some(&PlanningScene::default()));
    assert!(problem.free_goal_states(&mut problem.ik_cache.clone(), validity, || false).unwrap().contains(&taken));

    let ReplanOutcome::Stopped(why) = executor.simulate(&scene_of(vec![ball("rock", SPOT, 0.1)]), 0.2) else {
        panic!()
    };
    assert_eq!(why.reason, Reason::GoalInCollision);
    assert_eq!(executor.simulate(&blocked, 5.0), ReplanOutcome::Replanned);
    assert!(oracle.tool(&executor.motion().end().position).translation.distance(SPOT) < 1e-4);
}

#[test]
fn groups_have_their_own_tips_and_states_and_can_move_together() {
    let slide = |name, parent, axis| limb(name, parent, "prismatic", &format!(r#"<axis xyz="{axis}"/>"#));
    let limbs = [("a", "base", "1 0 0"), ("left", "a", "0 1 0"), ("b", "base", "0 0 1"), ("right", "b", "0 1 0")];
    let srdf = r#"<group name="left"><chain base_link="base" tip_link="left"/></group>
        <group name="right"><joint name="b_joint"/><joint name="right_joint"/></group>
        <group name="both"><group name="left"/><group name="right"/></group>
        <end_effector name="hand" parent_link="b" parent_group="right" group="none"/>
        <group_state name="home" group="left"><joint name="a_joint" value="1"/></group_state>
        <group_state name="home" group="right"><joint name="b_joint" value="-1"/></group_state>"#;
    let urdf =
        format!(r#"<link name="base"/>{}"#, limbs.map(|(name, parent, axis)| slide(name, parent, axis)).concat());
    let model = Arc::new(ArmModel::new(robot(&urdf, srdf).unwrap()));
    let solve = |group: &str, goal: &str| {
        let request = format!("group_name: '{group}', goal_constraints: [{{{goal}}}]");
        let executor = plan_for(&model, &[0.0; 4], &request, &PlanningScene::default())?;
        let poses = model.robot.link_poses(&executor.problem().positions_at(executor.motion(), f64::MAX));
        Ok(["left", "right"].map(|link| poses[model.robot.link_index(link).unwrap()].translation))
    };
    let at = |link, point: [f64; 3]| near(point.into(), "").replace("tool", link);
    let both =
        format!("{}, {}", at("left", [1.0, 1.0, 0.0]).trim_end_matches(']'), &at("right", [0.0, -1.0, 1.0])[23..]);
    for (group, goal, left, right) in [
        ("left", "name: home".to_owned(), [1.0, 0.0, 0.0], [0.0; 3]),
        ("right", "name: home".to_owned(), [0.0; 3], [0.0, 0.0, -1.0]),
        ("left", at("''", [0.5, 1.0, 0.0]), [0.5, 1.0, 0.0], [0.0; 3]),
        ("right", at("''", [0.0, 0.0, 0.5]), [0.0; 3], [0.0, 0.0, 0.5]),
        ("both", both, [1.0, 1.0, 0.0], [0.0, -1.0, 1.0]),
    ] {
        let [a, b] = solve(group, &goal).unwrap();
        assert!(a.distance(left.into()) < 1e-7 && b.distance(right.into()) < 1e-7, "{group} {goal}: {a} {b}");
    }
    assert_names(solve("", "name: home"), &["left", "right"]);
    assert_names(solve("both", &at("''", [0.0; 3])), &["no one tip"]);
}

#[test]
fn faults_have_their_reason_and_name_their_cause() {
    for (goal, reason, word) in [
        (near(Vector::X * 9.0, ""), Reason::NoIkSolution, "position constraint on link \"tool\""),
        (near(SPOT, "header: {frame_id: moon}"), Reason::UnknownFrame, "\"moon\""),
        (near(SPOT, "target_point_offset: [.nan, 0, 0]"), Reason::BadInput, "target_point_offset"),
        (within("type: cone, dimensions: [1, 1]", SPOT, ""), Reason::InvalidGoal, "cone"),
        (near(SPOT, "").replace("primitives", "meshes"), Reason::InvalidGoal, "meshes"),
        ("position_constraints: [{link_name: tool}]".into(), Reason::InvalidGoal, "constraint_region"),
        (turned(DOWN, [0.1, -1.0, 0.1], ""), Reason::InvalidGoal, "tolerances"),
        (turned(DOWN, [0.1; 3], "parameterization: 2"), Reason::InvalidGoal, "parameterization 2"),
        ("visibility_constraints: [{}]".into(), Reason::InvalidGoal, "visibility_constraints"),
        ("name: asleep".into(), Reason::InvalidGoal, "\"ready\""),
    ] {
        let result = plan(&format!("goal_constraints: [{{{goal}}}]"), &PlanningScene::default()).map(|_| ());
        assert_eq!(result.as_ref().unwrap_err().reason, reason, "{word}");
        assert_names(result, &[word]);
    }
}

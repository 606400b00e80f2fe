//! Goal constraints and path constraints.

use std::f64::consts::PI;

use umbra_planner::Constraint;

use super::*;

/// The hand points straight down in both, since joints 2, 4 and 6 add up to π.
const LEVEL_START: [f64; 7] = [-1.2, 0.5, 0.0, 1.3, 0.0, PI - 1.8, 0.0];
const LEVEL_GOAL: [f64; 7] = [1.2, 0.5, 0.0, 1.3, 0.0, PI - 1.8, 0.0];

fn plan(scene: &Scene, request: &ArmRequest) -> Result<ArmMotion, Error> {
    let mut options = Options::default();
    options.time = Duration::from_secs(60);
    arm(0.0).plan(scene, request, &options)
}

/// The largest angle between the hand's z axis and straight down.
fn greatest_tilt(motion: &ArmMotion) -> f64 {
    let tilt = |pose: Pose| (pose.position[2] - ahead(pose, 1.0)[2]).min(1.0).acos();
    wrists(samples(motion)).into_iter().map(tilt).fold(0.0, f64::max)
}

#[test]
fn a_kept_orientation_holds_on_the_way_round_a_new_ball() {
    let mut request = ArmRequest::new(joints(LEVEL_START), ArmGoal::Joints(joints(LEVEL_GOAL)));
    let level = wrist(LEVEL_START.into()).orientation;
    let tolerances = [0.05, 0.05, PI];
    for constraint in
        [Constraint::keep_orientation("hand_link", tolerances), Constraint::orientation("hand_link", level, tolerances)]
    {
        request.path_constraints = vec![constraint];
        let mut scene = Scene::default();
        let mut motion = plan(&scene, &request).unwrap();
        let centre = wrist(motion.at(motion.duration() / 2).positions).position;
        scene.add("ball", Shape::Sphere(0.05), Pose::at(centre)).unwrap();
        assert_eq!(settled(|| motion.replan(&scene, || NOW)), Outcome::Replanned);
        assert!(nearest_pass(&motion, centre) > 0.05);
        // A rotation vector's two level parts tilt the axis by no more than their length.
        assert!(greatest_tilt(&motion) <= 0.05_f64.hypot(0.05), "{}", greatest_tilt(&motion));
        assert!(distance(&motion.at(Duration::MAX).positions, &LEVEL_GOAL) < 1e-9);
    }
}

#[test]
fn a_link_stays_in_a_region_that_the_direct_motion_leaves() {
    let farthest_x = |motion: &ArmMotion| {
        wrists(samples(motion)).iter().map(|pose| pose.position[0]).fold(f64::NEG_INFINITY, f64::max)
    };
    let mut request = sweep();
    assert!(farthest_x(&plan(&Scene::default(), &request).unwrap()) > 0.55);
    request.path_constraints.push(Constraint::position("hand_link", Shape::Box([0.9, 3.0, 3.0]), Pose::at([0.0; 3])));
    request.path_constraints.push(Constraint::joint("joint_3", 0.0, 0.1));
    let motion = plan(&Scene::default(), &request).unwrap();
    assert!(farthest_x(&motion) <= 0.45);
    assert!(samples(&motion).iter().all(|state| state[2].abs() <= 0.1));
}

#[test]
fn the_arm_ends_where_all_constraints_of_one_goal_hold() {
    let centre = [0.3, 0.4, 0.5];
    let constraints = vec![
        Constraint::position("hand_link", Shape::Sphere(0.1), Pose::at(centre)),
        Constraint::joint("joint_3", 0.5, 0.1),
    ];
    let assert_met = |motion: ArmMotion| {
        let end = motion.at(Duration::MAX).positions;
        assert!((end[2] - 0.5).abs() <= 0.1 + 1e-9);
        assert!(distance(&wrist(end).position, &centre) <= 0.1);
    };
    let mut scene = Scene::default();
    let mut request = ArmRequest::with_goal_constraints(joints(START), constraints);
    assert_met(plan(&scene, &request).unwrap());

    // The target itself is blocked, and so is the other goal.
    let other = [-2.4, 0.5, 0.0, 1.3, 0.0, 0.9, 0.0];
    request.goal = ArmGoal::Joints(joints(other));
    scene.add("crate", Shape::Box([0.1; 3]), wrist(other.into())).unwrap();
    scene.add("marble", Shape::Sphere(0.01), Pose::at(centre)).unwrap();
    assert_met(plan(&scene, &request).unwrap());
}

#[test]
fn a_bad_constraint_is_refused_by_name() {
    let (arm, scene, options, here) = (arm(0.0), Scene::default(), Options::default(), Pose::at([0.3; 3]));
    let mesh = Shape::Mesh { vertices: vec![[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], triangles: vec![[0, 1, 2]] };
    let cases = [
        (Constraint::joint("knee", 0.0, 0.1), "invalid_goal", "knee"),
        (Constraint::joint("joint_3", f64::NAN, 0.1), "invalid_goal", "joint_3"),
        (Constraint::joint("joint_3", 0.0, -0.1), "invalid_goal", "tolerance"),
        (Constraint::position("claw", Shape::Sphere(0.1), here), "unknown_link", "claw"),
        (Constraint::position("tool", Shape::Sphere(f64::NAN), here), "bad_input", "NaN"),
        (Constraint::position("tool", mesh, here), "invalid_goal", "meshes"),
        (Constraint::orientation("tool", [f64::NAN; 4], [0.1; 3]), "bad_input", "orientation"),
        (Constraint::keep_orientation("tool", [0.1, f64::NAN, 0.1]), "invalid_goal", "tolerances"),
    ];
    let along_path = |constraint: Constraint| {
        let mut request = sweep();
        request.path_constraints.push(constraint);
        arm.plan(&scene, &request, &options)
    };
    let at_goal =
        |constraints| arm.plan(&scene, &ArmRequest::with_goal_constraints(joints(START), constraints), &options);
    for (constraint, status, culprit) in cases {
        assert_refused(along_path(constraint.clone()), status, culprit);
        assert_refused(at_goal(vec![constraint]), status, culprit);
    }
    assert_refused(at_goal(Vec::new()), "invalid_goal", "goal_constraints");
    assert_refused(along_path(Constraint::joint("joint_1", 1.0, 0.5)), "start_breaks_constraints", "joint_1");
}

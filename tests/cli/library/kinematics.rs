//! Forward and inverse kinematics, and the conversion of poses.

use std::f64::consts::FRAC_PI_2;

use rand::{RngExt, SeedableRng};
use umbra_planner::nalgebra::{Isometry3, Point3, Vector3};
use umbra_planner::{Constraint, IkRequest};

use super::*;

/// The URDF's limits, which are symmetric.
const LIMITS: [f64; 7] = [2.9, 2.0, 2.9, 2.3, 2.9, 2.0, 3.0];

fn random_states(count: usize) -> Vec<[f64; 7]> {
    let mut rng = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(0);
    (0..count).map(|_| LIMITS.map(|limit| rng.random_range(-limit..limit))).collect()
}

#[track_caller]
fn assert_reaches(solution: &[(String, f64)], target: Pose) {
    let reached = wrist(values(solution));
    assert!(distance(&reached.position, &target.position) <= 1e-5 && angle(reached, target) <= 2e-5);
    assert!(values(solution).iter().zip(LIMITS).all(|(position, limit)| position.abs() <= limit));
}

#[test]
fn forward_kinematics_matches_k_with_the_joints_in_any_order() {
    let (arm, states) = (arm(0.0), random_states(100));
    for (joint, link) in [("joint_1", "shoulder_link"), ("joint_4", "forearm_link"), ("tool_joint", "tool")] {
        let expected = poses_after(joint, states.iter().map(|state| state.to_vec()));
        for (state, expected) in states.iter().zip(expected) {
            let reversed: Vec<_> = joints(*state).into_iter().rev().collect();
            let found = arm.forward_kinematics(&reversed, link).unwrap();
            assert!(distance(&found.position, &expected.position) + angle(found, expected) < 1e-12);
        }
    }
    let upright = arm.forward_kinematics(&[], "tool").unwrap();
    assert!(distance(&upright.position, &[0.0, 0.0, 1.26]) < 1e-12, "{upright:?}");
}

#[test]
fn inverse_kinematics_reaches_the_poses_of_random_states() {
    let arm = arm(0.0);
    for target in wrists(random_states(50).into_iter().map(Vec::from)) {
        let mut request = IkRequest::new(joints(START), "hand_link", target);
        request.avoid_collisions = false;
        request.timeout = Duration::MAX;
        assert_reaches(&arm.inverse_kinematics(&Scene::default(), &request).unwrap().positions, target);
    }
}

#[test]
fn inverse_kinematics_stays_at_its_seed_unless_an_obstacle_or_a_constraint_forbids_it() {
    let (arm, target, mut scene) = (arm(0.0), wrist(GOAL.into()), Scene::default());
    let mut request = IkRequest::new(joints(GOAL), "hand_link", target);
    request.timeout = Duration::MAX;
    let solve = |scene: &Scene, request: &IkRequest| {
        let solution = arm.inverse_kinematics(scene, request).unwrap().positions;
        assert_reaches(&solution, target);
        values(&solution)
    };
    assert!(distance(&solve(&scene, &request), &GOAL) < 1e-6);

    let elbow = |state: Vec<f64>| poses_after("joint_4", [state])[0].position;
    scene.add("lamp", Shape::Sphere(0.03), Pose::at(elbow(GOAL.into()))).unwrap();
    let elbow_radius = 0.065;
    assert!(distance(&elbow(solve(&scene, &request)), &elbow(GOAL.into())) > 0.03 + elbow_radius);

    request.avoid_collisions = false;
    assert!(distance(&solve(&scene, &request), &GOAL) < 1e-6);
    request.constraints.push(Constraint::joint("joint_3", 0.6, 0.1));
    assert!((solve(&scene, &request)[2] - 0.6).abs() <= 0.1 + 1e-9);
}

#[test]
fn kinematics_name_what_they_refuse() {
    let (arm, target) = (arm(0.0), wrist(GOAL.into()));
    assert_refused(arm.forward_kinematics(&joints(START), "claw"), "unknown_link", "claw");
    assert_refused(arm.forward_kinematics(&joints([f64::NAN; 7]), "tool"), "bad_input", "joint_1");
    assert_refused(arm.forward_kinematics(&[("jiont_1".into(), 0.0)], "tool"), "bad_input", "jiont_1");

    let solve = |change: &dyn Fn(&mut IkRequest)| {
        let mut request = IkRequest::new(joints(START), "hand_link", target);
        change(&mut request);
        arm.inverse_kinematics(&Scene::default(), &request)
    };
    assert_refused(solve(&|request| request.link = "claw".into()), "unknown_link", "claw");
    assert_refused(solve(&|request| request.group = Some("leg".into())), "unknown_group", "leg");
    assert_refused(solve(&|request| request.seed[3].1 = f64::INFINITY), "bad_input", "joint_4");
    assert_refused(solve(&|request| request.pose.orientation[0] = f64::NAN), "bad_input", "orientation");
    let out_of_reach = |request: &mut IkRequest| {
        request.pose.position = [2.0, 0.0, 0.0];
        request.timeout = Duration::ZERO;
    };
    assert_refused(solve(&out_of_reach), "no_ik_solution", "in 16 tries");
}

#[test]
fn poses_and_isometries_move_points_alike() {
    let quarter_turn = Isometry3::new(Vector3::new(1.0, 2.0, 3.0), Vector3::x() * FRAC_PI_2);
    let pose = Pose::from(quarter_turn);
    assert_eq!(pose.position, [1.0, 2.0, 3.0]);
    assert!(distance(&pose.orientation, &[0.5_f64.sqrt(), 0.0, 0.0, 0.5_f64.sqrt()]) < 1e-15);

    for pose in wrists(random_states(20).into_iter().map(Vec::from)) {
        let unnormalised = Pose { orientation: pose.orientation.map(|value| 3.0 * value), ..pose };
        let moved = Isometry3::from(unnormalised) * Point3::new(0.0, 0.0, 0.5);
        assert!(distance(moved.coords.as_slice(), &ahead(pose, 0.5)) < 1e-12);
    }
    let rotated_by = |orientation| Pose::from(Isometry3::from(Pose { position: [0.0; 3], orientation }));
    assert_eq!(rotated_by([0.0; 4]), Pose::at([0.0; 3]));
    assert!(rotated_by([f64::NAN, 0.0, 0.0, 1.0]).orientation[3].is_nan());
}

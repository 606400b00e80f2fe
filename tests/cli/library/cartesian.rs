//! Cartesian paths.

use umbra_planner::{CartesianPath, CartesianRequest, Constraint};

use super::*;

/// The wrist's pose at the start, shifted.
fn shifted(by: [f64; 3]) -> Pose {
    let start = wrist(START.into());
    Pose { position: [0, 1, 2].map(|axis| start.position[axis] + by[axis]), ..start }
}

fn through(waypoints: Vec<Pose>) -> CartesianRequest {
    CartesianRequest::new(joints(START), "hand_link", waypoints)
}

fn trace(path: &CartesianPath) -> Vec<Pose> {
    wrists((0..=500).map(|step| path.at(path.duration() * step / 500).positions))
}

fn distance_to_segment(point: [f64; 3], from: [f64; 3], to: [f64; 3]) -> f64 {
    let along: f64 = (0..3).map(|axis| (point[axis] - from[axis]) * (to[axis] - from[axis])).sum();
    let share = (along / distance(&from, &to).powi(2)).clamp(0.0, 1.0);
    distance(&point, &[0, 1, 2].map(|axis| from[axis] + share * (to[axis] - from[axis])))
}

#[test]
fn a_link_follows_two_lines_within_the_scaled_limits() {
    let corners = [[0.0; 3], [0.0, 0.0, -0.1], [0.2, 0.1, -0.1]].map(shifted);
    let mut request = through(corners[1..].to_vec());
    request.velocity_scale = 0.1;
    let path = arm(0.0).cartesian_path(&Scene::default(), &request).unwrap();
    assert_eq!((path.fraction(), path.shortfall(), path.joint_names().len()), (1.0, None, 7));

    let trace = trace(&path);
    for pose in &trace {
        let off = |line: &[Pose]| distance_to_segment(pose.position, line[0].position, line[1].position);
        assert!(off(&corners[..2]).min(off(&corners[1..])) < 5e-4 && angle(*pose, corners[0]) < 2e-3);
    }
    assert!(distance(&trace[500].position, &corners[2].position) < 2e-5);
    let limits = [2.0, 2.0, 2.0, 2.0, 2.5, 2.5, 3.0];
    for point in path.points() {
        assert!(point.velocities.iter().zip(limits).all(|(velocity, limit)| velocity.abs() <= 0.1 * limit + 1e-9));
    }
}

#[test]
fn a_blocked_line_fails_or_ends_at_the_fraction_that_is_free() {
    let (arm, mut scene) = (arm(0.0), Scene::default());
    let mut request = through(vec![shifted([0.0, 0.0, -0.3])]);
    // The lowest corner of the tilted hand, a box of 5 × 11 × 8 cm, is this far below the wrist.
    let tilt = std::f64::consts::PI - (0.5 + 1.3 + 0.9);
    let depth = 0.08 * tilt.cos() + 0.025 * tilt.sin();
    let table_top = shifted([0.0, 0.0, -depth - 0.155]).position;
    let centre = [table_top[0], table_top[1], table_top[2] - 0.01];
    scene.add("table", Shape::Box([0.3, 0.3, 0.02]), Pose::at(centre)).unwrap();
    assert_refused(arm.cartesian_path(&scene, &request), "no_path", "table");

    request.allow_partial = true;
    let path = arm.cartesian_path(&scene, &request).unwrap();
    assert!(path.shortfall().unwrap().to_string().contains("table"));
    let descent = 0.3 * path.fraction();
    assert!((0.14..0.155).contains(&descent), "{descent}");
    assert!(distance(&trace(&path)[500].position, &shifted([0.0, 0.0, -descent]).position) < 2e-5);

    request.path_constraints.push(Constraint::position("hand_link", Shape::Sphere(0.055), shifted([0.0; 3])));
    let descent = 0.3 * arm.cartesian_path(&scene, &request).unwrap().fraction();
    assert!((0.04..0.055).contains(&descent), "{descent}");
}

#[test]
fn a_bad_line_is_refused_by_name() {
    let arm = arm(0.0);
    let follow = |change: &dyn Fn(&mut CartesianRequest)| {
        let mut request = through(vec![shifted([0.0, 0.0, -0.1]), shifted([0.0; 3])]);
        change(&mut request);
        arm.cartesian_path(&Scene::default(), &request)
    };
    assert_refused(follow(&|request| request.waypoints.clear()), "invalid_goal", "waypoints");
    assert_refused(follow(&|request| request.waypoints[0].position[1] = f64::NAN), "bad_input", "NaN");
    assert_refused(follow(&|request| request.waypoints[1].position[0] = 5.0), "no_ik_solution", "reach");
    assert_refused(follow(&|request| request.link = "claw".into()), "unknown_link", "claw");
    assert_refused(follow(&|request| request.start[1].1 = 2.5), "start_out_of_bounds", "joint_2");
    assert_refused(follow(&|request| request.acceleration_scale = f64::NAN), "bad_input", "scale");
}

use super::*;
use crate::collision::arm::testing::scene_of;
use crate::request::{CartesianQuery, CartesianSolution};
use crate::testing::assert_names;

fn through(waypoints: &[Pose]) -> CartesianQuery {
    let waypoints = waypoints.iter().copied().map(raw).collect();
    CartesianQuery { waypoints, max_step: 0.005, avoid_collisions: true, ..Default::default() }
}

fn trace(request: &CartesianQuery, scene: &PlanningScene) -> Result<CartesianSolution> {
    request.solve(&ARM, scene, &positions(&LEVEL), 0.0, &mut Vec::new())
}

fn shifted(pose: Pose, x: f64, y: f64, z: f64) -> Pose {
    Pose::translation(x, y, z) * pose
}

#[test]
fn the_tool_passes_every_waypoint_in_straight_lines_even_where_they_double_back() {
    let oracle = KinematicsOracle::of_arm();
    let start = oracle.tool(&LEVEL);
    let turned = shifted(start, 0.2, 0.1, 0.0) * Pose::rotation(Vector::new(0.3, 0.0, 0.5));
    let corners = [start, shifted(start, 0.0, 0.0, -0.15), start, start, shifted(start, 0.2, 0.1, 0.0), turned];
    for max_step in [1e-3, 1.0] {
        let path = trace(&CartesianQuery { max_step, ..through(&corners[1..]) }, &PlanningScene::default()).unwrap();
        assert_eq!((path.fraction, &path.shortfall), (1.0, &None));
        assert_safe(&path.motion, &PlanningScene::default(), 0.0);
        assert!(path.motion.end().time < 3.0, "{}", path.motion.end().time);
        let tools: Vec<_> = samples(&path.motion, 0.0, 4000).map(|state| oracle.tool(&state)).collect();
        let off = |point: Vector, line: &[Pose]| {
            let (from, way) = (line[0].translation, line[1].translation - line[0].translation);
            point.distance(from + way * ((point - from).dot(way) / way.length_squared().max(1e-30)).clamp(0.0, 1.0))
        };
        assert!(tools.iter().all(|tool| corners.windows(2).any(|line| off(tool.translation, line) < 5e-4)));
        let is_passed = |corner: &Pose| {
            tools
                .iter()
                .any(|tool| tool.translation.distance(corner.translation) < 5e-4 && angle(*tool, *corner) < 2e-3)
        };
        assert!(corners.iter().all(is_passed));
        assert!(angle(tools[4000], turned) < 1e-6);
    }
}

#[test]
fn a_line_ends_before_an_obstacle_a_constraint_a_jump_or_the_end_of_reach() {
    let oracle = KinematicsOracle::of_arm();
    let start = oracle.tool(&LEVEL);
    let scene = scene_of(vec![ball("rock", start.translation - Vector::Z * 0.15, 0.05)]);
    let (down, empty) = (through(&[shifted(start, 0.0, 0.0, -0.2)]), PlanningScene::default());
    let keep = parse_request(&format!(
        "path_constraints: {{{}}}",
        within("type: sphere, dimensions: [0.1]", start.translation, "")
    ));
    let far = through(&[shifted(start, 0.0, -1.0, 0.0)]);
    let mut fractions = Vec::new();
    for (request, scene, word) in [
        (down.clone(), &scene, "\"rock\""),
        (CartesianQuery { path: keep.unwrap().path, ..down.clone() }, &empty, "position constraint"),
        (far.clone(), &empty, "reach"),
        (CartesianQuery { revolute_jump_threshold: 0.05, ..far.clone() }, &empty, "jump"),
        (CartesianQuery { jump_threshold: 1.5, ..far }, &empty, "jump"),
    ] {
        let CartesianSolution { motion, fraction, shortfall, .. } = trace(&request, scene).unwrap();
        assert_names(shortfall.map_or(Ok(()), Err), &[word]);
        assert_safe(&motion, scene, 0.0);
        let due = start.translation.lerp(request.waypoints[0].position.into(), fraction);
        assert!(fraction > 0.05 && oracle.tool(&motion.end().position).translation.distance(due) < 2e-5, "{word}");
        fractions.push(fraction);
    }
    assert!((0.47..=0.5).contains(&fractions[1]) && fractions[3].max(fractions[4]) < fractions[2], "{fractions:?}");
    assert_eq!(trace(&CartesianQuery { avoid_collisions: false, ..down }, &scene).unwrap().fraction, 1.0);
}

#[test]
fn scaling_slows_a_line_and_bad_numbers_are_refused() {
    let down = through(&[shifted(KinematicsOracle::of_arm().tool(&LEVEL), 0.0, 0.0, -0.2)]);
    let seconds =
        |request: &CartesianQuery| trace(request, &PlanningScene::default()).map(|path| path.motion.end().time);
    let slow = CartesianQuery { velocity_scale: 0.5, acceleration_scale: 0.25, ..down.clone() };
    assert!((seconds(&slow).unwrap() / seconds(&down).unwrap() - 2.0).abs() < 1e-3);
    assert_names(seconds(&CartesianQuery { max_step: f64::NAN, ..down.clone() }), &["max_step"]);
    assert_names(seconds(&CartesianQuery { cartesian_speed: 0.1, ..down }), &["max_cartesian_speed"]);
    assert_names(seconds(&through(&[])), &["no waypoints"]);
}

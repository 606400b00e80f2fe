use parry3d_f64::math::{Pose, Vector};
use rand::{RngExt, SeedableRng};

use super::testing::{assert_same_until, assert_sound, position_at};
use super::*;
use crate::collision::arm::ArmModel;
use crate::collision::arm::testing::{Case, object, scene_of};
use crate::geometry::Geometry;
use crate::model::arm::Limits;
use crate::scene::PlanningScene;
use crate::space::{Rng, Space, State};
use crate::testing::{limb, robot};

/// Returns a ball of 1 cm radius on prismatic joints along x, y and z, so that joint space is the workspace.
fn gantry(scene: PlanningScene) -> Case {
    let slides = [("x", "base", "1 0 0"), ("y", "x", "0 1 0"), ("z", "y", "0 0 1")];
    let urdf = slides
        .map(|(name, parent, axis)| limb(name, parent, "prismatic", &format!(r#"<axis xyz="{axis}"/>"#)))
        .concat();
    let ball = r#"<link name="base"/><link name="z"><collision><geometry><sphere radius=".01"/></geometry></collision></link>"#;
    Case::new(ArmModel::new(robot(&urdf.replace(r#"<link name="z"/>"#, ball), "").unwrap()), scene)
}

fn limits(velocity: f64, acceleration: f64) -> Limits {
    Limits { lower: -2.0, upper: 2.0, velocity, acceleration }
}

fn trajectory_from_rest(case: &Case, path: &[[f64; 3]], limits: &[Limits]) -> Spline {
    let path: Vec<_> = path.iter().map(|point| State::from_slice(point)).collect();
    let spline = time_parameterize(&path, Knot::at_rest(0.0, &path[0]), limits, &mut case.checker()).unwrap();
    assert_sound(&spline, limits);
    assert_eq!(spline.knots[0], Knot::at_rest(0.0, &path[0]));
    assert!(case.space.distance(&spline.end().position, &path[path.len() - 1]) < 1e-7);
    spline
}

#[test]
fn a_straight_move_takes_the_time_of_the_closed_form() {
    let case = gantry(PlanningScene::default());
    for (distance, least) in [(2.0, 2.0 / 1.0 + 1.0 / 4.0), (0.04, 2.0 * (0.04_f64 / 4.0).sqrt())] {
        let spline = trajectory_from_rest(&case, &[[0.0; 3], [distance, 0.5 * distance, 0.0]], &[limits(1.0, 4.0); 3]);
        assert!((least..1.02 * least).contains(&spline.end().time), "{} against {least}", spline.end().time);
    }
}

#[test]
fn reversals_and_crowded_waypoints_stay_within_limits() {
    let (case, limits) = (gantry(PlanningScene::default()), [limits(1.0, 4.0); 3]);
    let there_and_back = trajectory_from_rest(&case, &[[0.0; 3], [1.0, 0.0, 0.0], [0.0; 3]], &limits);
    let turn = there_and_back.knots.iter().max_by(|a, b| a.position[0].total_cmp(&b.position[0])).unwrap();
    assert!(turn.speed() < 1e-6);
    for gap in [0.0, 1e-9, 2e-7, 1e-6, 1e-5, 1e-3] {
        trajectory_from_rest(&case, &[[0.0; 3], [gap, 0.0, 0.0]], &limits);
        trajectory_from_rest(&case, &[[0.0; 3], [1.0, 0.0, 0.0], [1.0, gap, 0.0], [2.0, gap, 0.0]], &limits);
        trajectory_from_rest(&case, &[[0.0; 3], [1.0, 0.0, 0.0], [1.0 + gap, 0.0, 0.0], [2.0, 0.0, 0.0]], &limits);
    }
}

#[test]
fn a_corner_is_cut_no_further_than_the_obstacle_inside_it_allows() {
    let (path, limits) = ([[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0]], [limits(1.0, 2.0); 3]);
    let block = Geometry::Box { half_extents: Vector::splat(0.3) };
    let case = gantry(scene_of(vec![object("block", Pose::translation(0.68, 0.32, 0.0), block)]));
    let (tight, wide) = (
        trajectory_from_rest(&case, &path, &limits),
        trajectory_from_rest(&gantry(PlanningScene::default()), &path, &limits),
    );
    let clearance = |spline: &Spline| {
        (0..3000).map(|ms| case.clearance(&position_at(spline, f64::from(ms) / 1e3))).fold(1.0, f64::min)
    };
    assert!(clearance(&tight) > 0.0 && clearance(&wide) == 0.0);
    let stopping_at_the_corner = 2.0 * (1.0 + 0.5);
    assert!(wide.end().time < tight.end().time && tight.end().time < stopping_at_the_corner);
}

#[test]
fn a_blocked_path_gets_no_trajectory() {
    let case =
        gantry(scene_of(vec![object("pin", Pose::translation(0.4321, 0.0, 0.0), Geometry::Sphere { radius: 1e-4 })]));
    let path = [State::from_slice(&[0.0; 3]), State::from_slice(&[1.0, 0.0, 0.0])];
    crate::testing::assert_names(
        time_parameterize(&path, Knot::at_rest(0.0, &path[0]), &[limits(1.0, 4.0); 3], &mut case.checker()),
        &["pin"],
    );
}

#[test]
fn braking_on_a_line_takes_the_distance_of_the_closed_form() {
    let limits = [limits(1.0, 4.0); 3];
    let spline = trajectory_from_rest(&gantry(PlanningScene::default()), &[[0.0; 3], [2.0, 0.0, 0.0]], &limits);
    let cruising = spline.cut_point(1.0);
    let (distance, least) =
        (brake(&spline, 1.0, &limits).end().position[0] - cruising.position[0], cruising.speed().powi(2) / 8.0);
    assert!((least..1.02 * least).contains(&distance));
}

#[test]
fn random_paths_are_timed_and_braked_within_limits_and_on_the_path() {
    let (case, mut rng) = (gantry(PlanningScene::default()), Rng::seed_from_u64(0));
    for _ in 0..1000 {
        let limits = [(); 3]
            .map(|()| limits(10_f64.powf(rng.random_range(-1.0..0.7)), 10_f64.powf(rng.random_range(-0.5..2.0))));
        let mut path = vec![[0.0; 3]];
        for _ in 0..rng.random_range(1..7) {
            let stride = 10_f64.powf(rng.random_range(-3.0..0.7));
            path.push(path[path.len() - 1].map(|at: f64| (at + stride * rng.random_range(-1.0..1.0)).clamp(-2.0, 2.0)));
        }
        let spline = trajectory_from_rest(&case, &path, &limits);
        let knot = &spline.knots[rng.random_range(0..spline.knots.len())];
        let at = if rng.random() { spline.end().time * rng.random::<f64>() } else { knot.time + 1e-9 };
        let braked = brake(&spline, at, &limits);
        assert_sound(&braked, &limits);
        assert_same_until(&spline, &braked, at);
        assert_sound(&brake(&braked, at + 0.01, &limits), &limits);

        // The stop lies on the old curve: walk along that by steps no longer than the distance allows.
        let (mut time, away) = (at, |time| case.space.distance(&position_at(&spline, time), &braked.end().position));
        let top_speed = limits.iter().map(|limits| limits.velocity).sum::<f64>();
        while away(time) > 1e-5 {
            time += away(time) / top_speed;
            assert!(time < spline.end().time + 1e-3, "the stop is off the path");
        }
    }
}

#[test]
fn a_spline_that_forgets_its_past_is_the_same_curve_from_its_new_origin() {
    let knot = |step: u32| Knot::at_rest(0.3 * f64::from(step), &[f64::from(step % 3)]);
    let whole = Spline { knots: (0..100).map(knot).collect() };
    for (time, left) in [(0.1, 100), (20.0, 34), (1e6, 1)] {
        let mut rest = whole.clone();
        let origin = rest.forget_before(time);
        assert_eq!((rest.knots.len(), rest.knots[0].time), (left, 0.0));
        assert!((0.0..0.3).contains(&(time - origin)));
        for later in (0..50).map(|step| time + 0.23 * f64::from(step)) {
            assert!((position_at(&rest, later - origin)[0] - position_at(&whole, later)[0]).abs() < 1e-6);
        }
    }
}

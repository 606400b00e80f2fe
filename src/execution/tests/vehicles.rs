//! Vehicles on maps: gears, goal tolerances, costs, and the path cache.

use std::f64::consts::PI;
use std::time::Duration;

use parry3d_f64::glamx::DVec2;
use rand::{RngExt, SeedableRng};

use crate::collision::Validity;
use crate::collision::vehicle::CollisionMap;
use crate::collision::vehicle::testing::{clearance, clutter, disc, forklift, grid, mapped};
use crate::execution::path_cache::PathAnswer;
use crate::execution::{InlineExecutor, PathCache, PathQuery, ReplanOutcome, Replanner, blocked_poses};
use crate::failure::{Reason, Result};
use crate::model::vehicle::VehicleModel;
use crate::planners::Planner;
use crate::request::{GoalTolerance, Settings, VehicleProblem, VehicleTask};
use crate::scene::PlanningScene;
use crate::search::testing::iterations;
use crate::space::{Rng, Space, State};
use crate::trajectory::Route;

const WEST: [f64; 3] = [1.0, 5.0, 0.0];
const EAST: [f64; 3] = [9.0, 5.0, 0.0];

/// Ten metres square, with each cell's value taken at its centre.
fn floor(value: impl Fn(f64, f64) -> i8) -> PlanningScene {
    mapped(grid(200, [0.0; 3], |x, y| value((x as f64 + 0.5) * 0.05, (y as f64 + 0.5) * 0.05)))
}

fn within(x: f64, y: f64, [left, bottom, right, top]: [f64; 4]) -> bool {
    (left..right).contains(&x) && (bottom..top).contains(&y)
}

fn block(corners: [f64; 4], value: i8) -> PlanningScene {
    floor(|x, y| if within(x, y, corners) { value } else { 0 })
}

fn reversing(vehicle: VehicleModel) -> VehicleModel {
    vehicle.driving(true, 0.0).unwrap()
}

fn problem(vehicle: &VehicleModel, [start, goal]: [[f64; 3]; 2], tolerance: [f64; 2]) -> VehicleProblem {
    let tolerance = GoalTolerance { distance: tolerance[0], yaw: tolerance[1] };
    let task = VehicleTask { start, goal, tolerance, speed: 1.0, deceleration: 1.0 };
    VehicleProblem::new(vehicle.clone(), CollisionMap::new(vehicle, &PlanningScene::default()), task).unwrap()
}

fn start(problem: VehicleProblem, scene: &PlanningScene) -> Result<InlineExecutor<VehicleProblem>> {
    let (budget, timeout) = (iterations(100_000, false), Duration::from_secs(60));
    Replanner::start(problem, scene, Settings { planner: Planner::default(), seed: 0, budget, timeout, latency: 0.0 })
        .map(InlineExecutor::new)
}

fn poses(route: &Route) -> Vec<State> {
    route.poses().map(|(_, pose)| pose).collect()
}

fn plan(vehicle: &VehicleModel, scene: &PlanningScene, ends: [[f64; 3]; 2], tolerance: [f64; 2]) -> Result<Vec<State>> {
    let poses = poses(start(problem(vehicle, ends, tolerance), scene)?.motion());
    assert_drivable(vehicle, scene, &poses);
    Ok(poses)
}

/// The steps between poses, each as its length along the heading: negative in reverse.
fn steps(poses: &[State]) -> Vec<f64> {
    let step = |pair: &[State]| {
        let way = DVec2::from_slice(&pair[1]) - DVec2::from_slice(&pair[0]);
        way.length().copysign(way.dot(DVec2::from_angle(pair[0][2])))
    };
    poses.windows(2).map(step).collect()
}

fn length(poses: &[State]) -> f64 {
    steps(poses).iter().map(|step| step.abs()).sum()
}

fn assert_drivable(vehicle: &VehicleModel, scene: &PlanningScene, poses: &[State]) {
    for pose in poses {
        assert!(clearance(vehicle, scene.grid.as_ref().unwrap(), pose, 0.01) > 0.0, "{pose:?}");
    }
    for (step, pair) in steps(poses).into_iter().zip(poses.windows(2)) {
        let turn = crate::space::Axis::Wrapping.difference(pair[0][2], pair[1][2]).abs();
        assert!(step.abs() <= 0.05 && turn * vehicle.turning_radius <= 1.01 * step.abs() + 3e-4, "{pair:?}");
        assert!(step > -1e-6 || vehicle.reverses || vehicle.turning_radius == 0.0, "{pair:?}");
    }
}

#[test]
fn reversed_sweeps_agree_with_brute_force() {
    let (rng, vehicle, mut verdicts) = (&mut Rng::seed_from_u64(0), reversing(forklift(0.7)), [0, 0]);
    let scene = mapped(clutter(rng, 160, 25, 4));
    let (space, mut checker) = problem(&vehicle, [WEST, EAST], [0.0; 2]).space_and_checker(&scene, &WEST);
    while verdicts[0].min(verdicts[1]) < 25 {
        let from = space.sample(rng);
        let to = space.sample_near(&from, rng.random_range(0.1..1.5), rng);
        if checker.state_is_free(&from) && checker.state_is_free(&to) {
            let (curve, is_free) = (space.curve(&from, &to), checker.edge_is_free(&from, &to));
            let along = (0..=300).map(|step| curve.at(curve.length() * f64::from(step) / 300.0));
            let gap = along.map(|pose| clearance(&vehicle, scene.grid.as_ref().unwrap(), &pose, 0.03));
            let gap = gap.fold(f64::INFINITY, f64::min);
            assert!(if is_free { gap > 0.0 } else { gap < 0.02 }, "{curve:?}: {gap}");
            verdicts[usize::from(is_free)] += 1;
        }
    }
}

#[test]
fn only_a_vehicle_that_reverses_leaves_a_dead_end() {
    let scene =
        floor(|x, y| if within(x, y, [5.0, 4.0, 9.0, 6.0]) && !within(x, y, [5.0, 4.5, 8.5, 5.5]) { 100 } else { 0 });
    let ends = [[7.5, 5.0, 0.0], [2.0, 8.0, PI / 2.0]];
    assert_eq!(plan(&forklift(1.0), &scene, ends, [0.0; 2]).unwrap_err().reason, Reason::NoPath);
    let poses = plan(&reversing(forklift(1.0)), &scene, ends, [0.0; 2]).unwrap();
    assert_eq!(poses.last().unwrap()[..], ends[1]);
    assert!(steps(&poses).iter().any(|&step| step < -0.01));
}

#[test]
fn a_replan_leaves_room_to_stop_before_it_reverses() {
    let vehicle = reversing(disc(0.3, 1.0));
    let mut executor = start(problem(&vehicle, [WEST, EAST], [0.0; 2]), &floor(|_, _| 0)).unwrap();
    let trap =
        floor(|x, y| if within(x, y, [2.0, 4.4, 4.5, 5.6]) && !within(x, y, [2.0, 4.6, 4.3, 5.4]) { 100 } else { 0 });
    assert_eq!(executor.simulate(&trap, 2.0), ReplanOutcome::Replanned);
    let poses = poses(executor.motion());
    assert_drivable(&vehicle, &trap, &poses);
    let forwards: f64 = steps(&poses).into_iter().take_while(|&step| step > 0.0).sum();
    assert!((2.5..3.0).contains(&forwards), "it reverses after {forwards} m");
}

#[test]
fn no_loop_or_shuffle_is_driven_for_a_pose_that_is_good_enough() {
    let (scene, ends) = (floor(|_, _| 0), [[5.0, 5.0, 0.0], [5.5, 5.1, 0.0]]);
    for vehicle in [disc(0.3, 1.0), reversing(disc(0.3, 1.0))] {
        assert!(length(&plan(&vehicle, &scene, ends, [0.0; 2]).unwrap()) > 0.6);
        let poses = plan(&vehicle, &scene, ends, [0.15, 0.1]).unwrap();
        assert!(length(&poses) < 0.51 && problem(&vehicle, ends, [0.15, 0.1]).task.is_met_at(poses.last().unwrap()));
        assert_eq!(plan(&vehicle, &scene, [WEST, EAST], [0.5, 0.5]).unwrap().last().unwrap()[..], EAST);
    }
}

#[test]
fn a_turn_on_the_spot_ends_facing_the_goal() {
    let poses = plan(&disc(0.3, 0.0), &floor(|_, _| 0), [WEST, [1.0, 5.0, 2.0]], [0.1; 2]).unwrap();
    assert_eq!(poses.last().unwrap()[..], [1.0, 5.0, 2.0]);
}

#[test]
fn a_blocked_goal_moves_as_little_as_it_can() {
    let (scene, ends) = (block([9.1, 0.0, 10.0, 10.0], 100), [WEST, EAST]);
    assert_eq!(plan(&disc(0.3, 0.5), &scene, ends, [0.15, 0.0]).unwrap_err().reason, Reason::GoalInCollision);
    let end = plan(&disc(0.3, 0.5), &scene, ends, [1.0, 0.0]).unwrap().pop().unwrap();
    assert!((0.2..0.26).contains(&(end[0] - 9.0).hypot(end[1] - 5.0)) && end[2] == 0.0, "{end:?}");
    // The nearest free pose is behind the wall.
    let end = plan(&disc(0.3, 0.0), &block([8.8, 0.0, 9.0, 10.0], 100), ends, [0.7, 0.0]).unwrap().pop().unwrap();
    assert!((8.3..8.5).contains(&end[0]), "{end:?}");
}

#[test]
fn inscribed_cells_keep_out_the_origin_alone() {
    // A gap of 20 cm in a band of them, for a vehicle 60 cm wide.
    let scene = floor(|x, y| if within(x, y, [4.0, 0.0, 6.0, 10.0]) && !(7.0..7.2).contains(&y) { 99 } else { 0 });
    let poses = plan(&disc(0.3, 0.0), &scene, [WEST, EAST], [0.0; 2]).unwrap();
    assert!(poses.iter().all(|pose| !(4.0..6.0).contains(&pose[0]) || (7.0..7.2).contains(&pose[1])));
    let refusal = plan(&disc(0.3, 0.0), &scene, [WEST, [5.0, 5.0, 0.0]], [0.0; 2]).unwrap_err();
    assert!(refusal.reason == Reason::GoalInCollision && refusal.message.contains("inscribed"));
}

#[test]
fn a_start_in_the_margin_drives_out_unless_the_body_overlaps() {
    let scene = floor(|_, y| if y < 1.0 { 100 } else { 99 * i8::from(y < 1.5) });
    assert!(plan(&disc(0.3, 0.5), &scene, [[2.0, 1.35, 0.0], EAST], [0.0; 2]).is_ok());
    let refusal = plan(&disc(0.3, 0.5), &scene, [[2.0, 1.25, 0.0], EAST], [0.0; 2]).unwrap_err();
    assert_eq!(refusal.reason, Reason::StartInCollision);
}

#[test]
fn costly_cells_are_avoided_when_that_is_worth_the_way() {
    let mud = [4.0, 3.0, 6.0, 8.0];
    let in_mud = |poses: &[State]| poses.iter().filter(|pose| within(pose[0], pose[1], mud)).count();
    for vehicle in [disc(0.3, 0.0), forklift(0.8), reversing(disc(0.3, 0.8))] {
        let drive = |scene: &PlanningScene, weight| {
            plan(&vehicle.clone().driving(vehicle.reverses, weight).unwrap(), scene, [WEST, EAST], [0.0; 2]).unwrap()
        };
        // Round the mud's south corners is 2 + 2√13 = 9.21 m; through it, 8 m and twice the weight.
        let round = drive(&block(mud, 98), 2.0);
        assert!(in_mud(&round) <= 4 && length(&round) < 9.6, "{} {}", in_mud(&round), length(&round));
        assert!(length(&drive(&block(mud, 98), 0.3)) < 8.01);
        assert_eq!(drive(&block(mud, 100), 2.0), drive(&block(mud, 100), 0.0));
    }
}

fn ask(cache: &mut PathCache, vehicle: &VehicleModel, scene: &PlanningScene, ends: [[f64; 3]; 2]) -> PathAnswer {
    let query = PathQuery {
        planner: Planner::default(),
        budget: &iterations(100_000, false),
        is_moving: true,
        tracking_tolerance: 0.5,
    };
    let answer = cache.ask(&mut problem(vehicle, ends, [0.0; 2]), scene, &query).unwrap();
    assert_drivable(vehicle, scene, &answer.poses);
    assert_eq!([&answer.poses[0][..], &answer.poses.last().unwrap()[..]], ends);
    answer
}

#[test]
fn a_path_is_kept_while_it_is_free_and_the_tree_when_it_is_not() {
    let (pillar, place) = ([4.5, 4.0, 5.5, 6.0], |pose: &State, aside: f64| [pose[0], pose[1] + aside, pose[2]]);
    for vehicle in [disc(0.3, 0.0), disc(0.3, 0.6), reversing(forklift(0.6))] {
        let (cache, scene) = (&mut PathCache::default(), block(pillar, 100));
        let first = ask(cache, &vehicle, &scene, [WEST, EAST]).poses;
        assert_eq!(ask(cache, &vehicle, &block(pillar, 100), [place(&first[20], 0.0), EAST]).poses, first[20..]);
        let beside = ask(cache, &vehicle, &floor(|_, _| 0), [place(&first[30], 0.04), EAST]);
        assert!(beside.is_kept && beside.poses.ends_with(&first[80..]));

        let [x, y, _] = place(&first[90], 0.0);
        let blocked = floor(|cx, cy| 100 * i8::from(within(cx, cy, pillar) || (cx - x).hypot(cy - y) < 0.2));
        let round = ask(cache, &vehicle, &blocked, [place(&first[20], 0.0), EAST]);
        assert!(!round.is_kept && round.vertices_kept > 1);
        if vehicle.reverses {
            assert_eq!(round.poses[..10], first[20..30]);
        }
        assert!(!ask(cache, &vehicle, &blocked, [WEST, [8.0, 2.0, 0.0]]).is_kept);
    }
}

#[test]
fn a_foreign_path_is_judged_ahead_of_the_vehicle_and_between_its_poses() {
    let scene = block([4.95, 4.0, 5.0, 6.0], 100);
    for (vehicle, yaw) in [(disc(0.2, 0.0), 0.0), (disc(0.2, 1.0), 0.0), (disc(0.2, 1.0), 2.0)] {
        let blocked = |from: f64, y: f64| {
            let path = [2.5, 3.5, 4.5, 5.5, 6.5].map(|x| [x, y, yaw]);
            blocked_poses(&mut problem(&vehicle, [[from, y, 0.0], EAST], [0.0; 2]), &scene, &path)
        };
        assert_eq!([blocked(2.0, 5.0), blocked(5.6, 5.0), blocked(2.0, 6.3)], [vec![3], vec![], vec![]]);
    }
}

//! Random vehicle queries, judged by brute force.

use std::collections::HashSet;
use std::f64::consts::TAU;
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::Planner;
use crate::collision::Validity;
use crate::collision::vehicle::testing::{clearance, clutter, disc, forklift, grid, mapped};
use crate::collision::vehicle::{CollisionMap, VehicleSpace};
use crate::failure::{Reason, Result};
use crate::model::vehicle::VehicleModel;
use crate::scene::PlanningScene;
use crate::search::testing::iterations;
use crate::search::{Budget, GoalTree, Query};
use crate::space::dubins::{Curve, Segment};
use crate::space::{Axis, Rng, Space, State};
use crate::testing::shared_data;

struct VehicleCase<'a> {
    vehicle: &'a VehicleModel,
    scene: &'a PlanningScene,
    start: State,
    goal: State,
    seed: u64,
}

impl<'a> VehicleCase<'a> {
    /// Between any two free poses, however they face.
    fn random(vehicle: &'a VehicleModel, scene: &'a PlanningScene, seed: u64) -> Self {
        let (space, rng) = (VehicleSpace::new(vehicle, scene, &[0.0; 3], &[0.0; 3]), &mut Rng::seed_from_u64(!seed));
        let is_free = |pose: &State| scene.grid.iter().all(|grid| clearance(vehicle, grid, pose, 0.002) > 0.001);
        let [start, goal] = [(); 2].map(|()| std::iter::repeat_with(|| space.sample(rng)).find(is_free).unwrap());
        Self { vehicle, scene, start, goal, seed }
    }

    fn space(&self) -> VehicleSpace {
        VehicleSpace::new(self.vehicle, self.scene, &self.start, &self.goal)
    }

    fn solve(&self, planner: Planner, budget: &Budget) -> Result<Vec<State>> {
        let space = self.space();
        let query = Query { start: &self.start, goals: std::slice::from_ref(&self.goal), seed: self.seed, budget };
        let checker = &mut CollisionMap::new(self.vehicle, self.scene).checker(&space);
        planner.solve_vehicle(&space, checker, &query, &mut GoalTree::default())
    }

    /// Follows a path in 2 cm steps, and returns its least clearance up to 2 cm.
    fn judge(&self, path: &[State]) -> f64 {
        assert_eq!([&path[0], &path[path.len() - 1]], [&self.start, &self.goal]);
        let (space, radius, mut least) = (self.space(), self.vehicle.turning_radius, 0.02);
        let poses = path.windows(2).flat_map(|edge| {
            let curve = space.curve(&edge[0], &edge[1]);
            let steps = (curve.length() / 0.02).ceil().max(1.0);
            (0..steps as usize).map(move |step| curve.at(curve.length() * step as f64 / steps))
        });
        for step in poses.chain([self.goal.clone()]).collect::<Vec<_>>().windows(2) {
            let [x, y, turn] = [0, 1, 2].map(|i| step[1][i] - step[0][i]);
            let (chord, turn) = (x.hypot(y), Axis::Wrapping.difference(0.0, turn));
            let sideways = y * step[0][2].cos() - x * step[0][2].sin();
            assert!(chord < 0.0201 && 2.0 * radius * (turn.abs() / 2.0).sin() < chord * 1.001 + 1e-5, "{step:?}");
            assert!(2.0 * radius * sideways.abs() < chord * chord * 1.01 + 1e-5, "{step:?}");
            least = self.scene.grid.as_ref().map_or(least, |grid| clearance(self.vehicle, grid, &step[0], least));
        }
        assert!(least > 0.0, "{:?} touches a cell with seed {}", self.vehicle, self.seed);
        least
    }

    /// Whether a way seems to exist, without sampling. Left, straight and right drives flood a lattice of poses
    /// forwards from the start and backwards from the goal, until they share a cell or one flood dies out.
    fn floods_meet(&self) -> bool {
        let cell = 0.05;
        let (space, curvature) = (self.space(), 1.0 / self.vehicle.turning_radius);
        let mut checker = CollisionMap::new(self.vehicle, self.scene).checker(&space);
        let (length, bins) = (1.5 * cell, (TAU / (cell * curvature)).ceil());
        let key = |pose: &State| {
            [pose[0] / cell, pose[1] / cell, (pose[2] / TAU).rem_euclid(1.0) * bins].map(|value| value.floor() as i32)
        };
        let mut floods = [&self.start, &self.goal].map(|end| (vec![end.clone()], HashSet::from([key(end)])));
        loop {
            let side = usize::from(floods[1].1.len() < floods[0].1.len());
            for pose in std::mem::take(&mut floods[side].0) {
                for curvature in [-curvature, 0.0, curvature] {
                    // Driving backwards is driving forwards after an about-turn.
                    let about = side as f64 * TAU / 2.0;
                    let segments = [Segment { curvature, length }];
                    let mut next = Curve::new(&[pose[0], pose[1], pose[2] + about], segments).at(length);
                    next[2] -= about;
                    let (from, to) = if side == 0 { (&pose, &next) } else { (&next, &pose) };
                    if !floods[side].1.contains(&key(&next)) && checker.edge_is_free(from, to) {
                        if floods[1 - side].1.contains(&key(&next)) {
                            return true;
                        }
                        floods[side].1.insert(key(&next));
                        floods[side].0.push(next);
                    }
                }
            }
            if floods[side].0.is_empty() {
                return false;
            }
        }
    }
}

fn fleet() -> Vec<VehicleModel> {
    let discs =
        [0.2, 0.5, 1.0, 1.5].into_iter().flat_map(|turning| [0.1, 0.3, 0.5].map(|radius| disc(radius, turning)));
    discs.chain([forklift(0.4), forklift(1.0)]).collect()
}

fn shared_maps() -> Vec<(&'static str, PlanningScene)> {
    let data = shared_data();
    let read = |name| crate::formats::read_map(&data.join(format!("maps/{name}.yaml")), &mut Vec::new()).unwrap();
    ["warehouse", "depot", "maze", "100by100_20"].map(|name| (name, mapped(read(name)))).into()
}

/// Each query is solved soundly, or has no way by the floods.
fn assert_complete(scene: &PlanningScene) {
    let mut solved = 0;
    for (seed, vehicle) in fleet().iter().enumerate() {
        let case = VehicleCase::random(vehicle, scene, seed as u64);
        match case.solve(Planner::default(), &iterations(40_000, false)) {
            Ok(path) => solved += usize::from(case.judge(&path) > 0.0),
            Err(failure) => assert!(!case.floods_meet(), "{vehicle:?}, seed {seed}: {failure}"),
        }
    }
    assert!(solved >= 5, "only {solved} queries have a way");
}

#[test]
#[ignore = "needs maps in UMBRA_DATA"]
fn auto_solves_what_can_be_solved_on_the_shared_maps() {
    shared_maps().iter().for_each(|(_, scene)| assert_complete(scene));
}

#[test]
fn auto_solves_what_can_be_solved_in_clutter() {
    assert_complete(&mapped(clutter(&mut Rng::seed_from_u64(0), 400, 120, 24)));
}

#[test]
fn on_open_ground_the_path_is_the_dubins_curve() {
    let (vehicle, scene) = (disc(0.3, 1.0), PlanningScene::default());
    for seed in 0..100 {
        let case = VehicleCase::random(&vehicle, &scene, seed);
        assert_eq!(case.solve(Planner::default(), &iterations(100, true)).unwrap(), [case.start, case.goal]);
    }
}

/// A 10 m room, split at x = 5 m by a wall with a door of some cells about y = 5 m.
fn two_rooms(door: usize) -> PlanningScene {
    mapped(grid(200, [0.0; 3], |x, y| 100 * i8::from(x == 100 && !(100..100 + door).contains(&y))))
}

fn across<'a>(vehicle: &'a VehicleModel, scene: &'a PlanningScene, seed: u64) -> VehicleCase<'a> {
    VehicleCase {
        vehicle,
        scene,
        start: State::from_slice(&[2.5, 1.5, 0.0]),
        goal: State::from_slice(&[7.5, 2.0, -1.0]),
        seed,
    }
}

#[test]
fn every_planner_drives_through_a_door() {
    let scene = two_rooms(30);
    for vehicle in [disc(0.3, 0.0), disc(0.3, 0.8), forklift(0.5)] {
        for (seed, planner) in Planner::all().enumerate() {
            let case = across(&vehicle, &scene, seed as u64);
            case.judge(&case.solve(planner, &iterations(20_000, false)).unwrap());
        }
    }
}

/// Each edge is judged as the curve in its direction of travel, so one that was proven the other way round fails.
#[test]
fn every_planner_gives_sound_dubins_paths_over_many_seeds() {
    let (scene, vehicle) = (two_rooms(60), disc(0.2, 0.5));
    for planner in Planner::all() {
        let solved = (0..12).filter_map(|seed| {
            let case = VehicleCase::random(&vehicle, &scene, seed);
            let first = || case.solve(planner, &iterations(5000, false));
            let path = case.solve(planner, &iterations(250, true)).or_else(|_| first()).ok()?;
            assert!((1..path.len()).all(|at| !path[..at].contains(&path[at])), "{planner} loops with seed {seed}");
            Some(case.judge(&path))
        });
        // Some random poses face a wall too closely to turn away.
        assert!(solved.count() >= 8, "{planner}");
    }
}

#[test]
fn auto_finds_a_door_with_a_centimetre_to_spare() {
    let scene = two_rooms(12);
    for vehicle in [disc(0.29, 0.0), disc(0.29, 0.8)] {
        for seed in 0..3 {
            let case = across(&vehicle, &scene, seed);
            case.judge(&case.solve(Planner::default(), &iterations(100_000, false)).unwrap());
        }
    }
}

#[test]
fn auto_says_why_there_is_no_way() {
    let (scene, budget) = (two_rooms(10), iterations(100_000, false));
    let cause = |case: VehicleCase| {
        let failure = case.solve(Planner::default(), &budget).unwrap_err();
        assert_eq!(failure.reason, Reason::NoPath);
        failure.message
    };
    assert!(cause(across(&disc(0.4, 0.0), &scene, 0)).contains("no way between"));
    let vehicle = disc(0.1, 1.0);
    let by_the_wall = |yaw| State::from_slice(&[4.5, 2.0, yaw]);
    assert!(cause(VehicleCase { start: by_the_wall(0.0), ..across(&vehicle, &scene, 0) }).contains("from the start"));
    assert!(
        cause(VehicleCase { goal: by_the_wall(3.0), ..across(&vehicle, &scene, 0) }).contains("approach to the goal")
    );
}

/// Prints the table of docs/vehicles.md. `QUERIES` sets their number for each vehicle on each map.
#[test]
#[ignore = "a measurement that takes minutes"]
fn survey() {
    let queries = std::env::var("QUERIES").map_or(20, |count| count.parse().unwrap());
    let budget = Budget { time: Duration::from_secs(2), iterations: None, ..iterations(0, false) };
    println!("| Map | Solved | Median ms | p99 ms | Worst ms | Missed | No way: said so | No way: timed out |");
    for (name, scene) in shared_maps() {
        let (mut times, mut missed, mut refused, mut timed_out) = (Vec::new(), 0, 0, 0);
        for (vehicle, seed) in std::iter::repeat_n(fleet(), queries).flatten().zip(10_000..) {
            let (case, started) = (VehicleCase::random(&vehicle, &scene, seed), Instant::now());
            match case.solve(Planner::default(), &budget) {
                Ok(path) => {
                    times.push(started.elapsed().as_secs_f64() * 1e3);
                    case.judge(&path);
                }
                Err(failure) if case.floods_meet() => {
                    eprintln!(
                        "missed {vehicle:?} from {:?} to {:?} with seed {seed}: {failure}",
                        case.start, case.goal
                    );
                    missed += 1;
                }
                Err(failure) if failure.reason == Reason::NoPath => refused += 1,
                Err(_) => timed_out += 1,
            }
        }
        times.sort_by(f64::total_cmp);
        let [median, p99, worst] = [0.5, 0.99, 1.0].map(|share| times[((times.len() - 1) as f64 * share) as usize]);
        let solved = times.len();
        println!("| {name} | {solved} | {median:.1} | {p99:.0} | {worst:.0} | {missed} | {refused} | {timed_out} |");
    }
}

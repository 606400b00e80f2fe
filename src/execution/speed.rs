//! Measurements for `scripts/benchmark` that the command line cannot take fairly. Each reads its job as JSON from
//! `UMBRA_JOB` and prints lines of JSON, with times in microseconds. None of them judges a time.

use std::hint::black_box;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parry3d_f64::math::{Pose, Vector};
use rand::{RngExt, SeedableRng};
use serde::Deserialize;
use serde_json::json;

use crate::collision::vehicle::testing::{disc, mapped};
use crate::collision::vehicle::{CollisionMap, VehicleSpace};
use crate::execution::{InlineExecutor, ReplanOutcome, Replanner};
use crate::formats::read_map;
use crate::geometry::{Geometry, PlacedShape};
use crate::model::vehicle::VehicleModel;
use crate::request::{PlanningProblem, Settings, VehicleProblem, VehicleTask};
use crate::scene::{Change, Grid, Object, PlanningScene};
use crate::search::Budget;
use crate::search::testing::iterations;
use crate::space::Rng;

#[derive(Deserialize)]
struct Job {
    map: PathBuf,
    radius: f64,
    turning_radius: f64,
    queries: Vec<[[f64; 3]; 2]>,
}

fn job() -> (Job, VehicleModel, Grid) {
    let job: Job = serde_json::from_str(&std::env::var("UMBRA_JOB").expect("scripts/benchmark sets it")).unwrap();
    let (vehicle, grid) = (disc(job.radius, job.turning_radius), read_map(&job.map, &mut Vec::new()).unwrap());
    (job, vehicle, grid)
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let began = Instant::now();
    let outcome = black_box(work());
    (began.elapsed().as_secs_f64() * 1e6, outcome)
}

/// What the node does from the cells of a message up to a checker, for a whole map and for a patch of one cell.
#[test]
#[ignore = "a measurement for scripts/benchmark"]
fn map_updates() {
    let (_, vehicle, map) = job();
    let cells: Vec<_> = map.rows().flatten().copied().collect();
    let take = |(scene, ground): &mut (PlanningScene, CollisionMap), grid: Grid| {
        let before = scene.clone();
        scene.set_grid(grid);
        black_box((Change::between(&before, scene), Change::opens_ways(&before, scene)));
        *ground = ground.updated(scene);
        ground.checker(&VehicleSpace::new(&vehicle, scene, &map.origin, &map.origin))
    };
    let rng = &mut Rng::seed_from_u64(0);
    for _ in 0..15 {
        let known = &mut (PlanningScene::default(), CollisionMap::new(&vehicle, &PlanningScene::default()));
        let whole = || Grid::new(map.width, map.height, map.resolution, map.origin, &cells).unwrap();
        println!("{}", json!({"load_us": timed(|| take(known, whole())).0}));
        for _ in 0..10 {
            let (x, y) = (rng.random_range(0..map.width), rng.random_range(0..map.height));
            let cell = if map.cell(x, y) == 0 { Grid::OCCUPIED } else { 0 };
            let patch = || {
                let grid = known.0.grid.as_ref().unwrap().patched([x as i64, y as i64], [1, 1], &[cell]).unwrap();
                take(known, grid)
            };
            println!("{}", json!({"patch_us": timed(patch).0}));
        }
    }
}

/// A crate as wide as the vehicle is set on the middle of the route when a fifth of it has been driven. The fresh
/// solve starts where the repair does, and comes second, so it finds the caches at least as warm.
#[test]
#[ignore = "a measurement for scripts/benchmark"]
fn replans() {
    let (job, vehicle, map) = job();
    let scene = mapped(map);
    let (ground, time) = (CollisionMap::new(&vehicle, &scene), Duration::from_secs(1));
    let budget = Budget { time, iterations: None, ..iterations(0, false) };
    let settings = Settings { planner: Default::default(), seed: 0, budget, timeout: time, latency: 0.0 };
    let solve = |scene: &PlanningScene, start: [f64; 3], goal: [f64; 3]| {
        let task = VehicleTask { start, goal, tolerance: Default::default(), speed: 1.0, deceleration: 1.0 };
        Replanner::start(VehicleProblem::new(vehicle.clone(), ground.clone(), task)?, scene, settings.clone())
            .map(InlineExecutor::new)
    };
    for [start, goal] in job.queries {
        let mut executor = solve(&scene, start, goal).unwrap();
        let (now, middle) =
            (executor.motion().duration() / 5.0, executor.motion().pose_at(executor.motion().duration() / 2.0));
        let shape =
            PlacedShape { pose: Pose::IDENTITY, shape: Geometry::Box { half_extents: Vector::splat(job.radius) } };
        let place = Pose::from_translation(Vector::new(middle[0], middle[1], job.radius));
        let later =
            PlanningScene { objects: vec![Arc::new(Object::new("crate", place, vec![shape]))], ..scene.clone() };
        let switch = now + 1.5 * VehicleProblem::FIRST_SLICE.as_secs_f64();
        let here = executor.motion().pose_at(switch);
        let (replan_us, outcome) = timed(|| executor.simulate(&later, now));
        let (fresh_us, fresh) = timed(|| solve(&later, [here[0], here[1], here[2]], goal));
        if let Ok(fresh) = fresh {
            let length = (outcome == ReplanOutcome::Replanned).then(|| executor.motion().length() - switch);
            let fresh_length = fresh.motion().length();
            println!(
                "{}",
                json!({"replan_us": replan_us, "fresh_us": fresh_us, "length": length, "fresh_length": fresh_length})
            );
        }
    }
}

//! Gives each random robot its goals, changes the scene under them, and has the oracle check every motion.

use std::sync::Arc;
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use super::arm::RandomArm;
use super::oracle::ClosestApproach;
use super::random_robot::{RandomRobot, graze, log_uniform, with_object};
use super::vehicle::RandomVehicle;
use crate::execution::{InlineExecutor, Observation, Replanner, StepResult, find_conflict};
use crate::failure::Reason;
use crate::request::{PlanningProblem, Settings};
use crate::scene::{Object, PlanningScene};
use crate::search::Budget;
use crate::search::testing::iterations;
use crate::space::Rng;

const DEFAULT_MOTIONS: u64 = 1500;

/// How often the scene changes under one goal.
const CHANGES: usize = 4;

/// How many obstacles that barely cut into it each first motion is shown.
const PROBES: usize = 24;

/// How far the robot gets while a slice is searched, in seconds.
const SLICE: f64 = 0.004;

#[derive(Debug, Default)]
struct Counts {
    plans: u64,
    replans: u64,
    unsolved: u64,
    /// Goals refused for an end that the oracle finds free, which errs on the safe side.
    disputed: u64,
    kept: u64,
    stops: u64,
    /// Stops for an obstacle within braking distance, which the planner has owned up to.
    late_stops: u64,
    probes: u64,
    /// Motions that passed within a millimetre of something.
    close_calls: u64,
}

/// One goal being followed.
struct GoalTrial<'a, S: RandomRobot> {
    robot: &'a S,
    executor: InlineExecutor<S::Problem>,
    scene: PlanningScene,
    latency: f64,
    progress: f64,
    counts: &'a mut Counts,
}

impl<'a, S: RandomRobot> GoalTrial<'a, S> {
    fn start(robot: &'a S, counts: &'a mut Counts, rng: &mut Rng) -> Option<Self> {
        let (problem, scene) = robot.task(rng)?;
        // Bounded by iterations, so that a loaded machine gives the same answers.
        let (time, latency) = (Duration::from_secs(5), if rng.random() { 0.0 } else { 0.05 });
        let budget = Budget { time, ..iterations(200, false) };
        let planner = if rng.random_bool(0.8) { "auto" } else { "rrt-connect" }.parse().unwrap();
        let settings = Settings { planner, seed: rng.random(), budget, timeout: time, latency };
        let standing = robot.frames(&problem.standing(), 0.0);
        let planned = Replanner::start(problem, &scene, settings).inspect_err(|failure| match failure.reason {
            Reason::NoPath | Reason::TimedOut | Reason::Unproven => counts.unsolved += 1,
            Reason::StartInCollision | Reason::GoalInCollision => {
                let gap = robot.body().clearance(&scene, &standing);
                println!("{failure}, though the oracle finds both ends free and the start by {gap:.1e} m");
                counts.disputed += 1;
            }
            _ => panic!("{failure}"),
        });
        let mut trial =
            Self { robot, executor: InlineExecutor::new(planned.ok()?), scene, latency, progress: 0.0, counts };
        robot.assert_splice(&trial.executor.problem().standing(), trial.executor.motion(), 0.0);
        trial.assert_free(0.0, "the first motion");
        trial.counts.plans += 1;
        Some(trial)
    }

    fn nearest(&self, from: f64) -> ClosestApproach {
        let end = S::Problem::duration(self.executor.motion());
        self.robot
            .body()
            .sweep(&self.scene, from..end.max(from), |time| self.robot.frames(self.executor.motion(), time))
    }

    fn assert_free(&mut self, from: f64, what: &str) {
        let ClosestApproach { distance, time, between } = self.nearest(from);
        assert!(distance > 0.0, "in {what}, {between:?} touch at {time} s");
        self.counts.close_calls += u64::from(distance < 1e-3);
    }

    /// An obstacle against the motion, somewhere from a share of what remains of it on.
    fn grazing(&self, share: f64, gap: f64, id: &str, rng: &mut Rng) -> Arc<Object> {
        let remaining = (S::Problem::duration(self.executor.motion()) - self.progress).max(0.0);
        let time = self.progress + remaining * rng.random_range(share..1.0);
        let [now, soon] = [time, time + 1e-4].map(|time| self.robot.frames(self.executor.motion(), time));
        graze::<S>(self.robot.body(), [&now, &soon], gap, id, rng)
    }

    /// Plans keep more room than they must, so they seldom test the proof's bounds. These obstacles do.
    fn probe(&mut self, rng: &mut Rng) {
        let mut problem = self.executor.problem().clone();
        for _ in 0..PROBES {
            let probe = self.grazing(0.0, -log_uniform(rng, 1e-6, 1e-4), "probe", rng);
            let seen = Observation { scene: with_object(&self.scene, probe.clone()), progress: 0.0 };
            let found = find_conflict(&mut problem, self.executor.motion(), Some(&self.scene), &seen);
            assert!(found.is_some(), "the proof misses {probe:?}");
            self.counts.probes += 1;
        }
    }

    /// Removes an obstacle, or adds or moves one so that it cuts into the motion or barely misses it. A robot that
    /// brakes already can do no more, so its way is cleared instead.
    fn change_scene(&mut self, rng: &mut Rng) {
        if !self.executor.leads_to_goal() {
            self.scene.objects.retain(|object| !object.id.starts_with("intruder"));
        } else if rng.random_bool(0.15) && !self.scene.objects.is_empty() {
            self.scene.objects.remove(rng.random_range(0..self.scene.objects.len()));
        } else {
            let gap = log_uniform(rng, 1e-5, 3e-3) * if rng.random_bool(0.8) { -1.0 } else { 1.0 };
            let id = format!("intruder {}", rng.random_range(0..3));
            self.scene = with_object(&self.scene, self.grazing(0.3, gap, &id, rng));
        }
    }

    /// Steps as the node does until the change is answered. Returns whether the robot is still untouched.
    fn answer(&mut self) -> bool {
        let changed_at = self.progress;
        loop {
            let old = self.executor.motion().clone();
            let step = self.executor.step(|| Observation { scene: self.scene.clone(), progress: self.progress });
            if matches!(step, StepResult::Replanned | StepResult::Braked(_)) {
                self.robot.assert_splice(&old, self.executor.motion(), self.progress + self.latency);
            }
            let (count, what) = match step {
                StepResult::Braked(why) if why.message.contains("braking distance") => {
                    assert!(self.nearest(changed_at).distance < 1e-3, "a false alarm: {why}");
                    self.counts.late_stops += 1;
                    return false;
                }
                StepResult::Searching | StepResult::Braked(_) => {
                    self.progress += SLICE;
                    continue;
                }
                StepResult::Kept => (&mut self.counts.kept, "a motion that was kept"),
                StepResult::Replanned => (&mut self.counts.replans, "a repair"),
                StepResult::Waiting(_) => (&mut self.counts.stops, "a stop"),
            };
            *count += 1;
            self.assert_free(changed_at, what);
            return true;
        }
    }

    fn run(mut self, rng: &mut Rng) {
        self.probe(rng);
        for _ in 0..CHANGES {
            self.progress += 0.12 * rng.random::<f64>() * S::Problem::duration(self.executor.motion());
            self.change_scene(rng);
            if !self.answer() {
                break;
            }
        }
    }
}

/// Names the seed if the test fails while this lives.
struct NamedSeed(u64);

impl Drop for NamedSeed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("to repeat this, set UMBRA_CAMPAIGN_SEED={}", self.0);
        }
    }
}

/// Runs robot after robot until they have had their percentage of the test's motions.
fn run_robots<S: RandomRobot>(percent: u64) {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (motions, mut counts) =
        ((setting("UMBRA_CAMPAIGN", DEFAULT_MOTIONS) * percent).div_ceil(100), Counts::default());
    for seed in (setting("UMBRA_CAMPAIGN_SEED", 0)..).map(NamedSeed) {
        let rng = &mut Rng::seed_from_u64(seed.0);
        let robot = S::new(rng);
        for _ in 0..S::GOALS {
            if let Some(trial) = GoalTrial::start(&robot, &mut counts, rng) {
                trial.run(rng);
            }
        }
        assert!(counts.unsolved < 100 + counts.plans, "most goals go unsolved: {counts:?}");
        if counts.plans + counts.replans >= motions {
            break;
        }
    }
    println!("{counts:?}");
    assert!(counts.disputed <= 1 + counts.plans / 200, "free ends are refused: {counts:?}");
    assert!(counts.replans > motions / 5 && counts.close_calls > motions / 100, "the test is too tame: {counts:?}");
}

#[test]
fn arms_touch_nothing_and_keep_their_limits_through_every_splice() {
    run_robots::<RandomArm>(85);
}

#[test]
fn vehicles_touch_nothing_and_keep_their_limits_through_every_splice() {
    run_robots::<RandomVehicle>(15);
}

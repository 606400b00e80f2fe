//! Random plans and replans, for random robots among thin and grazing obstacles, each judged by dense exact sampling.
//!
//! `UMBRA_CAMPAIGN` sets how many motions are to be planned, and `UMBRA_CAMPAIGN_SEED` the first robot. A failure names
//! its robot's seed, from which it can be run again.

mod arm;
mod oracle;
mod vehicle;

use std::sync::Arc;
use std::time::Duration;

use parry3d_f64::math::{Pose, Vector};
use rand::{RngExt, SeedableRng};

use super::{Observation, Replanner, Step, conflict};
use crate::collision::arm::testing::{object, random_pose, scene_of};
use crate::failure::Reason;
use crate::geometry::Geometry;
use crate::request::{PlanningProblem, Settings};
use crate::scene::{Object, PlanningScene};
use crate::search::Budget;
use crate::search::testing::iterations;
use crate::space::Rng;
use oracle::{Body, Nearest, Solid};

const DEFAULT_MOTIONS: u64 = 1500;

/// How often the scene changes under one goal.
const CHANGES: usize = 4;

/// How many obstacles that barely cut into it each first motion is shown.
const PROBES: usize = 24;

/// How far the robot gets while a slice is searched, in seconds.
const SLICE: f64 = 0.004;

/// One random robot.
trait Subject: Sized {
    type PlanningProblem: PlanningProblem;

    /// How many goals it is given.
    const GOALS: usize;

    fn new(rng: &mut Rng) -> Self;

    fn body(&self) -> &Body;

    /// A scene, and a goal whose ends are free in it.
    fn task(&self, rng: &mut Rng) -> Option<(Self::PlanningProblem, PlanningScene)>;

    /// The pose of each frame of the body at a time.
    fn frames(&self, motion: &Motion<Self>, time: f64) -> Vec<Pose>;

    /// A turned shape, from a grain to a wire or a sheet.
    fn obstacle(rng: &mut Rng) -> (Pose, Geometry);

    /// The part of a vector that lies in the robot's world.
    fn flatten(vector: Vector) -> Vector {
        vector
    }

    /// Asserts that a motion can be followed within the robot's limits, and is `old` up to a time.
    fn assert_splice(&self, old: &Motion<Self>, new: &Motion<Self>, until: f64);
}

type Motion<S> = <<S as Subject>::PlanningProblem as PlanningProblem>::Motion;

#[derive(Debug, Default)]
struct Tally {
    plans: u64,
    replans: u64,
    unsolved: u64,
    /// Goals refused for an end that the judge finds free, which errs on the safe side.
    disputed: u64,
    kept: u64,
    stops: u64,
    /// Stops for an obstacle within braking distance, which the planner has owned up to.
    late_stops: u64,
    probes: u64,
    /// Motions that passed within a millimetre of something.
    close_calls: u64,
}

fn log_uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.random())
}

/// Puts an obstacle against the flank of what the body sweeps as it goes from the frames `now` to the frames `soon`.
/// It keeps a `gap` at that moment or, if that is negative, has a point that far inside the body.
fn graze<S: Subject>(body: &Body, [now, soon]: [&[Pose]; 2], gap: f64, id: &str, rng: &mut Rng) -> Arc<Object> {
    let (frame, part) = &body.parts[rng.random_range(0..body.parts.len())];
    let (pose, mut outwards) = (now[*frame], S::flatten(random_pose(rng, 1.0).translation).normalize());
    let near = part.extreme(pose, outwards);
    let heading = (soon[*frame] * (pose.inverse() * near) - near).normalize_or_zero();
    outwards = (outwards - heading * heading.dot(outwards)).normalize_or(outwards);
    let surface = S::flatten(part.extreme(pose, outwards));
    let inwards = S::flatten((pose * part.pose).translation) - surface;
    let point = surface + if gap < 0.0 { inwards.clamp_length_max(-gap) } else { outwards * gap };
    let (turn, shape) = S::obstacle(rng);
    let tips = Solid::all(id, turn, &shape).into_iter().map(|solid| solid.extreme(Pose::IDENTITY, -outwards));
    let tip = tips.min_by(|a, b| a.dot(outwards).total_cmp(&b.dot(outwards))).unwrap();
    object(id, Pose::from_parts(point - S::flatten(tip), turn.rotation), shape)
}

fn with_object(scene: &PlanningScene, new: Arc<Object>) -> PlanningScene {
    let others = scene.objects.iter().filter(|old| old.id != new.id).cloned();
    PlanningScene { objects: scene_of(others.chain([new.clone()]).collect()).objects, ..scene.clone() }
}

/// One goal being followed.
struct Trial<'a, S: Subject> {
    subject: &'a S,
    live: Replanner<S::PlanningProblem>,
    scene: PlanningScene,
    latency: f64,
    progress: f64,
    tally: &'a mut Tally,
}

impl<'a, S: Subject> Trial<'a, S> {
    fn start(subject: &'a S, tally: &'a mut Tally, rng: &mut Rng) -> Option<Self> {
        let (problem, scene) = subject.task(rng)?;
        // Bounded by iterations, so that a loaded machine gives the same answers.
        let (time, latency) = (Duration::from_secs(5), if rng.random() { 0.0 } else { 0.05 });
        let budget = Budget { time, ..iterations(200, false) };
        let planner = if rng.random_bool(0.8) { "auto" } else { "rrt-connect" }.parse().unwrap();
        let settings = Settings { planner, seed: rng.random(), budget, timeout: time, latency };
        let standing = subject.frames(&problem.standing(), 0.0);
        let planned = Replanner::start(problem, &scene, settings).inspect_err(|failure| match failure.reason {
            Reason::NoPath | Reason::TimedOut | Reason::Unproven => tally.unsolved += 1,
            Reason::StartInCollision | Reason::GoalInCollision => {
                let gap = subject.body().clearance(&scene, &standing);
                println!("{failure}, though the judge finds both ends free and the start by {gap:.1e} m");
                tally.disputed += 1;
            }
            _ => panic!("{failure}"),
        });
        let mut trial = Self { subject, live: planned.ok()?, scene, latency, progress: 0.0, tally };
        subject.assert_splice(&trial.live.problem.standing(), &trial.live.motion, 0.0);
        trial.assert_free(0.0, "the first motion");
        trial.tally.plans += 1;
        Some(trial)
    }

    fn nearest(&self, from: f64) -> Nearest {
        let end = S::PlanningProblem::duration(&self.live.motion);
        self.subject.body().sweep(&self.scene, from..end.max(from), |time| self.subject.frames(&self.live.motion, time))
    }

    fn assert_free(&mut self, from: f64, what: &str) {
        let Nearest { distance, time, between } = self.nearest(from);
        assert!(distance > 0.0, "in {what}, {between:?} touch at {time} s");
        self.tally.close_calls += u64::from(distance < 1e-3);
    }

    /// An obstacle against the motion, somewhere from a share of what remains of it on.
    fn grazing(&self, share: f64, gap: f64, id: &str, rng: &mut Rng) -> Arc<Object> {
        let remaining = (S::PlanningProblem::duration(&self.live.motion) - self.progress).max(0.0);
        let time = self.progress + remaining * rng.random_range(share..1.0);
        let [now, soon] = [time, time + 1e-4].map(|time| self.subject.frames(&self.live.motion, time));
        graze::<S>(self.subject.body(), [&now, &soon], gap, id, rng)
    }

    /// Plans keep more room than they must, so they seldom test the proof's bounds. These obstacles do.
    fn probe(&mut self, rng: &mut Rng) {
        for _ in 0..PROBES {
            let probe = self.grazing(0.0, -log_uniform(rng, 1e-6, 1e-4), "probe", rng);
            let seen = Observation { scene: with_object(&self.scene, probe.clone()), progress: 0.0 };
            let found = conflict(&mut self.live.problem, &self.scene, &seen, &self.live.motion);
            assert!(found.is_some(), "the proof misses {probe:?}");
            self.tally.probes += 1;
        }
    }

    /// Removes an obstacle, or adds or moves one so that it cuts into the motion or barely misses it. A robot that
    /// brakes already can do no more, so its way is cleared instead.
    fn change_scene(&mut self, rng: &mut Rng) {
        if !self.live.leads_to_goal() {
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
            let old = self.live.motion.clone();
            let step = self.live.step(|| Observation { scene: self.scene.clone(), progress: self.progress });
            if matches!(step, Step::Replanned | Step::Braked(_)) {
                self.subject.assert_splice(&old, &self.live.motion, self.progress + self.latency);
            }
            let (count, what) = match step {
                Step::Braked(why) if why.message.contains("braking distance") => {
                    assert!(self.nearest(changed_at).distance < 1e-3, "a false alarm: {why}");
                    self.tally.late_stops += 1;
                    return false;
                }
                Step::Searching | Step::Braked(_) => {
                    self.progress += SLICE;
                    continue;
                }
                Step::Kept => (&mut self.tally.kept, "a motion that was kept"),
                Step::Replanned => (&mut self.tally.replans, "a repair"),
                Step::Waiting(_) => (&mut self.tally.stops, "a stop"),
            };
            *count += 1;
            self.assert_free(changed_at, what);
            return true;
        }
    }

    fn run(mut self, rng: &mut Rng) {
        self.probe(rng);
        for _ in 0..CHANGES {
            self.progress += 0.12 * rng.random::<f64>() * S::PlanningProblem::duration(&self.live.motion);
            self.change_scene(rng);
            if !self.answer() {
                break;
            }
        }
    }
}

/// Names the seed if the test fails while this lives.
struct Seed(u64);

impl Drop for Seed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("to repeat this, set UMBRA_CAMPAIGN_SEED={}", self.0);
        }
    }
}

/// Runs robot after robot until they have had their percentage of the campaign's motions.
fn campaign<S: Subject>(percent: u64) {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (motions, mut tally) = ((setting("UMBRA_CAMPAIGN", DEFAULT_MOTIONS) * percent).div_ceil(100), Tally::default());
    for seed in (setting("UMBRA_CAMPAIGN_SEED", 0)..).map(Seed) {
        let rng = &mut Rng::seed_from_u64(seed.0);
        let subject = S::new(rng);
        for _ in 0..S::GOALS {
            if let Some(trial) = Trial::start(&subject, &mut tally, rng) {
                trial.run(rng);
            }
        }
        assert!(tally.unsolved < 100 + tally.plans, "most goals go unsolved: {tally:?}");
        if tally.plans + tally.replans >= motions {
            break;
        }
    }
    println!("{tally:?}");
    assert!(tally.disputed <= 1 + tally.plans / 200, "free ends are refused: {tally:?}");
    assert!(tally.replans > motions / 5 && tally.close_calls > motions / 100, "the campaign is too tame: {tally:?}");
}

#[test]
fn arms_touch_nothing_and_keep_their_limits_through_every_splice() {
    campaign::<arm::Arm>(85);
}

#[test]
fn vehicles_touch_nothing_and_keep_their_limits_through_every_splice() {
    campaign::<vehicle::Car>(15);
}

//! A robot without geometry, for the tests of policy, and shortcuts for the tests of real robots.

use std::sync::Arc;
use std::time::{Duration, Instant};

use parry3d_f64::math::Pose;

use super::executor::{Event, ExecutorState, Snapshot};
use super::inline::InlineExecutor;
use super::replanner::Replanner;
use crate::failure::{Failure, Reason, Result};
use crate::planners::Planner;
use crate::request::{Conflict, ConflictKind, MovingRobot, Plan, PlanningProblem, Settings, Solver};
use crate::scene::{Change, Object, PlanningScene};
use crate::search::GoalTree;
use crate::search::testing::iterations;

/// The toy robot needs this many seconds to stop.
pub const TOY_BRAKING_TIME: f64 = 1.0;

/// A toy's motion takes this many seconds, and as many again for each object that it goes round.
pub const TOY_LEG_TIME: f64 = 10.0;

/// A motion is only a duration and the objects that it goes round.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ToyMotion {
    pub duration: f64,
    pub avoids: Vec<String>,
    pub reaches_goal: bool,
}

pub struct ToyRobot;

impl MovingRobot for ToyRobot {
    type Motion = ToyMotion;

    fn brake(&self, motion: &ToyMotion, at: f64) -> ToyMotion {
        let duration = motion.duration.min(at + TOY_BRAKING_TIME);
        ToyMotion { duration, avoids: motion.avoids.clone(), reaches_goal: false }
    }
}

/// An object's x coordinate is the time at which a motion that does not go round it meets it. Some names are special:
/// no search gets round a "maze" in time, a "lid" covers the goal, and a "bug" makes the collision check panic.
#[derive(Clone, Default)]
pub struct ToyProblem {
    pub during_search: Option<SearchHook>,
}

pub type SearchHook = Arc<dyn Fn(&PlanningScene) + Send + Sync>;

pub fn toy_object(id: &str, time: f64) -> Arc<Object> {
    Arc::new(Object::new(id, Pose::translation(time, 0.0, 0.0), Vec::new()))
}

/// The first of some objects that a motion meets after the time `from`.
pub fn toy_conflict(objects: &[Arc<Object>], motion: &ToyMotion, from: f64) -> Option<Conflict> {
    let unavoided = objects.iter().filter(|object| !motion.avoids.contains(&object.id));
    let met = unavoided.filter(|object| (from..=motion.duration).contains(&object.pose.translation.x));
    let first = met.min_by(|a, b| a.pose.translation.x.total_cmp(&b.pose.translation.x))?;
    Some(Conflict { time: first.pose.translation.x, kind: ConflictKind::PathConstraint(first.id.clone()) })
}

/// A repair gives up after 100 ms of slices.
pub fn toy_settings(latency: f64) -> Settings {
    let timeout = Duration::from_millis(100);
    Settings { planner: Planner::default(), seed: 0, budget: iterations(1, false), timeout, latency }
}

impl ToyProblem {
    pub fn plan(self, scene: &PlanningScene, latency: f64) -> Result<Replanner<Self>> {
        Replanner::start(self, scene, toy_settings(latency))
    }
}

impl PlanningProblem for ToyProblem {
    type Motion = ToyMotion;
    type Robot = ToyRobot;

    const FIRST_SLICE: Duration = Duration::from_millis(10);

    fn robot(&self) -> ToyRobot {
        ToyRobot
    }

    fn standing(&self) -> ToyMotion {
        ToyMotion::default()
    }

    fn duration(motion: &ToyMotion) -> f64 {
        motion.duration
    }

    fn route(&mut self, scene: &PlanningScene, _: &ToyMotion, at: f64, _: Solver) -> Result<Plan<ToyMotion>> {
        if let Some(hook) = &self.during_search {
            hook(scene);
        }
        let avoids: Vec<_> = scene.objects.iter().map(|object| object.id.clone()).collect();
        if avoids.iter().any(|id| id.starts_with("lid")) {
            return Err(Failure::new(Reason::GoalInCollision, "a lid covers the goal"));
        }
        if avoids.iter().any(|id| id.starts_with("maze")) {
            return Err(Failure::new(Reason::TimedOut, "the maze is too hard"));
        }
        let duration = (TOY_LEG_TIME * (1 + avoids.len()) as f64).max(at + TOY_BRAKING_TIME);
        let motion = ToyMotion { duration, avoids, reaches_goal: true };
        Ok(Plan { motion, path: Vec::new(), path_found: Instant::now() })
    }

    fn wait(motion: &mut ToyMotion, at: f64, until: f64) {
        motion.duration += (until - at).max(0.0);
    }

    fn conflict(&mut self, _: &PlanningScene, change: &Change, motion: &ToyMotion, from: f64) -> Option<Conflict> {
        assert!(change.added.iter().all(|object| object.id != "bug"), "a bug in the collision check");
        toy_conflict(&change.added, motion, from)
    }

    fn trim(&mut self, _: &PlanningScene, _: &Change, _: &mut GoalTree) {}

    fn braking_margin(&self) -> f64 {
        0.0
    }
}

impl<P: PlanningProblem> InlineExecutor<P> {
    pub fn leads_to_goal(&self) -> bool {
        *self.executor.state() == ExecutorState::Following
    }

    /// Shows the executor the measured positions of all joints, in an empty scene.
    pub fn measure_joints(&mut self, joint_positions: &[f64]) {
        let scene = Ok(PlanningScene::default());
        self.send(0.0, Event::Observed(Snapshot { scene, scene_fault: None, is_at_end: false, joint_positions }));
    }
}

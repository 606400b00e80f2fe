//! The live goal: a motion, the tree behind it, and what to do when the scene changes.

use std::time::{Duration, Instant};

use super::{Mover, Plan, Settings, Solver};
use crate::failure::{Failure, Reason, Result};
use crate::search::{Budget, GoalTree};
use crate::space::State;
use crate::world::{Change, Scene};

/// A slice of search doubles after each miss, this many times at most. Changes go unseen during a slice, so it
/// stays short until the robot has been told to brake.
const DOUBLINGS_UNDER_WAY: u32 = 2;
const DOUBLINGS_BRAKED: u32 = 5;

/// A repair switches this many slices ahead, which leaves time to shorten, time and prove what was found.
const SWITCH_AFTER_SLICES: f64 = 1.5;

/// The newest that is known of the world and the robot.
pub struct Observation {
    pub scene: Scene,
    /// Seconds into the motion: an arm's clock, or the time at which a route reaches the vehicle's position.
    pub progress: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// The motion is free and leads to the goal. Publish nothing.
    Kept,
    /// The motion is blocked, but there is still room to brake. Step again at once.
    Searching,
    /// The motion now goes round. Publish it.
    Replanned,
    /// The motion now stops. Publish it, and step again at once.
    Braked(Failure),
    /// The robot is stopping or stands, and only a change of the scene can help.
    Waiting(Failure),
}

/// How a rehearsed change ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Kept,
    Replanned,
    Stopped(Failure),
}

/// What the answer to the latest change has taken so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub time: Duration,
    pub vertices_before: usize,
    pub vertices_kept: usize,
}

pub struct LiveGoal<M: Mover> {
    pub mover: M,
    pub motion: M::Motion,
    /// The first plan's path, and when it was found.
    pub first_path: (Vec<State>, Instant),
    pub tree: GoalTree,
    pub effort: Effort,
    settings: Settings,
    /// The scenes in which the motion's path and the tree are known to be free, and the last one seen.
    motion_scene: Scene,
    tree_scene: Scene,
    seen_scene: Scene,
    repair: Option<Repair>,
    /// Slices searched so far. Each gets a seed of its own.
    slices: u64,
}

/// The search for a way round, while the motion is blocked or stops short of the goal.
struct Repair {
    /// What blocked the motion.
    conflict: String,
    braked: bool,
    misses: u32,
    searched: Duration,
    /// Why there is no point in searching the scene as it is.
    dead_end: Option<Failure>,
    /// Whether the caller has been told so.
    waiting: bool,
}

impl Repair {
    fn new(conflict: String, braked: bool) -> Self {
        Self { conflict, braked, misses: 0, searched: Duration::ZERO, dead_end: None, waiting: false }
    }

    fn slice(&self, first: Duration) -> Duration {
        first * (1 << self.misses.min(if self.braked { DOUBLINGS_BRAKED } else { DOUBLINGS_UNDER_WAY }))
    }

    fn explain(&self, reason: Reason, cause: impl std::fmt::Display) -> Failure {
        Failure::new(reason, format!("{}, and {cause}", self.conflict))
    }

    fn record_miss(&mut self, failure: Failure, slice: Duration, patience: Duration) {
        (self.misses, self.searched) = (self.misses + 1, self.searched + slice);
        if !matches!(failure.reason, Reason::TimedOut | Reason::Unproven) {
            self.dead_end = Some(self.explain(failure.reason, failure));
        } else if self.searched >= patience {
            let cause = format!("no way round was found within {} s", patience.as_secs_f64());
            self.dead_end = Some(self.explain(Reason::TimedOut, cause));
        }
    }
}

impl<M: Mover> LiveGoal<M> {
    /// Plans from rest.
    pub fn start(mut mover: M, scene: &Scene, settings: Settings) -> Result<Self> {
        let mut tree = GoalTree::default();
        let solver =
            Solver { planner: settings.planner, seed: settings.seed, budget: &settings.budget, tree: &mut tree };
        let Plan { motion, path, path_found } = mover.route(scene, &mover.standing(), 0.0, solver)?;
        let [motion_scene, tree_scene, seen_scene] = [(); 3].map(|()| scene.clone());
        let (first_path, effort) = ((path, path_found), Effort::default());
        Ok(Self {
            mover,
            motion,
            first_path,
            tree,
            effort,
            settings,
            motion_scene,
            tree_scene,
            seen_scene,
            repair: None,
            slices: 0,
        })
    }

    /// Whether the motion, as far as is known, is free and ends at the goal.
    pub fn leads_to_goal(&self) -> bool {
        self.repair.is_none()
    }

    /// Brakes for a reason of the caller's. The next `step` looks for a way on, so hold that back for as long
    /// as the reason stands.
    pub fn halt(&mut self, progress: f64, why: &str) {
        if !self.repair.as_ref().is_some_and(|repair| repair.braked) {
            self.motion = self.mover.brake(&self.motion, progress + self.settings.latency);
        }
        self.repair = Some(Repair::new(why.to_owned(), true));
    }

    /// Checks the motion against the newest scene and, if it is blocked, searches for one slice of time. A
    /// replacement is checked against a second observation: it must still be free, and its switch still ahead.
    pub fn step(&mut self, mut observe: impl FnMut() -> Observation) -> Step {
        let began = Instant::now();
        if self.repair.as_ref().is_none_or(|repair| repair.waiting) {
            self.reset_effort();
        }
        let seen = observe();
        let step = match self.review(&seen) {
            Some(repair) => self.mend(repair, &seen, observe),
            None => Step::Kept,
        };
        self.effort.time += began.elapsed();
        step
    }

    /// Answers a change at a time into the motion as `step` would, with each slice taking its full length.
    pub fn rehearse(&mut self, scene: &Scene, mut progress: f64) -> Outcome {
        self.reset_effort();
        loop {
            let (slices, slice) =
                (self.slices, self.repair.as_ref().map_or(M::FIRST_SLICE, |r| r.slice(M::FIRST_SLICE)));
            match self.step(|| Observation { scene: scene.clone(), progress }) {
                Step::Kept => return Outcome::Kept,
                Step::Replanned => return Outcome::Replanned,
                Step::Waiting(why) => return Outcome::Stopped(why),
                Step::Searching | Step::Braked(_) if self.slices > slices => progress += slice.as_secs_f64(),
                Step::Searching | Step::Braked(_) => {}
            }
        }
    }

    fn reset_effort(&mut self) {
        self.effort = Effort { time: Duration::ZERO, vertices_before: self.tree.len(), vertices_kept: self.tree.len() };
    }

    /// Takes in a scene, and hands over the repair that is due, if any.
    fn review(&mut self, seen: &Observation) -> Option<Repair> {
        let changed = !Change::between(&self.seen_scene, &seen.scene).is_empty();
        self.seen_scene = seen.scene.clone();
        match self.repair.take() {
            Some(repair) if !changed => Some(repair),
            Some(repair) if repair.braked && repair.dead_end.is_some() => Some(Repair::new(repair.conflict, true)),
            Some(repair) if repair.braked => Some(Repair { searched: Duration::ZERO, ..repair }),
            earlier => {
                let Some(contact) = conflict(&mut self.mover, &self.motion_scene, seen, &self.motion) else {
                    self.motion_scene = seen.scene.clone();
                    return None;
                };
                let fresh = Repair::new(format!("the way is blocked ({contact})"), false);
                Some(Repair { misses: earlier.map_or(0, |earlier| earlier.misses), ..fresh })
            }
        }
    }

    fn mend(&mut self, mut repair: Repair, seen: &Observation, observe: impl FnMut() -> Observation) -> Step {
        let slice = repair.slice(M::FIRST_SLICE);
        let switch = seen.progress + self.settings.latency + SWITCH_AFTER_SLICES * slice.as_secs_f64();
        let step = match (repair.dead_end.clone(), repair.braked) {
            (Some(why), true) => Step::Waiting(self.with_warning(why, seen)),
            (Some(why), false) => self.brake(&mut repair, seen, why),
            (None, false)
                if !self.can_brake_at(switch + f64::from(repair.misses.min(1)) * self.mover.standoff(), seen) =>
            {
                let why = repair.explain(Reason::TimedOut, "there is no time left to find a way round before braking");
                self.brake(&mut repair, seen, why)
            }
            (None, _) => match self.search(&seen.scene, slice, switch, observe) {
                Ok(()) => return Step::Replanned,
                Err(failure) => {
                    repair.record_miss(failure, slice, self.settings.patience);
                    Step::Searching
                }
            },
        };
        self.repair = Some(Repair { waiting: matches!(step, Step::Waiting(_)), ..repair });
        step
    }

    fn can_brake_at(&mut self, at: f64, seen: &Observation) -> bool {
        let braking = self.mover.brake(&self.motion, at);
        conflict(&mut self.mover, &self.motion_scene, seen, &braking).is_none()
    }

    fn brake(&mut self, repair: &mut Repair, seen: &Observation, why: Failure) -> Step {
        self.motion = self.mover.brake(&self.motion, seen.progress + self.settings.latency);
        repair.braked = true;
        Step::Braked(self.with_warning(why, seen))
    }

    /// Adds to the reason for a stop that the stop itself is not clear.
    fn with_warning(&mut self, mut why: Failure, seen: &Observation) -> Failure {
        if let Some(contact) = conflict(&mut self.mover, &self.motion_scene, seen, &self.motion) {
            why.message += &format!("; an obstacle is within braking distance ({contact})");
        }
        why
    }

    /// Trims the tree, regrows it from where the robot will be at `switch`, and takes the new motion if it holds.
    fn search(
        &mut self,
        scene: &Scene,
        slice: Duration,
        switch: f64,
        mut observe: impl FnMut() -> Observation,
    ) -> Result<()> {
        self.trim(scene);
        self.slices += 1;
        let Settings { planner, seed, ref budget, latency, patience } = self.settings;
        let improve = budget.improve.min(slice / 2);
        // A budget in iterations is there to make runs repeatable, which a short deadline would spoil.
        let budget = &Budget {
            time: if budget.iterations.is_some() { patience } else { slice - improve },
            improve,
            ..budget.clone()
        };
        let solver = Solver { planner, seed: seed.wrapping_add(self.slices), budget, tree: &mut self.tree };
        let mut motion = self.mover.route(scene, &self.motion, switch, solver)?.motion;

        let (newest, stop) = (observe(), M::duration(&self.motion));
        if switch >= stop {
            M::wait(&mut motion, stop, newest.progress + latency);
        } else if newest.progress + latency > switch {
            return Err(Failure::new(Reason::TimedOut, "the new motion came too late"));
        }
        for proven_in in [&self.motion_scene, scene] {
            if let Some(contact) = conflict(&mut self.mover, proven_in, &newest, &motion) {
                return Err(Failure::new(Reason::Unproven, contact));
            }
        }
        (self.motion, self.motion_scene, self.seen_scene) = (motion, newest.scene.clone(), newest.scene);
        Ok(())
    }

    fn trim(&mut self, scene: &Scene) {
        let (change, before) = (Change::between(&self.tree_scene, scene), self.tree.len());
        if change.may_block() {
            self.mover.trim(scene, &change, &mut self.tree);
        }
        self.tree_scene = scene.clone();
        self.effort.vertices_kept = self.effort.vertices_kept.saturating_sub(before - self.tree.len());
    }
}

/// What now blocks the rest of a motion that was free in the scene `proven_in`.
pub fn conflict<M: Mover>(mover: &mut M, proven_in: &Scene, seen: &Observation, motion: &M::Motion) -> Option<String> {
    let change = Change::between(proven_in, &seen.scene);
    change.may_block().then(|| mover.conflict(&seen.scene, &change, motion, seen.progress))?
}

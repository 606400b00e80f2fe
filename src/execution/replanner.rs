//! The live goal: a motion, the tree behind it, and what to do when the scene changes.

use std::time::{Duration, Instant};

use super::repair::Repair;
use crate::failure::{Failure, Reason, Result};
use crate::request::{Conflict, Plan, PlanningProblem, Settings, Solver};
use crate::scene::{Change, PlanningScene};
use crate::search::{Budget, GoalTree};
use crate::space::State;

/// A repair switches this many slices ahead, which leaves time to shorten, time and prove what was found.
const SWITCH_AFTER_SLICES: f64 = 1.5;

/// A way that has opened is taken if it saves this share of the time that remains, and these seconds.
const WORTHWHILE_SHARE: f64 = 0.1;
const WORTHWHILE_SECONDS: f64 = 0.05;

/// The newest that is known of the world and the robot.
pub struct Observation {
    pub scene: PlanningScene,
    /// Seconds into the motion: an arm's clock, or the time at which a route reaches the vehicle's position.
    pub progress: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    /// The motion is free and leads to the goal. Publish nothing.
    Kept,
    /// The motion is blocked, but there is still room to brake. Step again at once.
    Searching,
    /// The motion now goes round, or takes a shorter way that has opened. Publish it.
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

pub struct Replanner<M: PlanningProblem> {
    pub problem: M,
    pub motion: M::Motion,
    /// The first plan's path, and when it was found.
    pub first_path: (Vec<State>, Instant),
    pub tree: GoalTree,
    pub effort: Effort,
    settings: Settings,
    /// The scenes in which the motion's path and the tree are known to be free, and the last one seen.
    motion_scene: Option<PlanningScene>,
    tree_scene: Option<PlanningScene>,
    seen_scene: Option<PlanningScene>,
    repair: Option<Repair>,
    /// Slices searched so far. Each gets a seed of its own.
    slices: u64,
}

impl<M: PlanningProblem> Replanner<M> {
    /// Plans from rest.
    pub fn start(mut problem: M, scene: &PlanningScene, settings: Settings) -> Result<Self> {
        let mut tree = GoalTree::default();
        let solver =
            Solver { planner: settings.planner, seed: settings.seed, budget: &settings.budget, tree: &mut tree };
        let Plan { motion, path, path_found } = problem.route(scene, &problem.standing(), 0.0, solver)?;
        Ok(Self { first_path: (path, path_found), tree, ..Self::following(problem, motion, scene, settings) })
    }

    /// Follows a motion that was planned elsewhere, if all of it is free. The mover's goal is where it ends.
    pub fn adopt(mut problem: M, motion: M::Motion, scene: &PlanningScene, settings: Settings) -> Result<Self> {
        match problem.conflict(scene, &Change::everything(scene), &motion, 0.0) {
            Some(contact) => Err(Failure::new(Reason::Unproven, format!("the motion is not free: {contact}"))),
            None => Ok(Self::following(problem, motion, scene, settings)),
        }
    }

    fn following(problem: M, motion: M::Motion, scene: &PlanningScene, settings: Settings) -> Self {
        let [motion_scene, tree_scene, seen_scene] = [(); 3].map(|()| Some(scene.clone()));
        let (first_path, (tree, effort, repair, slices)) = ((Vec::new(), Instant::now()), Default::default());
        Self {
            problem,
            motion,
            first_path,
            tree,
            effort,
            settings,
            motion_scene,
            tree_scene,
            seen_scene,
            repair,
            slices,
        }
    }

    /// Has the next step test everything again, as it must once the robot's own shape has changed.
    pub fn forget_proofs(&mut self) {
        (self.motion_scene, self.tree_scene, self.seen_scene) = (None, None, None);
    }

    /// Whether the motion, as far as is known, is free and ends at the goal.
    pub fn leads_to_goal(&self) -> bool {
        self.repair.is_none()
    }

    /// Why the rest of the motion is no longer free, if it is not. This repairs nothing.
    pub fn blockage(&mut self, seen: &Observation) -> Option<String> {
        let Some(contact) = blocked(&mut self.problem, &self.motion_scene, seen, &self.motion) else {
            self.motion_scene = Some(seen.scene.clone());
            return None;
        };
        Some(format!("the way is blocked ({contact})"))
    }

    /// Takes note of a scene, and returns whether it differs from the last one.
    pub fn notice(&mut self, scene: &PlanningScene) -> bool {
        !change_since(&self.seen_scene.replace(scene.clone()), scene).is_empty()
    }

    /// Brakes for a reason of the caller's. The next `step` looks for a way on, so hold that back for as long
    /// as the reason stands.
    pub fn halt(&mut self, progress: f64, why: &str) {
        if !self.repair.as_ref().is_some_and(|repair| repair.braked) {
            self.motion = self.problem.brake(&self.motion, progress + self.settings.latency);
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
        let (before, changed) = (self.seen_scene.clone(), self.notice(&seen.scene));
        let step = match self.review(&seen, changed) {
            Some(repair) if changed && repair.braked && self.stop_is_blocked(&before, &seen) => {
                let why = repair.explain(Reason::TimedOut, "the robot brakes already");
                self.repair = Some(repair);
                Step::Braked(self.with_warning(why, &seen))
            }
            Some(repair) => self.mend(repair, &seen, observe),
            None => (before.filter(|before| Change::opens_ways(before, &seen.scene)))
                .and_then(|before| self.cut_short(before, &seen, observe))
                .map_or(Step::Kept, |()| Step::Replanned),
        };
        self.effort.time += began.elapsed();
        step
    }

    /// Answers a change at a time into the motion as `step` would, with each slice taking its full length.
    pub fn rehearse(&mut self, scene: &PlanningScene, mut progress: f64) -> Outcome {
        self.reset_effort();
        loop {
            let (slices, slice) =
                (self.slices, self.repair.as_ref().map_or(M::FIRST_SLICE, |r| r.slice(M::FIRST_SLICE)));
            let observe = || Observation { scene: scene.clone(), progress };
            match self.step(observe) {
                // Going on past a thin obstacle would make a motion that hits it look repaired.
                Step::Braked(why) if self.stop_is_blocked(&self.motion_scene.clone(), &observe()) => {
                    return Outcome::Stopped(why);
                }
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
    fn review(&mut self, seen: &Observation, changed: bool) -> Option<Repair> {
        match self.repair.take() {
            Some(repair) if !changed => Some(repair),
            Some(repair) if repair.braked && repair.dead_end.is_some() => Some(Repair::new(repair.conflict, true)),
            Some(repair) if repair.braked => Some(Repair { searched: Duration::ZERO, ..repair }),
            earlier => {
                let fresh = Repair::new(self.blockage(seen)?, false);
                Some(Repair { misses: earlier.map_or(0, |earlier| earlier.misses), ..fresh })
            }
        }
    }

    fn mend(&mut self, mut repair: Repair, seen: &Observation, observe: impl FnMut() -> Observation) -> Step {
        let slice = repair.slice(M::FIRST_SLICE);
        let switch = self.switch_time(seen, slice);
        let step = match (repair.dead_end.clone(), repair.braked) {
            (Some(why), true) => Step::Waiting(self.with_warning(why, seen)),
            (Some(why), false) => self.brake(&mut repair, seen, why),
            (None, false)
                if !self
                    .can_brake_at(switch + f64::from(repair.misses.min(1)) * self.problem.braking_margin(), seen) =>
            {
                let why = repair.explain(Reason::TimedOut, "there is no time left to find a way round before braking");
                self.brake(&mut repair, seen, why)
            }
            (None, _) => match self.go_round(seen, slice, observe) {
                Ok(()) => return Step::Replanned,
                Err(failure) => {
                    repair.record_miss(failure, slice, self.settings.timeout);
                    Step::Searching
                }
            },
        };
        self.repair = Some(Repair { waiting: matches!(step, Step::Waiting(_)), ..repair });
        step
    }

    /// Whether a robot that brakes is still under way, and will run into something that is new since a scene.
    fn stop_is_blocked(&mut self, since: &Option<PlanningScene>, seen: &Observation) -> bool {
        seen.progress < M::duration(&self.motion) && blocked(&mut self.problem, since, seen, &self.motion).is_some()
    }

    fn can_brake_at(&mut self, at: f64, seen: &Observation) -> bool {
        let braking = self.problem.brake(&self.motion, at);
        blocked(&mut self.problem, &self.motion_scene, seen, &braking).is_none()
    }

    fn brake(&mut self, repair: &mut Repair, seen: &Observation, why: Failure) -> Step {
        self.motion = self.problem.brake(&self.motion, seen.progress + self.settings.latency);
        repair.braked = true;
        Step::Braked(self.with_warning(why, seen))
    }

    /// Adds to the reason for a stop that the stop itself is not clear.
    fn with_warning(&mut self, mut why: Failure, seen: &Observation) -> Failure {
        if let Some(contact) = blocked(&mut self.problem, &self.motion_scene, seen, &self.motion) {
            why.message += &format!("; an obstacle is within braking distance ({contact})");
        }
        why
    }

    /// When a search that begins now and lasts for a slice can switch to what it finds.
    fn switch_time(&self, seen: &Observation, slice: Duration) -> f64 {
        seen.progress + self.settings.latency + SWITCH_AFTER_SLICES * slice.as_secs_f64()
    }

    /// Trims the tree, regrows it from where the robot will be, and takes the new motion if it holds.
    fn go_round(&mut self, seen: &Observation, slice: Duration, observe: impl FnMut() -> Observation) -> Result<()> {
        self.trim(&seen.scene);
        let mut tree = std::mem::take(&mut self.tree);
        let found = self.search(seen, slice, self.settings.budget.improve, &mut tree);
        self.tree = tree;
        self.take(found?, seen, slice, observe)
    }

    /// Looks for a way through the space that has opened since the scene `before`, and takes it if it saves enough.
    /// The kept tree would lead back to the old way, so this grows another.
    fn cut_short(
        &mut self,
        before: PlanningScene,
        seen: &Observation,
        observe: impl FnMut() -> Observation,
    ) -> Option<()> {
        let (slice, end) = (M::FIRST_SLICE, M::duration(&self.motion));
        let worth = (WORTHWHILE_SHARE * (end - seen.progress)).max(WORTHWHILE_SECONDS);
        let mut tree = (self.switch_time(seen, slice) + worth < end).then(GoalTree::default)?;
        let motion =
            self.search(seen, slice, slice, &mut tree).ok().filter(|motion| M::duration(motion) < end - worth)?;
        conflict(&mut self.problem, &seen.scene, &Observation { scene: before, progress: seen.progress }, &motion)?;
        self.take(motion, seen, slice, observe).ok()?;
        (self.tree, self.tree_scene, self.effort.vertices_kept) = (tree, Some(seen.scene.clone()), 0);
        Some(())
    }

    fn search(
        &mut self,
        seen: &Observation,
        slice: Duration,
        improve: Duration,
        tree: &mut GoalTree,
    ) -> Result<M::Motion> {
        self.slices += 1;
        let (Settings { planner, seed, ref budget, timeout, .. }, improve) =
            (self.settings.clone(), improve.min(slice / 2));
        // A budget in iterations is there to make runs repeatable, which a short deadline would spoil.
        let budget = &Budget {
            time: if budget.iterations.is_some() { timeout } else { slice - improve },
            improve,
            ..budget.clone()
        };
        let solver = Solver { planner, seed: seed.wrapping_add(self.slices), budget, tree };
        let switch = self.switch_time(seen, slice);
        Ok(self.problem.route(&seen.scene, &self.motion, switch, solver)?.motion)
    }

    /// Takes what a slice of search found, if a second observation shows it still free and its switch still ahead.
    fn take(
        &mut self,
        mut motion: M::Motion,
        seen: &Observation,
        slice: Duration,
        mut observe: impl FnMut() -> Observation,
    ) -> Result<()> {
        let (newest, switch, stop) = (observe(), self.switch_time(seen, slice), M::duration(&self.motion));
        let arrival = newest.progress + self.settings.latency;
        if switch >= stop {
            M::wait(&mut motion, stop, arrival);
        } else if arrival > switch {
            return Err(Failure::new(Reason::TimedOut, "the new motion came too late"));
        }
        // Up to the switch it follows the old path, and from there it was proven in the scene that was searched.
        let old_part = blocked(&mut self.problem, &self.motion_scene, &newest, &motion);
        if let Some(contact) = old_part.or_else(|| conflict(&mut self.problem, &seen.scene, &newest, &motion)) {
            return Err(Failure::new(Reason::Unproven, contact.to_string()));
        }
        (self.motion, self.motion_scene, self.seen_scene) = (motion, Some(newest.scene.clone()), Some(newest.scene));
        Ok(())
    }

    fn trim(&mut self, scene: &PlanningScene) {
        let (change, before) = (change_since(&self.tree_scene, scene), self.tree.len());
        if change.may_block() && before > 0 {
            self.problem.trim(scene, &change, &mut self.tree);
        }
        self.tree_scene = Some(scene.clone());
        self.effort.vertices_kept = self.effort.vertices_kept.saturating_sub(before - self.tree.len());
    }
}

fn change_since(known: &Option<PlanningScene>, scene: &PlanningScene) -> Change {
    known.as_ref().map_or_else(|| Change::everything(scene), |known| Change::between(known, scene))
}

fn blocked<M: PlanningProblem>(
    problem: &mut M,
    proven_in: &Option<PlanningScene>,
    seen: &Observation,
    motion: &M::Motion,
) -> Option<Conflict> {
    let change = change_since(proven_in, &seen.scene);
    change.may_block().then(|| problem.conflict(&seen.scene, &change, motion, seen.progress))?
}

/// What now blocks the rest of a motion that was free in the scene `proven_in`.
pub fn conflict<M: PlanningProblem>(
    problem: &mut M,
    proven_in: &PlanningScene,
    seen: &Observation,
    motion: &M::Motion,
) -> Option<Conflict> {
    blocked(problem, &Some(proven_in.clone()), seen, motion)
}

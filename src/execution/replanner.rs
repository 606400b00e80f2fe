//! One goal's motion, the tree behind it, and the scenes in which they are proven. The replanner has the means to
//! check, repair and brake the motion. The executor decides when to use them.

use std::time::{Duration, Instant};

use super::kept_tree::KeptTree;
use super::monitor::{Observation, change_since, find_conflict};
use super::search_job::{SearchJob, SearchResult};
use crate::failure::{Failure, Reason, Result};
use crate::request::{Conflict, MovingRobot, Plan, PlanningProblem, Settings, Solver};
use crate::scene::{Change, PlanningScene};
use crate::search::{Budget, GoalTree};
use crate::space::State;
use crate::trajectory::Slowdown;

/// A new motion leaves the old one this many slices ahead. That leaves time to shorten, time and prove it.
const SWITCH_AFTER_SLICES: f64 = 1.5;

/// A shortcut is taken if it saves this share of the time that remains, and at least these seconds.
const WORTHWHILE_SHARE: f64 = 0.1;
const WORTHWHILE_SECONDS: f64 = 0.05;

/// How the answer to one change of the scene ended.
#[derive(Clone, Debug, PartialEq)]
pub enum ReplanOutcome {
    Kept,
    Replanned,
    Stopped(Failure),
}

/// What the answer to the latest change of the scene has taken so far.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub time: Duration,
    pub vertices_before: usize,
    pub vertices_kept: usize,
}

pub struct Replanner<P: PlanningProblem> {
    pub problem: P,
    pub motion: P::Motion,
    /// The waypoints of the first plan. A motion that was planned elsewhere has none.
    pub first_path: Vec<State>,
    /// When that path was proven and shortened, before it was timed.
    pub first_path_found: Instant,
    pub effort: Effort,
    pub(super) settings: Settings,
    tree: KeptTree,
    /// The scene in which the motion's path is known to be free.
    proven_in: Option<PlanningScene>,
    /// The last scene that was noticed.
    last_seen: Option<PlanningScene>,
    /// How many slices have been searched. Each gets a seed of its own.
    searches: u64,
}

/// What `notice` found.
pub struct SceneHistory {
    pub previous: Option<PlanningScene>,
    pub has_changed: bool,
}

impl<P: PlanningProblem> Replanner<P> {
    /// Plans the first motion, from rest.
    pub fn start(mut problem: P, scene: &PlanningScene, settings: Settings) -> Result<Self> {
        let mut tree = GoalTree::default();
        let solver =
            Solver { planner: settings.planner, seed: settings.seed, budget: &settings.budget, tree: &mut tree };
        let plan = problem.route(scene, &problem.standing(), 0.0, solver)?;
        Ok(Self::new(problem, plan, tree, scene, settings))
    }

    /// Takes a motion that was planned elsewhere, if all of it is free. The problem's goal is where it ends.
    pub fn adopt(mut problem: P, motion: P::Motion, scene: &PlanningScene, settings: Settings) -> Result<Self> {
        if let Some(conflict) = problem.conflict(scene, &Change::everything(scene), &motion, 0.0) {
            return Err(Failure::new(Reason::Unproven, format!("the motion is not free: {conflict}")));
        }
        let plan = Plan { motion, path: Vec::new(), path_found: Instant::now() };
        Ok(Self::new(problem, plan, GoalTree::default(), scene, settings))
    }

    /// Takes over a motion that leads to another goal. Nothing of it is proven for this problem yet.
    pub(super) fn continuing(problem: P, motion: P::Motion, settings: Settings) -> Self {
        let plan = Plan { motion, path: Vec::new(), path_found: Instant::now() };
        let mut replanner = Self::new(problem, plan, GoalTree::default(), &PlanningScene::default(), settings);
        replanner.forget_proofs();
        replanner
    }

    fn new(problem: P, plan: Plan<P::Motion>, tree: GoalTree, scene: &PlanningScene, settings: Settings) -> Self {
        Self {
            problem,
            motion: plan.motion,
            first_path: plan.path,
            first_path_found: plan.path_found,
            effort: Effort::default(),
            settings,
            tree: KeptTree { tree, proven_in: Some(scene.clone()) },
            proven_in: Some(scene.clone()),
            last_seen: Some(scene.clone()),
            searches: 0,
        }
    }

    pub fn tree(&self) -> &GoalTree {
        &self.tree.tree
    }

    /// Replans as the papers measure it: the tree is trimmed, and the whole motion is planned again from the start
    /// with the whole budget. No robot is under way, so no executor takes part.
    pub fn replan_from_start(&mut self, scene: &PlanningScene) -> ReplanOutcome {
        let began = Instant::now();
        self.searches += 1;
        let seed = self.settings.seed_of_search(self.searches);
        let tree = &mut self.tree.tree;
        let vertices_before = tree.len();
        self.problem.trim(scene, &change_since(self.tree.proven_in.as_ref(), scene), tree);
        let vertices_kept = tree.len();
        self.motion = self.problem.standing();
        let solver = Solver { planner: self.settings.planner, seed, budget: &self.settings.budget, tree };
        let plan = self.problem.route(scene, &self.motion, 0.0, solver);
        self.effort = Effort { time: began.elapsed(), vertices_before, vertices_kept };
        self.tree.proven_in = Some(scene.clone());
        match plan {
            Ok(plan) => {
                self.motion = plan.motion;
                self.proven_in = Some(scene.clone());
                ReplanOutcome::Replanned
            }
            Err(failure) => ReplanOutcome::Stopped(failure),
        }
    }

    /// Makes the next checks test everything again, as they must once the robot's own shape has changed.
    pub(super) fn forget_proofs(&mut self) {
        self.proven_in = None;
        self.tree.proven_in = None;
        self.last_seen = None;
    }

    /// Frees the tree of a goal that has ended.
    pub(super) fn drop_tree(&mut self) {
        self.tree = KeptTree::default();
    }

    pub(super) fn reset_effort(&mut self) {
        let vertices = self.tree().len();
        self.effort = Effort { time: Duration::ZERO, vertices_before: vertices, vertices_kept: vertices };
    }

    pub(super) fn searches(&self) -> u64 {
        self.searches
    }

    /// Remembers a scene, and compares it with the one before.
    pub(super) fn notice(&mut self, scene: &PlanningScene) -> SceneHistory {
        let previous = self.last_seen.replace(scene.clone());
        SceneHistory { has_changed: !change_since(previous.as_ref(), scene).is_empty(), previous }
    }

    /// Finds what blocks the rest of the motion.
    pub(super) fn conflict(&mut self, seen: &Observation) -> Option<Conflict> {
        find_conflict(&mut self.problem, &self.motion, self.proven_in.as_ref(), seen)
    }

    /// As `conflict`. If there is none, the motion counts as proven in this scene from now on.
    pub(super) fn revalidate(&mut self, seen: &Observation) -> Option<Conflict> {
        let conflict = self.conflict(seen);
        if conflict.is_none() {
            self.proven_in = Some(seen.scene.clone());
        }
        conflict
    }

    pub(super) fn is_under_way(&self, seen: &Observation) -> bool {
        seen.progress < P::duration(&self.motion)
    }

    /// Whether the robot is still under way, and will run into something that is new since the scene `previous`.
    pub(super) fn meets_new_obstacle(&mut self, previous: Option<&PlanningScene>, seen: &Observation) -> bool {
        self.is_under_way(seen) && find_conflict(&mut self.problem, &self.motion, previous, seen).is_some()
    }

    /// Whether the robot would stop clear of everything if it began to brake at a time.
    pub(super) fn can_brake_at(&mut self, time: f64, seen: &Observation, slowdown: Slowdown) -> bool {
        if slowdown.is_none() {
            let braking = self.problem.brake(&self.motion, time);
            return find_conflict(&mut self.problem, &braking, self.proven_in.as_ref(), seen).is_none();
        }
        let slow = seen.slowed(slowdown);
        let braking =
            self.problem.brake(&P::Robot::slowed(&self.motion, slowdown), slow.progress + time - seen.progress);
        find_conflict(&mut self.problem, &braking, self.proven_in.as_ref(), &slow).is_none()
    }

    /// When a search that begins now and lasts for a slice can switch to what it finds.
    pub(super) fn switch_time(&self, seen: &Observation, slice: Duration) -> f64 {
        seen.progress + self.settings.latency + SWITCH_AFTER_SLICES * slice.as_secs_f64()
    }

    /// A search for a way round. It takes the kept tree with it, and `finish_repair` puts that back.
    pub(super) fn repair_job(&mut self, seen: Observation, slice: Duration, slowdown: Slowdown) -> SearchJob<P> {
        let tree = std::mem::take(&mut self.tree);
        self.job(seen.slowed(slowdown), slowdown, tree, slice, self.settings.budget.improve)
    }

    /// Takes the motion that a repair found, if it still holds in the newest observation. Returns false if there is
    /// such a motion but the robot cannot continue with it, which is no fault of the search.
    pub(super) fn finish_repair(
        &mut self,
        result: SearchResult<P>,
        newest: &Observation,
        can_continue: bool,
    ) -> Result<bool> {
        let SearchResult { job, found, vertices_trimmed, .. } = result;
        self.problem = job.problem;
        self.tree = job.tree;
        self.effort.vertices_kept = self.effort.vertices_kept.saturating_sub(vertices_trimmed);
        let motion = found?;
        if can_continue {
            self.switch_to(motion, &job.motion, job.switch_time, &job.seen.scene, &newest.slowed(job.slowdown))?;
        }
        Ok(can_continue)
    }

    /// A search for a way through space that has opened, unless too little of the motion remains to gain from one.
    /// The kept tree would lead back to the old way, so this search grows another.
    pub(super) fn shortcut_job(&mut self, seen: Observation) -> Option<SearchJob<P>> {
        let slice = P::FIRST_SLICE;
        let can_gain = self.switch_time(&seen, slice) + self.worthwhile_saving(&seen) < P::duration(&self.motion);
        can_gain.then(|| self.job(seen, Slowdown::NONE, KeptTree::default(), slice, slice))
    }

    /// Takes a shortcut if it saves enough, if it was blocked in the scene `before` the space opened, and if it still
    /// holds in the newest observation. Returns whether it did.
    pub(super) fn finish_shortcut(
        &mut self,
        result: SearchResult<P>,
        before: PlanningScene,
        newest: &Observation,
    ) -> bool {
        let SearchResult { job, found, .. } = result;
        self.problem = job.problem;
        let Ok(motion) = found else { return false };
        if P::duration(&motion) >= P::duration(&self.motion) - self.worthwhile_saving(&job.seen) {
            return false;
        }
        let earlier = Observation { scene: before, progress: job.seen.progress };
        let was_blocked = find_conflict(&mut self.problem, &motion, Some(&job.seen.scene), &earlier).is_some();
        if !was_blocked || self.switch_to(motion, &job.motion, job.switch_time, &job.seen.scene, newest).is_err() {
            return false;
        }
        self.tree = job.tree;
        self.effort.vertices_kept = 0;
        true
    }

    fn worthwhile_saving(&self, seen: &Observation) -> f64 {
        (WORTHWHILE_SHARE * (P::duration(&self.motion) - seen.progress)).max(WORTHWHILE_SECONDS)
    }

    fn job(
        &mut self,
        seen: Observation,
        slowdown: Slowdown,
        tree: KeptTree,
        slice: Duration,
        improve: Duration,
    ) -> SearchJob<P> {
        self.searches += 1;
        let settings = &self.settings;
        let improve = improve.min(slice / 2);
        // A budget in iterations is there to make runs repeatable, which a short deadline would spoil.
        let time = if settings.budget.iterations.is_some() { settings.timeout } else { slice - improve };
        SearchJob {
            number: self.searches,
            problem: self.problem.clone(),
            tree,
            motion: P::Robot::slowed(&self.motion, slowdown),
            slowdown,
            switch_time: self.switch_time(&seen, slice),
            seen,
            planner: settings.planner,
            seed: settings.seed.wrapping_add(self.searches),
            budget: Budget { time, improve, ..settings.budget.clone() },
        }
    }

    /// Replaces the motion, if the switch time still lies ahead and the new motion is free in the newest scene.
    fn switch_to(
        &mut self,
        mut motion: P::Motion,
        old_motion: &P::Motion,
        switch_time: f64,
        searched_in: &PlanningScene,
        newest: &Observation,
    ) -> Result<()> {
        let stop_time = P::duration(old_motion);
        let arrival_time = newest.progress + self.settings.latency;
        if switch_time >= stop_time {
            // The robot stands before the switch, so a late motion can simply begin later.
            P::wait(&mut motion, stop_time, arrival_time);
        } else if arrival_time > switch_time {
            return Err(Failure::new(Reason::TimedOut, "the new motion came too late"));
        }
        // The part before the switch was proven with the old motion, and the part after it in the searched scene.
        for proven_in in [self.proven_in.as_ref(), Some(searched_in)] {
            if let Some(conflict) = find_conflict(&mut self.problem, &motion, proven_in, newest) {
                return Err(Failure::new(Reason::Unproven, conflict.to_string()));
            }
        }
        self.motion = motion;
        self.proven_in = Some(newest.scene.clone());
        self.last_seen = Some(newest.scene.clone());
        Ok(())
    }
}

//! One time slice of search for a new motion. A job owns all that it needs, so it may run on any thread.

use std::time::{Duration, Instant};

use super::kept_tree::KeptTree;
use super::monitor::Observation;
use crate::failure::Result;
use crate::planners::Planner;
use crate::request::{PlanningProblem, Solver};
use crate::scene::PlanningScene;
use crate::search::Budget;
use crate::trajectory::Slowdown;

pub struct SearchJob<P: PlanningProblem> {
    /// Counts the searches for one goal, from 1. It tells a result that is awaited from one that is out of date.
    pub(super) number: u64,
    pub(super) problem: P,
    pub(super) tree: KeptTree,
    /// The motion that the robot follows meanwhile, as it really runs. All times of the job refer to it.
    pub(super) motion: P::Motion,
    /// What speed scaling has made of the commanded trajectory to give that motion.
    pub(super) slowdown: Slowdown,
    pub(super) seen: Observation,
    /// The time at which the new motion is to leave the old one.
    pub(super) switch_time: f64,
    pub(super) planner: Planner,
    pub(super) seed: u64,
    pub(super) budget: Budget,
}

pub struct SearchResult<P: PlanningProblem> {
    /// The job, with its tree trimmed and regrown.
    pub(super) job: SearchJob<P>,
    pub(super) found: Result<P::Motion>,
    pub(super) vertices_trimmed: usize,
    pub(super) time: Duration,
}

impl<P: PlanningProblem> SearchResult<P> {
    pub fn searched_scene(&self) -> &PlanningScene {
        &self.job.seen.scene
    }
}

impl<P: PlanningProblem> SearchJob<P> {
    /// Trims the tree, and regrows it to the state that the robot will have at the switch time.
    pub fn run(mut self) -> SearchResult<P> {
        let began = Instant::now();
        let scene = &self.seen.scene;
        let vertices_trimmed = self.tree.trim(&mut self.problem, scene);
        let solver = Solver { planner: self.planner, seed: self.seed, budget: &self.budget, tree: &mut self.tree.tree };
        let found = self.problem.route(scene, &self.motion, self.switch_time, solver).map(|plan| plan.motion);
        SearchResult { job: self, found, vertices_trimmed, time: began.elapsed() }
    }
}

//! Which planner runs, and with what.

use std::time::Duration;

use crate::collision::Validity;
use crate::failure::Result;
use crate::planners::Planner;
use crate::search::{Budget, GoalTree, Query};
use crate::space::{Space, State};

#[derive(Clone, Debug)]
pub struct Settings {
    pub planner: Planner,
    pub seed: u64,
    /// For the first plan. Its cancel flag ends a repair too.
    pub budget: Budget,
    /// How long to search for a repair in all, before waiting for the scene to change.
    pub timeout: Duration,
    /// Seconds from handing a motion over until the robot follows it.
    pub latency: f64,
}

impl Settings {
    /// Consecutive seeds are other runs of a benchmark, whose samples a later search must not repeat.
    pub fn seed_of_search(&self, searches_before: u64) -> u64 {
        self.seed.wrapping_add(searches_before << 32)
    }
}

/// One call of a planner, short of the problem.
pub struct Solver<'a> {
    pub planner: Planner,
    pub seed: u64,
    pub budget: &'a Budget,
    pub tree: &'a mut GoalTree,
}

impl Solver<'_> {
    pub fn solve(
        &mut self,
        space: &impl Space,
        validity: &mut impl Validity,
        start: &[f64],
        goals: &[State],
    ) -> Result<Vec<State>> {
        self.planner.solve(space, validity, &Query { start, goals, seed: self.seed, budget: self.budget }, self.tree)
    }
}

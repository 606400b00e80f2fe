//! Which planner runs, and with what.

use std::time::Duration;

use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::collision::{ClearanceGradient, Validity};
use crate::failure::Result;
use crate::planners::Planner;
use crate::search::{Budget, GoalTree, Query};
use crate::space::{Euclidean, Space, State};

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

/// All that one call of a planner needs, apart from the problem. There is a method for each kind of problem.
pub struct Solver<'a> {
    pub planner: Planner,
    pub seed: u64,
    pub budget: &'a Budget,
    pub tree: &'a mut GoalTree,
}

impl Solver<'_> {
    /// Plans for an arm that has no path constraints.
    pub fn solve_arm(
        &mut self,
        space: &Euclidean,
        checker: &mut impl ClearanceGradient,
        start: &[f64],
        goals: &[State],
    ) -> Result<Vec<State>> {
        let query = Query { start, goals, seed: self.seed, budget: self.budget };
        self.planner.solve_arm(space, checker, &query, self.tree)
    }

    /// Plans for a vehicle on a map.
    pub fn solve_vehicle(
        &mut self,
        space: &VehicleSpace,
        checker: &mut VehicleChecker,
        start: &[f64],
        goals: &[State],
    ) -> Result<Vec<State>> {
        let query = Query { start, goals, seed: self.seed, budget: self.budget };
        self.planner.solve_vehicle(space, checker, &query, self.tree)
    }

    /// Plans for any other problem, such as an arm under path constraints.
    pub fn solve_generic(
        &mut self,
        space: &impl Space,
        checker: &mut impl Validity,
        start: &[f64],
        goals: &[State],
    ) -> Result<Vec<State>> {
        let query = Query { start, goals, seed: self.seed, budget: self.budget };
        self.planner.solve_generic(space, checker, &query, self.tree)
    }
}

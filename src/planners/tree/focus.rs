//! The counters of Focused Refinement (Boardman, Harden and Martínez, 2018, Algorithm 4).

use super::path_set::PathSet;
use crate::search::{Parameter, Search, Tree, Vertex};
use crate::space::State;

pub const EXPLOIT: Parameter =
    Parameter::count("exploit", 20, 0..=1_000_000, "How many iterations in a row sample about the best path");

pub const EXPLORE: Parameter =
    Parameter::count("explore", 10, 0..=1_000_000, "How many iterations in a row then sample the whole space");

pub const RESET: Parameter =
    Parameter::count("reset", 10, 1..=1_000_000, "After how many samples about it the best path is looked up again");

pub struct FocusedSampler {
    path_set: PathSet,
    exploit: usize,
    explore: usize,
    reset: usize,
    /// Iterations since the first path, and how many of them exploited.
    iterations: usize,
    exploited: usize,
}

impl FocusedSampler {
    pub fn new(search: &Search) -> Self {
        let [exploit, explore, reset] = [EXPLOIT, EXPLORE, RESET].map(|counter| search.parameters.count(&counter));
        Self { path_set: PathSet::new(search), exploit, explore, reset, iterations: 0, exploited: 0 }
    }

    /// A new state about the path to a goal, if there is one and it is not the turn of exploring.
    pub fn exploit(&mut self, search: &mut Search, tree: &Tree, goal: Option<Vertex>) -> Option<State> {
        let goal = goal?;
        let phase = self.iterations % (self.exploit + self.explore).max(1);
        self.iterations += 1;
        if phase >= self.exploit {
            return None;
        }
        if self.exploited.is_multiple_of(self.reset) {
            self.path_set.set(tree.path(goal));
        }
        self.exploited += 1;
        self.path_set.sample(search)
    }
}

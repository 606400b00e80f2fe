//! The sampling schedule of Focused Refinement (Boardman, Harden and Martínez, 2018, Algorithm 4).

use super::path_set::PathSet;
use crate::search::{Parameter, Search, Tree, Vertex};
use crate::space::State;

pub const EXPLOIT: Parameter =
    Parameter::count("exploit", 20, 0..=1_000_000, "How many iterations in a row sample about the best path");

pub const EXPLORE: Parameter =
    Parameter::count("explore", 10, 0..=1_000_000, "How many iterations in a row then sample the whole space");

pub const RESET: Parameter =
    Parameter::count("reset", 10, 1..=1_000_000, "After how many samples about it the best path is looked up again");

/// Alternates between exploiting, which samples around the best path, and exploring the whole space.
pub struct FocusedSampler {
    path_set: PathSet,
    exploit: usize,
    explore: usize,
    reset: usize,
    /// The iterations since the first path.
    iterations: usize,
    /// How many of those iterations exploited.
    exploited: usize,
}

impl FocusedSampler {
    pub fn new(search: &Search) -> Self {
        let [exploit, explore, reset] = [EXPLOIT, EXPLORE, RESET].map(|counter| search.parameters.count(&counter));
        Self { path_set: PathSet::new(search), exploit, explore, reset, iterations: 0, exploited: 0 }
    }

    /// Draws a state around the path to a goal. Returns `None` if there is no path yet, or if this iteration explores.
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

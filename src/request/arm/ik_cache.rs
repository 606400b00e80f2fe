//! The IK solutions that a problem keeps from one search to the next.

use crate::space::State;

/// IK gives up after this many batches in a row without a free solution.
pub const MAX_FAILED_BATCHES: u64 = 256;

/// The IK solutions of a task's goals, and how hard they have been sought.
///
/// New solutions go last. A repair therefore finds the goal tree's roots where it left them, and the next solution in
/// line takes the place of one that is blocked.
#[derive(Clone, Default)]
pub struct IkCache {
    /// The solutions of each goal that needs IK.
    pub solutions: Vec<Vec<State>>,
    /// The positions of all joints at which the solutions were last known to hold.
    pub positions: Vec<f64>,
    /// How many batches of IK attempts have been made.
    pub batches: u64,
    /// How many batches have been made since there last was a free solution, or since IK last gave up.
    pub failed_batches: u64,
    /// How many searches have found no path to the solutions that they were given.
    pub missed_searches: u32,
    /// Where the last path ended. It stays a goal state while it is free, even once nearer ones are free again.
    pub last_reached: Option<State>,
}

impl IkCache {
    /// Returns whether the goal states come from IK, so that a search that misses can be given others.
    pub fn is_in_use(&self) -> bool {
        self.batches > 0
    }

    pub fn has_given_up(&self) -> bool {
        self.failed_batches >= MAX_FAILED_BATCHES
    }

    /// Remembers where a path ends, if that may be an IK solution.
    pub fn note_path(&mut self, path: &[State]) {
        self.last_reached = path.last().filter(|_| self.is_in_use()).cloned();
    }
}

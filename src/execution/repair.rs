//! How far the search for a way round has got.

use std::time::Duration;

use crate::failure::{Failure, Reason};

/// A slice of search doubles after each miss, this many times at most. Changes go unseen during a slice, so it
/// stays short until the robot has been told to brake.
const DOUBLINGS_UNDER_WAY: u32 = 2;
const DOUBLINGS_BRAKED: u32 = 5;

/// The search for a way round, while the motion is blocked or stops short of the goal.
pub struct Repair {
    /// What blocked the motion.
    pub conflict: String,
    pub braked: bool,
    pub misses: u32,
    pub searched: Duration,
    /// Why there is no point in searching the scene as it is.
    pub dead_end: Option<Failure>,
    /// Whether the caller has been told so.
    pub waiting: bool,
}

impl Repair {
    pub fn new(conflict: String, braked: bool) -> Self {
        Self { conflict, braked, misses: 0, searched: Duration::ZERO, dead_end: None, waiting: false }
    }

    pub fn slice(&self, first: Duration) -> Duration {
        first * (1 << self.misses.min(if self.braked { DOUBLINGS_BRAKED } else { DOUBLINGS_UNDER_WAY }))
    }

    pub fn explain(&self, reason: Reason, cause: impl std::fmt::Display) -> Failure {
        Failure::new(reason, format!("{}, and {cause}", self.conflict))
    }

    pub fn record_miss(&mut self, failure: Failure, slice: Duration, timeout: Duration) {
        (self.misses, self.searched) = (self.misses + 1, self.searched + slice);
        if !matches!(failure.reason, Reason::TimedOut | Reason::Unproven) {
            self.dead_end = Some(self.explain(failure.reason, failure));
        } else if self.searched >= timeout {
            let cause = format!("no way round was found within {} s", timeout.as_secs_f64());
            self.dead_end = Some(self.explain(Reason::TimedOut, cause));
        }
    }
}

//! How long a solve may run.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Journal, SearchStatus, Trace, Watch};
use crate::failure::{Failure, Reason, Result};

/// The first shortening may outlast the deadline by this much, so that a path found at the last moment is fit to follow.
const GRACE: Duration = Duration::from_millis(10);

/// The bytes that one tree or graph may take.
pub const MEMORY_LIMIT: usize = 180_000_000;

#[derive(Clone, Debug)]
pub struct Budget {
    /// To find a path.
    pub time: Duration,
    /// To improve it, from when it is found. Zero returns the first path.
    pub improve: Duration,
    /// For finding and improving together. A solve that this ends gives the same answer on every run.
    pub iterations: Option<u64>,
    /// Makes the solve fail, even if it has a path.
    pub cancel: Arc<AtomicBool>,
    /// Where a benchmark collects the progress of searches.
    pub journal: Option<Journal>,
    pub watch: Option<&'static Watch>,
}

impl Budget {
    /// As the time to improve: whatever is left of `time`, so that every planner of a comparison runs equally long.
    pub const REST: Duration = Duration::MAX;

    /// Fails if a solve that has no path yet is to give up.
    pub fn check_wanted(&self) -> Result<()> {
        self.check_cancel()?;
        if self.is_interrupted(false) { Err(interrupted()) } else { Ok(()) }
    }

    fn check_cancel(&self) -> Result<()> {
        if self.is_cancelled() { Err(Failure::new(Reason::Cancelled, "the search was cancelled")) } else { Ok(()) }
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    fn is_interrupted(&self, has_path: bool) -> bool {
        self.watch.is_some_and(|watch| watch.ends_search(has_path))
    }
}

fn interrupted() -> Failure {
    Failure::new(Reason::Cancelled, "the search was interrupted before it had a path")
}

/// A budget being spent.
pub struct Clock<'a> {
    budget: &'a Budget,
    started: Instant,
    iterations: u64,
    found_at: Option<Duration>,
}

impl<'a> Clock<'a> {
    pub fn start(budget: &'a Budget) -> Self {
        let clock = Self { budget, started: Instant::now(), iterations: 0, found_at: None };
        clock.publish_status(None);
        clock
    }

    /// Takes note of a better path. The first starts the time for improving.
    pub fn path_found(&mut self, cost: f64) {
        self.found_at.get_or_insert_with(|| self.started.elapsed());
        self.publish_status(Some(cost));
    }

    /// Takes one iteration from the budget, or says why there is none.
    pub fn tick(&mut self) -> Result<()> {
        self.check_cancel()?;
        if self.is_interrupted() {
            return Err(interrupted());
        }
        if self.budget.iterations.is_some_and(|limit| self.iterations >= limit) {
            return Err(Failure::new(Reason::NoPath, format!("no path was found in {} iterations", self.iterations)));
        }
        if self.started.elapsed() >= self.deadline() {
            let seconds = self.budget.time.as_secs_f64();
            return Err(Failure::new(Reason::TimedOut, format!("no path was found within {seconds} s")));
        }
        self.iterations += 1;
        Ok(())
    }

    pub fn trace(&self) -> Option<&'a Trace> {
        self.budget.journal.as_ref()?.trace.as_ref()
    }

    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    pub fn check_cancel(&self) -> Result<()> {
        self.budget.check_cancel()
    }

    pub fn has_time(&self) -> bool {
        !self.is_stopped() && self.started.elapsed() < self.deadline()
    }

    pub fn is_half_spent(&self) -> bool {
        self.started.elapsed() >= self.deadline() / 2
    }

    /// Whether shortening must stop where it is.
    pub fn is_overdue(&self) -> bool {
        let grace = if self.found_at.is_none() { GRACE } else { Duration::ZERO };
        self.is_stopped() || self.started.elapsed() >= self.deadline().saturating_add(grace)
    }

    fn is_stopped(&self) -> bool {
        self.budget.is_cancelled() || self.is_interrupted()
    }

    fn is_interrupted(&self) -> bool {
        self.budget.is_interrupted(self.found_at.is_some())
    }

    fn publish_status(&self, cost: Option<f64>) {
        if let Some(watch) = self.budget.watch {
            watch.set_status(SearchStatus { started: self.started, deadline: self.deadline(), cost });
        }
    }

    fn deadline(&self) -> Duration {
        match self.found_at {
            Some(found_at) if self.budget.improve != Budget::REST => found_at.saturating_add(self.budget.improve),
            _ => self.budget.time,
        }
    }
}

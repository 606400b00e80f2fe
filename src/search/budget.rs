//! The limits of a solve in time, iterations and memory, and the clock that enforces them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Journal, SearchStatus, Trace, Watch};
use crate::failure::{Failure, Reason, Result};

/// The first shortening may run this long past the deadline, so that even a path found at the last moment is shortened.
const GRACE: Duration = Duration::from_millis(10);

/// The bytes that one tree or graph may take.
pub const MEMORY_LIMIT: usize = 180_000_000;

/// How long a solve may run, and who may observe or stop it.
#[derive(Clone, Debug)]
pub struct Budget {
    /// The time to find a path.
    pub time: Duration,
    /// The time to improve the path, counted from when it is found. Zero returns the first path.
    pub improve: Duration,
    /// The iterations for finding and improving together. A solve that ends by this limit gives the same answer on
    /// every run.
    pub iterations: Option<u64>,
    /// Setting this flag makes the solve fail, even if it has a path.
    pub cancel: Arc<AtomicBool>,
    /// A benchmark collects the progress of its searches here.
    pub journal: Option<Journal>,
    /// The command line shows progress and interrupts the solve through this.
    pub watch: Option<&'static Watch>,
}

impl Budget {
    /// As the value of `improve`, this means whatever is left of `time`. Every planner of a comparison then runs
    /// equally long.
    pub const REST: Duration = Duration::MAX;

    /// Fails if a solve that has no path yet has been cancelled or interrupted.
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

/// Measures how much of a budget one search has spent.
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

    /// Records that the search has a better path. The first path starts the time for improving.
    pub fn path_found(&mut self, cost: f64) {
        self.found_at.get_or_insert_with(|| self.started.elapsed());
        self.publish_status(Some(cost));
    }

    /// Takes one iteration from the budget, or fails with the reason why none is left.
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

    /// Whether the search may go on. Unlike `tick`, this uses no iteration.
    pub fn has_time(&self) -> bool {
        !self.is_stopped() && self.started.elapsed() < self.deadline()
    }

    pub fn is_half_spent(&self) -> bool {
        self.started.elapsed() >= self.deadline() / 2
    }

    /// Whether path shortening must stop at once.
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

    /// The time from the start at which the search must end.
    fn deadline(&self) -> Duration {
        match self.found_at {
            Some(found_at) if self.budget.improve != Budget::REST => found_at.saturating_add(self.budget.improve),
            _ => self.budget.time,
        }
    }
}

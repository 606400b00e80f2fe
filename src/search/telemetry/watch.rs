//! Lets another thread see the progress of a solve, and interrupt it.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// After an interruption, all searches that have no path share this much time. So the replans that were still to come
/// can find their first paths.
const INTERRUPT_GRACE: Duration = Duration::from_millis(500);

/// The link between a solve and its observer. An interrupted solve stops improving and returns its best path, unlike a
/// cancelled one, which fails.
#[derive(Debug, Default)]
pub struct Watch {
    interrupted: OnceLock<Instant>,
    status: Mutex<Option<SearchStatus>>,
}

/// The progress of the newest search.
#[derive(Clone, Copy, Debug)]
pub struct SearchStatus {
    pub started: Instant,
    /// The deadline, counted from `started`.
    pub deadline: Duration,
    /// The cost of the best path so far.
    pub cost: Option<f64>,
}

impl Watch {
    /// Interrupts the solve, and returns the time of the first interruption.
    pub fn interrupt(&self) -> Instant {
        *self.interrupted.get_or_init(Instant::now)
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.get().is_some()
    }

    pub fn status(&self) -> Option<SearchStatus> {
        *self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(in crate::search) fn set_status(&self, status: SearchStatus) {
        *self.status.lock().unwrap_or_else(PoisonError::into_inner) = Some(status);
    }

    pub(in crate::search) fn ends_search(&self, has_path: bool) -> bool {
        self.interrupted.get().is_some_and(|at| has_path || at.elapsed() >= INTERRUPT_GRACE)
    }
}

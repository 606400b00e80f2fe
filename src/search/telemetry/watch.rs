//! What somebody who waits for a solve sees of it, and how they cut it short.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

/// After an interruption, searches that have no path get this long in all. So the replans that were still to come
/// can take their first answers.
const INTERRUPT_GRACE: Duration = Duration::from_millis(500);

/// A cancelled solve gives up. An interrupted one stops improving, and returns the best path that it has.
#[derive(Debug, Default)]
pub struct Watch {
    interrupted: OnceLock<Instant>,
    status: Mutex<Option<SearchStatus>>,
}

/// Where the newest search stands.
#[derive(Clone, Copy, Debug)]
pub struct SearchStatus {
    pub started: Instant,
    /// From `started`.
    pub deadline: Duration,
    /// Of its best path.
    pub cost: Option<f64>,
}

impl Watch {
    /// Returns when it was first interrupted.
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

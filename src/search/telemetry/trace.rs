//! The edges that searches have proven free, kept for a picture of them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::space::State;

/// A picture with more edges than this would be unreadable.
const MAX_TRACED: usize = 20_000;

/// A list of edges, each with its ends in the order of travel. Clones share one list.
#[derive(Clone, Debug, Default)]
pub struct Trace(Arc<Mutex<Vec<[State; 2]>>>);

impl Trace {
    pub fn extend<S: AsRef<[f64]>>(&self, more: impl IntoIterator<Item = (S, S)>) {
        let mut edges = self.edges();
        let capacity_left = MAX_TRACED - edges.len();
        edges.extend(more.into_iter().take(capacity_left).map(|(from, to)| [from.as_ref().into(), to.as_ref().into()]));
    }

    pub fn take(&self) -> Vec<[State; 2]> {
        std::mem::take(&mut self.edges())
    }

    fn edges(&self) -> MutexGuard<'_, Vec<[State; 2]>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

//! Counts the collision checks of a search.

use crate::collision::{ClearanceGradient, Obstruction, Validity};
use crate::search::Trace;

/// How many states and how many edges have been checked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CheckCounts {
    pub states: u64,
    pub edges: u64,
}

/// Wraps a validity checker, and counts the checks that pass through it.
pub struct CountingValidity<'a, V: ?Sized> {
    /// Calls that go straight to the checker are neither counted nor traced.
    pub checker: &'a mut V,
    pub checks: CheckCounts,
    /// This receives each free edge. Path shortening sets it to `None`, because a picture shows only the search.
    pub trace: Option<&'a Trace>,
}

impl<'a, V: ?Sized> CountingValidity<'a, V> {
    pub fn new(checker: &'a mut V, trace: Option<&'a Trace>) -> Self {
        Self { checker, checks: CheckCounts::default(), trace }
    }

    fn record_edge(&mut self, from: &[f64], to: &[f64], is_free: bool) {
        self.checks.edges += 1;
        if is_free && let Some(trace) = self.trace {
            trace.extend([(from, to)]);
        }
    }
}

impl<V: Validity + ?Sized> Validity for CountingValidity<'_, V> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.checks.states += 1;
        self.checker.state_is_free(state)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        let is_free = self.checker.edge_is_free(from, to);
        self.record_edge(from, to, is_free);
        is_free
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        let has_clearance = self.checker.edge_has_clearance(from, to);
        self.record_edge(from, to, has_clearance);
        has_clearance
    }

    fn corners(&self) -> Vec<[f64; 2]> {
        self.checker.corners()
    }
}

impl<V: ClearanceGradient + ?Sized> ClearanceGradient for CountingValidity<'_, V> {
    fn obstruction(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        self.checks.edges += 1;
        self.checker.obstruction(from, to, first)
    }
}

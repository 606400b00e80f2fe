//! How many collision tests a search has asked for.

use super::Trace;
use crate::collision::vehicle::VehicleChecker;
use crate::collision::{Obstruction, Validity};
use crate::space::State;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Checks {
    pub states: u64,
    pub edges: u64,
}

/// A validity test that counts what it is asked.
pub struct Counted<'a, V: ?Sized> {
    inner: &'a mut V,
    pub checks: Checks,
    /// Is told of each free edge. Work on a path that has been found takes it away, as that is no part of the search.
    pub trace: Option<&'a Trace>,
}

impl<'a, V: ?Sized> Counted<'a, V> {
    pub fn new(inner: &'a mut V, trace: Option<&'a Trace>) -> Self {
        Self { inner, checks: Checks::default(), trace }
    }

    fn tested(&mut self, edge: (&[f64], &[f64]), is_free: bool) -> bool {
        self.checks.edges += 1;
        if is_free && let Some(trace) = self.trace {
            trace.extend([edge]);
        }
        is_free
    }
}

impl<V: Validity + ?Sized> Validity for Counted<'_, V> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.checks.states += 1;
        self.inner.state_is_free(state)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        let is_free = self.inner.edge_is_free(from, to);
        self.tested((from, to), is_free)
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        let is_free = self.inner.edge_has_clearance(from, to);
        self.tested((from, to), is_free)
    }

    fn explains(&self) -> bool {
        self.inner.explains()
    }

    fn blockage(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        self.checks.edges += 1;
        self.inner.blockage(from, to, first)
    }

    fn centred(&mut self, state: &[f64]) -> Option<State> {
        self.inner.centred(state)
    }

    fn vehicle(&self) -> Option<&VehicleChecker> {
        self.inner.vehicle()
    }

    fn is_cut_off(&mut self, from: &[f64], to: &[f64], go_on: &mut dyn FnMut() -> bool) -> bool {
        self.inner.is_cut_off(from, to, go_on)
    }

    fn corners(&self) -> Vec<[f64; 2]> {
        self.inner.corners()
    }
}

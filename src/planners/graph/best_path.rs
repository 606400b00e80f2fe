//! The best path that a planner has found so far.

use crate::search::{StateStore, Vertex};
use crate::space::State;

#[derive(Default)]
pub struct BestPath {
    states: Option<Vec<State>>,
    cost: f64,
}

impl BestPath {
    /// The path's cost, which is infinite until there is a path.
    pub fn cost(&self) -> f64 {
        if self.exists() { self.cost } else { f64::INFINITY }
    }

    pub fn exists(&self) -> bool {
        self.states.is_some()
    }

    /// Replaces the path by the one through some vertices.
    pub fn set(&mut self, vertices: impl Iterator<Item = Vertex>, states: &StateStore, cost: f64) {
        self.states = Some(vertices.map(|vertex| states.state(vertex).into()).collect());
        self.cost = cost;
    }

    pub fn into_states(self) -> Option<Vec<State>> {
        self.states
    }
}

//! The graph that the PRM planners keep between queries.

use crate::search::{Graph, StateStore};

/// A graph, and the state of each of its vertices.
#[derive(Clone, Default)]
pub struct Roadmap {
    pub states: StateStore,
    pub graph: Graph,
}

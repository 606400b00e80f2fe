//! The two estimates of each vertex's cost that LPA* and RRT# keep, and the queue of vertices at which they differ.

use crate::search::{EdgeId, QueueKey, Vertex, VertexQueue};

#[derive(Default)]
pub struct CostEstimates {
    /// Each vertex's cost from the source, as it was last passed on to the vertex's successors.
    pub g: Vec<f64>,
    /// The one-step lookahead cost: the least sum of a predecessor's `g` and the edge from it. RRT# calls it the
    /// locally minimum cost, and LPA* calls it `rhs`.
    pub lmc: Vec<f64>,
    /// The edge that gives `lmc`.
    pub via: Vec<Option<EdgeId>>,
    /// A lower bound on the cost from each vertex to a goal.
    heuristic: Vec<f64>,
    /// The inconsistent vertices.
    queue: VertexQueue,
}

impl CostEstimates {
    /// Adds a vertex that nothing leads to yet.
    pub fn push(&mut self, heuristic: f64) {
        self.g.push(f64::INFINITY);
        self.lmc.push(f64::INFINITY);
        self.via.push(None);
        self.heuristic.push(heuristic);
    }

    pub fn key(&self, vertex: Vertex) -> QueueKey {
        let cost = self.g[vertex].min(self.lmc[vertex]);
        QueueKey::new(cost + self.heuristic[vertex], cost)
    }

    pub fn is_consistent(&self, vertex: Vertex) -> bool {
        self.g[vertex] == self.lmc[vertex]
    }

    pub fn set_lmc(&mut self, vertex: Vertex, lmc: f64, via: Option<EdgeId>) {
        self.lmc[vertex] = lmc;
        self.via[vertex] = via;
        self.update_queue(vertex);
    }

    pub fn set_g(&mut self, vertex: Vertex, g: f64) {
        self.g[vertex] = g;
        self.update_queue(vertex);
    }

    /// The inconsistent vertex of least key, and that key.
    pub fn find_min(&mut self) -> Option<(QueueKey, Vertex)> {
        self.queue.peek()
    }

    /// Returns the one of some vertices that has the least key.
    pub fn with_min_key(&self, vertices: &[Vertex]) -> Option<Vertex> {
        vertices.iter().copied().min_by_key(|&vertex| self.key(vertex))
    }

    fn update_queue(&mut self, vertex: Vertex) {
        if self.is_consistent(vertex) { self.queue.remove(vertex) } else { self.queue.set(vertex, self.key(vertex)) }
    }
}

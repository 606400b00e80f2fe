//! LBT-RRT (Salzman and Halperin, "Asymptotically near-optimal RRT for fast, high-quality, motion planning", journal
//! version). A graph of mostly untested edges bounds RRG's costs from below, and an edge is tested only when a tree
//! of free edges needs it to stay within 1 + ε of that bound.

use super::growth::GraphGrowth;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{
    EdgeStatus, GOAL_BIAS, GraphEdge, NEAR, NEAR_FACTOR, Parameter, RANGE, SAMPLER, Search, ShortestPaths, Vertex,
    VertexQueue, ZOOM_AFTER,
};
use crate::space::State;

pub const EPSILON: Parameter =
    Parameter::number("epsilon", 0.2, 0.0..=f64::INFINITY, "A cost may be 1 + epsilon times its lower bound");

pub const LBT_RRT: Algorithm = Algorithm {
    name: "lbt-rrt",
    about: "Lower bound tree RRT: within 1 + epsilon of RRG at every vertex",
    parameters: &[EPSILON, RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut lbt = LbtRrt::new(search);
    while lbt.growth.next_iteration(search, &lbt.lower.graph) {
        lbt.iterate(search);
    }
    lbt.growth.path()
}

pub struct LbtRrt {
    /// The tree in here is the approximation tree.
    pub growth: GraphGrowth,
    /// The lower-bound graph.
    pub lower: ShortestPaths,
    factor: f64,
    /// Vertices that may break the bounded approximation invariant, by their lower bound.
    queue: VertexQueue,
}

impl LbtRrt {
    pub fn new(search: &Search) -> Self {
        let factor = 1.0 + search.parameters.number(&EPSILON);
        Self {
            growth: GraphGrowth::new(search),
            lower: ShortestPaths::default(),
            factor,
            queue: VertexQueue::default(),
        }
    }

    /// Adds one vertex and considers its edges, in the order of section III-D (lines 3 to 16 of Algorithm 5).
    pub fn iterate(&mut self, search: &mut Search) {
        let Some(mut new) = self.growth.propose_vertex(search) else { return };
        self.growth.add_vertex(&new);
        self.lower.add_vertex();
        self.lower.insert_edge(new.free_edge, EdgeStatus::Free);
        self.lower.sort_by_cost(&mut new.near.incoming);
        for edge in new.near.all().chain(new.free_edge.directions(search.space).skip(1)) {
            self.consider_edge(search, edge);
        }
    }

    /// Inserts an edge into the lower-bound graph, and restores the invariant (Algorithm 6). As in section III-D, an
    /// edge that would break the invariant at once is checked before it is inserted.
    fn consider_edge(&mut self, search: &mut Search, edge: GraphEdge) {
        let is_needed = self.exceeds(edge.to, self.lower.cost(edge.from) + edge.cost);
        if is_needed && !edge.is_free(&mut search.validity, self.growth.tree.states()) {
            return;
        }
        self.lower.insert_edge(edge, if is_needed { EdgeStatus::Free } else { EdgeStatus::Untested });
        for &x in self.lower.changed() {
            if self.exceeds(x, self.lower.cost(x)) {
                self.queue.set(x, self.lower.cost(x));
            }
        }
        while let Some((_, x)) = self.queue.peek().filter(|_| search.clock.has_time()) {
            match self.lower.via()[x].filter(|_| self.exceeds(x, self.lower.cost(x))) {
                Some(id) if self.lower.graph.check_once(id, &mut search.validity, self.growth.tree.states()) => {
                    self.growth.rewire(self.lower.graph.edge(id));
                    self.queue.pop();
                }
                Some(id) => {
                    self.lower.delete_edge(id);
                    for &y in self.lower.changed() {
                        if self.queue.contains(y) {
                            self.queue.set(y, self.lower.cost(y));
                        }
                    }
                }
                None => _ = self.queue.pop(),
            }
        }
    }

    /// Whether a vertex's cost in the tree is more than a lower bound allows.
    fn exceeds(&self, vertex: Vertex, bound: f64) -> bool {
        self.growth.tree.cost(vertex) > self.factor * bound
    }
}

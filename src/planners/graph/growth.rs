//! The growth loop that RRG and its descendants share. They take RRT's vertices, and consider the edges between each
//! new vertex and its near set.

use super::near_edges::NearEdges;
use crate::failure::Result;
use crate::search::{EdgeId, Extension, Graph, GraphEdge, Growth, NearRule, Search, Tree, Vertex};
use crate::space::State;

/// A state that a free edge leads to, and that is not yet a vertex.
pub struct NewVertex {
    pub state: State,
    /// The number that the vertex will have if it is added.
    pub vertex: Vertex,
    /// The edge from the nearest vertex, which is proven free.
    pub free_edge: GraphEdge,
    /// The vertex's other edges, which are untested. If edges are straight, the reverse of `free_edge` is not among
    /// them.
    pub near: NearEdges,
}

pub struct GraphGrowth {
    /// All vertices, joined by free edges. This begins as RRT's tree, and contains the best path.
    pub tree: Tree,
    growth: Growth,
    near: NearRule,
    is_full: bool,
}

impl GraphGrowth {
    pub fn new(search: &Search) -> Self {
        let tree = search.start_tree();
        let growth = Growth::new(search, &tree);
        Self { near: NearRule::new(search, growth.range), tree, growth, is_full: false }
    }

    /// Returns whether the budget and the memory limit allow another iteration.
    pub fn next_iteration(&mut self, search: &mut Search, graph: &Graph) -> bool {
        self.is_full = graph.is_full();
        self.growth.next_iteration_untraced(search, &self.tree) && !self.is_full
    }

    /// Runs Sample, Nearest, Steer, the collision check of that edge, and Near.
    pub fn propose_vertex(&mut self, search: &mut Search) -> Option<NewVertex> {
        let Extension { state, nearest } = self.growth.step(search, &self.tree)?;
        let vertex = self.tree.len();
        let list = self.near.empty_list(self.tree.len());
        let free_edge =
            GraphEdge { from: nearest.vertex, to: vertex, cost: self.tree.edge_cost(search.space, nearest, &state) };
        let near = NearEdges::near(search.space, self.tree.states(), vertex, &state, list, |near, leaves| {
            leaves || near.vertex != nearest.vertex
        });
        Some(NewVertex { state, vertex, free_edge, near })
    }

    /// Adds a proposed vertex to the tree, as a child of the nearest vertex.
    pub fn add_vertex(&mut self, new: &NewVertex) {
        self.tree.add(&new.state, new.free_edge.from, new.free_edge.cost);
    }

    /// Makes a free edge part of the tree, if that lowers the cost of its end.
    pub fn rewire(&mut self, GraphEdge { from, to, cost }: GraphEdge) {
        if self.tree.cost(from) + cost < self.tree.cost(to) {
            self.tree.reparent(to, from, cost);
        }
    }

    /// Copies a graph's free path to a goal into the tree, if its cost beats the best so far.
    pub fn adopt_path(&mut self, graph: &Graph, via: &[Option<EdgeId>], goal: Vertex, cost: f64) {
        if cost < self.growth.best_cost(&self.tree) {
            let edges: Vec<_> = graph.edges_to_root(via, goal).collect();
            for id in edges.into_iter().rev() {
                self.rewire(graph.edge(id));
            }
        }
    }

    /// The best path, or why the growth ended without one.
    pub fn path(&self) -> Result<Vec<State>> {
        self.growth.path(&self.tree).map_err(|failure| if self.is_full { Graph::overflow() } else { failure })
    }
}

//! PRM (Kavraki, Švestka, Latombe and Overmars, 1996), as Algorithm 1 of Faigl's lecture. No edge is tried between
//! vertices that are already connected, so the roadmap is a forest and its first path is its only one.

use std::collections::HashSet;

use super::roadmap_query::RoadmapQuery;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{Clock, Graph, GraphEdge, K, NearRule, RADIUS, Roadmap, SAMPLER, Search, Vertex};
use crate::space::State;

pub const PRM: Algorithm = Algorithm {
    name: "prm",
    about: "Probabilistic roadmap, without cycles",
    parameters: &[RADIUS, K, SAMPLER, SHORTCUTS],
    is_optimal: false,
    solve: Solve::Roadmap(solve),
};

fn solve(search: &mut Search, kept: &mut Roadmap) -> Result<Vec<State>> {
    let mut roadmap = RoadmapQuery::resume(search, kept, NearRule::fixed(search));
    let mut components = Components::of(roadmap.graph(), &search.clock);
    let mut edges = roadmap.edges_of_ends(search);
    loop {
        components.grow(roadmap.graph());
        for edge in edges {
            if !components.already_connects(edge) && roadmap.try_edge(search, edge) {
                for directed in edge.directions(search.space) {
                    components.record(directed);
                }
            }
        }
        if roadmap.query(search) {
            components = Components::of(roadmap.graph(), &search.clock);
        }
        if roadmap.has_path() || !roadmap.sample_free(search, 1) {
            return roadmap.finish(kept);
        }
        edges = roadmap.next_edges(search).unwrap_or_default();
    }
}

/// Sets of vertices that can all reach each other. On curves an edge leads one way, so two sets become one only when
/// each leads to the other.
#[derive(Default)]
struct Components {
    /// A union-find forest, whose roots represent the sets.
    parents: Vec<Vertex>,
    /// The pairs of roots for which an edge leads from the first set to the second, but none leads back.
    one_way: HashSet<[Vertex; 2]>,
}

impl Components {
    /// Finds the components of a graph. They are incomplete only if the time runs out, and then no more edges are
    /// tried.
    fn of(graph: &Graph, clock: &Clock) -> Self {
        let mut components = Self::default();
        components.grow(graph);
        let edges =
            (0..graph.vertex_count()).take_while(|_| clock.has_time()).flat_map(|vertex| graph.outgoing(vertex));
        edges.for_each(|(_, edge)| components.record(edge));
        components
    }

    fn grow(&mut self, graph: &Graph) {
        self.parents.extend(self.parents.len()..graph.vertex_count());
    }

    /// Whether the roadmap is known to lead from an edge's start to its end already.
    fn already_connects(&mut self, edge: GraphEdge) -> bool {
        let [from, to] = self.roots(edge);
        from == to || self.one_way.contains(&[from, to])
    }

    fn record(&mut self, edge: GraphEdge) {
        let [from, to] = self.roots(edge);
        if self.one_way.remove(&[to, from]) {
            self.parents[from.max(to)] = from.min(to);
        } else if from != to {
            self.one_way.insert([from, to]);
        }
    }

    fn roots(&mut self, edge: GraphEdge) -> [Vertex; 2] {
        [edge.from, edge.to].map(|mut vertex| {
            while self.parents[vertex] != vertex {
                self.parents[vertex] = self.parents[self.parents[vertex]];
                vertex = self.parents[vertex];
            }
            vertex
        })
    }
}

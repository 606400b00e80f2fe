//! RRT# (Arslan and Tsiotras, "The Role of Vertex Consistency in Sampling-based Algorithms for Optimal Motion
//! Planning"): RRG's graph, in which only the vertices that might lie on a better path are kept consistent.
//!
//! The paper tests every edge when it is added. Here the test waits until the edge would lower an `lmc`. An edge has no
//! other effect, so every estimate and every parent is the same, and most edges are never tested.

use super::growth::{GraphGrowth, NewVertex};
use crate::collision::Validity;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{
    CostEstimates, EdgeStatus, GOAL_BIAS, Graph, GraphEdge, NEAR, NEAR_FACTOR, Parameter, QueueKey, RANGE, SAMPLER,
    Search, Vertex, ZOOM_AFTER,
};
use crate::space::State;

/// A better path may change the whole graph, so the deadline is checked after this many vertices.
const VERTICES_PER_POLL: u32 = 32;

pub const PARAMETERS: &[Parameter] = &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS];

pub const RRT_SHARP: Algorithm = Algorithm {
    name: "rrt-sharp",
    about: "RRT#: RRG that keeps its promising vertices consistent",
    parameters: PARAMETERS,
    is_optimal: true,
    solve: Solve::Afresh(|search| solve(search, |_| true)),
};

/// The keys by which a variant decides whether to include a new vertex.
pub struct InclusionKeys {
    pub new: QueueKey,
    /// The key of the vertex's parent. There is no parent if no neighbour has a finite g-value.
    pub parent: Option<QueueKey>,
    /// The key of the best goal, which is infinite until one is reached. A vertex with a lesser key is promising.
    pub goal: QueueKey,
}

/// Runs RRT# (Algorithm 1). `includes` is line 14 of Algorithm 5, the only line in which the variants differ.
pub fn solve(search: &mut Search, includes: fn(&InclusionKeys) -> bool) -> Result<Vec<State>> {
    let mut sharp = RrtSharp::new(search);
    while sharp.growth.next_iteration(search, &sharp.graph) {
        if let Some(new) = sharp.growth.propose_vertex(search) {
            sharp.extend(search, new, includes);
            sharp.reduce_inconsistency(search);
        }
    }
    sharp.growth.path()
}

pub struct RrtSharp {
    pub growth: GraphGrowth,
    pub graph: Graph,
    pub estimates: CostEstimates,
    goals: Vec<Vertex>,
}

impl RrtSharp {
    pub fn new(search: &Search) -> Self {
        let mut estimates = CostEstimates::default();
        estimates.push(search.heuristic(search.start));
        estimates.set_lmc(0, 0.0, None);
        estimates.set_g(0, 0.0);
        Self { growth: GraphGrowth::new(search), graph: Graph::with_vertices(1), estimates, goals: Vec::new() }
    }

    /// Adds a new vertex and its edges, if `includes` accepts it (Algorithms 2 and 5, after the check of the steered
    /// edge).
    pub fn extend(&mut self, search: &mut Search, mut new: NewVertex, includes: fn(&InclusionKeys) -> bool) {
        let parent = self.choose_parent(search, &mut new);
        let lmc = self.cost_by(parent);
        let heuristic = search.heuristic(&new.state);
        let parent_key = lmc.is_finite().then(|| self.estimates.key(parent.from));
        if !includes(&InclusionKeys {
            new: QueueKey::new(lmc + heuristic, lmc),
            parent: parent_key,
            goal: self.goal_key(),
        }) {
            return;
        }
        self.growth.add_vertex(&new);
        self.graph.add_vertex();
        self.estimates.push(heuristic);
        self.goals.extend(search.is_goal(&new.state).then_some(new.vertex));
        let mut via = None;
        for edge in new.free_edge.directions(search.space) {
            via = via.or(Some(self.graph.add_edge(edge, EdgeStatus::Free)));
        }
        for &edge in &new.near.incoming {
            if edge.from == parent.from {
                via = Some(self.graph.add_edge(edge, EdgeStatus::Free));
            } else {
                self.graph.add_edge(edge, EdgeStatus::Untested);
            }
        }
        new.near.outgoing().for_each(|edge| _ = self.graph.add_edge(edge, EdgeStatus::Untested));
        self.estimates.set_lmc(new.vertex, lmc, via);
    }

    /// Makes all promising vertices consistent (Algorithm 3).
    pub fn reduce_inconsistency(&mut self, search: &mut Search) {
        let mut cheaper = Vec::new();
        let mut steps = 1_u32..;
        while let Some((key, x)) = self.estimates.find_min()
            && key < self.goal_key()
            && steps.next().is_some_and(|step| !step.is_multiple_of(VERTICES_PER_POLL) || search.clock.has_time())
        {
            self.estimates.set_g(x, self.estimates.lmc[x]);
            for (id, edge) in self.graph.outgoing(x) {
                if self.cost_by(edge) < self.estimates.lmc[edge.to] {
                    cheaper.push((id, edge));
                }
            }
            for (id, edge) in cheaper.drain(..) {
                if self.graph.check_once(id, &mut search.validity, self.growth.tree.states()) {
                    self.estimates.set_lmc(edge.to, self.cost_by(edge), Some(id));
                }
            }
        }
        if let Some(goal) = self.estimates.with_min_key(&self.goals) {
            self.growth.adopt_path(&self.graph, &self.estimates.via, goal, self.estimates.lmc[goal]);
        }
    }

    pub fn goal_key(&self) -> QueueKey {
        self.estimates.with_min_key(&self.goals).map_or(QueueKey::INFINITE, |goal| self.estimates.key(goal))
    }

    /// Returns the free edge that gives the least `lmc`, and drops the edges that it finds blocked (lines 7 to 14 of
    /// Algorithm 2).
    fn choose_parent(&self, search: &mut Search, new: &mut NewVertex) -> GraphEdge {
        loop {
            let mut best_cost = self.cost_by(new.free_edge);
            let mut best_place = None;
            for (place, &edge) in new.near.incoming.iter().enumerate() {
                if self.cost_by(edge) < best_cost {
                    best_cost = self.cost_by(edge);
                    best_place = Some(place);
                }
            }
            let Some(place) = best_place else { return new.free_edge };
            let edge = new.near.incoming[place];
            if search.validity.edge_is_free(self.growth.tree.state(edge.from), &new.state) {
                return edge;
            }
            new.near.incoming.swap_remove(place);
        }
    }

    fn cost_by(&self, edge: GraphEdge) -> f64 {
        self.estimates.g[edge.from] + edge.cost
    }
}

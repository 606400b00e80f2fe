//! Lazy, goal-biased LBT-RRT (Salzman and Halperin, section V). The bounded approximation invariant is kept at the
//! goal alone, so only edges on the lower bound's path to it are tested, and LPA* finds that path.

use super::growth::GraphGrowth;
use super::lbt_rrt::EPSILON;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{
    EdgeStatus, GOAL_BIAS, Graph, GraphEdge, LpaStar, NEAR, NEAR_FACTOR, RANGE, SAMPLER, Search, ZOOM_AFTER,
};
use crate::space::State;

pub const LAZY_LBT_RRT: Algorithm = Algorithm {
    name: "lazy-lbt-rrt",
    about: "Lazy, goal-biased LBT-RRT: within 1 + epsilon of RRG at the goal",
    parameters: &[EPSILON, RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut lazy = LazyLbtRrt::new(search);
    while lazy.growth.next_iteration(search, &lazy.lower.graph) {
        lazy.iterate(search);
    }
    lazy.growth.path()
}

pub struct LazyLbtRrt {
    pub growth: GraphGrowth,
    /// The lower-bound graph.
    pub lower: LpaStar,
    /// The edges of the lower-bound graph that are proven free.
    approximation: LpaStar,
    factor: f64,
}

impl LazyLbtRrt {
    pub fn new(search: &Search) -> Self {
        let root = || LpaStar::new(Graph::with_vertices(1), 0, [search.heuristic(search.start)]);
        let factor = 1.0 + search.parameters.number(&EPSILON);
        Self { growth: GraphGrowth::new(search), lower: root(), approximation: root(), factor }
    }

    /// Adds one vertex and considers its edges (lines 3 to 16 of Algorithm 5).
    pub fn iterate(&mut self, search: &mut Search) {
        let Some(new) = self.growth.propose_vertex(search) else { return };
        self.growth.add_vertex(&new);
        let heuristic = search.heuristic(&new.state);
        let goal = search.is_goal(&new.state).then_some(new.vertex);
        for roadmap in [&mut self.lower, &mut self.approximation] {
            roadmap.add_vertex(heuristic);
            roadmap.goals.extend(goal);
            for directed in new.free_edge.directions(search.space) {
                roadmap.insert_edge(directed, EdgeStatus::Free);
            }
        }
        self.restore_invariant(search);
        for edge in new.near.all() {
            self.consider_edge_goal_biased(search, edge);
        }
        if let Some((goal, cost)) = self.approximation.shortest_path() {
            self.growth.adopt_path(&self.approximation.graph, self.approximation.via(), goal, cost);
        }
    }

    /// Inserts an edge into the lower-bound graph without a collision check (Algorithm 7).
    fn consider_edge_goal_biased(&mut self, search: &mut Search, edge: GraphEdge) {
        if self.lower.insert_edge(edge, EdgeStatus::Untested) {
            self.restore_invariant(search);
        }
    }

    /// Checks edges of the lower bound's path to the goal until the approximation is within the factor again (lines 3
    /// to 14). When the goal is first reached, this may delete thousands of edges, so it watches the deadline.
    fn restore_invariant(&mut self, search: &mut Search) {
        'line_3: while let Some((mut x, bound)) = self.lower.shortest_path() {
            while self.approximation.shortest_path().is_some_and(|(_, cost)| cost > self.factor * bound)
                && let Some(id) = self.lower.via()[x]
            {
                let edge = self.lower.graph.edge(id);
                if self.lower.graph.status(id) == EdgeStatus::Untested {
                    if !search.clock.has_time() {
                        return;
                    }
                    if !self.lower.graph.check_once(id, &mut search.validity, self.growth.tree.states()) {
                        self.lower.delete_edge(id);
                        continue 'line_3;
                    }
                    self.approximation.insert_edge(edge, EdgeStatus::Free);
                }
                x = edge.from;
            }
            return;
        }
    }
}

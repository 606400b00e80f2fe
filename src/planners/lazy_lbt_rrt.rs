//! Lazy, goal-biased LBT-RRT (Salzman and Halperin, section V). The bounded approximation invariant is kept at the
//! goal alone, so only edges on the lower bound's path to it are tested, and LPA* finds that path.

use super::lbt_rrt::EPSILON;
use super::{Algorithm, Solve};
use crate::failure::Result;
use crate::search::{
    Edge, GOAL_BIAS, Graph, GraphGrowth, Lpa, NEAR, NEAR_FACTOR, RANGE, SAMPLER, SHORTCUTS, Search, Status, ZOOM_AFTER,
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
    while lazy.growth.goes_on(search, &lazy.lower.graph) {
        lazy.iterate(search);
    }
    lazy.growth.path()
}

pub struct LazyLbtRrt {
    pub growth: GraphGrowth,
    /// The lower-bound graph.
    pub lower: Lpa,
    /// Those of its edges that are proven free.
    approximation: Lpa,
    factor: f64,
}

impl LazyLbtRrt {
    pub fn new(search: &Search) -> Self {
        let root = || Lpa::new(Graph::with_vertices(1), 0, [search.heuristic(search.start)]);
        let factor = 1.0 + search.parameters.number(&EPSILON);
        Self { growth: GraphGrowth::new(search), lower: root(), approximation: root(), factor }
    }

    /// Lines 3 to 16 of Algorithm 5.
    pub fn iterate(&mut self, search: &mut Search) {
        let Some(new) = self.growth.sprout(search) else { return };
        self.growth.plant(&new);
        let (heuristic, goal) = (search.heuristic(&new.state), search.is_goal(&new.state).then_some(new.vertex));
        for roadmap in [&mut self.lower, &mut self.approximation] {
            roadmap.add_vertex(heuristic);
            roadmap.goals.extend(goal);
            search.ways_along(new.proven).for_each(|way| _ = roadmap.insert_edge(way, Status::Free));
        }
        self.restore_invariant(search);
        for edge in new.near.all() {
            self.consider_edge_goal_biased(search, edge);
        }
        if let Some(best) = self.approximation.shortest_path() {
            self.growth.adopt(&self.approximation.graph, self.approximation.via(), best);
        }
    }

    /// Algorithm 7.
    fn consider_edge_goal_biased(&mut self, search: &mut Search, edge: Edge) {
        if self.lower.insert_edge(edge, Status::Untested) {
            self.restore_invariant(search);
        }
    }

    /// Lines 3 to 14. When the goal is first reached, thousands of edges may fall here, so the deadline is watched.
    fn restore_invariant(&mut self, search: &mut Search) {
        'line_3: while let Some((mut x, bound)) = self.lower.shortest_path() {
            while self.approximation.shortest_path().is_some_and(|(_, cost)| cost > self.factor * bound)
                && let Some(id) = self.lower.via()[x]
            {
                let edge = self.lower.graph.edge(id);
                if self.lower.graph.status(id) == Status::Untested {
                    if !search.clock.has_time() {
                        return;
                    }
                    if !search.settle(self.growth.tree.points(), &mut self.lower.graph, id) {
                        self.lower.delete_edge(id);
                        continue 'line_3;
                    }
                    self.approximation.insert_edge(edge, Status::Free);
                }
                x = edge.from;
            }
            return;
        }
    }
}

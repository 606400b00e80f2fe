//! RRG (Karaman and Frazzoli, 2011), as Algorithm 2 of Salzman and Halperin's paper on LBT-RRT: RRT's vertices, with
//! every free edge between those that are near. The answer is the graph's shortest path.

use super::growth::GraphGrowth;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{
    EdgeStatus, GOAL_BIAS, NEAR, NEAR_FACTOR, RANGE, SAMPLER, Search, ShortestPaths, Vertex, ZOOM_AFTER,
};
use crate::space::State;

pub const RRG: Algorithm = Algorithm {
    name: "rrg",
    about: "Rapidly-exploring random graph",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(solve),
};

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut rrg = Rrg::new(search);
    while rrg.growth.next_iteration(search, &rrg.paths.graph) {
        rrg.iterate(search);
    }
    rrg.growth.path()
}

pub struct Rrg {
    pub growth: GraphGrowth,
    /// The shortest paths are kept up to date, so that the answer is ready whenever the budget ends.
    pub paths: ShortestPaths,
    goals: Vec<Vertex>,
}

impl Rrg {
    pub fn new(search: &Search) -> Self {
        Self { growth: GraphGrowth::new(search), paths: ShortestPaths::default(), goals: Vec::new() }
    }

    /// Adds one vertex with all its free edges (lines 3 to 13).
    pub fn iterate(&mut self, search: &mut Search) {
        let Some(mut new) = self.growth.propose_vertex(search) else { return };
        self.growth.add_vertex(&new);
        self.paths.add_vertex();
        self.goals.extend(search.is_goal(&new.state).then_some(new.vertex));
        for directed in new.free_edge.directions(search.space) {
            self.paths.insert_edge(directed, EdgeStatus::Free);
        }
        self.paths.sort_by_cost(&mut new.near.incoming);
        for edge in new.near.distinct() {
            if edge.is_free(&mut search.validity, self.growth.tree.states()) {
                for directed in edge.directions(search.space) {
                    self.paths.insert_edge(directed, EdgeStatus::Free);
                }
            }
        }
        for &goal in &self.goals {
            self.growth.adopt_path(&self.paths.graph, self.paths.via(), goal, self.paths.cost(goal));
        }
    }
}

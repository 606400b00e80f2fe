//! Simplified PRM, as Algorithm 2 of Faigl's lecture: every free edge between near vertices. With a fixed radius it is
//! asymptotically optimal, at a cost that is quadratic in the samples. With a fixed k it is not even complete.

use super::roadmap_query::RoadmapQuery;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{K, NearRule, Parameter, RADIUS, Roadmap, SAMPLER, Search};
use crate::space::State;

pub const BATCH: Parameter =
    Parameter::count("batch", 32, 1..=500_000, "The free samples that are drawn before any of them is connected");

pub const SPRM: Algorithm = Algorithm {
    name: "sprm",
    about: "Simplified PRM: all free edges between near samples",
    parameters: &[RADIUS, K, BATCH, SAMPLER, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Roadmap(|search, kept| solve(search, kept, NearRule::fixed(search))),
};

/// Runs sPRM with a rule for near sets. The lecture's n is one batch, and more batches follow while the budget lasts.
pub fn solve(search: &mut Search, kept: &mut Roadmap, near: NearRule) -> Result<Vec<State>> {
    let mut roadmap = RoadmapQuery::resume(search, kept, near);
    let batch = search.parameters.count(&BATCH);
    for edge in roadmap.edges_of_ends(search) {
        roadmap.try_edge(search, edge);
    }
    roadmap.query(search);
    while roadmap.sample_free(search, batch) {
        while let Some(edges) = roadmap.next_edges(search) {
            for edge in edges {
                roadmap.try_edge(search, edge);
            }
        }
        roadmap.query(search);
    }
    roadmap.finish(kept)
}

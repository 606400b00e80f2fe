//! FMT* (Janson and Pavone, 2013), as Algorithm 8 of Salzman and Halperin's paper on LBT-RRT: one pass over a batch of
//! samples in order of cost, in which each tries only the edge that would be its best if it were free.

use super::batch::SampleBatch;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{NEAR, NEAR_FACTOR, Parameter, SAMPLER, Search};
use crate::space::State;

const SAMPLES: Parameter = Parameter::count("samples", 4000, 1..=500_000, "The free samples in the batch");

pub const FMT: Algorithm = Algorithm {
    name: "fmt",
    about: "FMT*: a fast marching tree over one batch of samples",
    parameters: &[SAMPLES, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(solve),
};

/// Runs FMT*. Where the paper would return failure, this doubles the batch and tries again, for as long as the budget
/// lasts.
fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut batch = SampleBatch::new(search);
    let mut samples = search.parameters.count(&SAMPLES);
    while !batch.has_path() && batch.fill(search, samples) {
        fast_marching_tree(search, &mut batch);
        samples *= 2;
    }
    batch.finish(search)
}

/// Marches over a batch once, and keeps the path if it is the best so far (lines 5 to 18).
pub fn fast_marching_tree(search: &mut Search, batch: &mut SampleBatch) {
    // This holds the edge that each vertex tried last. If the same edge is still its best, that edge is still blocked.
    let mut via = vec![None; batch.states.len()];
    let goal = batch.march(search, |search, front, x| {
        let (id, edge) = front.cheapest_edge_from_open(&batch.graph, x)?;
        let is_free = via[x].replace(id) != Some(id) && edge.is_free(&mut search.validity, &batch.states);
        is_free.then(|| front.costs[edge.from] + edge.cost)
    });
    if let Some(goal) = goal {
        batch.offer(search, &via, goal);
    }
}

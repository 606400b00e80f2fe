//! Anytime FMT* (Salzman and Halperin, appendix A-E): FMT* on fresh samples, twice as many each time.

use super::batch::SampleBatch;
use super::fmt_star::fast_marching_tree;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{NEAR, NEAR_FACTOR, Parameter, SAMPLER, Search};
use crate::space::State;

pub const FIRST_SAMPLES: Parameter =
    Parameter::count("first_samples", 100, 1..=500_000, "The free samples in the first batch; each later one doubles");

pub const AFMT: Algorithm = Algorithm {
    name: "afmt",
    about: "Anytime FMT*: FMT* on batches that double",
    parameters: &[FIRST_SAMPLES, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(solve),
};

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut batch = SampleBatch::new(search);
    let mut samples = search.parameters.count(&FIRST_SAMPLES);
    while batch.fill(search, samples) {
        fast_marching_tree(search, &mut batch);
        batch.forget_samples(search);
        samples *= 2;
    }
    batch.finish(search)
}

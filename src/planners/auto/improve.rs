//! The anytime phase of `auto`, which spends the rest of the budget on a better path.

use super::settings::QUICK_TOLERANCE;
use crate::collision::Validity;
use crate::path::objective;
use crate::path::shortcut::perturb;
use crate::search::Search;
use crate::space::{Space, State};

/// The tolerance of smoothing shrinks by a factor in each round. Below the last value, corners would multiply.
const FIRST_TOLERANCE: f64 = 0.004;
const TOLERANCE_DECAY: f64 = 0.9;
const LAST_TOLERANCE: f64 = 2e-4;

/// The first search for a candidate gets this many iterations. Each failure adds a quarter.
const FIRST_ITERATIONS: u64 = 300;

/// A candidate that costs less than this many times the best path may beat that path once it is smoothed.
const PROMISING_RATIO: f64 = 1.1;

/// The bounds on one search for a candidate path.
#[derive(Clone, Copy)]
pub struct CandidateLimits {
    /// A longer path cannot beat the best one.
    pub max_length: f64,
    pub iterations: u64,
}

/// Reports a first path, and then improves it until the budget is spent or the path is known to be optimal.
///
/// Each round smooths the best path, and calls `find_candidate` for a path that may pass the obstacles on another side.
/// `shorten` shortens a path to a tolerance.
pub fn improve<'a, S: Space + ?Sized, V: Validity + ?Sized>(
    search: &mut Search<'a, S, V>,
    best: &mut Vec<State>,
    find_candidate: impl Fn(&mut Search<'a, S, V>, CandidateLimits) -> Option<Vec<State>>,
    shorten: impl Fn(&mut Search<'a, S, V>, &mut Vec<State>, f64),
) {
    let space = search.space;
    let smooth = |search: &mut Search<'a, S, V>, path: &mut Vec<State>, tolerance: f64| {
        perturb(search, path);
        shorten(search, path, tolerance);
    };
    search.report_path(best);
    let lower_bound = objective::lower_bound(space, search.start, search.goals);
    let mut tolerance = FIRST_TOLERANCE;
    let mut iterations = FIRST_ITERATIONS;
    while space.path_cost(best) > lower_bound && search.clock.tick().is_ok() {
        smooth(search, best, tolerance);
        search.report_path(best);
        let max_length = objective::max_length_of_better_path(space, best);
        match find_candidate(search, CandidateLimits { max_length, iterations }) {
            Some(mut candidate) => {
                shorten(search, &mut candidate, QUICK_TOLERANCE);
                if space.path_cost(&candidate) < PROMISING_RATIO * space.path_cost(best) {
                    smooth(search, &mut candidate, tolerance);
                }
                if space.path_cost(&candidate) < space.path_cost(best) {
                    *best = candidate;
                    search.report_path(best);
                }
            }
            None => iterations = iterations.saturating_add(iterations / 4),
        }
        tolerance = LAST_TOLERANCE.max(TOLERANCE_DECAY * tolerance);
    }
}

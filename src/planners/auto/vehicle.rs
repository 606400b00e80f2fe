//! `auto` for a vehicle on a map.
//!
//! 1. Take the direct curve if it has clearance.
//! 2. Otherwise take a sidestep from the previous path, if that adds little length.
//! 3. Otherwise take the shorter of the sidestep and the path of Hybrid A*.
//! 4. If there is still no path, or the query has several goals, sample as `generic` does, with hints from the map.
//! 5. Improve the path for as long as the budget allows.
//! 6. Keep the path for the next replan.

use rand::RngExt;

use super::generic;
use super::hints::MapHints;
use super::improve::{CandidateLimits, improve};
use super::keep::keep_for_replan;
use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::failure::Result;
use crate::path::deform::sidestep;
use crate::path::shortcut::{pull_string, shorten};
use crate::planners::hybrid_astar;
use crate::search::{GoalTree, Search};
use crate::space::{Space, State};

/// A sidestep that adds more than this fraction to the path may be longer than another route, so Hybrid A* runs too.
const SMALL_DETOUR: f64 = 0.03;

/// The cells of a search for a candidate are between this fraction of the default size and the whole of it.
const FINEST_CANDIDATE_CELL: f64 = 0.3;

/// The longest edge of the kept path, as a multiple of the space's range. A sidestep finds the obstacle within an edge
/// by itself, and the parts of a divided curve are expensive to prove again.
const KEPT_EDGE: f64 = 2.0;

type VehicleSearch<'a> = Search<'a, VehicleSpace, VehicleChecker>;

pub fn solve(search: &mut VehicleSearch, kept: &mut GoalTree) -> Result<Vec<State>> {
    let mut path = match path_without_sampling(search, &kept.previous_path) {
        Some(path) => path,
        None => generic::sampled_path(search, kept, MapHints)?,
    };
    improve(search, &mut path, find_candidate, shorten);
    keep_for_replan(search, kept, &path, KEPT_EDGE);
    Ok(path)
}

/// Steps 1 to 3, for a query with a single goal. The path that they give needs no more shortening.
pub fn path_without_sampling(search: &mut VehicleSearch, previous_path: &[State]) -> Option<Vec<State>> {
    let [goal] = search.goals else { return None };
    search.requires_clearance = true;
    let checker = &*search.validity.checker;
    if checker.curve_has_clearance(&checker.space().curve(search.start, goal)) {
        return Some(vec![search.start.into(), goal.clone()]);
    }
    let deformed = sidestep(checker, search.start, goal, previous_path);
    if let Some(deformed) = &deformed
        && deformed.added_fraction <= SMALL_DETOUR
    {
        return pull_string(checker, &deformed.poses);
    }
    let searched = hybrid_astar::plan(checker, search.start, goal, &mut search.clock);
    let deformed = deformed.and_then(|deformed| pull_string(checker, &deformed.poses));
    searched.into_iter().chain(deformed).min_by(|a, b| search.space.length(a).total_cmp(&search.space.length(b)))
}

/// Looks for another path, with Hybrid A* half of the time and otherwise by sampling.
fn find_candidate(search: &mut VehicleSearch, limits: CandidateLimits) -> Option<Vec<State>> {
    hybrid_astar_candidate(search).or_else(|| generic::sampled_candidate(search, limits, MapHints))
}

/// Half of the time, runs Hybrid A* on finer cells of a random size, on which it finds other gaps and turns.
fn hybrid_astar_candidate(search: &mut VehicleSearch) -> Option<Vec<State>> {
    let [goal] = search.goals else { return None };
    let checker = &*search.validity.checker;
    let scale = search.rng.random_range(FINEST_CANDIDATE_CELL..1.0);
    if !search.rng.random_bool(0.5) {
        return None;
    }
    hybrid_astar::plan_at_scale(checker, search.start, goal, scale, &mut search.clock)
}

//! `auto` for an arm without path constraints. Its checker gives clearance gradients, and every step uses them.
//!
//! 1. If there is a previous path, push it off the obstacles.
//! 2. Otherwise take the direct edge, or connect two trees by tangent extension, and shorten the path.
//! 3. Improve the path for as long as the budget allows.
//! 4. Keep the path for the next replan.

use super::hints::NoHints;
use super::improve::{CandidateLimits, improve};
use super::keep::{SHORT_EDGE, keep_for_replan};
use super::sampling::SampleRegion;
use super::settings::QUICK_TOLERANCE;
use super::tangent;
use super::two_trees::{TwoTrees, direct_path};
use crate::collision::ClearanceGradient;
use crate::failure::Result;
use crate::path::deform::push_along_gradient;
use crate::path::shortcut::shorten_with_elastic_band;
use crate::search::{GoalTree, Search};
use crate::space::{Euclidean, State};

/// The tolerance to which a deformed path is shortened.
const REPAIR_TOLERANCE: f64 = 1.5 * QUICK_TOLERANCE;

/// The search alternates between these many iterations of tangent extension and of plain RRT-Connect, which take about
/// equally long.
const TANGENT_ITERATIONS: u64 = 400;
const PLAIN_ITERATIONS: u64 = 4000;

pub fn solve(search: &mut Search<Euclidean, impl ClearanceGradient>, kept: &mut GoalTree) -> Result<Vec<State>> {
    let mut path = match push_along_gradient(search, &kept.previous_path, REPAIR_TOLERANCE) {
        Some(repaired) => repaired,
        None => {
            let mut path = first_path(search, kept)?;
            shorten_with_elastic_band(search, &mut path, QUICK_TOLERANCE);
            path
        }
    };
    improve(search, &mut path, find_candidate, shorten_with_elastic_band);
    keep_for_replan(search, kept, &path, SHORT_EDGE);
    Ok(path)
}

/// Finds a path from the start to the goal tree. Tangent extension makes only edges with clearance, so it alternates
/// with plain RRT-Connect, which accepts every free edge and so also passes the tightest gaps.
fn first_path(search: &mut Search<Euclidean, impl ClearanceGradient>, kept: &mut GoalTree) -> Result<Vec<State>> {
    search.requires_clearance = true;
    if let Some(path) = direct_path(search) {
        return Ok(path);
    }
    let mut start_tree = search.start_tree();
    if let Some(path) = tangent::connect_trees(search, &mut start_tree, 0, &mut kept.tree) {
        return Ok(path);
    }
    let region = SampleRegion::Shadow(&kept.shadow);
    let mut trees = TwoTrees::new(search.space, &mut start_tree, &mut kept.tree);
    loop {
        let iterations = if search.requires_clearance { TANGENT_ITERATIONS } else { PLAIN_ITERATIONS };
        if let Some(path) = grow(search, &mut trees, region, iterations)? {
            return Ok(path);
        }
        search.requires_clearance = !search.requires_clearance;
        if let Some(path) = direct_path(search) {
            return Ok(path);
        }
    }
}

/// Looks for another path with two new trees, which grow only where a better path could pass.
fn find_candidate(
    search: &mut Search<Euclidean, impl ClearanceGradient>,
    limits: CandidateLimits,
) -> Option<Vec<State>> {
    let mut start_tree = search.start_tree();
    let mut goal_tree = search.goal_tree();
    let mut trees = TwoTrees::new(search.space, &mut start_tree, &mut goal_tree);
    grow(search, &mut trees, SampleRegion::Informed { max_length: limits.max_length }, limits.iterations).ok()?
}

/// Grows two trees by tangent extension if the search requires clearance, and by plain RRT-Connect if it does not.
fn grow(
    search: &mut Search<Euclidean, impl ClearanceGradient>,
    trees: &mut TwoTrees,
    region: SampleRegion,
    iterations: u64,
) -> Result<Option<Vec<State>>> {
    if search.requires_clearance {
        trees.grow_along_tangents(search, region, iterations)
    } else {
        trees.grow(search, region, iterations, NoHints)
    }
}

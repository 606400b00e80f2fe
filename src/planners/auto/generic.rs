//! `auto` for a problem of which only the space and the validity checker are known, such as a geometric world or an arm
//! under path constraints.
//!
//! 1. Take the direct edge if it has clearance.
//! 2. Otherwise deform the previous path through a random via point.
//! 3. Otherwise run RRT-Connect between the start and the goal tree.
//! 4. Shorten the path, and improve it for as long as the budget allows.
//! 5. Keep the path for the next replan.

use super::hints::{NoHints, SearchHints};
use super::improve::{CandidateLimits, improve};
use super::keep::{SHORT_EDGE, keep_for_replan};
use super::sampling::SampleRegion;
use super::settings::QUICK_TOLERANCE;
use super::two_trees::{TwoTrees, direct_path};
use crate::collision::Validity;
use crate::failure::Result;
use crate::path::deform::insert_via_point;
use crate::path::shortcut::shorten;
use crate::search::{GoalTree, Search};
use crate::space::{Space, State};

/// For this many iterations the search accepts only edges with clearance. So a path grazes an obstacle only where
/// another path is hard to find.
const ITERATIONS_WITH_CLEARANCE: u64 = 4000;

pub fn solve(
    search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
    kept: &mut GoalTree,
) -> Result<Vec<State>> {
    let mut path = sampled_path(search, kept, NoHints)?;
    improve(search, &mut path, |search, limits| sampled_candidate(search, limits, NoHints), shorten);
    keep_for_replan(search, kept, &path, SHORT_EDGE);
    Ok(path)
}

/// Finds a first path by steps 1 to 3, and shortens it.
pub fn sampled_path<V: Validity + ?Sized>(
    search: &mut Search<impl Space + ?Sized, V>,
    kept: &mut GoalTree,
    hints: impl SearchHints<V>,
) -> Result<Vec<State>> {
    let mut path = first_path(search, kept, hints)?;
    shorten(search, &mut path, QUICK_TOLERANCE);
    Ok(path)
}

fn first_path<V: Validity + ?Sized>(
    search: &mut Search<impl Space + ?Sized, V>,
    kept: &mut GoalTree,
    hints: impl SearchHints<V>,
) -> Result<Vec<State>> {
    search.requires_clearance = true;
    if let Some(path) = direct_path(search) {
        return Ok(path);
    }
    if let Some(path) = insert_via_point(search, &kept.previous_path) {
        return Ok(path);
    }
    let mut start_tree = search.start_tree();
    let region = SampleRegion::Shadow(&kept.shadow);
    let mut trees = TwoTrees::new(search.space, &mut start_tree, &mut kept.tree);
    if let Some(path) = trees.grow(search, region, ITERATIONS_WITH_CLEARANCE, hints)? {
        return Ok(path);
    }
    search.requires_clearance = false;
    if let Some(path) = direct_path(search) {
        return Ok(path);
    }
    loop {
        if let Some(path) = trees.grow(search, region, u64::MAX, hints)? {
            return Ok(path);
        }
    }
}

/// Looks for another path with two new trees, which grow only where a better path could pass.
pub fn sampled_candidate<V: Validity + ?Sized>(
    search: &mut Search<impl Space + ?Sized, V>,
    limits: CandidateLimits,
    hints: impl SearchHints<V>,
) -> Option<Vec<State>> {
    let mut start_tree = search.start_tree();
    let mut goal_tree = search.goal_tree();
    let mut trees = TwoTrees::new(search.space, &mut start_tree, &mut goal_tree);
    trees.grow(search, SampleRegion::Informed { max_length: limits.max_length }, limits.iterations, hints).ok()?
}

//! RRT+RRT* (Salzman and Halperin, 2016, section IV): RRT until it has a path, and then RRT*. The first path comes
//! as soon as RRT's, and stands until RRT* has a better one.

use super::{rrt, rrt_star};
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{GOAL_BIAS, NEAR, NEAR_FACTOR, RANGE, SAMPLER, Search, ZOOM_AFTER};
use crate::space::State;

pub const RRT_THEN_STAR: Algorithm = Algorithm {
    name: "rrt-then-star",
    about: "RRT for the first path, then RRT*",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(solve),
};

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let first = rrt::solve(search)?;
    let later = rrt_star::solve(search).ok();
    Ok(later.filter(|later| search.space.path_cost(later) < search.space.path_cost(&first)).unwrap_or(first))
}

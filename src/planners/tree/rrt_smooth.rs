//! RRT with path smoothing, the baseline of Boardman, Harden and Martínez (2018, section 6): RRT's first path,
//! with random shortcuts applied afterwards.

use super::rrt;
use crate::failure::Result;
use crate::path::shortcut::random_shortcuts;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{GOAL_BIAS, Parameter, RANGE, SAMPLER, Search, ZOOM_AFTER};
use crate::space::State;

pub const RRT_SMOOTH: Algorithm = Algorithm {
    name: "rrt-smooth",
    about: "RRT, then smoothing of its path",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, ATTEMPTS],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

const ATTEMPTS: Parameter = Parameter::count("attempts", 200, 0..=10_000, "How many random shortcuts smoothing tries");

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut path = rrt::solve(search)?;
    random_shortcuts(search, &mut path, search.parameters.count(&ATTEMPTS));
    Ok(path)
}

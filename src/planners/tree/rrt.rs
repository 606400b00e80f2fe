//! RRT (LaValle, 1998), as Algorithm 3 of Faigl's lecture. A vertex never changes its parent, so the first path
//! is the answer.

use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{GOAL_BIAS, Growth, RANGE, SAMPLER, Search, Tree, ZOOM_AFTER};
use crate::space::State;

pub const RRT: Algorithm = Algorithm {
    name: "rrt",
    about: "Rapidly-exploring random tree",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, SHORTCUTS],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

pub fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut tree = search.start_tree();
    let mut growth = Growth::new(search, &tree);
    while growth.next_iteration(search, &tree) && growth.best(&tree).is_none() {
        iterate(search, &mut tree, &mut growth);
    }
    growth.path(&tree)
}

pub fn iterate(search: &mut Search, tree: &mut Tree, growth: &mut Growth) {
    if let Some(new) = growth.step(search, tree) {
        new.add_to(search.space, tree);
    }
}

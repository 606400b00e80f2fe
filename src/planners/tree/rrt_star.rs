//! RRT* (Karaman and Frazzoli, 2011), as Algorithm 1 of Boardman, Harden and Martínez (2018).

use super::rewire::Rewiring;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{Extension, GOAL_BIAS, Growth, NEAR, NEAR_FACTOR, RANGE, SAMPLER, Search, Tree, ZOOM_AFTER};
use crate::space::State;

pub const RRT_STAR: Algorithm = Algorithm {
    name: "rrt-star",
    about: "RRT*: RRT that chooses each parent and rewires",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(solve),
};

pub fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut tree = search.start_tree();
    let mut growth = Growth::new(search, &tree);
    let mut rewiring = Rewiring::new(search);
    while growth.next_iteration(search, &tree) {
        if let Some(new) = growth.step(search, &tree) {
            insert(search, &mut tree, &mut rewiring, &new);
        }
    }
    growth.path(&tree)
}

pub fn insert(search: &mut Search, tree: &mut Tree, rewiring: &mut Rewiring, new: &Extension) {
    let parent = rewiring.choose_parent(search, tree, new);
    rewiring.insert(search, tree, &new.state, parent);
}

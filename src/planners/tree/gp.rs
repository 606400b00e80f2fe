//! Grandparent Connection (Boardman, Harden and Martínez, 2018, section 4.2): RRT* with Algorithm 6 in place of
//! Algorithm 2, so that every path in the tree is straightened as it grows.

use super::rewire::{Rewiring, connect_grandparent};
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{Extension, GOAL_BIAS, Growth, NEAR, NEAR_FACTOR, RANGE, SAMPLER, Search, Tree, ZOOM_AFTER};
use crate::space::State;

pub const GP: Algorithm = Algorithm {
    name: "gp",
    about: "Grandparent Connection: RRT* that joins a vertex to its parent's parent",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(solve),
};

fn solve(search: &mut Search) -> Result<Vec<State>> {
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
    let parent = connect_grandparent(search, tree, &new.state, parent);
    rewiring.insert(search, tree, &new.state, parent);
}

//! RRT* (Karaman and Frazzoli, 2011), as Algorithm 1 of Boardman, Harden and Martínez (2018).

use super::{Algorithm, Solve};
use crate::failure::Result;
use crate::search::{
    GOAL_BIAS, Growth, NEAR, NEAR_FACTOR, Neighbourhood, RANGE, SAMPLER, SHORTCUTS, Search, Step, Tree, ZOOM_AFTER,
};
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
    let (mut growth, mut near) = (Growth::new(search, &tree), Neighbourhood::new(search));
    while growth.goes_on(search, &tree) {
        if let Some(new) = growth.step(search, &tree) {
            insert(search, &mut tree, &mut near, &new);
        }
    }
    growth.path(&tree)
}

pub fn insert(search: &mut Search, tree: &mut Tree, near: &mut Neighbourhood, new: &Step) {
    let parent = near.choose_parent(search, tree, new);
    near.insert(search, tree, &new.state, parent);
}

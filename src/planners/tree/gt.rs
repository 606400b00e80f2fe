//! Goal Tree (Boardman, Harden and Martínez, 2018, section 3): an RRT* rooted at the goal. When an obstacle
//! appears, the branches in conflict are trimmed, and the tree regrows from samples of the region behind it.

use super::path_set::WIDTH;
use super::region::{REGION, REGION_SHARE, RegrowthRegion};
use super::rewire::Rewiring;
use super::rrt_star;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{
    Extension, GOAL_BIAS, GoalTree, Growth, NEAR, NEAR_FACTOR, RANGE, SAMPLER, Search, Tree, ZOOM_AFTER,
};
use crate::space::State;

pub const GT: Algorithm = Algorithm {
    name: "gt",
    about: "Goal Tree: RRT* from the goal, trimmed and regrown after a change",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, REGION, REGION_SHARE, WIDTH, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Regrow(|search, kept| solve(search, kept, rrt_star::insert)),
};

/// Regrows the goal tree towards the start. `insert` chooses the parent of each new state and rewires its neighbours.
pub fn solve(
    search: &mut Search,
    kept: &mut GoalTree,
    insert: impl Fn(&mut Search, &mut Tree, &mut Rewiring, &Extension),
) -> Result<Vec<State>> {
    let mut region = RegrowthRegion::new(search, kept)?;
    let tree = &mut kept.tree;
    let mut growth = Growth::towards(search, tree, &[search.start.into()]);
    let mut rewiring = Rewiring::new(search);
    while growth.next_iteration(search, tree) {
        if let Some(new) = growth.step_with(search, tree, |search| region.sample(search)) {
            insert(search, tree, &mut rewiring, &new);
        }
    }
    growth.path(tree).inspect(|_| kept.forget_shadow())
}

//! Goal Tree (Boardman, Harden and Martínez, 2018, section 3): an RRT* rooted at the goal. When an obstacle
//! appears, the branches in conflict are trimmed, and the tree regrows from samples of the region behind it.

use super::{Algorithm, Solve, rrt_star};
use crate::failure::Result;
use crate::search::{
    GOAL_BIAS, GoalTree, Growth, NEAR, NEAR_FACTOR, Neighbourhood, RANGE, REGION, REGION_SHARE, Region, SAMPLER,
    SHORTCUTS, Search, Step, Tree, WIDTH, ZOOM_AFTER,
};
use crate::space::State;

pub const GT: Algorithm = Algorithm {
    name: "gt",
    about: "Goal Tree: RRT* from the goal, trimmed and regrown after a change",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, REGION, REGION_SHARE, WIDTH, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Regrow(|search, kept| solve(search, kept, rrt_star::insert)),
};

/// `insert` chooses a step's parent and rewires.
pub fn solve(
    search: &mut Search,
    kept: &mut GoalTree,
    insert: impl Fn(&mut Search, &mut Tree, &mut Neighbourhood, &Step),
) -> Result<Vec<State>> {
    let (mut region, tree) = (Region::new(search, kept)?, &mut kept.tree);
    let (mut growth, mut near) = (Growth::towards(search, tree, &[search.start.into()]), Neighbourhood::new(search));
    while growth.goes_on(search, tree) {
        if let Some(new) = growth.step_with(search, tree, |search| region.sample(search)) {
            insert(search, tree, &mut near, &new);
        }
    }
    growth.path(tree).inspect(|_| kept.forget_shadow())
}

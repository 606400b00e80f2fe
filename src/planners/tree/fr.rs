//! Focused Refinement (Boardman, Harden and Martínez, 2018, Algorithm 4): RRT* that, once it has a path, alternates
//! between sampling around that path and sampling the whole space.

use super::focus::{EXPLOIT, EXPLORE, FocusedSampler, RESET};
use super::path_set::WIDTH;
use super::rewire::{ParentEdge, Rewiring};
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{GOAL_BIAS, Growth, NEAR, NEAR_FACTOR, RANGE, SAMPLER, Search, Tree, ZOOM_AFTER};
use crate::space::State;

pub const FR: Algorithm = Algorithm {
    name: "fr",
    about: "Focused Refinement: RRT* that samples about its best path",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, NEAR, NEAR_FACTOR, EXPLOIT, EXPLORE, RESET, WIDTH, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Afresh(|search| solve(search, |_, _, _, parent| parent)),
};

/// Runs Focused Refinement. `better_parent` may replace the parent that RRT* chooses for a state.
pub fn solve(
    search: &mut Search,
    better_parent: impl Fn(&mut Search, &Tree, &[f64], ParentEdge) -> ParentEdge,
) -> Result<Vec<State>> {
    let mut tree = search.start_tree();
    let mut growth = Growth::new(search, &tree);
    let mut rewiring = Rewiring::new(search);
    let mut focus = FocusedSampler::new(search);
    while growth.next_iteration(search, &tree) {
        let found = match focus.exploit(search, &tree, growth.best(&tree)) {
            Some(state) => rewiring.find_parent(search, &tree, &state).map(|parent| (parent, state)),
            None => growth.step(search, &tree).map(|new| (rewiring.choose_parent(search, &tree, &new), new.state)),
        };
        if let Some((parent, state)) = found {
            let parent = better_parent(search, &tree, &state, parent);
            rewiring.insert(search, &mut tree, &state, parent);
        }
    }
    growth.path(&tree)
}

//! Goal Tree (Boardman, Harden and Martínez, 2018, section 3), with or without Grandparent Connection: an RRT* rooted
//! at the goal, which after a trim regrows from samples of the shadow. The path is the tree's own, not shortened.

use crate::collision::Validity;
use crate::failure::Result;
use crate::search::{GoalTree, ParentRule, Search, Star};
use crate::space::{Space, State};

pub fn solve(
    search: &mut Search<impl Space, impl Validity>,
    GoalTree { tree, shadow, .. }: &mut GoalTree,
    rule: ParentRule,
) -> Result<Vec<State>> {
    let start = [search.start.into()];
    let path = Star::new(search, tree, rule, &start).grow(search, |search| search.sample_shadow(shadow))?;
    shadow.clear();
    Ok(path)
}

//! RRT* (Karaman and Frazzoli, 2011) and, under the other parent rule, Grandparent Connection (Boardman, Harden and
//! Martínez, 2018, section 4.2). The path is the tree's own, not shortened.

use crate::collision::Validity;
use crate::failure::Result;
use crate::search::{ParentRule, Search, Star};
use crate::space::{Space, State};

pub fn solve(search: &mut Search<impl Space, impl Validity>, rule: ParentRule) -> Result<Vec<State>> {
    let mut tree = search.start_tree();
    Star::new(search, &mut tree, rule, search.goals).grow(search, |search| search.space.sample(&mut search.rng))
}

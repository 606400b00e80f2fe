//! RRT-Connect (Kuffner and LaValle, 2000), followed by shortening.

use crate::collision::Validity;
use crate::failure::Result;
use crate::search::{GoalTree, Search};
use crate::space::{Space, State};

pub fn solve(search: &mut Search<impl Space, impl Validity>) -> Result<Vec<State>> {
    let mut goals = GoalTree::default();
    goals.root_at(search.space, search.goals);
    let (mut a, mut b) = (search.start_tree(), goals.tree);
    loop {
        search.clock.tick()?;
        if a.is_full() {
            a.restart();
        }
        let sample = search.space.sample(&mut search.rng);
        let nearest = a.nearest(search.space, &sample);
        if let Some(new) = search.extend(&mut a, nearest, &sample, search.space.range()).vertex()
            && let Some(met) = search.connect(&mut b, a.state(new))
        {
            let mut path = a.path_through(new, &b, met);
            search.shorten(&mut path, 0.005);
            return Ok(path);
        }
        std::mem::swap(&mut a, &mut b);
    }
}

//! RRT-Connect (Kuffner and LaValle, 2000), followed by shortening.

use crate::collision::Validity;
use crate::failure::Result;
use crate::search::Search;
use crate::space::{Space, State};

pub fn solve(search: &mut Search<impl Space, impl Validity>) -> Result<Vec<State>> {
    let (mut a, mut b) = (search.start_tree(), search.goal_tree());
    loop {
        search.clock.tick()?;
        if a.is_full() {
            a.restart();
        }
        let sample = search.space.sample(&mut search.rng);
        let nearest = a.nearest(search.space, &sample);
        if let Some(new) = search.extend(&mut a, nearest, &sample)
            && let nearest = b.nearest(search.space, a.state(new))
            && let Some(met) = search.connect(&mut b, nearest, a.state(new))
        {
            let mut path = a.path_through(new, &b, met);
            search.shorten(&mut path, 0.005);
            return Ok(path);
        }
        std::mem::swap(&mut a, &mut b);
    }
}

//! RRT-Connect (Kuffner and LaValle, 2000), followed by path shortening.

use crate::collision::Validity;
use crate::failure::Result;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{RANGE, SAMPLER, Sampler, Search};
use crate::space::{Space, State};

pub const RRT_CONNECT: Algorithm = Algorithm {
    name: "rrt-connect",
    about: "RRT-Connect: two trees that race to meet, then shortening",
    parameters: &[RANGE, SAMPLER],
    is_optimal: false,
    solve: Solve::RrtConnect,
};

/// Each move of the shortening must save this fraction of the path's cost.
const SHORTENING_TOLERANCE: f64 = 0.005;

/// Grows a tree from each end until they meet, and gives the path to `shorten`.
pub fn solve<'a, V: Validity + ?Sized>(
    search: &mut Search<'a, dyn Space + 'a, V>,
    shorten: impl FnOnce(&mut Search<'a, dyn Space + 'a, V>, &mut Vec<State>, f64),
) -> Result<Vec<State>> {
    let mut active = search.start_tree();
    let mut other = search.goal_tree();
    let mut sampler = Sampler::new(search);
    loop {
        search.begin_iteration(active.len() + other.len(), false)?;
        if active.is_full() {
            active.restart();
        }
        let sample = sampler.explore(search, f64::INFINITY);
        let nearest = active.nearest(search.space, &sample);
        if let Some(new) = search.extend(&mut active, nearest, &sample)
            && let nearest = other.nearest(search.space, active.state(new))
            && let Some(met) = search.connect(&mut other, nearest, active.state(new))
        {
            let mut path = active.path_through(new, &other, met);
            shorten(search, &mut path, SHORTENING_TOLERANCE);
            return Ok(path);
        }
        std::mem::swap(&mut active, &mut other);
    }
}

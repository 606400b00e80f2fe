//! The regions in which `auto` samples. It draws from the search's own random stream, and uses no `Sampler`.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::collision::Validity;
use crate::search::Search;
use crate::space::{Space, State};

/// This fraction of the samples is drawn in the shadow. The rest are uniform, because the detour may lie outside it.
const SHADOW_FRACTION: f64 = 0.5;

#[derive(Clone, Copy)]
pub enum SampleRegion<'a> {
    /// The whole space, with a bias towards the goal tree's shadow. If the shadow is empty, all samples are uniform.
    Shadow(&'a [State]),
    /// The informed set: the states through which a path shorter than `max_length` could pass.
    Informed { max_length: f64 },
}

impl SampleRegion<'_> {
    /// Draws a state in or near the region.
    pub fn sample(self, search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>) -> State {
        let space = search.space;
        let rng = &mut search.rng;
        match self {
            Self::Shadow(shadow) => match shadow.choose(rng) {
                Some(centre) if rng.random_bool(SHADOW_FRACTION) => space.sample_near(centre, space.range(), rng),
                _ => space.sample(rng),
            },
            Self::Informed { max_length } => {
                let goal = &search.goals[rng.random_range(0..search.goals.len())];
                let focal_distance = space.straight_distance(search.start, goal);
                let minor_radius = (max_length.powi(2) - focal_distance.powi(2)).max(0.0).sqrt() / 2.0;
                let on_direct_edge = space.interpolate(search.start, goal, rng.random());
                let radius = minor_radius * rng.random::<f64>().sqrt();
                space.sample_near(&on_direct_edge, radius, rng)
            }
        }
    }

    pub fn contains(self, search: &Search<impl Space + ?Sized, impl Validity + ?Sized>, state: &[f64]) -> bool {
        let Self::Informed { max_length } = self else { return true };
        let space = search.space;
        search.goals.iter().any(|goal| space.distance(search.start, state) + space.distance(state, goal) < max_length)
    }
}

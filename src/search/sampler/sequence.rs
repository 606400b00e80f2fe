//! The sequence of samples that a planner draws.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::ball::sample_ball;
use super::halton::Halton;
use super::informed::sample_informed;
use super::narrow::{sample_bridge, sample_gaussian};
use crate::collision::Validity;
use crate::search::{Parameter, Search};
use crate::space::{Rng, Space, State};

pub const SAMPLER: Parameter =
    Parameter::choice("sampler", &["uniform", "halton", "informed", "gaussian", "bridge"], "How states are drawn");

pub const GOAL_BIAS: Parameter =
    Parameter::number("goal_bias", 0.05, 0.0..=1.0, "The share of samples that are the state to be reached");

/// The Gaussian and bridge tests draw this fraction of the samples. The rest are uniform, because those tests find
/// nothing in open space, which a path must cross too.
const NARROW_FRACTION: f64 = 0.5;

const ZOOM_TRIES: usize = 20;

enum SamplingStrategy {
    Uniform,
    Halton(Halton),
    Informed,
    Gaussian,
    Bridge,
}

/// Draws a planner's samples. It has its own random stream, so that one seed gives every planner the same samples.
pub struct Sampler {
    strategy: SamplingStrategy,
    rng: Rng,
    goal_bias: f64,
    /// The states to be reached.
    pub targets: Vec<State>,
}

impl Sampler {
    pub fn new(search: &Search<impl Space + ?Sized, impl Validity + ?Sized>) -> Self {
        let mut rng = Rng::seed_from_u64(!search.seed);
        let strategy = match search.parameters.choice(&SAMPLER) {
            "halton" => SamplingStrategy::Halton(Halton::new(search.space.degrees_of_freedom(), &mut rng)),
            "informed" => SamplingStrategy::Informed,
            "gaussian" => SamplingStrategy::Gaussian,
            "bridge" => SamplingStrategy::Bridge,
            _ => SamplingStrategy::Uniform,
        };
        Self { strategy, rng, goal_bias: search.parameters.number(&GOAL_BIAS), targets: search.goals.to_vec() }
    }

    /// Draws the next sample, which may be in collision. `best` is the cost of the best path so far, or infinity.
    pub fn draw(&mut self, search: &mut Search, best: f64) -> State {
        if self.rng.random_bool(self.goal_bias)
            && let Some(target) = self.targets.choose(&mut self.rng)
        {
            return target.clone();
        }
        self.explore(search, best)
    }

    /// Half of the time, tries to draw a free state within some radius of a target.
    pub fn zoom(&mut self, search: &mut Search, radius: impl FnOnce(&[f64]) -> f64) -> Option<State> {
        let space = search.space;
        let rng = &mut self.rng;
        if !rng.random_bool(0.5) {
            return None;
        }
        let target = self.targets.choose(rng)?;
        let radius = radius(target);
        (0..ZOOM_TRIES)
            .map(|_| sample_ball(space, target, radius, rng))
            .find(|state| search.validity.state_is_free(state))
    }

    /// Draws one sample as `explore` does, and returns it if it is free.
    pub fn explore_free(&mut self, search: &mut Search, best: f64) -> Option<State> {
        Some(self.explore(search, best)).filter(|state| search.validity.state_is_free(state))
    }

    /// Draws the next sample without goal bias.
    pub fn explore<'a>(&mut self, search: &mut Search<'a, dyn Space + 'a, impl Validity + ?Sized>, best: f64) -> State {
        let space = search.space;
        let rng = &mut self.rng;
        let special = match &mut self.strategy {
            SamplingStrategy::Uniform => None,
            SamplingStrategy::Halton(sequence) => Some(space.project(space.at_unit(&sequence.next_point()))),
            SamplingStrategy::Informed => sample_informed(space, search.start, search.goals, best, rng),
            SamplingStrategy::Gaussian => {
                rng.random_bool(NARROW_FRACTION).then(|| sample_gaussian(space, &mut search.validity, rng)).flatten()
            }
            SamplingStrategy::Bridge => {
                rng.random_bool(NARROW_FRACTION).then(|| sample_bridge(space, &mut search.validity, rng)).flatten()
            }
        };
        special.unwrap_or_else(|| space.sample(rng))
    }
}

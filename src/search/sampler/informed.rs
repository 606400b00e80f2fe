//! Uniform samples of the informed set: the states through which a cheaper path could pass (Gammell, Srinivasa and
//! Barfoot, 2014).
//!
//! On the bounded axes the set lies within one spheroid for each goal, whatever the space. A state is drawn uniformly
//! from their union, or from the whole space if that is smaller, and kept if the space's own bound admits it.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::ball::in_unit_ball;
use crate::search::near::unit_ball_volume;
use crate::space::vector::{distance, dot};
use crate::space::{Axis, Rng, Space, State};

/// If this many draws miss the informed set, it is nearly empty and the path is nearly optimal.
const MAX_DRAWS: usize = 200;

pub fn sample_informed(space: &dyn Space, start: &[f64], goals: &[State], best: f64, rng: &mut Rng) -> Option<State> {
    if !best.is_finite() {
        return None;
    }
    let is_bounded = |axis: Axis| axis != Axis::Wrapping && axis.width() > 0.0;
    let bounded_axes = || space.axes().iter().enumerate().filter(|(_, axis)| is_bounded(**axis));
    let position = |state: &[f64]| bounded_axes().map(|(at, _)| state[at]).collect::<State>();
    let length = best / space.least_cost_rate();
    let spheroid = |goal: &State| Spheroid { foci: [position(start), position(goal)], length };
    let spheroids: smallvec::SmallVec<[_; 1]> = goals.iter().map(spheroid).collect();
    let is_smaller =
        spheroids.iter().map(Spheroid::volume).sum::<f64>() < bounded_axes().map(|(_, it)| it.width()).product();
    for _ in 0..MAX_DRAWS {
        let mut state = space.at_unit(&(0..space.degrees_of_freedom()).map(|_| rng.random()).collect::<State>());
        if is_smaller {
            let Some(point) = in_union(&spheroids, rng)? else { continue };
            if !bounded_axes().zip(&point).all(|((_, axis), &value)| axis.holds(value)) {
                continue;
            }
            bounded_axes().zip(point).for_each(|((at, _), value)| state[at] = value);
        }
        let cost_to_come = space.least_cost(start, &state);
        if goals.iter().any(|goal| cost_to_come + space.least_cost(&state, goal) < best) {
            return Some(space.project(state));
        }
    }
    None
}

/// Makes one attempt to draw a uniform point from a union of spheroids. The outer option is `None` if the union is
/// empty, and the inner one if the point is rejected. A point in n spheroids is drawn n times as often, so it is kept
/// with probability 1/n.
fn in_union(spheroids: &[Spheroid], rng: &mut Rng) -> Option<Option<State>> {
    let point = spheroids.choose_weighted(rng, Spheroid::volume).ok()?.sample(rng);
    let multiplicity = spheroids.iter().filter(|spheroid| spheroid.contains(&point)).count().max(1);
    Some(rng.random_bool(1.0 / multiplicity as f64).then_some(point))
}

/// The points whose distances to two foci add up to less than a length.
struct Spheroid {
    foci: [State; 2],
    length: f64,
}

impl Spheroid {
    fn contains(&self, point: &[f64]) -> bool {
        distance(&self.foci[0], point) + distance(point, &self.foci[1]) < self.length
    }

    /// The radius perpendicular to the line through the foci.
    fn minor_radius(&self) -> f64 {
        (self.length.powi(2) - distance(&self.foci[0], &self.foci[1]).powi(2)).max(0.0).sqrt() / 2.0
    }

    fn volume(&self) -> f64 {
        let dimension = self.foci[0].len();
        if self.minor_radius() == 0.0 {
            return 0.0;
        }
        unit_ball_volume(dimension) * self.length / 2.0 * self.minor_radius().powi(dimension as i32 - 1)
    }

    /// Draws a uniform point from a ball of the minor radius, and stretches it along the line through the foci.
    fn sample(&self, rng: &mut Rng) -> State {
        let [from, to] = &self.foci;
        let minor_radius = self.minor_radius();
        let focal_distance = distance(from, to).max(f64::MIN_POSITIVE);
        let line: State = from.iter().zip(to).map(|(from, to)| (to - from) / focal_distance).collect();
        let ball = in_unit_ball(from.len(), rng);
        let stretch = (self.length / 2.0 - minor_radius) * dot(&ball, &line);
        (0..from.len()).map(|at| from[at].midpoint(to[at]) + minor_radius * ball[at] + stretch * line[at]).collect()
    }
}

//! Random points in balls and on spheres.

use std::f64::consts::TAU;

use rand::RngExt;

use crate::space::vector::norm;
use crate::space::{Rng, Space, State};

/// A state whose position is uniform in a ball, as far as that is within the space.
pub fn sample_ball(space: &dyn Space, centre: &[f64], radius: f64, rng: &mut Rng) -> State {
    let offset: State = in_unit_ball(space.axes().len(), rng).iter().map(|along| radius * along).collect();
    shifted(space, space.sample_near(centre, radius, rng), centre, &offset)
}

/// Sets a state's position to an offset from a centre, or as near to that as the space allows.
pub fn shifted(space: &dyn Space, mut state: State, centre: &[f64], offset: &[f64]) -> State {
    for (at, axis) in space.axes().iter().enumerate() {
        state[at] = axis.nearest(centre[at] + offset[at]);
    }
    space.project(state)
}

/// A standard normal number, by Box and Muller's transform.
pub fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt() * (TAU * rng.random::<f64>()).cos()
}

pub fn on_unit_sphere(dimension: usize, rng: &mut Rng) -> State {
    let vector: State = (0..dimension).map(|_| normal(rng)).collect();
    let length = norm(&vector).max(f64::MIN_POSITIVE);
    vector.iter().map(|along| along / length).collect()
}

pub fn in_unit_ball(dimension: usize, rng: &mut Rng) -> State {
    let radius = rng.random::<f64>().powf(1.0 / dimension as f64);
    on_unit_sphere(dimension, rng).iter().map(|along| radius * along).collect()
}

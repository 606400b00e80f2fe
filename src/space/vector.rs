//! States as vectors, in a space whose edges are straight lines over all its coordinates.

use super::{Axis, State};

#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[inline]
pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Returns the Euclidean distance over as many coordinates as `from` has. No axis wraps.
#[inline(always)]
pub fn distance(from: &[f64], to: &[f64]) -> f64 {
    from.iter().zip(&to[..from.len()]).map(|(from, to)| (to - from).powi(2)).sum::<f64>().sqrt()
}

/// Returns the unit vector in the same direction, if there is one.
#[inline]
pub fn normalized(mut vector: State) -> Option<State> {
    let scale = norm(&vector).recip();
    vector.iter_mut().for_each(|value| *value *= scale);
    scale.is_normal().then_some(vector)
}

#[inline]
pub fn add_scaled(vector: &mut [f64], other: &[f64], scale: f64) {
    vector.iter_mut().zip(other).for_each(|(value, other)| *value += scale * other);
}

/// Returns the straight line from one state to another, as a vector.
#[inline]
pub fn towards(axes: &[Axis], from: &[f64], to: &[f64]) -> State {
    let mut step = State::from_slice(to);
    step.iter_mut().zip(axes.iter().zip(from)).for_each(|(to, (axis, &from))| *to = axis.difference(from, *to));
    step
}

/// Moves a state by `scale` times a step, as far as the bounds allow.
#[inline]
pub fn shift(axes: &[Axis], state: &mut [f64], step: &[f64], scale: f64) {
    for ((value, step), axis) in state.iter_mut().zip(step).zip(axes) {
        *value = axis.nearest(*value + scale * step);
    }
}

/// Returns how much of the unit vector `away` must be added to a step for it to rise at `slope` from the plane that
/// is normal to `away`.
#[inline]
pub fn lacking(step: &[f64], away: &[f64], slope: f64) -> f64 {
    let rise = dot(step, away);
    slope * (dot(step, step) - rise * rise).max(0.0).sqrt() - rise
}

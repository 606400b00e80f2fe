//! Joint space and the plane: straight lines in a box, some of whose axes may be angles that wrap.

use super::{Axis, Rng, Space, State};

/// A tree crosses the diagonal of the box in this many steps.
const STEPS_ACROSS: f64 = 15.0;

#[derive(Clone, Debug)]
pub struct Euclidean {
    pub axes: Vec<Axis>,
}

impl Euclidean {
    /// Returns the straight line between two states, as a vector.
    #[inline]
    pub fn difference(&self, from: &[f64], to: &[f64]) -> impl Iterator<Item = f64> {
        self.axes.iter().zip(from.iter().zip(to)).map(|(axis, (&from, &to))| axis.difference(from, to))
    }
}

impl Space for Euclidean {
    fn dimension(&self) -> usize {
        self.axes.len()
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        self.straight_distance(from, to)
    }

    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State {
        self.difference(from, to).zip(from).map(|(d, from)| from + fraction * d).collect()
    }

    fn sample(&self, rng: &mut Rng) -> State {
        self.axes.iter().map(|axis| axis.sample(rng)).collect()
    }

    fn axes(&self) -> &[Axis] {
        &self.axes
    }

    fn turning_radius(&self) -> f64 {
        0.0
    }

    fn range(&self) -> f64 {
        self.axes.iter().map(|axis| axis.width().powi(2)).sum::<f64>().sqrt() / STEPS_ACROSS
    }
}

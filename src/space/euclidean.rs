//! Joint space and the plane: straight lines in a box, some of whose axes may be angles that wrap.

use std::f64::consts::{PI, TAU};

use rand::RngExt;

use super::{Rng, Space, State};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    Bounded {
        lower: f64,
        upper: f64,
    },
    /// An angle without limits. Values that differ by whole turns are the same state.
    Wrapping,
}

impl Axis {
    /// The signed shortest way from one value to another.
    #[inline]
    pub fn difference(self, from: f64, to: f64) -> f64 {
        let direct = to - from;
        match self {
            Self::Wrapping if direct.abs() > PI => direct - TAU * (direct / TAU).round(),
            _ => direct,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Euclidean {
    pub axes: Vec<Axis>,
}

impl Euclidean {
    /// The straight line between two states, as a vector.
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
        self.difference(from, to).map(|d| d * d).sum::<f64>().sqrt()
    }

    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State {
        self.difference(from, to).zip(from).map(|(d, from)| from + fraction * d).collect()
    }

    fn sample(&self, rng: &mut Rng) -> State {
        let draw = |axis: &Axis| match *axis {
            Axis::Bounded { lower, upper } => lower + (upper - lower) * rng.random::<f64>(),
            Axis::Wrapping => TAU * rng.random::<f64>() - PI,
        };
        self.axes.iter().map(draw).collect()
    }
}

//! One coordinate of a state space: an interval, or an angle that wraps.

use std::f64::consts::{PI, TAU};

use rand::RngExt;

use super::Rng;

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
    /// Returns the shortest signed difference from one value to another.
    #[inline]
    pub fn difference(self, from: f64, to: f64) -> f64 {
        let direct = to - from;
        match self {
            Self::Wrapping if direct.abs() > PI => direct - TAU * (direct / TAU).round(),
            _ => direct,
        }
    }

    /// Whether a value is within the bounds.
    pub fn holds(self, value: f64) -> bool {
        self.nearest(value) == value
    }

    /// Clamps a value to the bounds.
    #[inline]
    pub fn nearest(self, value: f64) -> f64 {
        match self {
            Self::Bounded { lower, upper } => value.max(lower).min(upper),
            Self::Wrapping => value,
        }
    }

    pub fn width(self) -> f64 {
        match self {
            Self::Bounded { lower, upper } => upper - lower,
            Self::Wrapping => TAU,
        }
    }

    pub fn sample(self, rng: &mut Rng) -> f64 {
        self.at_unit(rng.random())
    }

    /// Returns the value at a share of the axis's width.
    pub fn at_unit(self, share: f64) -> f64 {
        match self {
            Self::Bounded { lower, upper } => lower + (upper - lower) * share,
            Self::Wrapping => TAU * share - PI,
        }
    }

    /// Returns the part of the axis within `radius` of a value, or its nearer end if there is no such part.
    pub fn around(self, centre: f64, radius: f64) -> Self {
        let low = centre - radius;
        let high = centre + radius;
        match self {
            Self::Bounded { lower, upper } => {
                Self::Bounded { lower: low.max(lower).min(upper), upper: high.max(lower).min(upper) }
            }
            Self::Wrapping if radius < PI => Self::Bounded { lower: low, upper: high },
            Self::Wrapping => self,
        }
    }
}

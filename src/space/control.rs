//! Controls, and the equations of motion that they drive.

use serde::Serialize;

use super::State;
use super::dubins::{Curve, Segment};
use super::vector::{add_scaled, norm};

/// An input that is held for a time. Speeds are 1, so the time is also the distance covered.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Control {
    /// Each coordinate changes at its own rate.
    Glide { velocity: Vec<f64>, duration: f64 },
    /// The car: x' = v cos θ, y' = v sin θ and θ' = v κ.
    Drive { speed: f64, curvature: f64, duration: f64 },
}

impl Control {
    /// Returns the state that the control leads to. Both equations integrate in closed form.
    pub fn propagate(&self, from: &[f64]) -> State {
        match *self {
            Self::Glide { ref velocity, duration } => {
                let mut state = State::from_slice(from);
                add_scaled(&mut state, velocity, duration);
                state
            }
            Self::Drive { speed, curvature, duration } => {
                Curve::new(from, [Segment { curvature, length: speed * duration }]).at(duration)
            }
        }
    }

    /// Returns the straight motion that changes the coordinates by `change`, or `None` if that is zero.
    pub fn glide(change: impl Iterator<Item = f64>) -> Option<Self> {
        let change: Vec<_> = change.collect();
        let duration = norm(&change);
        (duration > 0.0)
            .then(|| Self::Glide { velocity: change.iter().map(|along| along / duration).collect(), duration })
    }

    /// Returns the controls that follow a curve. A vehicle with no turning radius moves straight to its end.
    pub fn along(curve: &Curve, turning_radius: f64) -> Vec<Self> {
        if turning_radius == 0.0 {
            let end = curve.at(curve.length());
            return Self::glide([0, 1].into_iter().map(|at| end[at] - curve.start[at])).into_iter().collect();
        }
        let driven = curve.segments.into_iter().filter(|segment| segment.length.abs() > 1e-9);
        driven
            .map(|Segment { curvature, length }| Self::Drive {
                speed: length.signum(),
                curvature,
                duration: length.abs(),
            })
            .collect()
    }
}

//! The tolerances of a geometric world, and the box in which its robot must stay.

use super::shape::{WorldShape, box_contains};
use crate::geometry::planar::Outline;

/// Anything nearer than this is in contact. It covers rounding, and the small error at the end of a Dubins curve.
pub const CONTACT_DISTANCE: f64 = 1e-5;

/// A world's bounds, widened a little to allow for rounding.
pub struct WorldBounds {
    ranges: Vec<[f64; 2]>,
}

impl WorldBounds {
    pub fn new(ranges: &[[f64; 2]]) -> Self {
        let widened = ranges.iter().map(|[lower, upper]| [lower - CONTACT_DISTANCE, upper + CONTACT_DISTANCE]);
        Self { ranges: widened.collect() }
    }

    /// Tests as many leading coordinates of a point as the world has axes. A NaN is outside.
    pub fn contains(&self, point: &[f64]) -> bool {
        box_contains(&self.ranges, point)
    }

    pub fn is_planar(&self) -> bool {
        self.ranges.len() == 2
    }

    /// Returns the rectangle of the first two axes.
    pub fn outline(&self) -> Outline {
        WorldShape::Box(self.ranges.clone()).outline()
    }
}

//! The volumes of a position constraint.

use parry3d_f64::math::{Pose, Vector};

use super::{LEAST_TOLERANCE, Residual, Sway, excess};
use crate::geometry::{PlacedShape, Shape};

/// A box, a cylinder or a sphere. It is round across its first `round` axes, and flat along the others.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pose: Pose,
    half_sizes: Vector,
    round: usize,
}

impl Region {
    /// `None` for any other shape.
    pub fn new(PlacedShape { pose, shape }: PlacedShape) -> Option<Self> {
        let (half_sizes, round) = match shape {
            Shape::Box { half_extents } => (half_extents, 0),
            Shape::Cylinder { half_height, radius } => (Vector::new(radius, radius, half_height), 2),
            Shape::Sphere { radius } => (Vector::splat(radius), 3),
            _ => return None,
        };
        Some(Self { pose, half_sizes: half_sizes.max(Vector::splat(LEAST_TOLERANCE)), round })
    }

    pub(super) fn ball(pose: Pose, radius: f64) -> Self {
        Self { pose, half_sizes: Vector::splat(radius), round: 3 }
    }

    pub(super) fn centre(&self) -> Vector {
        self.pose.translation
    }

    pub(super) fn narrowest(&self) -> f64 {
        self.half_sizes.min_element()
    }

    /// The shape is convex, so a straight sweep is farthest out at one of its ends.
    pub(super) fn usage(&self, point: Vector, sway: &Sway) -> f64 {
        let at = |end: Vector| {
            let local = self.local(end);
            let radial = self.radial(local).length();
            let reach = Vector::from_array([0, 1, 2].map(|axis| if axis < self.round { radial } else { local[axis] }));
            ((reach.abs() + sway.drift) / self.half_sizes).max_element()
        };
        at(point - sway.velocity).max(at(point + sway.velocity))
    }

    pub(super) fn residuals(&self, point: Vector, share: f64) -> [Option<Residual>; 3] {
        let (local, bounds) = (self.local(point), share * self.half_sizes);
        let (outward, radius) = self.radial(local).normalize_and_length();
        [0, 1, 2].map(|axis| {
            let unit = Vector::AXES[axis];
            let (error, gradient) = if axis >= self.round || share == 0.0 {
                (excess(local[axis], bounds[axis])?, unit)
            } else {
                // The way to the nearest point of the round wall, which a step along the wall changes only little.
                let beyond = excess(radius, bounds[axis])?;
                let along = outward * outward[axis];
                (beyond * outward[axis], along + (unit - along) * (beyond / radius))
            };
            Some(Residual { error, by_velocity: self.pose.rotation * gradient, ..Default::default() })
        })
    }

    fn local(&self, point: Vector) -> Vector {
        self.pose.rotation.inverse() * (point - self.pose.translation)
    }

    fn radial(&self, local: Vector) -> Vector {
        Vector::from_array([0, 1, 2].map(|axis| if axis < self.round { local[axis] } else { 0.0 }))
    }
}

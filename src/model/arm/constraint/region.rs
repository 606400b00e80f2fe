//! The volumes of a position constraint.

use parry3d_f64::math::{Pose, Vector};

use super::residual::{LEAST_TOLERANCE, LinearisedMotion, Residual, excess};
use crate::geometry::{Geometry, PlacedShape};

/// A box, a cylinder or a sphere.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pose: Pose,
    half_sizes: Vector,
    /// The region is round across this many of its first axes, and has flat faces along the others.
    round: usize,
}

impl Region {
    /// Returns `None` for a shape that is no box, cylinder or sphere.
    pub fn new(PlacedShape { pose, shape }: PlacedShape) -> Option<Self> {
        let (half_sizes, round) = match shape {
            Geometry::Box { half_extents } => (half_extents, 0),
            Geometry::Cylinder { half_height, radius } => (Vector::new(radius, radius, half_height), 2),
            Geometry::Sphere { radius } => (Vector::splat(radius), 3),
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

    /// Returns the greatest usage of a point during a short motion. The region is convex, so a straight sweep is
    /// farthest out at one of its ends.
    pub(super) fn usage(&self, point: Vector, motion: &LinearisedMotion) -> f64 {
        let usage_at = |end: Vector| {
            let local = self.local(end);
            let radius = self.radial(local).length();
            let offsets =
                Vector::from_array([0, 1, 2].map(|axis| if axis < self.round { radius } else { local[axis] }));
            ((offsets.abs() + motion.position_error) / self.half_sizes).max_element()
        };
        usage_at(point - motion.velocity).max(usage_at(point + motion.velocity))
    }

    /// Returns, for each axis, how far a point lies outside the region scaled by `share`.
    pub(super) fn residuals(&self, point: Vector, share: f64) -> [Option<Residual>; 3] {
        let local = self.local(point);
        let bounds = share * self.half_sizes;
        let (outward, radius) = self.radial(local).normalize_and_length();
        [0, 1, 2].map(|axis| {
            let unit = Vector::AXES[axis];
            let (error, gradient) = if axis >= self.round || share == 0.0 {
                (excess(local[axis], bounds[axis])?, unit)
            } else {
                // The error is the vector from the nearest point of the round wall. A step along the wall changes
                // it only a little.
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

    /// Returns the part of a local point that lies along the round axes.
    fn radial(&self, local: Vector) -> Vector {
        Vector::from_array([0, 1, 2].map(|axis| if axis < self.round { local[axis] } else { 0.0 }))
    }
}

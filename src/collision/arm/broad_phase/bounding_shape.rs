//! Obstacles as the broad phase sees them.

use fearless_simd::prelude::*;
use parry3d_f64::math::Vector;

use super::lanes::{LaneVector, PoseColumns, pose_columns};
use crate::collision::arm::narrow_phase::CollisionSolid;
use crate::collision::arm::transform::RigidTransform;

/// An oriented box or a cylinder that encloses an obstacle, once it is grown by `radius`.
pub struct BoundingShape {
    pub pose: PoseColumns,
    half_extents: [f32; 3],
    is_cylinder: bool,
    /// Only a ball has a radius. Its box has no size.
    pub radius: f32,
    /// Whether the bounding shape is larger than the obstacle. Otherwise the two are the same.
    pub is_loose: bool,
    /// How far single precision may misplace the shape.
    pub rounding: f32,
}

impl BoundingShape {
    /// Bounds a solid whose enclosing box has the given pose and half extents.
    pub fn new(solid: &CollisionSolid, pose: &RigidTransform, half_extents: Vector, rounding: f64) -> Self {
        let (half_extents, radius) = match *solid {
            CollisionSolid::Ball(radius) => (Vector::ZERO, radius),
            _ => (half_extents, 0.0),
        };
        Self {
            pose: pose_columns(pose),
            half_extents: half_extents.as_vec3().to_array(),
            is_cylinder: matches!(solid, CollisionSolid::Cylinder(_) | CollisionSolid::Cone(_)),
            radius: radius as f32,
            is_loose: matches!(solid, CollisionSolid::Cone(_) | CollisionSolid::Mesh(_) | CollisionSolid::Voxels(_)),
            rounding: rounding as f32,
        }
    }

    /// Returns the vector from the nearest point of the box or cylinder to a point. Both are in the shape's own frame.
    #[inline(always)]
    pub fn offset_to<S: Simd>(&self, point: LaneVector<S>) -> LaneVector<S> {
        let from_box = offset_from_box(point, self.half_extents);
        if !self.is_cylinder {
            return from_box;
        }
        let LaneVector([x, y, _]) = point;
        let distance_from_axis = x.mul_add(x, y * y).max(1e-20).sqrt();
        let fraction_outside = (distance_from_axis - self.half_extents[0]).max(0.0) / distance_from_axis;
        LaneVector([x * fraction_outside, y * fraction_outside, from_box.0[2]])
    }
}

/// Returns the vector from the nearest point of a box about the origin to a point. It is zero inside the box.
#[inline(always)]
pub fn offset_from_box<S: Simd>(point: LaneVector<S>, [half_x, half_y, half_z]: [f32; 3]) -> LaneVector<S> {
    let LaneVector([x, y, z]) = point;
    LaneVector([x - x.max(-half_x).min(half_x), y - y.max(-half_y).min(half_y), z - z.max(-half_z).min(half_z)])
}

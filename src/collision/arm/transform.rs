//! Rigid transforms and twists. A rotation is a matrix here, because each one is applied to many points.

use std::ops::{Mul, Sub};

use parry3d_f64::math::{Matrix, Pose, Vector};

/// The pose of a local frame in its parent frame.
#[derive(Clone, Copy, Debug)]
pub struct RigidTransform {
    pub rotation: Matrix,
    pub translation: Vector,
}

impl RigidTransform {
    pub const IDENTITY: Self = Self { rotation: Matrix::IDENTITY, translation: Vector::ZERO };

    /// Takes a point from the local frame to the parent frame.
    #[inline]
    pub fn apply(&self, point: Vector) -> Vector {
        self.rotation * point + self.translation
    }

    /// Takes a direction from the parent frame to the local frame.
    #[inline]
    pub fn inverse_rotate(&self, direction: Vector) -> Vector {
        let Matrix { x_axis, y_axis, z_axis } = self.rotation;
        Vector::new(x_axis.dot(direction), y_axis.dot(direction), z_axis.dot(direction))
    }

    /// Takes a point from the parent frame to the local frame.
    #[inline]
    pub fn inverse_apply(&self, point: Vector) -> Vector {
        self.inverse_rotate(point - self.translation)
    }
}

impl From<Pose> for RigidTransform {
    fn from(pose: Pose) -> Self {
        Self { rotation: Matrix::from_quat(pose.rotation), translation: pose.translation }
    }
}

impl Mul for RigidTransform {
    type Output = Self;

    #[inline]
    fn mul(self, inner: Self) -> Self {
        Self { rotation: self.rotation * inner.rotation, translation: self.apply(inner.translation) }
    }
}

/// The velocity of a rigid body: its point at `p` moves with `linear + angular × p`.
///
/// The unit of time is half a span, so a point's velocity is also its linear motion from the span's middle to its end.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Twist {
    pub angular: Vector,
    pub linear: Vector,
}

impl Twist {
    #[inline]
    pub fn velocity_at(&self, point: Vector) -> Vector {
        self.linear + self.angular.cross(point)
    }
}

impl Sub for Twist {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { angular: self.angular - other.angular, linear: self.linear - other.linear }
    }
}

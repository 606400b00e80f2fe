//! Rigid placements and velocities, as matrices: each is applied to many points.

use std::ops::{Mul, Sub};

use parry3d_f64::math::{Matrix, Pose, Vector};

#[derive(Clone, Copy, Debug)]
pub struct Rigid {
    pub rotation: Matrix,
    pub translation: Vector,
}

impl Rigid {
    pub const IDENTITY: Self = Self { rotation: Matrix::IDENTITY, translation: Vector::ZERO };

    #[inline]
    pub fn apply(&self, point: Vector) -> Vector {
        self.rotation * point + self.translation
    }

    /// A direction given in the outer frame, in this frame's own axes.
    #[inline]
    pub fn unrotate(&self, direction: Vector) -> Vector {
        let Matrix { x_axis, y_axis, z_axis } = self.rotation;
        Vector::new(x_axis.dot(direction), y_axis.dot(direction), z_axis.dot(direction))
    }

    #[inline]
    pub fn unapply(&self, point: Vector) -> Vector {
        self.unrotate(point - self.translation)
    }
}

impl From<Pose> for Rigid {
    fn from(pose: Pose) -> Self {
        Self { rotation: Matrix::from_quat(pose.rotation), translation: pose.translation }
    }
}

impl Mul for Rigid {
    type Output = Self;

    #[inline]
    fn mul(self, inner: Self) -> Self {
        Self { rotation: self.rotation * inner.rotation, translation: self.apply(inner.translation) }
    }
}

/// The velocity of a rigid body: its point at `p` moves with `linear + angular × p`.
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

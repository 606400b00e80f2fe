//! An orientation with a tolerance about each axis.

use std::f64::consts::{FRAC_PI_2, PI};

use parry3d_f64::math::{Matrix, Rotation, Vector};

use super::residual::{LEAST_TOLERANCE, LinearisedMotion, Residual, excess};

/// People write 3.14 for an axis that is free. Taken literally, that would forbid a thin slice at half a turn.
const FREE_TOLERANCE: f64 = PI - 0.0016;

/// The bounds on the gradients of a rotation vector hold up to this many radians past half a turn.
const ROTATION_VECTOR_RADIUS: f64 = 0.5;
const ROTATION_VECTOR_BOUNDS: GradientBounds = GradientBounds { length: 2.0, change: 3.1 };

/// More than this many radians beyond the tolerances, the shortest rotation guides IK better than the three angles.
const FAR: f64 = 0.3;

/// Upper bounds on the gradients of the three angles, in some neighbourhood of an orientation.
struct GradientBounds {
    length: f64,
    /// The most that a gradient changes for each radian of rotation.
    change: f64,
}

/// How the rotation from the desired orientation to the actual one is split into three angles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameterization {
    /// The angles are intrinsic X, Y and Z, and the second is within a quarter turn.
    Euler,
    /// The angles are the components of a rotation vector along the axes of this frame.
    RotationVector(Rotation),
}

/// An orientation constraint: a desired orientation, and a tolerance for each of three angles.
#[derive(Clone, Debug, PartialEq)]
pub struct Attitude {
    desired: Rotation,
    /// The tolerance about a free axis is infinite.
    tolerances: Vector,
    parameterization: Parameterization,
}

impl Attitude {
    pub fn new(desired: Rotation, tolerances: [f64; 3], parameterization: Parameterization) -> Self {
        let pitch = if parameterization == Parameterization::Euler { FRAC_PI_2 } else { FREE_TOLERANCE };
        let free = Vector::new(FREE_TOLERANCE, pitch, FREE_TOLERANCE);
        let tolerances = Vector::from_array(tolerances).max(Vector::splat(LEAST_TOLERANCE));
        let tolerances = Vector::select(tolerances.cmpge(free), Vector::INFINITY, tolerances);
        Self { desired, tolerances, parameterization }
    }

    pub(super) fn narrowest(&self) -> f64 {
        self.tolerances.min_element()
    }

    /// Splits the rotation from the desired orientation to the actual one into three angles.
    pub(super) fn angles(&self, actual: Rotation) -> Vector {
        if let Parameterization::RotationVector(frame) = self.parameterization {
            return frame.inverse() * self.shortest_rotation(actual);
        }
        let Matrix { x_axis, y_axis, z_axis } = Matrix::from_quat(self.desired.inverse() * actual);
        let cos_pitch = x_axis.x.hypot(y_axis.x);
        let pitch = z_axis.x.atan2(cos_pitch);
        if cos_pitch > 1e-9 {
            return Vector::new((-z_axis.y).atan2(z_axis.z), pitch, (-y_axis.x).atan2(x_axis.x));
        }
        // In gimbal lock, roll and yaw turn about one axis. The angle with the wider tolerance takes the whole turn.
        let turn = y_axis.z.atan2(y_axis.y);
        if self.tolerances.x >= self.tolerances.z {
            Vector::new(turn, pitch, 0.0)
        } else {
            Vector::new(0.0, pitch, turn * pitch.signum())
        }
    }

    /// Bounds the usage during a short motion by Taylor's theorem. To first order, an angle changes with its gradient
    /// along the angular velocity. The remainder is bounded by how fast the gradient and the angular velocity change.
    /// Where an angle wraps, its size only shrinks.
    pub(super) fn usage(&self, actual: Rotation, motion: &LinearisedMotion) -> f64 {
        let angles = self.angles(actual);
        let mut largest = angles.abs();
        if motion.turn + motion.turn_error > 0.0 {
            let bounds = self.gradient_bounds(angles, motion.turn + motion.turn_error);
            let remainder =
                bounds.length * motion.turn_error + (0.25 * bounds.length + 0.5 * bounds.change) * motion.turn.powi(2);
            let first_order =
                Vector::from_array(self.gradients(angles).map(|gradient| gradient.dot(motion.spin).abs()));
            largest += first_order + remainder.min(f64::MAX);
            if self.parameterization == Parameterization::Euler {
                // This bound on the pitch holds even where the other two angles are singular.
                largest.y = largest.y.min(angles.y.abs() + motion.turn + motion.turn_error);
            }
        }
        let constrained_axes = (0..3).filter(|&axis| self.tolerances[axis].is_finite());
        constrained_axes.map(|axis| largest[axis] / self.tolerances[axis]).fold(0.0, f64::max)
    }

    /// Returns, for each axis, how far an orientation lies outside `share` of the tolerance.
    pub(super) fn residuals(&self, actual: Rotation, share: f64) -> [Option<Residual>; 3] {
        let residual = |error, by_spin| Residual { error, by_spin, ..Default::default() };
        let shortest = self.shortest_rotation(actual);
        if self.tolerances.is_finite() && (share == 0.0 || shortest.length() > self.tolerances.element_sum() + FAR) {
            return [0, 1, 2].map(|axis| Some(residual(shortest[axis], Vector::AXES[axis])));
        }
        let angles = self.angles(actual);
        let gradients = self.gradients(angles);
        [0, 1, 2].map(|axis| {
            let tolerance = Some(self.tolerances[axis]).filter(|tolerance| tolerance.is_finite())?;
            Some(residual(excess(angles[axis], share * tolerance)?, gradients[axis]))
        })
    }

    /// Returns the rotation from the desired orientation to the actual one, as a rotation vector in the planning frame.
    fn shortest_rotation(&self, actual: Rotation) -> Vector {
        let rotation = actual * self.desired.inverse();
        let sine = rotation.xyz().length();
        let scale = if sine > 0.0 { 2.0 * sine.atan2(rotation.w.abs()) / sine } else { 0.0 };
        rotation.xyz() * scale.copysign(rotation.w)
    }

    /// Returns the gradient of each angle by an angular velocity in the planning frame.
    fn gradients(&self, angles: Vector) -> [Vector; 3] {
        match self.parameterization {
            Parameterization::Euler => {
                let (sin, cos) = angles.x.sin_cos();
                let cos_pitch = angles.y.cos().max(1e-9);
                let yaw = Vector::new(0.0, -sin, cos) / cos_pitch;
                [Vector::X - angles.y.sin() * yaw, Vector::new(0.0, cos, sin), yaw].map(|local| self.desired * local)
            }
            Parameterization::RotationVector(frame) => {
                // These are the rows of the inverse of the left Jacobian of SO(3).
                let half = 0.5 * angles.length();
                let curl = if half < 1e-4 { 1.0 / 12.0 } else { 0.25 * (1.0 - half / half.tan()) / (half * half) };
                let row = |unit: Vector| unit + 0.5 * angles.cross(unit) + curl * angles.cross(angles.cross(unit));
                Vector::AXES.map(|unit| frame * row(unit))
            }
        }
    }

    /// Bounds the gradients at all orientations within a rotation of `radius` from `angles`.
    fn gradient_bounds(&self, angles: Vector, radius: f64) -> GradientBounds {
        match self.parameterization {
            Parameterization::Euler if angles.y.abs() + radius < FRAC_PI_2 => {
                let secant = (angles.y.abs() + radius).cos().recip();
                GradientBounds { length: secant, change: 2.0 * secant * secant }
            }
            Parameterization::RotationVector(_) if radius <= ROTATION_VECTOR_RADIUS => ROTATION_VECTOR_BOUNDS,
            _ => GradientBounds { length: f64::INFINITY, change: f64::INFINITY },
        }
    }
}

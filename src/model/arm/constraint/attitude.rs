//! An orientation with a tolerance about each axis.

use std::f64::consts::{FRAC_PI_2, PI};

use parry3d_f64::math::{Matrix, Rotation, Vector};

use super::{LEAST_TOLERANCE, Residual, Sway, excess};

/// People write 3.14 for an axis that is free. Taken to the letter, it would bar a sliver at half a turn.
const FREE_TOLERANCE: f64 = PI - 0.0016;

/// Up to this many radians past half a turn, the gradients of a rotation vector are no longer than the second
/// number, and change by no more than the third for each radian.
const ROTATION_VECTOR_BOUNDS: [f64; 3] = [0.5, 2.0, 3.1];

/// Further than this beyond its tolerances, the shortest rotation is a better guide than the three angles.
const FAR: f64 = 0.3;

/// How the rotation from the desired orientation to the actual one is split into three angles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Parameterization {
    /// Intrinsic X, Y, Z, with the second angle within a quarter turn.
    Euler,
    /// Along the axes of this frame.
    RotationVector(Rotation),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Attitude {
    desired: Rotation,
    /// Infinite about a free axis.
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
        // Roll and yaw turn about one axis here, and the more tolerant takes it all.
        let turn = y_axis.z.atan2(y_axis.y);
        if self.tolerances.x >= self.tolerances.z {
            Vector::new(turn, pitch, 0.0)
        } else {
            Vector::new(0.0, pitch, turn * pitch.signum())
        }
    }

    /// Taylor's theorem: an angle changes with its gradient along the spin, and the rest is bounded by how fast
    /// the gradient and the spin change. Where an angle wraps, its size only shrinks.
    pub(super) fn usage(&self, actual: Rotation, sway: &Sway) -> f64 {
        let angles = self.angles(actual);
        let mut reach = angles.abs();
        if sway.turn + sway.wobble > 0.0 {
            let (steepest, bend) = self.gradient_bounds(angles, sway.turn + sway.wobble);
            let rest = steepest * sway.wobble + (0.25 * steepest + 0.5 * bend) * sway.turn.powi(2);
            let change = Vector::from_array(self.gradients(angles).map(|gradient| gradient.dot(sway.spin).abs()));
            reach += change + rest.min(f64::MAX);
            if self.parameterization == Parameterization::Euler {
                // This holds even where the other two angles are singular.
                reach.y = reach.y.min(angles.y.abs() + sway.turn + sway.wobble);
            }
        }
        let bound = (0..3).filter(|&axis| self.tolerances[axis].is_finite());
        bound.map(|axis| reach[axis] / self.tolerances[axis]).fold(0.0, f64::max)
    }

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

    /// From the desired orientation to the actual one, as a rotation vector in the planning frame.
    fn shortest_rotation(&self, actual: Rotation) -> Vector {
        let rotation = actual * self.desired.inverse();
        let sine = rotation.xyz().length();
        let scale = if sine > 0.0 { 2.0 * sine.atan2(rotation.w.abs()) / sine } else { 0.0 };
        rotation.xyz() * scale.copysign(rotation.w)
    }

    /// How each angle grows with a spin in the planning frame.
    fn gradients(&self, angles: Vector) -> [Vector; 3] {
        match self.parameterization {
            Parameterization::Euler => {
                let ((sin, cos), cos_pitch) = (angles.x.sin_cos(), angles.y.cos().max(1e-9));
                let yaw = Vector::new(0.0, -sin, cos) / cos_pitch;
                [Vector::X - angles.y.sin() * yaw, Vector::new(0.0, cos, sin), yaw].map(|local| self.desired * local)
            }
            Parameterization::RotationVector(frame) => {
                let half = 0.5 * angles.length();
                let curl = if half < 1e-4 { 1.0 / 12.0 } else { 0.25 * (1.0 - half / half.tan()) / (half * half) };
                let row = |unit: Vector| unit + 0.5 * angles.cross(unit) + curl * angles.cross(angles.cross(unit));
                Vector::AXES.map(|unit| frame * row(unit))
            }
        }
    }

    /// Within a rotation of `radius`: the longest gradient, and the most that one changes for each radian.
    fn gradient_bounds(&self, angles: Vector, radius: f64) -> (f64, f64) {
        let [valid_within, steepest, bend] = ROTATION_VECTOR_BOUNDS;
        match self.parameterization {
            Parameterization::Euler if angles.y.abs() + radius < FRAC_PI_2 => {
                let secant = (angles.y.abs() + radius).cos().recip();
                (secant, 2.0 * secant * secant)
            }
            Parameterization::RotationVector(_) if radius <= valid_within => (steepest, bend),
            _ => (f64::INFINITY, f64::INFINITY),
        }
    }
}

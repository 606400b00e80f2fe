//! One polynomial piece of a curve in joint space.

use smallvec::SmallVec;

use crate::collision::arm::{JointCurve, JointMotionBound, Span};
use crate::model::arm::Limits;

/// A position may pass its limit by this much, which is only rounding.
const POSITION_ROUNDING: f64 = 1e-9;

/// A polynomial in `s`, given by its coefficients from the constant term up.
#[derive(Clone, Copy, Debug)]
pub struct Cubic(pub [f64; 4]);

impl Cubic {
    /// Returns the cubic that has the given positions and velocities at 0 and at `length`.
    pub fn hermite([p0, p1]: [f64; 2], [v0, v1]: [f64; 2], length: f64) -> Self {
        let slope = (p1 - p0) / length;
        Self([p0, v0, (3.0 * slope - 2.0 * v0 - v1) / length, (v0 + v1 - 2.0 * slope) / (length * length)])
    }

    #[inline]
    pub fn position(&self, s: f64) -> f64 {
        self.0[0] + s * (self.0[1] + s * (self.0[2] + s * self.0[3]))
    }

    #[inline]
    pub fn velocity(&self, s: f64) -> f64 {
        self.0[1] + s * (2.0 * self.0[2] + s * 3.0 * self.0[3])
    }

    #[inline]
    pub fn acceleration(&self, s: f64) -> f64 {
        2.0 * self.0[2] + s * 6.0 * self.0[3]
    }

    /// Returns the parameter at which the acceleration is zero. It is not finite if the degree is less than three.
    #[inline]
    pub fn inflection(&self) -> f64 {
        -self.0[2] / (3.0 * self.0[3])
    }

    /// Returns whether the position, the velocity and the acceleration keep their limits from 0 to `length`.
    ///
    /// Each has its extremes at the two ends, or where its derivative is zero.
    pub fn keeps(&self, limits: &Limits, length: f64) -> bool {
        let is_on_segment = |s: &f64| (0.0..=length).contains(s);
        let position_range = limits.lower - POSITION_ROUNDING..=limits.upper + POSITION_ROUNDING;
        let [first_stop, second_stop] = self.stationary_points();
        let mut velocity_extremes = [0.0, length, self.inflection()].into_iter().filter(is_on_segment);
        let mut position_extremes = [0.0, length, first_stop, second_stop].into_iter().filter(is_on_segment);
        [0.0, length].iter().all(|&s| self.acceleration(s).abs() <= limits.acceleration)
            && velocity_extremes.all(|s| self.velocity(s).abs() <= limits.velocity)
            && position_extremes.all(|s| position_range.contains(&self.position(s)))
    }

    /// Returns the parameters at which the velocity is zero. One that does not exist is not finite.
    #[inline]
    fn stationary_points(&self) -> [f64; 2] {
        // This form of the quadratic formula avoids cancellation.
        let [_, c, b, a] = self.0;
        let q = -(b + (b * b - 3.0 * a * c).sqrt().copysign(b));
        [q / (3.0 * a), c / q]
    }
}

/// A cubic for each joint, in a parameter that runs from 0 to `length`.
#[derive(Clone, Debug)]
pub struct CubicSegment {
    pub length: f64,
    pub joints: SmallVec<[Cubic; 8]>,
}

impl CubicSegment {
    pub fn is_straight(&self) -> bool {
        self.joints.iter().all(|cubic| cubic.0[2] == 0.0 && cubic.0[3] == 0.0)
    }
}

impl JointCurve for [CubicSegment] {
    fn piece_count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn motion_bound(&self, variable: usize, span: Span) -> JointMotionBound {
        let CubicSegment { length, joints } = &self[span.piece];
        let cubic = &joints[variable];
        let middle = span.middle * length;
        let half_width = span.half_width * length;
        // This bounds the quadratic and the cubic term of the Taylor series about the middle.
        let deviation =
            half_width * half_width * (0.5 * cubic.acceleration(middle).abs() + half_width * cubic.0[3].abs());
        JointMotionBound { position: cubic.position(middle), sweep: cubic.velocity(middle) * half_width, deviation }
    }
}

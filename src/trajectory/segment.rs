//! One polynomial piece of a curve in joint space.

use smallvec::SmallVec;

use crate::collision::arm::{Curve, Span, Travel};
use crate::model::arm::Limits;

/// Coefficients from the constant term up.
#[derive(Clone, Copy, Debug)]
pub struct Cubic(pub [f64; 4]);

impl Cubic {
    /// The cubic with a given position and velocity at 0 and at `length`.
    pub fn hermite((p0, v0): (f64, f64), (p1, v1): (f64, f64), length: f64) -> Self {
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

    /// Whether it keeps the limits from 0 to `length`. Extremes lie at the ends or where a derivative is zero.
    pub fn keeps(&self, limits: &Limits, length: f64) -> bool {
        const POSITION_ROUNDING: f64 = 1e-9;
        let [_, c, b, a] = self.0;
        let root = -(b + (b * b - 3.0 * a * c).sqrt().copysign(b));
        let within = |s: &f64| (0.0..=length).contains(s);
        let range = limits.lower - POSITION_ROUNDING..=limits.upper + POSITION_ROUNDING;
        [0.0, length].iter().all(|&s| self.acceleration(s).abs() <= limits.acceleration)
            && [0.0, length, -b / (3.0 * a)]
                .into_iter()
                .filter(within)
                .all(|s| self.velocity(s).abs() <= limits.velocity)
            && [0.0, length, root / (3.0 * a), c / root]
                .into_iter()
                .filter(within)
                .all(|s| range.contains(&self.position(s)))
    }
}

/// A cubic for each joint, in a parameter that runs from 0 to `length`.
#[derive(Clone, Debug)]
pub struct Segment {
    pub length: f64,
    pub joints: SmallVec<[Cubic; 8]>,
}

impl Segment {
    pub fn is_straight(&self) -> bool {
        self.joints.iter().all(|cubic| cubic.0[2] == 0.0 && cubic.0[3] == 0.0)
    }
}

impl Curve for [Segment] {
    fn pieces(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn travel(&self, variable: usize, span: Span) -> Travel {
        let Segment { length, joints } = &self[span.piece];
        let (cubic, middle, half) = (&joints[variable], span.middle * length, span.half * length);
        let slack = half * half * (0.5 * cubic.acceleration(middle).abs() + half * cubic.0[3].abs());
        Travel { at: cubic.position(middle), sweep: cubic.velocity(middle) * half, slack }
    }
}

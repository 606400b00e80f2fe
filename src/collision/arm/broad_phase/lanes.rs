//! Vectors and frames that hold one configuration of the robot in each SIMD lane.
//!
//! Everything here is inlined into one function for each instruction set. So the SIMD code uses no closures, because
//! they would be compiled on their own, without the instruction set's features. Nor does it iterate over SIMD values by
//! value, because the compiler may then copy them through memory.

use std::f32::consts::{FRAC_1_PI, PI};

use fearless_simd::prelude::*;

use crate::collision::arm::transform::RigidTransform;

/// No instruction set has more lanes than this.
pub const MAX_LANES: usize = 16;

/// One value for each lane, in a register.
pub type Lanes<S> = <S as Simd>::f32s;

/// A set of lanes. Bit `i` stands for lane `i`.
pub type LaneMask = u64;

/// One value for each lane, in memory. A narrower instruction set uses only the first values.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct LaneRow(pub [f32; MAX_LANES]);

impl LaneRow {
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> Lanes<S> {
        Lanes::<S>::from_slice(simd, &self.0[..Lanes::<S>::LEN])
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, value: Lanes<S>) {
        value.store_slice(&mut self.0[..Lanes::<S>::LEN]);
    }
}

/// Lists the lanes of a mask, beginning with the lowest.
#[inline(always)]
pub fn set_bits(mut bits: LaneMask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

/// The x, y and z of one vector for each lane.
#[derive(Clone, Copy)]
pub struct LaneVector<S: Simd>(pub [Lanes<S>; 3]);

impl<S: Simd> LaneVector<S> {
    #[inline(always)]
    pub fn splat(simd: S, [x, y, z]: [f32; 3]) -> Self {
        Self([Lanes::<S>::splat(simd, x), Lanes::<S>::splat(simd, y), Lanes::<S>::splat(simd, z)])
    }

    #[inline(always)]
    pub fn load(simd: S, rows: &[LaneRow; 3]) -> Self {
        Self([rows[0].load(simd), rows[1].load(simd), rows[2].load(simd)])
    }

    #[inline(always)]
    pub fn store(self, rows: &mut [LaneRow; 3]) {
        rows[0].store::<S>(self.0[0]);
        rows[1].store::<S>(self.0[1]);
        rows[2].store::<S>(self.0[2]);
    }

    #[inline(always)]
    pub fn minus(self, Self(b): Self) -> Self {
        Self([self.0[0] - b[0], self.0[1] - b[1], self.0[2] - b[2]])
    }

    #[inline(always)]
    pub fn times(self, scale: Lanes<S>) -> Self {
        Self([self.0[0] * scale, self.0[1] * scale, self.0[2] * scale])
    }

    /// Returns `self + b × scale`.
    #[inline(always)]
    pub fn plus_scaled(self, Self(b): Self, scale: Lanes<S>) -> Self {
        Self([b[0].mul_add(scale, self.0[0]), b[1].mul_add(scale, self.0[1]), b[2].mul_add(scale, self.0[2])])
    }

    #[inline(always)]
    pub fn dot(self, Self(b): Self) -> Lanes<S> {
        self.0[0].mul_add(b[0], self.0[1].mul_add(b[1], self.0[2] * b[2]))
    }

    /// Returns `self · b + addend`.
    #[inline(always)]
    pub fn dot_plus(self, Self(b): Self, addend: Lanes<S>) -> Lanes<S> {
        self.0[0].mul_add(b[0], self.0[1].mul_add(b[1], self.0[2].mul_add(b[2], addend)))
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> [f32; 3] {
        [self.0[0].as_slice()[lane], self.0[1].as_slice()[lane], self.0[2].as_slice()[lane]]
    }

    #[inline(always)]
    pub fn length(self) -> Lanes<S> {
        self.dot(self).sqrt()
    }

    #[inline(always)]
    pub fn cross(self, Self(b): Self) -> Self {
        let a = self.0;
        Self([a[1].mul_sub(b[2], a[2] * b[1]), a[2].mul_sub(b[0], a[0] * b[2]), a[0].mul_sub(b[1], a[1] * b[0])])
    }
}

/// A pose in single precision, as its three axes and its origin. It is the same in all lanes.
pub type PoseColumns = [[f32; 3]; 4];

pub fn pose_columns(pose: &RigidTransform) -> PoseColumns {
    [pose.rotation.x_axis, pose.rotation.y_axis, pose.rotation.z_axis, pose.translation].map(|v| v.as_vec3().to_array())
}

/// The pose and the twist of a frame, for each lane. The frame's point at `p` moves with `linear + angular × p`.
#[derive(Clone, Copy)]
pub struct LaneFrame<S: Simd> {
    pub axes: [LaneVector<S>; 3],
    pub origin: LaneVector<S>,
    pub angular: LaneVector<S>,
    pub linear: LaneVector<S>,
}

/// A `LaneFrame` in memory: its three axes, its origin, and its angular and linear velocity.
pub type FrameRows = [[LaneRow; 3]; 6];

impl<S: Simd> LaneFrame<S> {
    #[inline(always)]
    pub fn at_rest(simd: S, [x, y, z, origin]: &PoseColumns) -> Self {
        let axes = [LaneVector::splat(simd, *x), LaneVector::splat(simd, *y), LaneVector::splat(simd, *z)];
        let zero = LaneVector::splat(simd, [0.0; 3]);
        Self { axes, origin: LaneVector::splat(simd, *origin), angular: zero, linear: zero }
    }

    #[inline(always)]
    pub fn load(simd: S, [x, y, z, origin, angular, linear]: &FrameRows) -> Self {
        Self {
            axes: [LaneVector::load(simd, x), LaneVector::load(simd, y), LaneVector::load(simd, z)],
            origin: LaneVector::load(simd, origin),
            angular: LaneVector::load(simd, angular),
            linear: LaneVector::load(simd, linear),
        }
    }

    #[inline(always)]
    pub fn store(&self, [x, y, z, origin, angular, linear]: &mut FrameRows) {
        self.axes[0].store(x);
        self.axes[1].store(y);
        self.axes[2].store(z);
        self.origin.store(origin);
        self.angular.store(angular);
        self.linear.store(linear);
    }

    #[inline(always)]
    pub fn rotate(&self, LaneVector([x, y, z]): LaneVector<S>) -> LaneVector<S> {
        self.axes[0].times(x).plus_scaled(self.axes[1], y).plus_scaled(self.axes[2], z)
    }

    #[inline(always)]
    pub fn apply(&self, LaneVector([x, y, z]): LaneVector<S>) -> LaneVector<S> {
        self.origin.plus_scaled(self.axes[0], x).plus_scaled(self.axes[1], y).plus_scaled(self.axes[2], z)
    }

    #[inline(always)]
    pub fn inverse_rotate(&self, direction: LaneVector<S>) -> LaneVector<S> {
        LaneVector([self.axes[0].dot(direction), self.axes[1].dot(direction), self.axes[2].dot(direction)])
    }

    #[inline(always)]
    pub fn inverse_apply(&self, point: LaneVector<S>) -> LaneVector<S> {
        self.inverse_rotate(point.minus(self.origin))
    }

    #[inline(always)]
    pub fn velocity_at(&self, point: LaneVector<S>) -> LaneVector<S> {
        let LaneVector([x, y, z]) = point;
        let LaneVector(w) = self.angular;
        let LaneVector(v) = self.linear;
        LaneVector([
            w[1].mul_add(z, (-w[2]).mul_add(y, v[0])),
            w[2].mul_add(x, (-w[0]).mul_add(z, v[1])),
            w[0].mul_add(y, (-w[1]).mul_add(x, v[2])),
        ])
    }

    /// Returns the frame that is fixed to this one at a given pose. It has the same twist.
    #[inline(always)]
    pub fn then(&self, simd: S, pose: &PoseColumns) -> Self {
        let Self { axes: [x, y, z], origin, .. } = Self::at_rest(simd, pose);
        Self { axes: [self.rotate(x), self.rotate(y), self.rotate(z)], origin: self.apply(origin), ..*self }
    }

    /// Adds an offset to the coordinates in which the frame and its motion are given.
    #[inline(always)]
    pub fn shift(&mut self, by: LaneVector<S>) {
        self.origin = LaneVector([self.origin.0[0] + by.0[0], self.origin.0[1] + by.0[1], self.origin.0[2] + by.0[2]]);
        self.linear = self.linear.minus(self.angular.cross(by));
    }

    /// Returns this frame's pose and twist relative to `reference`, in the coordinates of `reference`.
    #[inline(always)]
    pub fn relative_to(&self, reference: &Self) -> Self {
        let angular = self.angular.minus(reference.angular);
        let linear = self.linear.minus(reference.linear);
        Self { angular, linear, ..*self }.relative_to_resting(reference)
    }

    /// Does the same as `relative_to`, for a reference that stands still.
    #[inline(always)]
    pub fn relative_to_resting(&self, reference: &Self) -> Self {
        let [x, y, z] = self.axes;
        Self {
            axes: [reference.inverse_rotate(x), reference.inverse_rotate(y), reference.inverse_rotate(z)],
            origin: reference.inverse_apply(self.origin),
            angular: reference.inverse_rotate(self.angular),
            linear: reference.inverse_rotate(self.velocity_at(reference.origin)),
        }
    }
}

/// Returns the sine and the cosine to within 1e-6, for angles of at most a few turns.
#[inline(always)]
pub fn sin_cos<S: Simd>(simd: S, angle: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
    // These are the coefficients of Taylor's series, from the highest power down.
    const SINE: [f32; 6] = [-1.0 / 39916800.0, 1.0 / 362880.0, -1.0 / 5040.0, 1.0 / 120.0, -1.0 / 6.0, 1.0];
    const COSINE: [f32; 6] = [-1.0 / 3628800.0, 1.0 / 40320.0, -1.0 / 720.0, 1.0 / 24.0, -0.5, 1.0];
    // The angle is first reduced by a whole number of half turns. An odd number of them changes both signs.
    let half_turns = (angle * FRAC_1_PI).round_ties_even();
    let reduced = half_turns.mul_add(-PI, angle);
    let odd = (half_turns * 0.5).floor().mul_add(-2.0, half_turns);
    let square = reduced * reduced;
    let sign = odd.mul_add(-2.0, 1.0);
    let mut sine = Lanes::<S>::splat(simd, 0.0);
    let mut cosine = Lanes::<S>::splat(simd, 1.0 / 479001600.0);
    for (&sine_term, &cosine_term) in SINE.iter().zip(&COSINE) {
        sine = sine.mul_add(square, sine_term);
        cosine = cosine.mul_add(square, cosine_term);
    }
    (sine * reduced * sign, cosine * sign)
}

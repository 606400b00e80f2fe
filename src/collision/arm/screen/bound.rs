//! Obstacles as the screen sees them.

use fearless_simd::prelude::*;
use parry3d_f64::math::Vector;

use super::lanes::{Columns, Lanes, MAX_LANES, Point, Row, columns};
use crate::collision::arm::exact::Solid;
use crate::collision::arm::rigid::Rigid;

/// A box or a cylinder that, grown by `radius`, encloses an obstacle.
pub struct Bound {
    pub pose: Columns,
    half_extents: [f32; 3],
    cylindrical: bool,
    pub radius: f32,
    /// Whether it is larger than the obstacle.
    pub loose: bool,
    /// How far single precision may misplace it.
    pub rounding: f32,
}

impl Bound {
    /// For a solid whose enclosing box has the given pose and half extents.
    pub fn new(solid: &Solid, pose: &Rigid, half_extents: Vector, rounding: f64) -> Self {
        let (half_extents, radius) = match *solid {
            Solid::Ball(radius) => (Vector::ZERO, radius),
            _ => (half_extents, 0.0),
        };
        Self {
            pose: columns(pose),
            half_extents: half_extents.as_vec3().to_array(),
            cylindrical: matches!(solid, Solid::Cylinder(_) | Solid::Cone(_)),
            radius: radius as f32,
            loose: matches!(solid, Solid::Cone(_) | Solid::Mesh(_) | Solid::Voxels(_)),
            rounding: rounding as f32,
        }
    }

    /// The vector to a point, given in the bound's own frame, from the nearest point of the box or cylinder.
    #[inline(always)]
    pub fn beyond<S: Simd>(&self, point: Point<S>) -> Point<S> {
        let (Point([x, y, _]), outside) = (point, beyond_box(point, self.half_extents));
        if !self.cylindrical {
            return outside;
        }
        let radial = x.mul_add(x, y * y).max(1e-20).sqrt();
        let share = (radial - self.half_extents[0]).max(0.0) / radial;
        Point([x * share, y * share, outside.0[2]])
    }
}

/// The vector to a point from the nearest point of a box about the origin.
#[inline(always)]
pub fn beyond_box<S: Simd>(Point([x, y, z]): Point<S>, [half_x, half_y, half_z]: [f32; 3]) -> Point<S> {
    Point([x - x.max(-half_x).min(half_x), y - y.max(-half_y).min(half_y), z - z.max(-half_z).min(half_z)])
}

/// Axis-aligned boxes, one in each lane.
#[derive(Default)]
pub struct Boxes {
    /// The low and the high corners. Spare lanes hold boxes that meet nothing.
    blocks: Vec<[[Row; 3]; 2]>,
    count: usize,
}

impl Boxes {
    pub fn push(&mut self, low: Vector, high: Vector) {
        let (block, lane) = (self.count / MAX_LANES, self.count % MAX_LANES);
        self.blocks.resize(block + 1, [f32::MAX, f32::MIN].map(|end| [Row([end; MAX_LANES]); 3]));
        for axis in 0..3 {
            self.blocks[block][0][axis].0[lane] = low[axis] as f32;
            self.blocks[block][1][axis].0[lane] = high[axis] as f32;
        }
        self.count += 1;
    }

    /// Lists the boxes that meet the box round some balls, one in each lane.
    #[inline(always)]
    pub fn near<S: Simd>(&self, simd: S, centres: Point<S>, radii: Lanes<S>, found: &mut Vec<usize>) {
        let width = Lanes::<S>::LEN;
        let mut ends = [[0.0; 2]; 3];
        for (end, centres) in ends.iter_mut().zip(centres.0) {
            *end = [(centres - radii).reduce_min(), (centres + radii).reduce_max()];
        }
        found.clear();
        for first in (0..self.count).step_by(width) {
            let ([lows, highs], lanes) =
                (&self.blocks[first / MAX_LANES], first % MAX_LANES..first % MAX_LANES + width);
            let mut apart = 0;
            for (axis, [low, high]) in ends.into_iter().enumerate() {
                let above = Lanes::<S>::from_slice(simd, &lows[axis].0[lanes.clone()]).simd_gt(high);
                let below = Lanes::<S>::from_slice(simd, &highs[axis].0[lanes.clone()]).simd_lt(low);
                apart |= (above | below).to_bitmask();
            }
            found.extend(set_bits(!apart & ((1 << width.min(self.count - first)) - 1)).map(|lane| first + lane));
        }
    }
}

#[inline(always)]
pub fn set_bits(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

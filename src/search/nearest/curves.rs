//! Lower bounds on the lengths of the curves between one pose and a block of others. For Dubins curves the bound is the
//! length itself, minus a margin for single precision. So nearly every curve that is then solved exactly is among the
//! nearest.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use fearless_simd::{f32x16, prelude::*};

use super::kd::CoordinateRow;

/// The margin, in radians and in turning radii, for the error of the approximate arc tangent and for the amount by
/// which an exact curve may miss its end.
const MIN_MARGIN: f32 = 4e-3;

/// Rounding moves a position by less than this fraction of the largest coordinate.
const POSITION_ROUNDING: f32 = 4e-7;

#[derive(Clone, Copy)]
pub struct CurveModel {
    pub turning_radius: f32,
    pub reverses: bool,
}

/// Computes the lower bounds for one query pose.
pub struct CurveBound {
    curves: CurveModel,
    /// The pose's x, y and yaw, and the cosine and sine of the yaw.
    pose: [f32; 5],
    /// This converts offsets to turning radii. It is negative for curves to the pose, which by time reversal are as
    /// long as curves from the pose to the opposite offset.
    scale: f32,
    /// The largest error of any angle. Where two circles nearly touch, that is the square root of the error in their
    /// distance.
    margin: f32,
}

impl CurveBound {
    /// `leaves` says whether the curves start at the pose. `largest` bounds the coordinates of all poses.
    #[inline(always)]
    pub fn new(curves: CurveModel, point: &[f32], leaves: bool, largest: f32) -> Self {
        let margin = MIN_MARGIN + 3.0 * (POSITION_ROUNDING * largest / curves.turning_radius).sqrt();
        let scale = if leaves { 1.0 } else { -1.0 } / curves.turning_radius;
        Self { curves, pose: std::array::from_fn(|place| point[place]), scale, margin }
    }

    /// The most by which a Dubins curve exceeds its bound, except at a discontinuity of the length.
    pub fn max_slack(&self) -> f32 {
        3.0 * self.margin * self.curves.turning_radius
    }

    /// The squared lower bounds for a block, whose rows are in the order of `pose`.
    #[inline(always)]
    pub fn squares<S: Simd>(&self, simd: S, rows: &[CoordinateRow]) -> f32x16<S> {
        let [x, y, yaw, cos, sin] = self.pose;
        let turn = f32x16::load_array_ref(simd, &rows[2]) - yaw;
        let length = if self.curves.reverses {
            turn.abs().min(-turn.abs() + TAU)
        } else {
            let dx = (f32x16::load_array_ref(simd, &rows[0]) - x) * self.scale;
            let dy = (f32x16::load_array_ref(simd, &rows[1]) - y) * self.scale;
            let end_cos = f32x16::load_array_ref(simd, &rows[3]);
            let end_sin = f32x16::load_array_ref(simd, &rows[4]);
            let ahead = dx * cos + dy * sin;
            let left = dy * cos - dx * sin;
            let along = end_cos * cos + end_sin * sin;
            let across = end_sin * cos - end_cos * sin;
            let to_the_left = self.shortest_starting_left([ahead, left], [along, across], turn);
            to_the_left.min(self.shortest_starting_left([ahead, -left], [along, -across], -turn))
        };
        let bound = (length - 2.0 * self.margin).max(0.0) * self.curves.turning_radius;
        bound * bound
    }

    /// The length of the shortest of the Dubins words LSL, LSR and LRL. The end pose is relative to the start, in
    /// turning radii.
    #[inline(always)]
    fn shortest_starting_left<S: Simd>(
        &self,
        end: [f32x16<S>; 2],
        heading: [f32x16<S>; 2],
        turn: f32x16<S>,
    ) -> f32x16<S> {
        let [x, y] = end;
        let [cos, sin] = heading;
        let never = f32x16::splat(x.simd, f32::INFINITY);

        let to_x = x - sin;
        let to_y = y + cos - 1.0;
        let apart = (to_x * to_x + to_y * to_y).sqrt();
        let towards = direction(to_x, to_y);
        // Between circles that nearly coincide, the direction is mere rounding.
        let arcs = apart.simd_lt(self.margin).select(self.arc(turn), self.arc(towards) + self.arc(turn - towards));
        let lsl = arcs + apart;

        let spread = direction(apart, (-apart * apart + 16.0).max(0.0).sqrt());
        let first = towards + spread + FRAC_PI_2;
        let middle = spread * 2.0 + PI;
        let lrl = self.arc(first) + middle + self.arc(turn - first + middle);
        let lrl = apart.simd_lt(4.0 + self.margin * self.margin).select(lrl, never);

        let to_x = x + sin;
        let to_y = y - cos - 1.0;
        let square = to_x * to_x + to_y * to_y - 4.0;
        let line = square.max(0.0).sqrt();
        let tangent = direction(to_x * line - to_y * 2.0, to_x * 2.0 + to_y * line);
        let lsr = self.arc(tangent) + line + self.arc(tangent - turn);
        lsl.min(lrl).min(square.simd_gt(-self.margin * self.margin).select(lsr, never))
    }

    /// Wraps an angle to a turn in one direction. A turn that rounding may have made a full circle counts as no turn.
    #[inline(always)]
    fn arc<S: Simd>(&self, angle: f32x16<S>) -> f32x16<S> {
        angle - ((angle + self.margin) * (1.0 / TAU)).floor() * TAU
    }
}

/// The angle of a vector, to within 3·10⁻⁴: 45°, and the arc tangent of the rest by an odd polynomial.
#[inline(always)]
fn direction<S: Simd>(x: f32x16<S>, y: f32x16<S>) -> f32x16<S> {
    let rest = (y.abs() - x.abs()) / (y.abs() + x.abs() + f32::MIN_POSITIVE);
    let square = rest * rest;
    let angle = rest * (((square * -0.03899 + 0.14626) * square - 0.32117) * square + 0.99921) + FRAC_PI_4;
    x.simd_lt(0.0).select(-angle + PI, angle).copysign(y)
}

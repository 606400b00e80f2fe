//! Lower bounds on the lengths of the curves between one pose and a block of others. For Dubins curves the bound is the
//! length itself, less a margin for single precision, so that hardly a curve is solved that is not among the nearest.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};

use fearless_simd::{f32x16, prelude::*};

use super::kd::LaneRow;

/// In radians and turning radii: what the rough arc tangent may be out by, and an exact curve may miss its end by.
const MIN_MARGIN: f32 = 4e-3;

/// Rounding moves a position by less than this share of the largest coordinate.
const POSITION_ROUNDING: f32 = 4e-7;

#[derive(Clone, Copy)]
pub struct CurveModel {
    pub turning_radius: f32,
    pub reverses: bool,
}

/// The bounds for one pose.
pub struct CurveBound {
    curves: CurveModel,
    /// Its x, y and yaw, and the cosine and sine of that.
    pose: [f32; 5],
    /// A curve to the pose is the curve from it to the opposite position, driven in a mirror of time.
    scale: f32,
    /// What any angle may be out by. Where two circles all but touch, that is the root of the error in their distance.
    margin: f32,
}

impl CurveBound {
    /// `largest` bounds the coordinates of all the poses.
    #[inline(always)]
    pub fn new(curves: CurveModel, point: &[f32], leaves: bool, largest: f32) -> Self {
        let margin = MIN_MARGIN + 3.0 * (POSITION_ROUNDING * largest / curves.turning_radius).sqrt();
        let scale = if leaves { 1.0 } else { -1.0 } / curves.turning_radius;
        Self { curves, pose: std::array::from_fn(|place| point[place]), scale, margin }
    }

    /// How much longer than its bound a Dubins curve is, unless it lies at a jump in length.
    pub fn max_slack(&self) -> f32 {
        3.0 * self.margin * self.curves.turning_radius
    }

    /// Takes the rows of a block, in the order of `pose`.
    #[inline(always)]
    pub fn squares<S: Simd>(&self, simd: S, rows: &[LaneRow]) -> f32x16<S> {
        let [x, y, yaw, cos, sin] = self.pose;
        let turn = f32x16::load_array_ref(simd, &rows[2]) - yaw;
        let length = if self.curves.reverses {
            turn.abs().min(-turn.abs() + TAU)
        } else {
            let dx = (f32x16::load_array_ref(simd, &rows[0]) - x) * self.scale;
            let dy = (f32x16::load_array_ref(simd, &rows[1]) - y) * self.scale;
            let (end_cos, end_sin) = (f32x16::load_array_ref(simd, &rows[3]), f32x16::load_array_ref(simd, &rows[4]));
            let (ahead, left) = (dx * cos + dy * sin, dy * cos - dx * sin);
            let (along, across) = (end_cos * cos + end_sin * sin, end_sin * cos - end_cos * sin);
            let to_the_left = self.shortest_starting_left([ahead, left], [along, across], turn);
            to_the_left.min(self.shortest_starting_left([ahead, -left], [along, -across], -turn))
        };
        let bound = (length - 2.0 * self.margin).max(0.0) * self.curves.turning_radius;
        bound * bound
    }

    /// The words LSL, LSR and LRL of `space::dubins`, for an end pose as seen from the start, in turning radii.
    #[inline(always)]
    fn shortest_starting_left<S: Simd>(
        &self,
        end: [f32x16<S>; 2],
        heading: [f32x16<S>; 2],
        turn: f32x16<S>,
    ) -> f32x16<S> {
        let ([x, y], [cos, sin]) = (end, heading);
        let never = f32x16::splat(x.simd, f32::INFINITY);

        let (to_x, to_y) = (x - sin, y + cos - 1.0);
        let (apart, towards) = ((to_x * to_x + to_y * to_y).sqrt(), direction(to_x, to_y));
        // Between circles that nearly coincide, the direction is mere rounding.
        let arcs = apart.simd_lt(self.margin).select(self.arc(turn), self.arc(towards) + self.arc(turn - towards));
        let lsl = arcs + apart;

        let spread = direction(apart, (-apart * apart + 16.0).max(0.0).sqrt());
        let (first, middle) = (towards + spread + FRAC_PI_2, spread * 2.0 + PI);
        let lrl = self.arc(first) + middle + self.arc(turn - first + middle);
        let lrl = apart.simd_lt(4.0 + self.margin * self.margin).select(lrl, never);

        let (to_x, to_y) = (x + sin, y - cos - 1.0);
        let square = to_x * to_x + to_y * to_y - 4.0;
        let line = square.max(0.0).sqrt();
        let tangent = direction(to_x * line - to_y * 2.0, to_x * 2.0 + to_y * line);
        let lsr = self.arc(tangent) + line + self.arc(tangent - turn);
        lsl.min(lrl).min(square.simd_gt(-self.margin * self.margin).select(lsr, never))
    }

    /// An angle as a turn in one direction. One that rounding may have made a full circle counts as none.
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

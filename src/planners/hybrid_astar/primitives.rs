//! The motion primitives of Hybrid A*, and the cells in x, y and yaw that they lead between.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use parry3d_f64::glamx::{DPose2, DRot2, DVec2};

use crate::space::dubins::{Curve, Segment};

/// The gentlest turning primitive turns through at most this many radians.
const GENTLE_TURN: f64 = PI / 8.0;

/// A cell's width as a fraction of a primitive's length. It is small enough that every primitive leaves its cell.
const CELL_FRACTION: f64 = 0.7;

/// A turn followed by a straight line. The turn is an arc, or a turn on the spot if the turning radius is zero.
pub struct MotionPrimitive {
    turn_on_spot: f64,
    segments: [Segment; 2],
    /// The change of yaw.
    pub turn: f64,
    /// The end pose, relative to the start pose.
    pub motion: DPose2,
}

impl MotionPrimitive {
    /// A negative `length` drives backwards.
    fn new(turn: f64, turning_radius: f64, length: f64) -> Self {
        let arc_length = (turn.abs() * turning_radius).copysign(length);
        let turn_on_spot = if arc_length == 0.0 { turn } else { 0.0 };
        let curvature = if arc_length == 0.0 { 0.0 } else { turn / arc_length };
        let line_length = if length.abs() - arc_length.abs() < 1e-9 { 0.0 } else { length - arc_length };
        let arc = Segment { curvature, length: arc_length };
        let line = Segment { curvature: 0.0, length: line_length };
        let motion = DPose2::from_rotation(DRot2::new(turn_on_spot)) * arc.motion() * line.motion();
        Self { turn_on_spot, segments: [arc, line], turn, motion }
    }

    pub fn curve_from(&self, position: DVec2, yaw: f64) -> Curve {
        Curve::new(&[position.x, position.y, yaw + self.turn_on_spot], self.segments)
    }
}

/// All motion primitives of one length.
pub struct PrimitiveSet {
    pub length: f64,
    pub all: Vec<MotionPrimitive>,
    cells_per_metre: f64,
    cells_per_radian: f64,
}

impl PrimitiveSet {
    /// `gears` holds 1 for driving forwards and -1 for driving backwards.
    pub fn new(length: f64, turning_radius: f64, gears: &[f64]) -> Self {
        let gentle = (length / turning_radius).min(GENTLE_TURN);
        let hard = (length / turning_radius).min(FRAC_PI_2);
        let mut turns = vec![0.0, gentle, -gentle];
        if turning_radius == 0.0 {
            turns.extend([2.0, -2.0, 4.0, -4.0, 6.0, -6.0, 8.0].map(|multiple| multiple * gentle));
        } else if hard > gentle {
            turns.extend([hard, -hard]);
        }
        let mut all = Vec::with_capacity(gears.len() * turns.len());
        for gear in gears {
            all.extend(turns.iter().map(|&turn| MotionPrimitive::new(turn, turning_radius, gear * length)));
        }
        // The yaw does not matter to a vehicle that turns on the spot.
        let cells_per_radian = if turning_radius == 0.0 { 0.0 } else { (TAU / gentle).ceil() / TAU };
        Self { length, all, cells_per_metre: 1.0 / (CELL_FRACTION * length), cells_per_radian }
    }

    /// The key of the cell that holds a pose, whose position is given as an offset from the tree's root. Two cells
    /// share a key only if they are about a million primitives apart, which no tree spans.
    pub fn cell_key(&self, offset: DVec2, yaw: f64) -> u64 {
        let cell = offset * self.cells_per_metre + f64::from(1 << 21) + 0.5;
        let yaw_cell = ((yaw + PI) * self.cells_per_radian) as u64;
        (cell.x as u64) << 42 ^ (cell.y as u64) << 20 ^ yaw_cell
    }
}

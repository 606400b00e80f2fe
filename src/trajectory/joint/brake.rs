//! Braking: the arm stops as soon as its limits allow, and does not leave its path.

use super::knots::{FittedSpline, place_knots};
use super::spline::{Knot, Spline};
use super::toppra::GridInterval;
use crate::model::arm::Limits;

#[derive(Clone, Copy)]
struct BrakingAttempt {
    /// The fraction of the acceleration limits at which braking aims.
    acceleration_fraction: f64,
    /// The longest grid interval, in seconds of the old trajectory.
    max_interval: f64,
}

/// The limits are imposed only at the ends of each grid interval. If they break in between, the next attempt is made.
const ATTEMPTS: [BrakingAttempt; 4] = [
    BrakingAttempt { acceleration_fraction: 0.99, max_interval: 0.01 },
    BrakingAttempt { acceleration_fraction: 0.98, max_interval: 0.002 },
    BrakingAttempt { acceleration_fraction: 0.95, max_interval: 0.0004 },
    BrakingAttempt { acceleration_fraction: 0.8, max_interval: 0.0001 },
];

/// Returns a motion that is the same up to the time `at`, and then follows the same path under the hardest braking.
///
/// This is a forward pass of TOPP-RA that always takes the least control. The old trajectory serves as the curve, with
/// its own time as the parameter. So the rate `ṡ` starts at 1. It only falls, and keeping it never breaks a limit.
pub fn brake(motion: &Spline, at: f64, limits: &[Limits]) -> Spline {
    let first = motion.cut_point(at);
    let mut braking = Spline { knots: vec![first.clone()] };
    if first.speed() > 0.0 {
        for attempt in ATTEMPTS {
            let fitted = slow_to_rest(motion, &first, limits, attempt);
            braking = fitted.spline;
            if fitted.keeps_limits {
                break;
            }
        }
    }
    motion.spliced(braking)
}

fn slow_to_rest(motion: &Spline, first: &Knot, limits: &[Limits], attempt: BrakingAttempt) -> FittedSpline {
    let braking_limits: Vec<_> =
        limits.iter().map(|limits| limits.scaled(1.0, attempt.acceleration_fraction)).collect();
    let mut curve = Vec::new();
    let mut phases = Vec::new();
    let mut x = 1.0;
    'slowing: for segment in motion.segments_after(first) {
        let count = (segment.length / attempt.max_interval).ceil() as usize;
        curve.push(segment);
        for index in 0..count {
            let interval = GridInterval::new(&curve, curve.len() - 1, index, count, &braking_limits);
            let phase = interval.phase_under_control(x, interval.min_control(x).min(0.0));
            phases.push(phase);
            x = phase.exit_x;
            if x == 0.0 {
                break 'slowing;
            }
        }
    }
    place_knots(&curve, &phases, first.clone(), None, limits)
}

/// Returns how long the arm takes to stop on the straight line along a state's velocity.
pub fn stopping_time(state: &Knot, limits: &[Limits]) -> f64 {
    let joints = state.velocity.iter().zip(limits);
    joints.map(|(velocity, limits)| velocity.abs() / limits.acceleration).fold(0.0, f64::max)
}

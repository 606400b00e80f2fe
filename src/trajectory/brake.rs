//! Stopping as soon as the limits allow, without leaving the path.

use super::retime::retime;
use super::spline::{Knot, Spline};
use super::timing::Step;
use crate::robot::Limits;

/// The share of the acceleration limits that braking aims at. The rest absorbs the spline's error.
const BRAKING_SHARE: f64 = 0.99;

/// The old trajectory is slowed in steps of at most this many of its seconds.
const LONGEST_STEP: f64 = 0.01;

/// The same motion up to `at`, and from there the same path under the hardest braking.
///
/// The old trajectory serves as the curve, with its own time as the parameter. Its rate starts at 1 and only
/// falls, so keeping the rate is always within the limits and braking cannot fail.
pub fn brake(motion: &Spline, at: f64, limits: &[Limits]) -> Spline {
    let first = motion.cut_point(at);
    if first.speed() == 0.0 {
        return motion.spliced(Spline { knots: vec![first] });
    }
    let (mut curve, mut phases, mut x) = (Vec::new(), Vec::new(), 1.0);
    'slowing: for segment in motion.segments_after(&first) {
        let (index, count) = (curve.len(), (segment.length / LONGEST_STEP).ceil() as usize);
        curve.push(segment);
        for step in (0..count).map(|step| Step::new(index, &curve[index], step, count, limits, BRAKING_SHARE)) {
            let phase = step.phase(x, step.least_control(x).min(0.0));
            phases.push(phase);
            x = phase.squared_rates[1];
            if x == 0.0 {
                break 'slowing;
            }
        }
    }
    motion.spliced(retime(&curve, &phases, first, None, limits).0)
}

/// How long it takes to stop on the straight line along a state's velocity.
pub fn stopping_time(state: &Knot, limits: &[Limits]) -> f64 {
    state.velocity.iter().zip(limits).map(|(v, limits)| v.abs() / limits.acceleration).fold(0.0, f64::max)
}

//! Stopping as soon as the limits allow, without leaving the path.

use super::retime::retime;
use super::spline::{Knot, Spline};
use super::timing::Step;
use crate::model::arm::Limits;

/// The share of the acceleration limits that braking aims at, and the longest step in seconds of the old
/// trajectory. Limits are imposed at the ends of a step; if they break in between, the next pair is tried.
const ATTEMPTS: [(f64, f64); 4] = [(0.99, 0.01), (0.98, 0.002), (0.95, 0.0004), (0.8, 0.0001)];

/// The same motion up to `at`, and from there the same path under the hardest braking.
///
/// The old trajectory serves as the curve, with its own time as the parameter. Its rate starts at 1 and only
/// falls, so keeping the rate is always within the limits.
pub fn brake(motion: &Spline, at: f64, limits: &[Limits]) -> Spline {
    let first = motion.cut_point(at);
    let mut braking = Spline { knots: vec![first.clone()] };
    for (share, longest_step) in ATTEMPTS.into_iter().filter(|_| first.speed() > 0.0) {
        let within_limits;
        (braking, within_limits) = slow_down(motion, &first, limits, share, longest_step);
        if within_limits {
            break;
        }
    }
    motion.spliced(braking)
}

fn slow_down(motion: &Spline, first: &Knot, limits: &[Limits], share: f64, longest_step: f64) -> (Spline, bool) {
    let aimed_at: Vec<_> = limits.iter().map(|limits| limits.scaled(1.0, share)).collect();
    let (mut curve, mut phases, mut x) = (Vec::new(), Vec::new(), 1.0);
    'slowing: for segment in motion.segments_after(first) {
        let (index, count) = (curve.len(), (segment.length / longest_step).ceil() as usize);
        curve.push(segment);
        for step in (0..count).map(|step| Step::new(index, &curve[index], step, count, &aimed_at)) {
            let phase = step.phase(x, step.least_control(x).min(0.0));
            phases.push(phase);
            x = phase.squared_rates[1];
            if x == 0.0 {
                break 'slowing;
            }
        }
    }
    retime(&curve, &phases, first.clone(), None, limits)
}

/// How long it takes to stop on the straight line along a state's velocity.
pub fn stopping_time(state: &Knot, limits: &[Limits]) -> f64 {
    state.velocity.iter().zip(limits).map(|(v, limits)| v.abs() / limits.acceleration).fold(0.0, f64::max)
}

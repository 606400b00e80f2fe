//! One smooth piece to a goal that is near, for an arm that follows a moving target.
//!
//! The fastest trajectory would reach each goal and stop before the next one comes. A glide takes its time, so the
//! next goal finds the arm still moving.

use super::spline::{Knot, Spline, whole_nanoseconds};
use super::validator::CurveValidator;
use crate::collision::arm::Margin;
use crate::model::arm::Limits;

/// A goal that takes more seconds than this is not near.
const LONGEST_GLIDE: f64 = 1.0;

/// Each duration that is tried is this many times the one before.
const DURATION_STEP: f64 = 1.2;

/// A glide may use this fraction of the limits. Braking needs the rest.
const LIMIT_FRACTION: f64 = 0.98;

/// Returns the cubic from `first` to rest at `goal`, if it is proven free. It takes at least `shortest` seconds.
pub fn glide(
    first: &Knot,
    goal: &[f64],
    shortest: f64,
    limits: &[Limits],
    validator: &mut impl CurveValidator,
) -> Option<Spline> {
    let keeps_limits = |last: &Knot| {
        let piece = first.segment_to(last);
        let mut cubics = piece.joints.iter().zip(limits);
        cubics.all(|(cubic, limits)| cubic.keeps(&limits.scaled(LIMIT_FRACTION, LIMIT_FRACTION), piece.length))
    };
    let last = std::iter::successors(Some(shortest), |duration| Some(duration * DURATION_STEP))
        .take_while(|&duration| duration > 0.0 && duration <= LONGEST_GLIDE)
        .map(|duration| Knot::at_rest(whole_nanoseconds(first.time + duration), goal))
        .find(keeps_limits)?;
    let spline = Spline { knots: vec![first.clone(), last] };
    validator.passes(&spline.segments_from(first.time)[..], Margin::Trajectory).then_some(spline)
}

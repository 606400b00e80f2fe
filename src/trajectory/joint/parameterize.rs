//! Turns a path into a proven trajectory: it blends the corners, runs TOPP-RA, places the knots and proves the result.

use super::blend::BlendedPath;
use super::knots::place_knots;
use super::spline::{Knot, Spline};
use super::toppra::toppra;
use super::validator::CurveValidator;
use crate::collision::arm::Margin;
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::Limits;
use crate::space::State;

/// Fractions of the joints' velocity and acceleration limits.
struct LimitFractions {
    velocity: f64,
    acceleration: f64,
}

/// TOPP-RA aims at these fractions of the limits.
const TIMING_FRACTIONS: LimitFractions = LimitFractions { velocity: 0.994, acceleration: 0.985 };

/// The spline, which only approximates the timed curve, may reach these fractions. Braking needs the rest.
const SPLINE_FRACTIONS: LimitFractions = LimitFractions { velocity: 0.997, acceleration: 0.99 };

const MAX_ATTEMPTS: usize = 4;

/// After an attempt fails, all blends shrink by this factor.
const RETRY_BLEND_FACTOR: f64 = 0.3;

impl LimitFractions {
    fn of(&self, limits: &[Limits]) -> Vec<Limits> {
        limits.iter().map(|limits| limits.scaled(self.velocity, self.acceleration)).collect()
    }
}

/// Returns the fastest proven trajectory that starts at `first`, follows a free path and ends at rest.
///
/// If `first` is moving, the path must begin along its velocity, and go far enough that way for the arm to stop.
pub fn time_parameterize(
    path: &[State],
    first: Knot,
    limits: &[Limits],
    validator: &mut impl CurveValidator,
) -> Result<Spline> {
    time_parameterize_within(path, first, limits, f64::INFINITY, validator)
}

/// Does the same as `time_parameterize`, but passes each waypoint at a distance of at most `max_deviation`.
pub fn time_parameterize_within(
    path: &[State],
    first: Knot,
    limits: &[Limits],
    max_deviation: f64,
    validator: &mut impl CurveValidator,
) -> Result<Spline> {
    let Some(mut blended) = BlendedPath::new(path, first.speed() > 0.0, max_deviation) else {
        return Ok(Spline { knots: vec![first] });
    };
    let destination = &path[path.len() - 1];
    let mut cause = String::new();
    for _ in 0..MAX_ATTEMPTS {
        blended.shrink_until_proven(validator);
        match timed_spline(&mut blended, &first, destination, limits, validator) {
            Some(spline) => match validator.objection(&spline.segments_from(first.time)[..], Margin::Trajectory) {
                None => return Ok(spline),
                Some(objection) => cause = objection,
            },
            None => cause = "it cannot be timed within the joints' limits".into(),
        }
        blended.scale_blends(RETRY_BLEND_FACTOR);
    }
    Err(Failure::new(Reason::Unproven, format!("a path was found, but no trajectory along it holds: {cause}")))
}

/// Times a blended path, and returns its spline if that keeps the limits.
///
/// A moving start may be too fast for the first blend. That blend then shrinks, which leaves more distance for braking.
fn timed_spline(
    blended: &mut BlendedPath,
    first: &Knot,
    destination: &[f64],
    limits: &[Limits],
    validator: &mut impl CurveValidator,
) -> Option<Spline> {
    let timing_limits = TIMING_FRACTIONS.of(limits);
    let spline_limits = SPLINE_FRACTIONS.of(limits);
    loop {
        let curve = blended.curve();
        if let Some(phases) = toppra(&curve, first.speed(), &timing_limits) {
            let fitted = place_knots(&curve, &phases, first.clone(), Some(destination), &spline_limits);
            return fitted.keeps_limits.then_some(fitted.spline);
        }
        if !blended.shrink_first(validator) {
            return None;
        }
    }
}

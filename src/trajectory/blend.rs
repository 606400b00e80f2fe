//! From waypoints to a proven trajectory: corners become parabolas, as wide as the obstacles allow.

use super::retime::retime;
use super::segment::{Cubic, Segment};
use super::spline::{Knot, Spline};
use super::timing::fastest;
use crate::collision::arm::{ArmChecker, Curve, Margin};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::Limits;
use crate::space::State;
use crate::space::vector::distance;

/// The shares of the velocity and acceleration limits that the timing aims at, and those that its spline may reach.
/// Braking needs the rest.
const TIMING_SHARES: [f64; 2] = [0.994, 0.985];
const SPLINE_SHARES: [f64; 2] = [0.997, 0.99];

/// Waypoints nearer than this are one.
const SAME_POINT: f64 = 1e-7;

/// A blend this small stays within the clearance that its corner is known to have.
const SMALLEST_BLEND: f64 = 1e-5;

/// A corner is passed slowly if its blend is smaller than this, so such a blend may graze obstacles.
const SMALLEST_ROOMY_BLEND: f64 = 0.02;

const SHRINK: f64 = 0.6;

/// Whatever has to pass a curve before the arm may follow it.
pub trait CurveValidator {
    /// Whether the curve is proven at every point.
    fn passes(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> bool;

    /// Why it does not pass, in words.
    fn objection(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Option<String>;
}

impl CurveValidator for ArmChecker<'_> {
    fn passes(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> bool {
        self.clears(curve, gap)
    }

    fn objection(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Option<String> {
        self.prove(curve, gap).err().map(|contact| contact.to_string())
    }
}

/// A straight part of the path.
struct Leg {
    from: State,
    direction: State,
    length: f64,
}

/// The fastest proven trajectory that starts in the state `first`, follows a free path and ends at rest at its
/// last waypoint. If `first` is moving, the path must set out along its velocity, far enough to stop.
pub fn follow(path: &[State], first: Knot, limits: &[Limits], checker: &mut impl CurveValidator) -> Result<Spline> {
    time_parameterize_within(path, first, limits, f64::INFINITY, checker)
}

/// As `follow`, and passes each corner at no more than the distance `cut`.
pub fn time_parameterize_within(
    path: &[State],
    first: Knot,
    limits: &[Limits],
    cut: f64,
    checker: &mut impl CurveValidator,
) -> Result<Spline> {
    let legs = legs(path);
    let Some(destination) = path.last().filter(|_| !legs.is_empty()) else { return Ok(Spline { knots: vec![first] }) };
    let mut blends: Vec<f64> =
        (1..legs.len()).map(|corner| widest_blend(&legs, corner, first.speed() > 0.0, cut)).collect();
    let mut fault = String::new();
    for _ in 0..4 {
        for (corner, blend) in legs.windows(2).zip(&mut blends) {
            *blend = free_blend(corner, *blend, checker);
        }
        match time(&legs, &mut blends, &first, destination, limits, checker) {
            Some(spline) => match checker.objection(&spline.segments_from(first.time)[..], Margin::Trajectory) {
                None => return Ok(spline),
                Some(objection) => fault = objection,
            },
            None => fault = "it cannot be timed within the joints' limits".into(),
        }
        blends.iter_mut().for_each(|blend| *blend *= 0.3);
    }
    Err(Failure::new(Reason::Unproven, format!("a path was found, but no trajectory along it holds: {fault}")))
}

fn legs(path: &[State]) -> Vec<Leg> {
    let mut legs = Vec::with_capacity(path.len());
    let Some(mut from) = path.first() else { return legs };
    for to in path {
        let length = distance(from, to);
        if length > SAME_POINT {
            legs.push(Leg {
                from: from.clone(),
                direction: from.iter().zip(to).map(|(a, b)| (b - a) / length).collect(),
                length,
            });
            from = to;
        }
    }
    legs
}

/// A blend's size is how far it reaches along each leg. It may take half a leg, or most of a lead-in.
fn widest_blend(legs: &[Leg], corner: usize, moving_start: bool, cut: f64) -> f64 {
    let share = if corner == 1 && moving_start { 0.95 } else { 0.5 };
    let (before, after) = (&legs[corner - 1], &legs[corner]);
    let bend = distance(&before.direction, &after.direction);
    (share * before.length).min(0.5 * after.length).min(4.0 * cut / bend)
}

fn free_blend(corner: &[Leg], mut size: f64, checker: &mut impl CurveValidator) -> f64 {
    while size > SMALLEST_BLEND {
        let gap = if size > SMALLEST_ROOMY_BLEND { Margin::Preferred } else { Margin::Free };
        if checker.passes(&[parabola(corner, size)][..], gap) {
            break;
        }
        size *= SHRINK;
    }
    size
}

/// Tangent to both legs of a corner, with a parameter that runs at unit speed where it meets them.
fn parabola(corner: &[Leg], size: f64) -> Segment {
    let joints = corner[1].from.iter().zip(&corner[0].direction).zip(&corner[1].direction);
    let cubic = |((apex, before), after): ((&f64, &f64), &f64)| {
        Cubic([apex - size * before, *before, 0.25 * (after - before) / size, 0.0])
    };
    Segment { length: 2.0 * size, joints: joints.map(cubic).collect() }
}

fn rounded(legs: &[Leg], blends: &[f64]) -> Vec<Segment> {
    let mut curve = Vec::with_capacity(2 * legs.len());
    let mut taken = 0.0;
    for (index, leg) in legs.iter().enumerate() {
        let blend = blends.get(index).copied().unwrap_or(0.0);
        let line = |(from, direction): (&f64, &f64)| Cubic([from + taken * direction, *direction, 0.0, 0.0]);
        let length = leg.length - taken - blend;
        if length > 1e-14 {
            curve.push(Segment { length, joints: leg.from.iter().zip(&leg.direction).map(line).collect() });
        }
        curve.extend(legs.get(index..index + 2).map(|corner| parabola(corner, blend)));
        taken = blend;
    }
    curve
}

/// Narrows the first blend until a moving start can make the turn: that leaves more of the lead-in for braking.
fn time(
    legs: &[Leg],
    blends: &mut [f64],
    first: &Knot,
    destination: &[f64],
    limits: &[Limits],
    checker: &mut impl CurveValidator,
) -> Option<Spline> {
    let [aimed_at, allowed] = [TIMING_SHARES, SPLINE_SHARES]
        .map(|[velocity, acceleration]| limits.iter().map(|it| it.scaled(velocity, acceleration)).collect::<Vec<_>>());
    loop {
        let curve = rounded(legs, blends);
        if let Some(phases) = fastest(&curve, first.speed(), &aimed_at) {
            let (spline, within_limits) = retime(&curve, &phases, first.clone(), Some(destination), &allowed);
            return within_limits.then_some(spline);
        }
        let blend = blends.first_mut().filter(|blend| **blend > SMALLEST_BLEND)?;
        *blend = free_blend(&legs[..2], *blend * SHRINK, checker);
    }
}

//! Finds the time at which a trajectory passes a reported position of the joints.

use std::ops::RangeInclusive;

use crate::execution::commanded::CommandedTrajectory;
use crate::request::ArmGroup;

/// The trajectory is scanned in steps of this many seconds, and the best step is then refined.
const SCAN_STEP: f64 = 0.004;
const MOST_STEPS: f64 = 1000.0;
const REFINEMENTS: usize = 30;

/// A second of difference from the expected time counts as this many radians. That decides between equally near
/// places, where the arm stands or comes back along its way.
const TIE_BREAK: f64 = 1e-3;

/// A second before the last location counts as this many radians. An arm that turns back passes the same places
/// again, and its progress must not run backwards with it.
const BACKWARD_COST: f64 = 0.02;

/// The positions of a group's joints at one time.
#[derive(Clone, Debug)]
pub struct JointSample {
    /// In seconds, on the tracker's clock.
    pub stamp: f64,
    /// There is an entry for each column of the trajectory. It is `None` if the report left that joint out.
    pub positions: Vec<Option<f64>>,
}

/// The place on a trajectory that is nearest to a sample. Only the reported joints count.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub time: f64,
    pub distance: f64,
    pub speed: f64,
}

/// Returns how far a sample is from where the trajectory is at a time.
pub fn distance_at(commanded: &CommandedTrajectory<ArmGroup>, sample: &JointSample, time: f64) -> f64 {
    let group = &commanded.robot;
    let wanted = commanded.motion.cut_point(time).position;
    let separation = |(column, reported): (usize, &Option<f64>)| {
        let joint = &group.model.robot.joints[group.joints[column]];
        reported.map(|reported| joint.separation(wanted[column], reported))
    };
    sample.positions.iter().enumerate().filter_map(separation).map(|gap| gap * gap).sum::<f64>().sqrt()
}

/// Locates a sample within a range of times, given the last location and the time at which it is expected.
pub fn locate(
    commanded: &CommandedTrajectory<ArmGroup>,
    sample: &JointSample,
    range: RangeInclusive<f64>,
    last: f64,
    expected: f64,
) -> Location {
    let (earliest, latest) = range.into_inner();
    let cost = |time: f64| {
        distance_at(commanded, sample, time)
            + TIE_BREAK * (time - expected).abs()
            + BACKWARD_COST * (last - time).max(0.0)
    };
    let cheaper = |a: f64, b: f64| if cost(b) < cost(a) { b } else { a };
    // This is a ternary search for the minimum beside a guess.
    let refine = |guess: f64| {
        let mut low = (guess - SCAN_STEP).max(earliest);
        let mut high = (guess + SCAN_STEP).min(latest);
        for _ in 0..REFINEMENTS {
            let third = (high - low) / 3.0;
            if cost(low + third) < cost(high - third) { high -= third } else { low += third }
        }
        cheaper(guess, low.midpoint(high))
    };
    let scan = |from: f64, to: f64| {
        let steps = ((to - from) / SCAN_STEP).ceil().clamp(1.0, MOST_STEPS);
        let times = (0..=steps as u32).map(|step| from + (to - from) * f64::from(step) / steps);
        times.map(|time| (time, cost(time))).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(from, |(time, _)| time)
    };
    // A scan is too coarse to choose between two passes through one place, so each side gets its own.
    let guess = expected.clamp(earliest, latest);
    let before = refine(scan(earliest, guess));
    let after = refine(scan((guess + SCAN_STEP).min(latest), latest));
    let time = cheaper(cheaper(refine(guess), after), before);

    let velocity = commanded.motion.cut_point(time).velocity;
    let reported_velocities = velocity.iter().zip(&sample.positions).filter(|(_, reported)| reported.is_some());
    let speed = reported_velocities.map(|(velocity, _)| velocity * velocity).sum::<f64>().sqrt();
    Location { time, distance: distance_at(commanded, sample, time), speed }
}

//! An arm's trajectory: the cubic spline that joint_trajectory_controller draws through positions and velocities.

use super::segment::{Cubic, Segment};
use crate::collision::arm::Span;
use crate::space::State;
use crate::space::vector::norm;

/// Across a shorter piece, the rounding of positions would show as acceleration.
pub(super) const SHORTEST_PIECE: f64 = 2e-6;

#[derive(Clone, Debug, PartialEq)]
pub struct Knot {
    /// Seconds, in whole nanoseconds, as a message carries them.
    pub time: f64,
    pub position: State,
    pub velocity: State,
}

/// Has at least one knot. Times strictly increase, and the last velocity is exactly zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Spline {
    pub knots: Vec<Knot>,
}

pub(super) fn whole_nanoseconds(seconds: f64) -> f64 {
    (seconds * 1e9).round() / 1e9
}

impl Knot {
    pub fn at_rest(time: f64, position: &[f64]) -> Self {
        Self { time, position: position.into(), velocity: position.iter().map(|_| 0.0).collect() }
    }

    pub fn speed(&self) -> f64 {
        norm(&self.velocity)
    }

    pub(super) fn segment_to(&self, next: &Self) -> Segment {
        let length = next.time - self.time;
        let ends = |knot: &Self, joint: usize| (knot.position[joint], knot.velocity[joint]);
        let cubic = |joint| Cubic::hermite(ends(self, joint), ends(next, joint), length);
        Segment { length, joints: (0..self.position.len()).map(cubic).collect() }
    }
}

impl Spline {
    pub fn standing(position: &[f64]) -> Self {
        Self { knots: vec![Knot::at_rest(0.0, position)] }
    }

    pub fn end(&self) -> &Knot {
        &self.knots[self.knots.len() - 1]
    }

    /// The index of the last knot at or before a time.
    pub fn knot_before(&self, time: f64) -> usize {
        self.knots.partition_point(|knot| knot.time <= time).saturating_sub(1)
    }

    /// The state at the first time from `time` on at which the spline can be cut, or at its end.
    pub fn cut_point(&self, time: f64) -> Knot {
        let index = self.knot_before(time);
        let before = &self.knots[index];
        let Some(after) = self.knots.get(index + 1).filter(|_| time > before.time) else { return before.clone() };
        let time = whole_nanoseconds(time.max(before.time + SHORTEST_PIECE));
        if time > after.time - SHORTEST_PIECE {
            return after.clone();
        }
        let (joints, elapsed) = (before.segment_to(after).joints, time - before.time);
        let position = joints.iter().map(|cubic| cubic.position(elapsed)).collect();
        Knot { time, position, velocity: joints.iter().map(|cubic| cubic.velocity(elapsed)).collect() }
    }

    /// The pieces from `first`, a cut point, to the end.
    pub(super) fn segments_after<'a>(&'a self, first: &'a Knot) -> impl Iterator<Item = Segment> {
        let later = &self.knots[self.knot_before(first.time) + 1..];
        std::iter::once(first).chain(later).zip(later).map(|(from, to)| from.segment_to(to))
    }

    /// All that the arm does from a time on, ending with a piece in which it stands.
    pub fn segments_from(&self, time: f64) -> Vec<Segment> {
        let standing = self.end().segment_to(&Knot { time: self.end().time + 1.0, ..self.end().clone() });
        let mut segments = Vec::with_capacity(self.knots.len());
        segments.extend(self.segments_after(&self.cut_point(time - 2.0 * SHORTEST_PIECE)));
        segments.push(standing);
        segments
    }

    /// The time at which the arm is in the middle of a span of `segments_from(from)`.
    pub fn time_of(&self, span: Span, from: f64) -> f64 {
        let first = self.cut_point(from - 2.0 * SHORTEST_PIECE).time;
        let later = self.knots[self.knot_before(first) + 1..].iter().map(|knot| knot.time);
        let mut times = std::iter::once(first).chain(later).skip(span.piece);
        let begins = times.next().unwrap_or(self.end().time);
        let ends = times.next().unwrap_or(begins);
        (begins + span.middle * (ends - begins)).max(from)
    }

    /// The same curve up to the first knot of `rest`, which must be a cut point, and then `rest`.
    pub fn spliced(&self, mut rest: Self) -> Self {
        let kept = self.knots.partition_point(|knot| knot.time < rest.knots[0].time);
        rest.knots.splice(..0, self.knots[..kept].iter().cloned());
        rest
    }

    /// Drops what is over at a time, and counts time from the first knot that is left. Returns that knot's old time.
    pub fn forget_before(&mut self, time: f64) -> f64 {
        self.knots.drain(..self.knot_before(time));
        let origin = if self.knots.len() == 1 { whole_nanoseconds(time) } else { self.knots[0].time };
        self.knots.iter_mut().for_each(|knot| knot.time = whole_nanoseconds((knot.time - origin).max(0.0)));
        origin
    }

    /// Stays at the knot at time `at`, which must be at rest, until the time `until`.
    pub fn wait(&mut self, at: f64, until: f64) {
        let (index, delay) = (self.knot_before(at), until - at);
        if delay >= SHORTEST_PIECE {
            self.knots.insert(index, self.knots[index].clone());
            let delay = whole_nanoseconds(delay);
            self.knots[index + 1..].iter_mut().for_each(|knot| knot.time = whole_nanoseconds(knot.time + delay));
        }
    }
}

//! An arm's trajectory: the cubic Hermite spline that joint_trajectory_controller draws through its knots.

use super::segment::{Cubic, CubicSegment};
use crate::collision::arm::Span;
use crate::space::State;
use crate::space::vector::norm;

/// No piece takes fewer seconds than this. Across a shorter one, the rounding of positions would show as acceleration.
pub(super) const SHORTEST_PIECE: f64 = 2e-6;

/// The state of the arm at one time.
#[derive(Clone, Debug, PartialEq)]
pub struct Knot {
    /// The time is in seconds. It is rounded to whole nanoseconds, as a message carries it.
    pub time: f64,
    pub position: State,
    pub velocity: State,
}

/// A spline has at least one knot. Its times strictly increase, and its last velocity is exactly zero.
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

    /// Returns the piece from this knot to the next. Its parameter is the time since this knot.
    pub(super) fn segment_to(&self, next: &Self) -> CubicSegment {
        let length = next.time - self.time;
        let cubic_of = |joint: usize| {
            let positions = [self.position[joint], next.position[joint]];
            let velocities = [self.velocity[joint], next.velocity[joint]];
            Cubic::hermite(positions, velocities, length)
        };
        CubicSegment { length, joints: (0..self.position.len()).map(cubic_of).collect() }
    }
}

impl Spline {
    /// Makes a trajectory in which the arm stands still.
    pub fn standing(position: &[f64]) -> Self {
        Self { knots: vec![Knot::at_rest(0.0, position)] }
    }

    pub fn end(&self) -> &Knot {
        &self.knots[self.knots.len() - 1]
    }

    /// Returns the index of the last knot at or before a time.
    pub fn knot_before(&self, time: f64) -> usize {
        self.knots.partition_point(|knot| knot.time <= time).saturating_sub(1)
    }

    /// Returns the state at `time`, or at the next time at which the spline can be cut.
    ///
    /// A cut must leave no piece shorter than `SHORTEST_PIECE`. A time after the spline's end gives its last knot.
    pub fn cut_point(&self, time: f64) -> Knot {
        let index = self.knot_before(time);
        let before = &self.knots[index];
        let Some(after) = self.knots.get(index + 1).filter(|_| time > before.time) else { return before.clone() };
        let time = whole_nanoseconds(time.max(before.time + SHORTEST_PIECE));
        if time > after.time - SHORTEST_PIECE {
            return after.clone();
        }
        let joints = before.segment_to(after).joints;
        let elapsed = time - before.time;
        Knot {
            time,
            position: joints.iter().map(|cubic| cubic.position(elapsed)).collect(),
            velocity: joints.iter().map(|cubic| cubic.velocity(elapsed)).collect(),
        }
    }

    /// Lists the pieces from `first`, which must be a cut point, to the end.
    pub(super) fn segments_after<'a>(&'a self, first: &'a Knot) -> impl Iterator<Item = CubicSegment> {
        let later = &self.knots[self.knot_before(first.time) + 1..];
        std::iter::once(first).chain(later).zip(later).map(|(from, to)| from.segment_to(to))
    }

    /// Returns all that the arm does from a time on, as a curve to prove. In the last piece, the arm stands at the end.
    pub fn segments_from(&self, time: f64) -> Vec<CubicSegment> {
        let standing = self.end().segment_to(&Knot { time: self.end().time + 1.0, ..self.end().clone() });
        let mut segments = Vec::with_capacity(self.knots.len());
        segments.extend(self.segments_after(&self.cut_point_not_after(time)));
        segments.push(standing);
        segments
    }

    /// Returns the time at which the arm is in the middle of a span of the curve `segments_from(from)`.
    pub fn time_of(&self, span: Span, from: f64) -> f64 {
        let first_time = self.cut_point_not_after(from).time;
        let later_times = self.knots[self.knot_before(first_time) + 1..].iter().map(|knot| knot.time);
        let mut times = std::iter::once(first_time).chain(later_times).skip(span.piece);
        let piece_start = times.next().unwrap_or(self.end().time);
        let piece_end = times.next().unwrap_or(piece_start);
        (piece_start + span.middle * (piece_end - piece_start)).max(from)
    }

    /// Returns a cut point at `time` or just before it. `cut_point` moves a time on by two shortest pieces at most.
    fn cut_point_not_after(&self, time: f64) -> Knot {
        self.cut_point(time - 2.0 * SHORTEST_PIECE)
    }

    /// Returns a spline that follows this one up to the first knot of `rest`, and then follows `rest`.
    ///
    /// That knot must be a cut point of this spline.
    pub fn spliced(&self, mut rest: Self) -> Self {
        let kept = self.knots.partition_point(|knot| knot.time < rest.knots[0].time);
        rest.knots.splice(..0, self.knots[..kept].iter().cloned());
        rest
    }

    /// Drops the pieces that are over at `time`, and counts time from the first knot that is left.
    ///
    /// It returns the old time that has become time 0.
    pub fn forget_before(&mut self, time: f64) -> f64 {
        self.knots.drain(..self.knot_before(time));
        let origin = if self.knots.len() == 1 { whole_nanoseconds(time) } else { self.knots[0].time };
        for knot in &mut self.knots {
            knot.time = whole_nanoseconds((knot.time - origin).max(0.0));
        }
        origin
    }

    /// Makes the arm stand from the time `at`, which must be that of a knot at rest, until the time `until`.
    pub fn wait(&mut self, at: f64, until: f64) {
        let delay = until - at;
        if delay >= SHORTEST_PIECE {
            let index = self.knot_before(at);
            self.knots.insert(index, self.knots[index].clone());
            let delay = whole_nanoseconds(delay);
            for knot in &mut self.knots[index + 1..] {
                knot.time = whole_nanoseconds(knot.time + delay);
            }
        }
    }
}

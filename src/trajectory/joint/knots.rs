//! Samples a timed curve into the knots of a cubic spline.

use super::segment::CubicSegment;
use super::spline::{Knot, SHORTEST_PIECE, Spline, whole_nanoseconds};
use super::toppra::TimingPhase;
use crate::model::arm::Limits;

/// A piece that breaks a limit is halved at most this many times. Each halving quarters its error.
const MAX_HALVINGS: u32 = 8;

/// A spline that approximates a timed curve.
pub struct FittedSpline {
    pub spline: Spline,
    /// Whether the spline keeps the limits at every instant.
    pub keeps_limits: bool,
}

struct KnotPlacer<'a> {
    curve: &'a [CubicSegment],
    phases: &'a [TimingPhase],
    /// The time at which each phase begins, and then the time at which the last one ends.
    times: Vec<f64>,
    limits: &'a [Limits],
    knots: Vec<Knot>,
    keeps_limits: bool,
}

/// Returns a spline that starts at `first`, has a knot at each change of phase, and ends at rest.
///
/// It has more knots where those are needed to keep the limits. If `destination` is given, it ends exactly there.
pub fn place_knots(
    curve: &[CubicSegment],
    phases: &[TimingPhase],
    first: Knot,
    destination: Option<&[f64]>,
    limits: &[Limits],
) -> FittedSpline {
    let times = phase_times(phases, first.time);
    let end_time = whole_nanoseconds(times[phases.len()].max(first.time + SHORTEST_PIECE));
    let mut knots = Vec::with_capacity(2 * phases.len());
    knots.push(first);
    let mut placer = KnotPlacer { curve, phases, times, limits, knots, keeps_limits: true };
    for index in 1..phases.len() {
        let time = whole_nanoseconds(placer.times[index]);
        let allowed_times = placer.last_knot().time + SHORTEST_PIECE..end_time - SHORTEST_PIECE;
        if allowed_times.contains(&time) {
            placer.append(placer.knot_at(time), MAX_HALVINGS);
        }
    }
    let last = Knot::at_rest(end_time, destination.unwrap_or(&placer.knot_at(end_time).position));
    placer.append(last, MAX_HALVINGS);
    FittedSpline { spline: Spline { knots: placer.knots }, keeps_limits: placer.keeps_limits }
}

fn phase_times(phases: &[TimingPhase], start_time: f64) -> Vec<f64> {
    let mut times = Vec::with_capacity(phases.len() + 1);
    let mut time = start_time;
    times.push(time);
    for phase in phases {
        time += 2.0 * phase.length / (phase.entry_x.sqrt() + phase.exit_x.sqrt());
        times.push(time);
    }
    times
}

impl KnotPlacer<'_> {
    fn last_knot(&self) -> &Knot {
        &self.knots[self.knots.len() - 1]
    }

    /// Returns the state of the timed curve at a time.
    ///
    /// The caller rounds the time first. If it were rounded afterwards, the error would show as acceleration.
    fn knot_at(&self, time: f64) -> Knot {
        let index = self.times.partition_point(|&start| start <= time).clamp(1, self.phases.len()) - 1;
        let phase = self.phases[index];
        let duration = self.times[index + 1] - self.times[index];
        let elapsed = (time - self.times[index]).min(duration);
        let entry_rate = phase.entry_x.sqrt();
        let exit_rate = phase.exit_x.sqrt();
        let rate = if duration > 0.0 { entry_rate + (exit_rate - entry_rate) * elapsed / duration } else { exit_rate };
        let s = phase.from + 0.5 * (entry_rate + rate) * elapsed;
        let joints = &self.curve[phase.segment].joints;
        Knot {
            time,
            position: joints.iter().map(|cubic| cubic.position(s)).collect(),
            velocity: joints.iter().map(|cubic| cubic.velocity(s) * rate).collect(),
        }
    }

    /// Appends a knot. If the piece that leads to it breaks a limit, another knot is first put in the piece's middle.
    fn append(&mut self, knot: Knot, halvings_left: u32) {
        let CubicSegment { length, joints } = self.last_knot().segment_to(&knot);
        if !joints.iter().zip(self.limits).all(|(cubic, limits)| cubic.keeps(limits, length)) {
            if halvings_left > 0 && length > 2.0 * SHORTEST_PIECE {
                let middle = self.knot_at(whole_nanoseconds(knot.time - 0.5 * length));
                self.append(middle, halvings_left - 1);
                self.append(knot, halvings_left - 1);
                return;
            }
            self.keeps_limits = false;
        }
        self.knots.push(knot);
    }
}

//! Turns a curve and its timing into the knots of a spline.

use super::segment::Segment;
use super::spline::{Knot, SHORTEST_PIECE, Spline, whole_nanoseconds};
use super::timing::Phase;
use crate::model::arm::Limits;

/// A piece that breaks a limit is halved this many times at most. Each halving quarters its error.
const MOST_HALVINGS: u32 = 8;

/// A curve being run through in phases.
struct Run<'a> {
    curve: &'a [Segment],
    phases: &'a [Phase],
    /// When each phase begins, and when the last ends.
    times: Vec<f64>,
    limits: &'a [Limits],
    knots: Vec<Knot>,
    within_limits: bool,
}

/// The spline from `first` through every change of phase to rest, and whether it keeps `limits` throughout.
/// It ends exactly at `destination`, if one is given.
pub fn retime(
    curve: &[Segment],
    phases: &[Phase],
    first: Knot,
    destination: Option<&[f64]>,
    limits: &[Limits],
) -> (Spline, bool) {
    let (mut times, mut knots) = (Vec::with_capacity(phases.len() + 1), Vec::with_capacity(2 * phases.len()));
    times.push(first.time);
    for phase in phases {
        let [entry, exit] = phase.squared_rates.map(f64::sqrt);
        times.push(times[times.len() - 1] + 2.0 * phase.length / (entry + exit));
    }
    let finish = whole_nanoseconds(times[phases.len()].max(first.time + SHORTEST_PIECE));
    knots.push(first);
    let mut run = Run { curve, phases, times, limits, knots, within_limits: true };
    for index in 1..phases.len() {
        let time = whole_nanoseconds(run.times[index]);
        if (run.latest().time + SHORTEST_PIECE..finish - SHORTEST_PIECE).contains(&time) {
            run.append(run.knot_at(time), MOST_HALVINGS);
        }
    }
    let last = Knot::at_rest(finish, destination.unwrap_or(&run.knot_at(finish).position));
    run.append(last, MOST_HALVINGS);
    (Spline { knots: run.knots }, run.within_limits)
}

impl Run<'_> {
    fn latest(&self) -> &Knot {
        &self.knots[self.knots.len() - 1]
    }

    /// The state at the rounded time itself, so that rounding does not show as acceleration.
    fn knot_at(&self, time: f64) -> Knot {
        let index = self.times.partition_point(|&start| start <= time).clamp(1, self.phases.len()) - 1;
        let (phase, duration) = (self.phases[index], self.times[index + 1] - self.times[index]);
        let elapsed = (time - self.times[index]).min(duration);
        let [entry, exit] = phase.squared_rates.map(f64::sqrt);
        let rate = if duration > 0.0 { entry + (exit - entry) * elapsed / duration } else { exit };
        let (joints, s) = (&self.curve[phase.segment].joints, phase.from + 0.5 * (entry + rate) * elapsed);
        let position = joints.iter().map(|cubic| cubic.position(s)).collect();
        Knot { time, position, velocity: joints.iter().map(|cubic| cubic.velocity(s) * rate).collect() }
    }

    fn append(&mut self, knot: Knot, halvings: u32) {
        let Segment { length, joints } = self.latest().segment_to(&knot);
        if !joints.iter().zip(self.limits).all(|(cubic, limits)| cubic.keeps(limits, length)) {
            if halvings > 0 && length > 2.0 * SHORTEST_PIECE {
                self.append(self.knot_at(whole_nanoseconds(knot.time - 0.5 * length)), halvings - 1);
                return self.append(knot, halvings - 1);
            }
            self.within_limits = false;
        }
        self.knots.push(knot);
    }
}

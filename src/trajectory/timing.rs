//! The fastest way along a curve within velocity and acceleration limits, by reachability analysis (Pham and
//! Pham, 2018).
//!
//! With `s` the curve's parameter, the state is `x = ṡ²` and the control is `u = s̈`. A joint's acceleration is
//! `q′·u + q″·x`, which is linear in both, and `x` grows by `2·u` for each unit of `s`.

use smallvec::SmallVec;

use super::segment::Segment;
use crate::model::arm::Limits;

/// A curved segment is timed in this many steps. A straight one needs no steps.
const STEPS_IN_A_CURVE: usize = 10;

/// A part of a segment, run at constant `s̈`.
#[derive(Clone, Copy, Debug)]
pub struct Phase {
    pub segment: usize,
    pub from: f64,
    pub length: f64,
    /// `ṡ²` at both ends.
    pub squared_rates: [f64; 2],
}

/// `lowest + slope·x ≤ u ≤ highest + slope·x`.
#[derive(Clone, Copy)]
struct Band {
    lowest: f64,
    highest: f64,
    slope: f64,
}

/// What the limits allow on a part of a segment.
pub struct Step {
    segment: usize,
    from: f64,
    length: f64,
    straight: bool,
    bands: SmallVec<[Band; 16]>,
    /// The greatest `x` at either end.
    cap: f64,
}

impl Step {
    /// Limits are imposed at both ends. On a parabola that holds them throughout.
    pub fn new(segment: usize, curve: &Segment, index: usize, count: usize, limits: &[Limits]) -> Self {
        let length = curve.length / count as f64;
        let (from, straight) = (index as f64 * length, curve.is_straight());
        let mut step = Self { segment, from, length, straight, bands: SmallVec::new(), cap: f64::MAX };
        for (cubic, limits) in curve.joints.iter().zip(limits) {
            for along in [0.0, length] {
                let (tangent, bend) = (cubic.velocity(from + along), cubic.acceleration(from + along));
                let (gain, most) = (tangent + 2.0 * along * bend, limits.acceleration);
                step.cap = step.cap.min((limits.velocity / tangent).powi(2));
                if gain.abs() > 1e-9 {
                    let highest = most / gain.abs();
                    step.bands.push(Band { lowest: -highest, highest, slope: -bend / gain });
                } else {
                    step.cap = step.cap.min(most / bend.abs());
                }
            }
        }
        step
    }

    pub fn least_control(&self, x: f64) -> f64 {
        self.bands.iter().map(|band| band.lowest + band.slope * x).fold(f64::MIN, f64::max)
    }

    fn greatest_control(&self, x: f64) -> f64 {
        self.bands.iter().map(|band| band.highest + band.slope * x).fold(f64::MAX, f64::min)
    }

    /// The greatest `x` from which the step can be left with at most `exit`. The bands narrow as `x` grows, so
    /// this walks down from the cap to where the tightest floor and ceiling cross.
    fn greatest_entry(&self, exit: f64) -> f64 {
        let arrival = Band { lowest: 0.0, highest: 0.5 * exit.min(self.cap) / self.length, slope: -0.5 / self.length };
        let mut x = self.cap.min(1e12);
        loop {
            let (mut floor, mut ceiling) = (arrival, arrival);
            for &band in &self.bands {
                if band.lowest + band.slope * x > floor.lowest + floor.slope * x {
                    floor = band;
                }
                if band.highest + band.slope * x < ceiling.highest + ceiling.slope * x {
                    ceiling = band;
                }
            }
            let crossing = (ceiling.highest - floor.lowest) / (floor.slope - ceiling.slope);
            if floor.slope > ceiling.slope && crossing < x {
                x = crossing;
            } else {
                return x;
            }
        }
    }

    /// The phase that starts with `x` under a control, and ends early if it comes to rest.
    pub fn phase(&self, x: f64, control: f64) -> Phase {
        let exit = x + 2.0 * self.length * control;
        let length = if exit < 0.0 { -0.5 * x / control } else { self.length };
        Phase { segment: self.segment, from: self.from, length, squared_rates: [x, exit.max(0.0)] }
    }

    /// On a straight step: speed up, cruise, slow down.
    fn trapezoid(&self, [entry, exit]: [f64; 2]) -> impl Iterator<Item = Phase> {
        let gain = 2.0 * self.greatest_control(0.0);
        let peak = (0.5 * (entry + exit + gain * self.length)).min(self.cap).max(entry).max(exit);
        let rising = ((peak - entry) / gain).min(self.length);
        let falling = ((peak - exit) / gain).min(self.length - rising);
        let ends = [0.0, rising, self.length - falling, self.length];
        let parts = [[entry, peak], [peak, peak], [peak, exit]].into_iter().enumerate();
        let phase = move |(i, squared_rates): (usize, _)| Phase {
            segment: self.segment,
            from: ends[i],
            length: ends[i + 1] - ends[i],
            squared_rates,
        };
        parts.map(phase).filter(|phase| phase.length > 0.0)
    }
}

/// The fastest run that starts with the given `ṡ`, ends at rest and keeps the limits. There is none
/// if the start is too fast for what follows.
pub fn fastest(curve: &[Segment], rate: f64, limits: &[Limits]) -> Option<Vec<Phase>> {
    let mut steps = Vec::with_capacity(curve.len() / 2 * STEPS_IN_A_CURVE + curve.len());
    for (index, segment) in curve.iter().enumerate() {
        let count = if segment.is_straight() { 1 } else { STEPS_IN_A_CURVE };
        steps.extend((0..count).map(|step| Step::new(index, segment, step, count, limits)));
    }
    // A moving start may be a hair over the velocity limits.
    steps.first_mut()?.cap = steps.first()?.cap.max(rate * rate);
    let mut greatest = vec![0.0; steps.len() + 1];
    for (index, step) in steps.iter().enumerate().rev() {
        greatest[index] = step.greatest_entry(greatest[index + 1]);
    }
    let mut x = Some(rate * rate).filter(|&x| x <= greatest[0])?;
    let mut phases = Vec::with_capacity(steps.len() + 2 * curve.len());
    for (step, &most) in steps.iter().zip(&greatest[1..]) {
        let exit = (x + 2.0 * step.length * step.greatest_control(x)).clamp(0.0, most.min(step.cap));
        if step.straight {
            phases.extend(step.trapezoid([x, exit]));
        } else {
            phases.push(Phase {
                segment: step.segment,
                from: step.from,
                length: step.length,
                squared_rates: [x, exit],
            });
        }
        x = exit;
    }
    Some(phases)
}

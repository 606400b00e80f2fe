//! TOPP-RA: time-optimal path parameterisation by reachability analysis (Pham and Pham, 2018).
//!
//! It finds the fastest way along a curve `q(s)` within the joints' velocity and acceleration limits. As in the paper,
//! the state is `x = ṡ²` and the control is `u = s̈`. A joint's acceleration is `q′·u + q″·x`, which is linear in both,
//! and `x` grows by `2·u` for each unit of `s`.
//!
//! The curve is cut into grid intervals. A backward pass finds the controllable set at each grid point: the states from
//! which the arm can still stop at the end. A forward pass then takes the greatest control that stays in those sets.

use smallvec::SmallVec;

use super::segment::CubicSegment;
use crate::model::arm::Limits;

/// A curved segment is cut into this many grid intervals. A straight one is timed exactly, as one interval.
const INTERVALS_PER_CURVE: usize = 10;

/// A part of a segment that is passed with a constant control `s̈`.
#[derive(Clone, Copy, Debug)]
pub struct TimingPhase {
    /// The index of the segment in the curve.
    pub segment: usize,
    /// The segment's parameter at which the phase begins.
    pub from: f64,
    pub length: f64,
    /// The state `x = ṡ²` at the beginning.
    pub entry_x: f64,
    /// The state `x = ṡ²` at the end.
    pub exit_x: f64,
}

/// The linear constraint `lowest + slope·x ≤ u ≤ highest + slope·x`.
#[derive(Clone, Copy)]
struct ControlBounds {
    lowest: f64,
    highest: f64,
    slope: f64,
}

impl ControlBounds {
    #[inline]
    fn lower_at(&self, x: f64) -> f64 {
        self.lowest + self.slope * x
    }

    #[inline]
    fn upper_at(&self, x: f64) -> f64 {
        self.highest + self.slope * x
    }
}

/// A part of a segment, and the constraints that the joints' limits put on it.
pub struct GridInterval {
    segment: usize,
    from: f64,
    length: f64,
    is_straight: bool,
    /// These are given in terms of the state at the interval's beginning.
    control_bounds: SmallVec<[ControlBounds; 16]>,
    /// The greatest `x` that is allowed at either end.
    max_x: f64,
}

impl GridInterval {
    /// Returns interval number `index` of the `count` equal intervals of `curve[segment]`.
    ///
    /// The limits are imposed at both ends of the interval. On a parabola, they then hold throughout.
    pub fn new(curve: &[CubicSegment], segment: usize, index: usize, count: usize, limits: &[Limits]) -> Self {
        let length = curve[segment].length / count as f64;
        let from = index as f64 * length;
        let is_straight = curve[segment].is_straight();
        let mut interval =
            Self { segment, from, length, is_straight, control_bounds: SmallVec::new(), max_x: f64::MAX };
        for (cubic, limits) in curve[segment].joints.iter().zip(limits) {
            for along in [0.0, length] {
                let first_derivative = cubic.velocity(from + along);
                let second_derivative = cubic.acceleration(from + along);
                interval.max_x = interval.max_x.min((limits.velocity / first_derivative).powi(2));
                // The state here is `x + 2·along·u`, so the joint's acceleration is `control_gain·u + q″·x`.
                let control_gain = first_derivative + 2.0 * along * second_derivative;
                if control_gain.abs() > 1e-9 {
                    let highest = limits.acceleration / control_gain.abs();
                    let slope = -second_derivative / control_gain;
                    interval.control_bounds.push(ControlBounds { lowest: -highest, highest, slope });
                } else {
                    interval.max_x = interval.max_x.min(limits.acceleration / second_derivative.abs());
                }
            }
        }
        interval
    }

    /// Returns the hardest braking that the limits allow from the state `x`.
    pub fn min_control(&self, x: f64) -> f64 {
        self.control_bounds.iter().map(|bounds| bounds.lower_at(x)).fold(f64::MIN, f64::max)
    }

    fn max_control(&self, x: f64) -> f64 {
        self.control_bounds.iter().map(|bounds| bounds.upper_at(x)).fold(f64::MAX, f64::min)
    }

    /// Returns the greatest state from which the interval can be left with a state of at most `max_exit_x`.
    ///
    /// This is a linear programme in `x` and `u`. The range of controls narrows as `x` grows. So the search starts from
    /// the greatest `x`, and moves down to where the tightest lower bound and the tightest upper bound cross.
    fn max_controllable_x(&self, max_exit_x: f64) -> f64 {
        let exit_bounds = ControlBounds {
            lowest: 0.0,
            highest: 0.5 * max_exit_x.min(self.max_x) / self.length,
            slope: -0.5 / self.length,
        };
        let mut x = self.max_x.min(1e12);
        loop {
            let mut lower = exit_bounds;
            let mut upper = exit_bounds;
            for &bounds in &self.control_bounds {
                if bounds.lower_at(x) > lower.lower_at(x) {
                    lower = bounds;
                }
                if bounds.upper_at(x) < upper.upper_at(x) {
                    upper = bounds;
                }
            }
            let crossing = (upper.highest - lower.lowest) / (lower.slope - upper.slope);
            if lower.slope > upper.slope && crossing < x {
                x = crossing;
            } else {
                return x;
            }
        }
    }

    /// Returns the phase that applies a control from the state `x`. It ends early if the arm comes to rest.
    pub fn phase_under_control(&self, x: f64, control: f64) -> TimingPhase {
        let exit_x = x + 2.0 * self.length * control;
        let length = if exit_x < 0.0 { -0.5 * x / control } else { self.length };
        TimingPhase { segment: self.segment, from: self.from, length, entry_x: x, exit_x: exit_x.max(0.0) }
    }

    /// Returns the trapezoidal velocity profile of a straight interval: it speeds up, cruises and slows down.
    fn trapezoid(&self, entry_x: f64, exit_x: f64) -> impl Iterator<Item = TimingPhase> {
        let x_per_length = 2.0 * self.max_control(0.0);
        let peak_x = (0.5 * (entry_x + exit_x + x_per_length * self.length)).min(self.max_x).max(entry_x).max(exit_x);
        let rising_length = ((peak_x - entry_x) / x_per_length).min(self.length);
        let falling_length = ((peak_x - exit_x) / x_per_length).min(self.length - rising_length);
        let cruise_end = self.length - falling_length;
        let phase = |from: f64, to: f64, entry_x: f64, exit_x: f64| TimingPhase {
            segment: self.segment,
            from,
            length: to - from,
            entry_x,
            exit_x,
        };
        let phases = [
            phase(0.0, rising_length, entry_x, peak_x),
            phase(rising_length, cruise_end, peak_x, peak_x),
            phase(cruise_end, self.length, peak_x, exit_x),
        ];
        phases.into_iter().filter(|phase| phase.length > 0.0)
    }
}

/// Returns the fastest timing of a curve that starts with `ṡ = start_rate`, keeps the limits and ends at rest.
///
/// There is none if the start is too fast for what follows.
pub fn toppra(curve: &[CubicSegment], start_rate: f64, limits: &[Limits]) -> Option<Vec<TimingPhase>> {
    let mut intervals = Vec::with_capacity(curve.len() / 2 * INTERVALS_PER_CURVE + curve.len());
    for segment in 0..curve.len() {
        let count = if curve[segment].is_straight() { 1 } else { INTERVALS_PER_CURVE };
        intervals.extend((0..count).map(|index| GridInterval::new(curve, segment, index, count, limits)));
    }
    // A moving start may be slightly over the velocity limits.
    let start_x = start_rate * start_rate;
    let first = intervals.first_mut()?;
    first.max_x = first.max_x.max(start_x);

    // The backward pass. The controllable set at grid point `i` runs from 0 to `controllable[i]`.
    let mut controllable = vec![0.0; intervals.len() + 1];
    for (index, interval) in intervals.iter().enumerate().rev() {
        controllable[index] = interval.max_controllable_x(controllable[index + 1]);
    }
    let can_stop = start_x <= controllable[0];
    if !can_stop {
        return None;
    }

    // The forward pass.
    let mut phases = Vec::with_capacity(intervals.len() + 2 * curve.len());
    let mut entry_x = start_x;
    for (interval, &max_exit_x) in intervals.iter().zip(&controllable[1..]) {
        let fastest_exit_x = entry_x + 2.0 * interval.length * interval.max_control(entry_x);
        let exit_x = fastest_exit_x.clamp(0.0, max_exit_x.min(interval.max_x));
        if interval.is_straight {
            phases.extend(interval.trapezoid(entry_x, exit_x));
        } else {
            let GridInterval { segment, from, length, .. } = *interval;
            phases.push(TimingPhase { segment, from, length, entry_x, exit_x });
        }
        entry_x = exit_x;
    }
    Some(phases)
}

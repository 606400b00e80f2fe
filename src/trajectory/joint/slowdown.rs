//! A trajectory as a controller plays it when its speed is scaled down.

use super::spline::{Knot, SHORTEST_PIECE, Spline, whole_nanoseconds};

/// From the time `from` on, a motion runs at the fraction `rate` of its speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slowdown {
    pub from: f64,
    /// This is above 0, and at most 1.
    pub rate: f64,
}

impl Slowdown {
    pub const NONE: Self = Self { from: 0.0, rate: 1.0 };

    pub fn is_none(&self) -> bool {
        self.rate == 1.0
    }

    /// Whether a rate is so near to this one that the difference does not show while a message is delivered.
    pub fn has_rate(&self, rate: f64) -> bool {
        (self.rate - rate).abs() <= 0.02
    }

    /// Returns the time at which the slowed motion is where the original one is at `time`.
    pub fn time_of(&self, time: f64) -> f64 {
        if self.is_none() || time < self.from { time } else { self.from + (time - self.from) / self.rate }
    }
}

impl Spline {
    /// Returns the same curve with slower timing. The velocity drops at once when the slowdown begins, as it does
    /// when a controller's speed scaling changes.
    pub fn slowed(&self, slowdown: Slowdown) -> Self {
        if slowdown.is_none() {
            return self.clone();
        }
        let last_unchanged = self.cut_point(slowdown.from);
        let first_slow = self.cut_point(last_unchanged.time + 2.0 * SHORTEST_PIECE);
        if first_slow.time == last_unchanged.time {
            return self.clone();
        }
        let slow_knot = |knot: &Knot| {
            let exact_time = slowdown.time_of(knot.time);
            let time = whole_nanoseconds(exact_time);
            let velocity = knot.velocity.iter().map(|velocity| velocity * slowdown.rate).collect();
            let mut slow = Knot { time, position: knot.position.clone(), velocity };
            // Across a short piece, the rounding of its times would otherwise show as acceleration.
            for (position, velocity) in slow.position.iter_mut().zip(&slow.velocity) {
                *position += velocity * (time - exact_time);
            }
            slow
        };
        let later = &self.knots[self.knot_before(first_slow.time) + 1..];
        let mut knots = vec![last_unchanged, slow_knot(&first_slow)];
        knots.extend(later.iter().map(slow_knot));
        self.spliced(Self { knots })
    }
}

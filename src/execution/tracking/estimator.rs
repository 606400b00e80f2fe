//! Estimates how far a controller has got on its trajectory, from one stream of joint positions.
//!
//! A controller with speed scaling falls behind the clock. The estimator locates each sample on the trajectory. While
//! the samples agree with the clock, it trusts the clock, which is exact. Otherwise it fits a line to them.
//!
//! Measured positions also trail the controller's command by the servos' own lag. That lag does not grow, so it is
//! learnt from the first stretch at full speed, and it does not count as scaling.
//!
//! All times here are in seconds since the trajectory's stamp.

use super::line_fit::{Fix, ProgressLine};
use super::locate::{JointSample, Location, distance_at, locate};
use crate::execution::commanded::CommandedTrajectory;
use crate::request::ArmGroup;

/// Samples that follow each other faster than this tell nothing new.
const SHORTEST_INTERVAL: f64 = 0.004;

/// The line is fitted to the fixes of this many seconds at most.
const FIT_WINDOW: f64 = 0.3;

/// A line holds once this many fixes lie on it.
const FIXES_TO_SETTLE: usize = 3;

/// A sample is sought from this long before the last one, up to this long after where it could have got.
const LOOK_BACK: f64 = 0.3;
const LOOK_AHEAD: f64 = 0.02;

/// A sample that is this many radians from the trajectory cannot be located, which leaves the progress in doubt.
const FARTHEST_SAMPLE: f64 = 0.1;

/// An arm keeps to the clock while it is within this many seconds and radians of where the clock has it.
const CLOCK_SLACK: f64 = 0.0025;
pub const POSITION_SLACK: f64 = 1e-3;

/// No position is taken to be more exact than this many radians.
const RESOLUTION: f64 = 1e-5;

/// The tolerance of a fix lies between these seconds, apart from the jitter of stamps.
const SMALLEST_TOLERANCE: f64 = 2e-4;
const LARGEST_TOLERANCE: f64 = 5e-3;
const LARGEST_JITTER: f64 = 0.02;

/// The estimates of noise and jitter shrink by this factor with each sample.
const FORGETTING: f64 = 0.98;

/// No servo trails its command by more seconds than this.
const LARGEST_SERVO_LAG: f64 = 0.15;

/// A lag is the servos' once it has been steady for this many seconds, at a rate of at least this.
const STEADY_SPAN: f64 = 0.1;
const STEADY_RATE: f64 = 0.97;

/// A lower rate that holds for this many seconds is speed scaling, and not the servos' settling.
const SCALING_SPAN: f64 = 0.25;

/// After a trajectory was replaced under scaling, it takes this many seconds to see whether scaling goes on.
const SCALING_SHOWS_AFTER: f64 = 0.04;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Timing {
    OnClock,
    /// The controller lags, and its rate is known.
    Settled,
    /// The controller lags, and its rate is changing or has only just changed.
    Unsettled,
}

pub struct ProgressEstimator {
    timing: Timing,
    /// This describes the samples, whatever the timing is.
    line: ProgressLine,
    fixes: Vec<Fix>,
    /// The greatest progress at which the arm has been located in motion.
    furthest: f64,
    /// The stamp of the newest sample, even if that could not be located.
    heard_at: f64,
    /// Before this stamp, the samples cannot show that the controller keeps to the clock.
    clock_is_doubted_until: f64,
    has_seen_scaling: bool,
    /// This is `None` until it has been learnt.
    servo_lag: Option<f64>,
    /// How far samples have lately been from the trajectory, in radians.
    noise: f64,
    largest_noise: f64,
    /// How far stamps have lately been off, in seconds.
    jitter: f64,
}

impl ProgressEstimator {
    /// Makes an estimator for the positions that a controller commands.
    pub fn for_commands() -> Self {
        Self { servo_lag: Some(0.0), largest_noise: POSITION_SLACK, ..Self::for_measurements() }
    }

    /// Makes an estimator for the positions that an arm's encoders measure.
    pub fn for_measurements() -> Self {
        Self {
            timing: Timing::OnClock,
            line: ProgressLine::of_clock(0.0),
            fixes: Vec::new(),
            furthest: f64::NEG_INFINITY,
            heard_at: 0.0,
            clock_is_doubted_until: f64::NEG_INFINITY,
            has_seen_scaling: false,
            servo_lag: None,
            noise: 0.0,
            largest_noise: FARTHEST_SAMPLE,
            jitter: 0.0,
        }
    }

    /// Begins anew with a controller that starts from rest. What is known of the servos stays.
    pub fn start(&mut self, now: f64) {
        self.restart(now, 1.0);
        self.has_seen_scaling = false;
    }

    /// Begins anew after a controller that was behind has been set to the clock. It last ran at `rate`.
    pub fn restart(&mut self, now: f64, rate: f64) {
        let is_scaled = rate < 1.0;
        self.timing = if is_scaled { Timing::Unsettled } else { Timing::OnClock };
        self.line = ProgressLine { progress: now - self.servo_lag(), rate, ..ProgressLine::of_clock(now) };
        self.fixes.clear();
        self.furthest = f64::NEG_INFINITY;
        self.heard_at = now;
        self.clock_is_doubted_until = if is_scaled { now + SCALING_SHOWS_AFTER } else { f64::NEG_INFINITY };
        self.has_seen_scaling = true;
    }

    /// Counts time from an origin that is later by `seconds`.
    pub fn shift(&mut self, seconds: f64) {
        self.heard_at -= seconds;
        self.furthest -= seconds;
        self.line.stamp -= seconds;
        self.line.progress -= seconds;
        self.clock_is_doubted_until -= seconds;
        for fix in &mut self.fixes {
            fix.stamp -= seconds;
            fix.progress -= seconds;
        }
    }

    pub fn timing(&self) -> Timing {
        self.timing
    }

    pub fn newest_stamp(&self) -> f64 {
        self.heard_at
    }

    /// Whether the samples show that the controller does not run at a rate.
    pub fn contradicts(&self, rate: f64) -> bool {
        self.timing != Timing::OnClock
            && !self.is_lag_unexplained()
            && (self.line.rate - rate).abs() > 1.0 - STEADY_RATE
    }

    /// Returns the controller's progress at a stamp.
    pub fn progress_at(&self, stamp: f64) -> f64 {
        match self.timing {
            Timing::OnClock => stamp,
            _ => self.line.at(stamp + self.servo_lag()).min(stamp),
        }
    }

    pub fn rate(&self) -> f64 {
        if self.timing == Timing::OnClock { 1.0 } else { self.line.rate }
    }

    /// Returns the earliest and the latest progress that the controller may have at a stamp.
    pub fn possible_progress(&self, stamp: f64) -> [f64; 2] {
        match self.timing {
            Timing::OnClock | Timing::Settled => [self.progress_at(stamp); 2],
            Timing::Unsettled if self.is_lag_unexplained() => [self.line.progress, stamp],
            Timing::Unsettled => [self.line.progress, self.line.progress + stamp - self.line.stamp + self.servo_lag()],
        }
    }

    /// Takes in a sample. `stamp` is its time since the trajectory's stamp.
    pub fn observe(&mut self, commanded: &CommandedTrajectory<ArmGroup>, sample: &JointSample, stamp: f64) {
        let elapsed = stamp - self.line.stamp;
        if elapsed < SHORTEST_INTERVAL {
            return;
        }
        self.heard_at = stamp;
        // Any time fits an arm that stands, so the line alone could stay behind a controller that keeps to the clock.
        let (expected, latest) = match self.timing {
            Timing::OnClock => (stamp - self.servo_lag(), stamp),
            _ => (self.line.at(stamp), self.line.progress + elapsed),
        };
        let last = self.fixes.last().map_or(self.line.progress, |fix| fix.progress);
        let earliest = (self.line.progress - LOOK_BACK).max(self.furthest - LARGEST_JITTER).min(latest);
        let mut location = locate(commanded, sample, earliest..=latest + LOOK_AHEAD, last, expected);
        if location.distance > POSITION_SLACK + 2.0 * self.noise && latest < stamp {
            location = locate(commanded, sample, earliest..=stamp + LOOK_AHEAD, last, expected);
        }
        if location.distance > FARTHEST_SAMPLE {
            self.timing = Timing::Unsettled;
            return;
        }
        self.add_fix(stamp, location);
        self.timing = if self.agrees_with_clock(commanded, sample, stamp, location) {
            Timing::OnClock
        } else {
            let is_scaled = self.line.span >= SCALING_SPAN && self.line.rate < STEADY_RATE;
            self.has_seen_scaling |= is_scaled || stamp - self.line.progress > LARGEST_SERVO_LAG;
            let is_settled = self.line.fixes >= FIXES_TO_SETTLE && !self.is_lag_unexplained();
            if is_settled { Timing::Settled } else { Timing::Unsettled }
        };
        self.learn_servo_lag(stamp);
    }

    fn servo_lag(&self) -> f64 {
        self.servo_lag.unwrap_or(0.0)
    }

    /// Whether a lag may still be the servos' as well as the controller's.
    fn is_lag_unexplained(&self) -> bool {
        self.servo_lag.is_none() && !self.has_seen_scaling
    }

    fn add_fix(&mut self, stamp: f64, location: Location) {
        self.noise = location.distance.max(FORGETTING * self.noise).min(self.largest_noise);
        let blur = ((RESOLUTION + 2.0 * self.noise) / location.speed).clamp(SMALLEST_TOLERANCE, LARGEST_TOLERANCE);
        self.jitter *= FORGETTING;
        // No controller gains on the clock, so a fix that seems to has a wrong stamp.
        if let Some(last) = self.fixes.last().filter(|last| last.tolerance.max(blur) < LARGEST_TOLERANCE + self.jitter)
        {
            let gain = (location.time - last.progress) - (stamp - last.stamp);
            if blur < LARGEST_TOLERANCE && gain > blur {
                self.jitter = self.jitter.max(gain).min(LARGEST_JITTER);
            }
        }
        if blur < LARGEST_TOLERANCE {
            self.furthest = self.furthest.max(location.time);
        }
        self.fixes.retain(|fix| fix.stamp >= stamp - FIT_WINDOW);
        self.fixes.push(Fix { stamp, progress: location.time, tolerance: blur + self.jitter });
        self.line = ProgressLine::through(&self.fixes, self.line.rate).unwrap_or(self.line);
    }

    fn agrees_with_clock(
        &self,
        commanded: &CommandedTrajectory<ArmGroup>,
        sample: &JointSample,
        stamp: f64,
        location: Location,
    ) -> bool {
        let time_left = commanded.motion.end().time - stamp;
        if stamp < self.clock_is_doubted_until {
            return false;
        }
        // A servo's error fades more slowly than its speed, so towards the end it seems to lag more and more.
        if time_left <= 0.0
            && self.timing == Timing::OnClock
            && self.line.stamp - self.line.progress < LARGEST_SERVO_LAG
        {
            return true;
        }
        let lag_factor = if time_left < 5.0 * self.servo_lag() { 2.0 } else { 1.2 };
        let slack = CLOCK_SLACK + self.jitter;
        let nearest_allowed = location.time.clamp(stamp - lag_factor * self.servo_lag() - slack, stamp + slack);
        // The way there counts too, because the clock may have an arm that turns back at the same place a second time.
        let times = [0.25, 0.5, 0.75, 1.0].map(|share| location.time + share * (nearest_allowed - location.time));
        times.into_iter().all(|time| distance_at(commanded, sample, time) <= POSITION_SLACK + 2.0 * self.noise)
    }

    fn learn_servo_lag(&mut self, stamp: f64) {
        let steady_fixes = &self.fixes[self.fixes.len() - self.line.fixes..];
        let moving_since = steady_fixes.iter().rev().take_while(|fix| fix.tolerance < LARGEST_TOLERANCE).last();
        let is_steady =
            self.line.rate >= STEADY_RATE && moving_since.is_some_and(|fix| stamp - fix.stamp >= STEADY_SPAN);
        if is_steady && self.is_lag_unexplained() {
            self.servo_lag = Some((stamp - self.line.progress).max(0.0));
            self.timing = Timing::OnClock;
        }
    }
}

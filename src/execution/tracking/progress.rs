//! An arm's progress on its trajectory, from its controller's reports or else from its measured joints.

use super::estimator::{POSITION_SLACK, ProgressEstimator, Timing};
use super::locate::JointSample;
use crate::execution::commanded::CommandedTrajectory;
use crate::execution::executor::{PAUSED_RATE, RobotStatus};
use crate::request::ArmGroup;
use crate::space::vector::distance;

/// Samples that are older than this many seconds no longer tell what the controller does.
const OLDEST_SAMPLE: f64 = 0.15;

/// A controller that has a trajectory shows that at least once in this many seconds.
const OLDEST_CONFIRMATION: f64 = 1.0;

/// A pause may end at any time. That matters if the arm would then move further than these radians in these seconds.
const RESUMED_DISTANCE: f64 = 5e-3;
const RESUMED_TIME: f64 = 0.025;

/// Two samples of one control cycle have stamps that differ by less than this many seconds.
const SAME_CYCLE: f64 = 0.012;

/// A higher rate counts as full speed.
const FULL_RATE: f64 = 0.99;

/// A new trajectory takes about this many seconds to reach the controller.
const DELIVERY_TIME: f64 = 0.01;

/// The samples that have arrived since the last look, oldest first.
#[derive(Default)]
pub struct NewSamples {
    pub measured: Vec<JointSample>,
    /// The positions that the controller says it commands.
    pub commanded: Vec<JointSample>,
    /// By how many seconds of its trajectory the controller's output is ahead of those positions, if that shows.
    pub output_lead: Option<f64>,
    /// Whether a report shows that the controller still has a trajectory. One that was restarted also stands still.
    pub has_trajectory: bool,
}

/// Times are in seconds since the trajectory's stamp.
pub struct ArmProgress {
    measured: ProgressEstimator,
    commanded: ProgressEstimator,
    /// The stamp of the controller's last report.
    reported_at: f64,
    /// When a report last showed that the controller has a trajectory.
    confirmed_at: f64,
    output_lead: f64,
}

impl Default for ArmProgress {
    fn default() -> Self {
        Self {
            measured: ProgressEstimator::for_measurements(),
            commanded: ProgressEstimator::for_commands(),
            reported_at: f64::NEG_INFINITY,
            confirmed_at: f64::NEG_INFINITY,
            output_lead: 0.0,
        }
    }
}

impl ArmProgress {
    pub fn start(&mut self, now: f64) {
        self.measured.start(now);
        self.commanded.start(now);
        self.reported_at = f64::NEG_INFINITY;
        self.confirmed_at = f64::NEG_INFINITY;
        self.output_lead = 0.0;
    }

    /// Begins anew, because the trajectory has been stamped later by `delay` so that the controller is on the clock.
    pub fn restart(&mut self, now: f64, rate: f64, delay: f64) {
        self.measured.restart(now, rate);
        self.commanded.restart(now, rate);
        self.reported_at -= delay;
        self.confirmed_at -= delay;
    }

    /// Counts time from an origin that is later by `seconds`.
    pub fn shift(&mut self, seconds: f64) {
        self.measured.shift(seconds);
        self.commanded.shift(seconds);
        self.reported_at -= seconds;
        self.confirmed_at -= seconds;
    }

    /// `origin` is the trajectory's stamp, on the clock of the samples.
    pub fn observe_measurements(
        &mut self,
        commanded: &CommandedTrajectory<ArmGroup>,
        samples: &NewSamples,
        origin: f64,
    ) {
        for sample in &samples.measured {
            self.measured.observe(commanded, sample, sample.stamp - origin);
        }
    }

    pub fn observe_reports(&mut self, commanded: &CommandedTrajectory<ArmGroup>, samples: &NewSamples, origin: f64) {
        self.output_lead = samples.output_lead.unwrap_or(self.output_lead);
        for sample in &samples.commanded {
            self.commanded.observe(commanded, sample, sample.stamp - origin);
            self.reported_at = sample.stamp - origin;
        }
        if samples.has_trajectory {
            self.confirmed_at = self.reported_at;
        }
    }

    pub fn controller_has_trajectory(&self, now: f64) -> bool {
        now - self.confirmed_at < OLDEST_CONFIRMATION
    }

    pub fn controller_reports(&self, now: f64) -> bool {
        now - self.reported_at < OLDEST_SAMPLE
    }

    pub fn is_on_clock(&self, now: f64) -> bool {
        self.best(now).timing() == Timing::OnClock
    }

    /// Returns where the controller was at a stamp. Its own reports count if there are any, so that an arm which is
    /// held back by force is not taken for one that has paused.
    pub fn commanded_at(&self, stamp: f64, now: f64) -> f64 {
        if self.controller_reports(now) { &self.commanded } else { &self.measured }.progress_at(stamp)
    }

    pub fn status(&self, commanded: &CommandedTrajectory<ArmGroup>, now: f64) -> RobotStatus {
        let estimator = self.best(now);
        // joint_trajectory_controller puts out its trajectory one unscaled cycle ahead of what it reports. On a slowed
        // trajectory that lead is a shorter way, and the progress makes up for the rest.
        let lead = if std::ptr::eq(estimator, &self.commanded) { self.output_lead } else { 0.0 };
        let progress = estimator.progress_at(now) + (1.0 - estimator.rate()) * lead;
        let is_full_speed = estimator.rate() > FULL_RATE || progress >= commanded.motion.end().time;
        let rate = if is_full_speed { 1.0 } else { estimator.rate().max(PAUSED_RATE) };
        let [earliest, latest] = estimator.possible_progress(now + DELIVERY_TIME);
        let position_at = |time| commanded.motion.cut_point(time).position;
        let spread = distance(&position_at(earliest), &position_at(latest));
        // With no samples at all, the last known rate is still the best guide to a stop.
        let has_samples = now - estimator.newest_stamp() < OLDEST_SAMPLE;
        let may_run_off = rate <= PAUSED_RATE
            && distance(&position_at(progress), &position_at(progress + RESUMED_TIME)) > RESUMED_DISTANCE;
        let is_uncertain = has_samples && (spread > POSITION_SLACK || may_run_off);
        RobotStatus { progress, rate, is_uncertain, is_lost: false }
    }

    /// The controller's reports are exact, but an action's feedback comes seldom. Measurements then show a change first.
    fn best(&self, now: f64) -> &ProgressEstimator {
        let reports_are_older = self.measured.newest_stamp() > self.commanded.newest_stamp() + SAME_CYCLE;
        let reports_missed_a_change = reports_are_older && self.measured.contradicts(self.commanded.rate());
        let only_measurements_have_settled =
            self.commanded.timing() == Timing::Unsettled && self.measured.timing() == Timing::Settled;
        if !self.controller_reports(now) || reports_missed_a_change || only_measurements_have_settled {
            &self.measured
        } else {
            &self.commanded
        }
    }
}

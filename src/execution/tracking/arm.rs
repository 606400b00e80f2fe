//! Tracks an arm: how far it has got, whether it is on its trajectory, and how a new trajectory must be stamped.

use std::time::Duration;

use super::progress::{ArmProgress, NewSamples};
use super::tolerances::Tolerances;
use crate::execution::commanded::CommandedTrajectory;
use crate::execution::executor::RobotStatus;
use crate::execution::fault::{Fault, FaultKind};
use crate::request::ArmGroup;
use crate::trajectory::{Knot, Spline};

/// How long an arm may take, in seconds after its trajectory ends, to come within the goal tolerance.
const SETTLING_TIME: f64 = 2.0;

/// A controller refuses a trajectory that has ended, and carries on with the old one. So that a late stop still
/// stops the arm, a trajectory stands at its end until it lasts this many seconds.
const SHORTEST_REMAINDER: f64 = 0.5;

/// After a halt, an arm is at rest once no joint has moved by this share of the goal tolerance for this many seconds.
const REST_SHARE: f64 = 0.1;
const REST_TIME: f64 = 0.25;

/// How long a controller may take, in seconds, to halt the arm in its own way.
const LONGEST_HALT: f64 = 10.0;

/// A trajectory for a controller that lags is stamped this much later than the estimate asks for. An error then holds
/// the command back for an instant, where it might otherwise push it past the velocity limit.
const STAMP_BIAS: Duration = Duration::from_micros(500);

/// This many knots and seconds of a motion's past are kept. The past is dropped once there is twice as much.
const PAST_KNOTS: usize = 1000;
const PAST_SECONDS: f64 = 1800.0;

/// The newest measurement of each of a robot's joints. Stamps are in seconds on the tracker's clock.
#[derive(Clone, Copy)]
pub struct JointReadings<'a> {
    pub positions: &'a [f64],
    pub stamps: &'a [Option<f64>],
    /// The stamp of the last measurement that no real motion could explain.
    pub jumped_at: Option<f64>,
}

/// A stop that is left to the controller, so that only the measured state tells when it is over.
struct Halt {
    /// When the halt was ordered.
    time: f64,
    /// Where the arm has been since this knot's time.
    resting: Knot,
}

/// The knots to send to a controller, and the time of the first.
pub struct StampedKnots {
    pub knots: Vec<Knot>,
    pub stamp: Duration,
}

pub struct ArmTracker {
    tolerances: Tolerances,
    /// The stamp of the motion's time 0, as the controller was last told. A controller at full speed keeps to this.
    epoch: Duration,
    progress: ArmProgress,
    /// The last status, and when it was taken.
    status: RobotStatus,
    updated_at: Duration,
    /// Since when the arm has stood on its way, and since when its controller has been at the end. Both are in
    /// seconds since the epoch.
    paused_since: Option<f64>,
    ended_since: Option<f64>,
    /// Where on the motion the present goal began.
    goal_start: f64,
    halt: Option<Halt>,
}

impl ArmTracker {
    pub fn new(tolerances: Tolerances) -> Self {
        Self {
            tolerances,
            epoch: Duration::ZERO,
            progress: ArmProgress::default(),
            status: RobotStatus::at(0.0),
            updated_at: Duration::ZERO,
            paused_since: None,
            ended_since: None,
            goal_start: 0.0,
            halt: None,
        }
    }

    /// Begins to track a motion that is published now. It is a fault if the arm is not at the motion's start.
    pub fn start(
        &mut self,
        commanded: &CommandedTrajectory<ArmGroup>,
        joints: JointReadings,
        now: Duration,
    ) -> Result<(), Fault> {
        check_deviation(commanded, joints, |_| 0.0, self.tolerances.goal)?;
        let epoch = now + Duration::from_secs_f64(self.tolerances.latency);
        let progress = std::mem::take(&mut self.progress);
        *self = Self { epoch, progress, updated_at: now, ..Self::new(self.tolerances) };
        self.progress.start(-self.tolerances.latency);
        Ok(())
    }

    /// Takes in what has been reported, and returns the arm's status. After a halt, it notes whether the arm still moves.
    pub fn update(
        &mut self,
        commanded: &CommandedTrajectory<ArmGroup>,
        joints: JointReadings,
        samples: &NewSamples,
        now: Duration,
    ) -> RobotStatus {
        let clock = self.since_epoch(now);
        let measured = measured_state(&commanded.robot, joints, self.measured_until(&commanded.robot, joints));
        self.updated_at = now;
        if let Some(Halt { resting, .. }) = &mut self.halt {
            let noise = REST_SHARE * self.tolerances.goal;
            if measured.position.iter().zip(&resting.position).any(|(now, before)| (now - before).abs() > noise) {
                *resting = measured;
            }
            return RobotStatus::at(self.status.progress);
        }
        // A state that has jumped is not believed, so it must not put the progress in doubt.
        if !self.has_just_jumped(joints, now) {
            self.progress.observe_measurements(commanded, samples, self.epoch.as_secs_f64());
        }
        self.progress.observe_reports(commanded, samples, self.epoch.as_secs_f64());
        self.status = self.progress.status(commanded, clock);
        self.paused_since = self.status.is_paused().then(|| self.paused_since.unwrap_or(clock));

        let end = commanded.motion.end().time;
        // An arm that settles just short of the end looks like one that has paused there.
        let has_settled = self.paused_since.is_some_and(|since| clock >= end.max(since + REST_TIME))
            && !self.progress.controller_reports(clock)
            && stays_near_end(&commanded.motion, self.status.progress, self.tolerances.goal);
        let has_ended = has_settled || self.progress.commanded_at(measured.time, clock) >= end;
        let ended_at = if self.progress.is_on_clock(clock) { end } else { measured.time };
        self.ended_since = has_ended.then(|| self.ended_since.unwrap_or(ended_at));
        self.status
    }

    pub fn is_halted(&self) -> bool {
        self.halt.is_some()
    }

    /// Notes that the controller is told to halt the arm, and returns the measured state at which that happens.
    pub fn halt(&mut self, group: &ArmGroup, joints: JointReadings) -> Knot {
        let time = self.since_epoch(self.updated_at);
        let resting = measured_state(group, joints, time);
        self.halt = Some(Halt { time, resting: resting.clone() });
        resting
    }

    pub fn has_just_jumped(&self, joints: JointReadings, now: Duration) -> bool {
        joints.jumped_at.is_some_and(|stamp| (now.as_secs_f64() - stamp).abs() <= self.tolerances.state_timeout)
    }

    /// It is a fault if a joint is further than the tracking tolerance from its trajectory.
    pub fn check_tracking(
        &self,
        commanded: &CommandedTrajectory<ArmGroup>,
        joints: JointReadings,
        now: Duration,
    ) -> Result<(), Fault> {
        let clock = self.since_epoch(now);
        // Without a word from the controller, a pause cannot be told from an arm that is stuck.
        if self.paused_since.is_some_and(|since| clock - since >= self.tolerances.pause_timeout)
            && !self.progress.controller_has_trajectory(clock)
        {
            check_deviation(commanded, joints, |joint| self.measured_at(joints, joint), self.tolerances.goal)?;
        }
        let commanded_at = |joint| self.progress.commanded_at(self.measured_at(joints, joint), clock);
        match check_deviation(commanded, joints, commanded_at, self.tolerances.tracking) {
            Err(fault) if self.has_just_jumped(joints, now) => {
                Err(Fault::new(FaultKind::StateJumped, format!("joint_states jumped: {}", fault.message)))
            }
            checked => checked,
        }
    }

    /// Whether the arm stands at the end of its motion or, after a halt, anywhere. It is a fault if the arm is off its
    /// trajectory, or takes too long to get there.
    pub fn is_at_end(
        &self,
        commanded: &CommandedTrajectory<ArmGroup>,
        joints: JointReadings,
        now: Duration,
        controllers_are_idle: bool,
    ) -> Result<bool, Fault> {
        let measured_until = self.measured_until(&commanded.robot, joints);
        if let Some(halt) = &self.halt {
            let is_at_rest = controllers_are_idle && measured_until - halt.resting.time >= REST_TIME;
            if !is_at_rest && measured_until > halt.time + LONGEST_HALT {
                return Err(Fault::not_following("its controller does not stop the arm"));
            }
            return Ok(is_at_rest);
        }
        self.check_tracking(commanded, joints, now)?;
        let Some(ended_since) = self.ended_since else { return Ok(false) };
        let settled = check_deviation(commanded, joints, |_| f64::INFINITY, self.tolerances.goal);
        if measured_until - ended_since > SETTLING_TIME {
            return settled.map(|()| true);
        }
        Ok(settled.is_ok() && controllers_are_idle)
    }

    /// Returns what to send of a new motion, on which the arm was at `progress` when its status was last taken.
    ///
    /// A controller forgets its old trajectory at once, and sets its progress by the clock. So the new trajectory
    /// begins with knots that are already past, and is stamped so that the clock puts the controller where it is.
    pub fn publish(&mut self, motion: &Spline, progress: f64) -> StampedKnots {
        if !self.progress.is_on_clock(self.since_epoch(self.updated_at)) {
            let old_epoch = self.epoch.as_secs_f64();
            self.epoch = offset(self.updated_at + STAMP_BIAS, -progress);
            let delay = self.epoch.as_secs_f64() - old_epoch;
            self.progress.restart(self.since_epoch(self.updated_at), self.status.rate, delay);
            self.paused_since = self.paused_since.map(|since| since - delay);
        }
        self.status.progress = progress;
        self.ended_since = None;

        let mut knots = motion.knots[motion.knot_before(progress - self.tolerances.latency)..].to_vec();
        let end = motion.end();
        if end.time < progress + SHORTEST_REMAINDER {
            knots.push(Knot::at_rest(end.time.max(progress) + SHORTEST_REMAINDER, &end.position));
        }
        StampedKnots { stamp: self.stamp_of(knots[0].time), knots }
    }

    /// Returns the stamp that a time of the motion has in the trajectory that was sent last.
    pub fn stamp_of(&self, time: f64) -> Duration {
        offset(self.epoch, time)
    }

    /// Notes that the motion belongs to a new goal from where the arm is now.
    pub fn begin_goal(&mut self) {
        self.goal_start = self.status.progress;
    }

    /// Returns as much of a motion as the controller was left to follow for the present goal.
    pub fn executed(&self, motion: &Spline) -> Spline {
        let first = motion.cut_point(self.goal_start);
        let last = motion.cut_point(if self.is_halted() { self.status.progress } else { f64::INFINITY });
        let between = motion.knots.iter().filter(|knot| first.time < knot.time && knot.time < last.time).cloned();
        let mut knots = vec![first.clone()];
        knots.extend(between);
        knots.extend((last.time > first.time).then_some(last));
        Spline { knots }
    }

    /// Drops the distant past of a long motion, and moves the epoch to match. Returns whether it dropped anything. It
    /// keeps all that a measured state or a new motion may still refer to.
    pub fn forget_past(&mut self, commanded: &mut CommandedTrajectory<ArmGroup>, joints: JointReadings) -> bool {
        let known_until = self.status.progress.min(self.measured_until(&commanded.robot, joints));
        let needed_from = known_until - self.tolerances.latency - self.tolerances.state_timeout;
        let motion = &mut commanded.motion;
        let knots_passed = motion.knot_before(needed_from);
        if self.is_halted() || (knots_passed < 2 * PAST_KNOTS && needed_from < 2.0 * PAST_SECONDS) {
            return false;
        }
        let oldest_kept = &motion.knots[knots_passed.saturating_sub(PAST_KNOTS)];
        let seconds_dropped = motion.forget_before(oldest_kept.time.max(needed_from - PAST_SECONDS));
        self.epoch = offset(self.epoch, seconds_dropped);
        self.progress.shift(seconds_dropped);
        let times = [&mut self.status.progress, &mut self.goal_start];
        for time in times.into_iter().chain(&mut self.paused_since).chain(&mut self.ended_since) {
            *time -= seconds_dropped;
        }
        seconds_dropped > 0.0
    }

    fn since_epoch(&self, time: Duration) -> f64 {
        time.as_secs_f64() - self.epoch.as_secs_f64()
    }

    /// When a joint was last measured, in seconds since the epoch.
    fn measured_at(&self, joints: JointReadings, joint: usize) -> f64 {
        joints.stamps[joint].unwrap_or(0.0) - self.epoch.as_secs_f64()
    }

    /// The time up to which every joint of the group has been measured.
    fn measured_until(&self, group: &ArmGroup, joints: JointReadings) -> f64 {
        group.joints.iter().map(|&joint| self.measured_at(joints, joint)).fold(f64::INFINITY, f64::min)
    }
}

/// Adds a number of seconds, which may be negative, in whole nanoseconds.
fn offset(time: Duration, seconds: f64) -> Duration {
    let size = Duration::from_nanos((seconds.abs() * 1e9).round() as u64);
    if seconds < 0.0 { time.saturating_sub(size) } else { time + size }
}

/// Whether all knots from a time on are within a tolerance of the motion's end.
fn stays_near_end(motion: &Spline, from: f64, tolerance: f64) -> bool {
    let is_near =
        |knot: &Knot| knot.position.iter().zip(&motion.end().position).all(|(a, b)| (a - b).abs() <= tolerance);
    is_near(&motion.cut_point(from)) && motion.knots[motion.knot_before(from) + 1..].iter().all(is_near)
}

fn measured_state(group: &ArmGroup, joints: JointReadings, time: f64) -> Knot {
    let positions: Vec<_> = group.joints.iter().map(|&joint| joints.positions[joint]).collect();
    Knot::at_rest(time, &positions)
}

/// It is a fault if a joint is further than `tolerance` from where the motion has it at `time_of(joint)`.
fn check_deviation(
    commanded: &CommandedTrajectory<ArmGroup>,
    joints: JointReadings,
    time_of: impl Fn(usize) -> f64,
    tolerance: f64,
) -> Result<(), Fault> {
    for (column, &index) in commanded.robot.joints.iter().enumerate() {
        let joint = &commanded.robot.model.robot.joints[index];
        let measured = joints.positions[index];
        let wanted = commanded.motion.cut_point(time_of(index)).position[column];
        if joint.separation(wanted, measured) > tolerance {
            let name = &joint.name;
            return Err(Fault::not_following(format!(
                "joint {name:?} is at {measured:.3} where its trajectory has it at {wanted:.3}; \
                 check that the controller, and nothing else, moves it"
            )));
        }
    }
    Ok(())
}

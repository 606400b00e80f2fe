//! Tracks an arm. Its progress is the clock, and its measured joints must agree with that.

use std::time::Duration;

use super::tolerances::Tolerances;
use crate::execution::commanded::CommandedTrajectory;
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

pub struct ArmTracker {
    tolerances: Tolerances,
    /// What the clock reads at the motion's time 0.
    epoch: Duration,
    halt: Option<Halt>,
}

impl ArmTracker {
    pub fn new(tolerances: Tolerances) -> Self {
        Self { tolerances, epoch: Duration::ZERO, halt: None }
    }

    /// Begins to track a motion that is published now. It is a fault if the arm is not at the motion's start.
    pub fn start(
        &mut self,
        commanded: &CommandedTrajectory<ArmGroup>,
        joints: JointReadings,
        now: Duration,
    ) -> Result<(), Fault> {
        check_deviation(commanded, joints, |_| 0.0, self.tolerances.goal)?;
        self.epoch = now + Duration::from_secs_f64(self.tolerances.latency);
        self.halt = None;
        Ok(())
    }

    pub fn epoch(&self) -> Duration {
        self.epoch
    }

    /// Returns the seconds into the motion. After a halt, it also notes whether the arm still moves.
    pub fn update(&mut self, group: &ArmGroup, joints: JointReadings, now: Duration) -> f64 {
        let measured = measured_state(group, joints, self.measured_until(group, joints));
        if let Some(Halt { resting, .. }) = &mut self.halt {
            let noise = REST_SHARE * self.tolerances.goal;
            if measured.position.iter().zip(&resting.position).any(|(now, before)| (now - before).abs() > noise) {
                *resting = measured;
            }
        }
        now.as_secs_f64() - self.epoch.as_secs_f64()
    }

    pub fn is_halted(&self) -> bool {
        self.halt.is_some()
    }

    /// Notes that the controller is told to halt the arm, and returns the measured state at which that happens.
    pub fn halt(&mut self, group: &ArmGroup, joints: JointReadings, progress: f64) -> Knot {
        let resting = measured_state(group, joints, progress);
        self.halt = Some(Halt { time: progress, resting: resting.clone() });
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
        match check_deviation(commanded, joints, |joint| self.measured_at(joints, joint), self.tolerances.tracking) {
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
        let overtime = measured_until - commanded.motion.end().time;
        let settled = check_deviation(commanded, joints, |joint| self.measured_at(joints, joint), self.tolerances.goal);
        if overtime > SETTLING_TIME {
            return settled.map(|()| true);
        }
        Ok(overtime >= 0.0 && settled.is_ok() && controllers_are_idle)
    }

    /// The knots to send. A controller forgets its old trajectory at once, so the new one begins with knots that are
    /// already past. Whenever it arrives, the controller then finds itself on the same curve.
    pub fn remainder(&self, motion: &Spline, progress: f64) -> Vec<Knot> {
        let mut knots = motion.knots[motion.knot_before(progress - self.tolerances.latency)..].to_vec();
        let end = motion.end();
        if end.time < progress + SHORTEST_REMAINDER {
            knots.push(Knot::at_rest(end.time.max(progress) + SHORTEST_REMAINDER, &end.position));
        }
        knots
    }

    /// As much of a motion as the controller was left to follow.
    pub fn executed(&self, motion: &Spline) -> Spline {
        match &self.halt {
            Some(halt) => motion.spliced(Spline { knots: vec![motion.cut_point(halt.time)] }),
            None => motion.clone(),
        }
    }

    /// Drops the distant past of a long motion, and moves the epoch to match. Returns whether it dropped anything. It
    /// keeps all that a measured state or a new motion may still refer to.
    pub fn forget_past(
        &mut self,
        commanded: &mut CommandedTrajectory<ArmGroup>,
        joints: JointReadings,
        now: Duration,
    ) -> bool {
        let progress = now.saturating_sub(self.epoch).as_secs_f64();
        let known_until = progress.min(self.measured_until(&commanded.robot, joints));
        let needed_from = known_until - self.tolerances.latency - self.tolerances.state_timeout;
        let motion = &mut commanded.motion;
        let knots_passed = motion.knot_before(needed_from);
        if self.is_halted() || (knots_passed < 2 * PAST_KNOTS && needed_from < 2.0 * PAST_SECONDS) {
            return false;
        }
        let oldest_kept = &motion.knots[knots_passed.saturating_sub(PAST_KNOTS)];
        let seconds_dropped = motion.forget_before(oldest_kept.time.max(needed_from - PAST_SECONDS));
        self.epoch += Duration::from_nanos((seconds_dropped * 1e9).round() as u64);
        seconds_dropped > 0.0
    }

    /// When a joint was last measured, in seconds into the motion.
    fn measured_at(&self, joints: JointReadings, joint: usize) -> f64 {
        joints.stamps[joint].unwrap_or(0.0) - self.epoch.as_secs_f64()
    }

    /// The time up to which every joint of the group has been measured.
    fn measured_until(&self, group: &ArmGroup, joints: JointReadings) -> f64 {
        group.joints.iter().map(|&joint| self.measured_at(joints, joint)).fold(f64::INFINITY, f64::min)
    }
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

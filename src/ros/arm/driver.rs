//! Drives an arm through a joint_trajectory_controller's topic. Progress is the ROS clock.

use std::time::Duration;

use r2r::Publisher;
use r2r::trajectory_msgs::msg::JointTrajectory;

use super::plan::{Planning, knot_time, trajectory};
use super::state::ArmState;
use crate::replan::{ArmMover, LiveGoal};
use crate::robot::JointKind;
use crate::ros::fault::Fault;
use crate::ros::inputs::Inputs;
use crate::ros::markers::{MOST_EDGES, Sketch};
use crate::ros::pilot::{Course, Driver};
use crate::ros::task::Task;
use crate::space::Axis;
use crate::trajectory::Knot;
use crate::world::MotionRequest;

/// How long an arm may take, in seconds after its trajectory ends, to come within the goal tolerance.
const SETTLING_TIME: f64 = 2.0;

/// A controller refuses a trajectory that has ended, and carries on with the old one. So that a late stop still
/// stops it, a trajectory lasts at least this many seconds, by standing at its end.
const SHORTEST_REMAINDER: f64 = 0.5;

const SKETCH_POINTS: u32 = 100;

pub struct ArmDriver {
    planning: Planning,
    trajectories: Publisher<JointTrajectory>,
    /// The ROS time of the motion's time 0.
    epoch: Duration,
    /// The latest ROS time seen. If the clock is behind it, a simulation was reset.
    latest: Duration,
}

impl ArmDriver {
    pub fn new(planning: Planning, trajectories: Publisher<JointTrajectory>) -> Self {
        Self { planning, trajectories, epoch: Duration::ZERO, latest: Duration::ZERO }
    }

    fn clock_went_back(&self) -> bool {
        self.planning.handle.now() + Duration::from_secs_f64(self.planning.tuning.latency) < self.latest
    }

    fn check_fresh(&self, mover: &ArmMover, state: &ArmState) -> Result<(), Fault> {
        let now = self.planning.handle.now().as_secs_f64();
        state.check_fresh(&mover.task.joints, now, self.planning.tuning.state_timeout)
    }

    /// Seconds into the motion.
    fn measured_at(&self, state: &ArmState, joint: usize) -> f64 {
        state.stamps[joint].unwrap_or(0.0) - self.epoch.as_secs_f64()
    }

    fn check_tracking(&self, course: &Course<ArmMover>, state: &ArmState) -> Result<(), Fault> {
        let time = |joint| self.measured_at(state, joint);
        Self::check_on_course(course, state, time, self.planning.tuning.tracking_tolerance)
    }

    /// Refuses a joint that is further than `tolerance` from where the motion has it at `time(joint)`.
    fn check_on_course(
        Course { mover, motion }: &Course<ArmMover>,
        state: &ArmState,
        time: impl Fn(usize) -> f64,
        tolerance: f64,
    ) -> Result<(), Fault> {
        for (column, &index) in mover.task.joints.iter().enumerate() {
            let (joint, measured) = (&state.robot().joints[index], state.positions[index]);
            let wanted = motion.cut_point(time(index)).position[column];
            let wraps = joint.kind == JointKind::Continuous;
            if (if wraps { Axis::Wrapping.difference(wanted, measured) } else { measured - wanted }).abs() > tolerance {
                let name = &joint.name;
                return Err(Fault::not_following(format!(
                    "joint {name:?} is at {measured:.3} where its trajectory has it at {wanted:.3}; \
                     check that the controller, and nothing else, moves it"
                )));
            }
        }
        Ok(())
    }
}

impl Driver for ArmDriver {
    type Goal = MotionRequest;
    type State = ArmState;
    type Mover = ArmMover;

    fn resolve(
        &self,
        goal: &MotionRequest,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) -> Result<Task<ArmMover>, Fault> {
        let task = self.planning.resolve(goal, inputs, warnings)?;
        self.check_fresh(&task.mover, &inputs.state)?;
        if self.trajectories.get_inter_process_subscription_count().is_ok_and(|count| count == 0) {
            warnings.push("no controller subscribes to joint_trajectory".into());
        }
        Ok(task)
    }

    fn set_out(&mut self, course: &Course<ArmMover>, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        Self::check_on_course(course, &inputs.state, |_| 0.0, self.planning.tuning.goal_tolerance)?;
        self.latest = self.planning.handle.now();
        self.epoch = self.latest + Duration::from_secs_f64(self.planning.tuning.latency);
        Ok(())
    }

    fn progress(&mut self, _: &Course<ArmMover>, _: &Inputs<ArmState>) -> f64 {
        self.latest = self.latest.max(self.planning.handle.now());
        self.latest.as_secs_f64() - self.epoch.as_secs_f64()
    }

    fn has_ended(&self, course: &Course<ArmMover>, Inputs { state, .. }: &Inputs<ArmState>) -> Result<bool, Fault> {
        if self.clock_went_back() {
            return Err(Fault::stale_state("the clock went back"));
        }
        self.check_fresh(&course.mover, state)?;
        self.check_tracking(course, state)?;
        let time = |joint| self.measured_at(state, joint);
        let oldest = course.mover.task.joints.iter().map(|&joint| time(joint)).fold(f64::INFINITY, f64::min);
        let overtime = oldest - course.motion.end().time;
        match Self::check_on_course(course, state, time, self.planning.tuning.goal_tolerance) {
            Err(fault) if overtime > SETTLING_TIME => Err(fault),
            settled => Ok(overtime >= 0.0 && settled.is_ok()),
        }
    }

    /// The controller forgets the old trajectory at once, so the new one begins with knots that are already past
    /// and is stamped with their time. Whenever it arrives, the controller finds itself on the same curve.
    fn publish(&mut self, course: &Course<ArmMover>, inputs: &Inputs<ArmState>) {
        let (progress, Course { mover, motion }) = (self.progress(course, inputs), course);
        let handle = &self.planning.handle;
        if self.clock_went_back() || self.check_tracking(course, &inputs.state).is_err() {
            // The arm is not on the curve, and would leap to it. The controller is left to bring it to rest.
            let here: Vec<_> = mover.task.joints.iter().map(|&joint| inputs.state.positions[joint]).collect();
            let stamp = handle.now() + Duration::from_secs_f64(SHORTEST_REMAINDER);
            return handle.publish(&self.trajectories, &trajectory(mover, &[Knot::at_rest(0.0, &here)], stamp));
        }
        let mut knots = motion.knots[motion.knot_before(progress - self.planning.tuning.latency)..].to_vec();
        if motion.end().time < progress + SHORTEST_REMAINDER {
            knots.push(Knot::at_rest(motion.end().time.max(progress) + SHORTEST_REMAINDER, &motion.end().position));
        }
        handle.publish(&self.trajectories, &trajectory(mover, &knots, self.epoch + knot_time(&knots[0])));
    }

    /// Follows the link that the last planned joint carries. An edge is drawn straight between its ends.
    fn sketch(&self, LiveGoal { mover, motion, tree, .. }: &LiveGoal<ArmMover>) -> Sketch {
        let (joints, mut positions) = (&mover.task.joints, mover.task.positions.clone());
        let mut tip = |state: &[f64]| {
            joints.iter().zip(state).for_each(|(&joint, &position)| positions[joint] = position);
            mover.model.robot.link_poses(&positions)[joints[joints.len() - 1] + 1].translation
        };
        let times = (0..=SKETCH_POINTS).map(|step| motion.end().time * f64::from(step) / f64::from(SKETCH_POINTS));
        let path = times.map(|time| tip(&motion.cut_point(time).position)).collect();
        let tree = tree.edges().take(MOST_EDGES).flat_map(|(from, to)| [tip(from), tip(to)]).collect();
        Sketch { path, tree, line_width: 0.008 }
    }
}

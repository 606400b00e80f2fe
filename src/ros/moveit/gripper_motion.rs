//! One motion of a gripper. Its controller is told only where to go, and takes its own time. So the straight line to
//! there is proven, all of it is watched until the end, and the controller's result says how the motion ended.

use std::time::Duration;

use r2r::moveit_msgs::msg::{RobotState, RobotTrajectory};

use super::goal::{ActionUpdate, MoveItGoal};
use crate::execution::{ExecutionPolicy, Fault, FaultKind, GoalStatus, Recovery, Replanner};
use crate::request::{ArmProblem, PlanningProblem};
use crate::ros::controllers::{Gripper, GripperTarget, SentGripperCommand};
use crate::ros::convert::outgoing;
use crate::ros::convert::time::header;
use crate::ros::convert::trajectory::joint_trajectory;
use crate::ros::server::first_plan::FirstPlan;

/// A gripper may take this long, plus twice the time that its joints' limits give.
const SPARE_TIME: Duration = Duration::from_secs(10);

pub const GRIPPER_POLICY: ExecutionPolicy = ExecutionPolicy {
    recovery: Recovery::Abort { because: "a gripper has no other way" },
    halts_to_stop: true,
    starts_at_rest: true,
    blocked_timeout: None,
};

pub struct GripperMotion {
    gripper: Gripper,
    /// `None` if the goal is met already.
    target: Option<GripperTarget>,
    allowed_time: Duration,
    /// The command, with the ROS time at which it was sent.
    sent: Option<(SentGripperCommand, Duration)>,
    start_state: RobotState,
    /// The line that was proven, timed by the joints' limits.
    line: RobotTrajectory,
}

impl GripperMotion {
    pub fn new(gripper: &Gripper, goal: &MoveItGoal, planned: &FirstPlan<ArmProblem>) -> Result<Self, Fault> {
        let Replanner { problem, motion, .. } = &planned.replanner;
        let robot = &problem.model.robot;
        let parameters = &gripper.parameters;
        let joints: Vec<_> = parameters.command_joints.iter().filter_map(|name| robot.joint_index(name)).collect();
        let is_planned = |&joint: &usize| problem.task.joints.contains(&robot.leader(joint));
        if joints.len() < parameters.command_joints.len() || !joints.iter().any(is_planned) {
            let message = format!(
                "the gripper {:?} is commanded by {:?}, which this goal does not move",
                parameters.name, parameters.command_joints
            );
            return Err(Fault::new(FaultKind::ControllerFailed, message));
        }
        let end = problem.positions_at(motion, motion.end().time);
        // As in MoveIt, whose trajectories have no mimic joints, a second finger that mimics the first adds nothing.
        let is_counted = |joint: &&usize| joints.len() == 1 || robot.joints[**joint].is_independent();
        let position = joints.iter().filter(is_counted).map(|&joint| robot.position_of(joint, &end)).sum();
        let stated_effort = goal.final_efforts.iter().find(|(joint, _)| parameters.command_joints.contains(joint));
        let effort = stated_effort.map_or(parameters.max_effort, |(_, effort)| *effort);
        let target = (motion.knots.len() > 1).then_some(GripperTarget { position, effort });
        let mut line = RobotTrajectory::default();
        if target.is_some() {
            line.joint_trajectory = joint_trajectory(&problem.robot(), &motion.knots, Duration::ZERO);
        }
        Ok(Self {
            gripper: gripper.clone(),
            target,
            allowed_time: SPARE_TIME + Duration::from_secs_f64(2.0 * motion.end().time),
            sent: None,
            start_state: outgoing::state(robot, &problem.task.positions, &planned.scene),
            line,
        })
    }

    pub fn needs_controller(&self) -> bool {
        self.target.is_some()
    }

    pub fn send(&mut self, now: Duration) {
        if let Some(target) = self.target.take() {
            self.sent = Some((self.gripper.send(target), now));
            let own = &mut self.line.joint_trajectory.header;
            *own = header(now, &own.frame_id);
        }
    }

    pub fn cancel(&self) {
        self.sent.iter().for_each(|(command, _)| command.cancel());
    }

    /// Whether the controller has reported success. It is a fault if it has failed, or takes too long.
    pub fn has_ended(&self, now: Duration) -> Result<bool, Fault> {
        let Some((command, sent_at)) = &self.sent else { return Ok(true) };
        match command.outcome() {
            Some(outcome) => outcome.map(|()| true),
            None if now.abs_diff(*sent_at) > self.allowed_time => {
                Err(command.fault(&format!("has not finished within {:.1?}", self.allowed_time)))
            }
            None => Ok(false),
        }
    }

    pub fn inform(&self, goal: &MoveItGoal, status: &GoalStatus) {
        if let Some(updates) = &goal.updates {
            let sent = Box::new((self.start_state.clone(), self.line.clone()));
            _ = updates.send(ActionUpdate::Status(status.clone(), sent));
        }
    }
}

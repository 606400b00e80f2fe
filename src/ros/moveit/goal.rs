//! An arm's goal as the executor thread gets it, from the service or from either action.

use std::cell::Cell;
use std::sync::mpsc::Sender;
use std::time::Duration;

use r2r::moveit_msgs::msg::{
    MotionPlanRequest, MotionPlanResponse, PlanningScene as SceneMessage, RobotState, RobotTrajectory,
};
use r2r::trajectory_msgs::msg::JointTrajectoryPoint;

use super::scene_diff::SceneDiff;
use crate::api::facade::{request_to_follow, undriven_joint};
use crate::execution::{Fault, FaultKind, GoalStatus};
use crate::failure::Reason;
use crate::request::{ArmProblem, MotionRequest};
use crate::ros::convert::incoming;
use crate::ros::convert::time::seconds;
use crate::trajectory::{GivenPoint, GivenTrajectory};

/// A trajectory that is stamped more than this many seconds ahead is meant to wait.
const LONGEST_DELAY: f64 = 1.0;

/// What an action hears of its goal.
pub enum ActionUpdate {
    /// The goal is taken, with any warnings, or it is refused.
    Answered(Result<String, Fault>),
    /// The status comes with the state from which the arm started, and what it has been sent since.
    Status(GoalStatus, Box<(RobotState, RobotTrajectory)>),
    /// The end of a goal that moves nothing, with its code and message.
    Planned(Box<(MotionPlanResponse, i32, String)>),
}

#[derive(Default)]
pub struct MoveItGoal {
    pub request: MotionRequest,
    /// The motion to the goal, if the client brings it.
    pub given: Option<GivenTrajectory>,
    /// Whether that motion is one of the node's own plans, whose path may be left.
    pub is_repairable: bool,
    /// Whether such a plan has been tried. Any later motion to the goal is planned afresh.
    pub was_tried: Cell<bool>,
    /// The efforts in the given motion's last point, by joint. A gripper takes its own.
    pub final_efforts: Vec<(String, f64)>,
    pub diff: SceneDiff,
    pub timeout: Option<Duration>,
    /// The controllers that may be used. Empty means all.
    pub controllers: Vec<String>,
    pub updates: Option<Sender<ActionUpdate>>,
}

fn invalid(message: impl Into<String>) -> Fault {
    Fault::new(FaultKind::Planning(Reason::Unproven), message)
}

impl MoveItGoal {
    /// The motion begins where the arm is, whatever the messages say. What the arm is said to hold still counts.
    pub fn reaching(mut asked: MotionPlanRequest, mut diff: SceneMessage) -> Self {
        let held =
            [diff.robot_state, std::mem::take(&mut asked.start_state)].map(|state| state.attached_collision_objects);
        diff.robot_state = RobotState { attached_collision_objects: held.concat(), ..RobotState::default() };
        Self { request: incoming::request(&asked), diff: SceneDiff::new(diff), ..Self::default() }
    }

    /// The goal of following a trajectory to its end. `now` is ROS time in seconds.
    pub fn following(message: &RobotTrajectory, now: f64) -> Result<Self, Fault> {
        let trajectory = &message.joint_trajectory;
        if !message.multi_dof_joint_trajectory.points.is_empty() {
            return Err(invalid("multi_dof_joint_trajectory is not supported"));
        }
        let delay = seconds(&trajectory.header.stamp) - now;
        if delay > LONGEST_DELAY {
            return Err(invalid(format!("it is stamped {delay:.1} s ahead, and a delayed start is not supported")));
        }
        let point = |point: &JointTrajectoryPoint| GivenPoint {
            time: f64::from(point.time_from_start.sec) + f64::from(point.time_from_start.nanosec) / 1e9,
            position: point.positions[..].into(),
            velocity: point.velocities[..].into(),
            acceleration: point.accelerations[..].into(),
        };
        let given =
            GivenTrajectory::new(trajectory.joint_names.clone(), trajectory.points.iter().map(point).collect())?;
        let efforts = trajectory.points.last().map_or(&[][..], |last| &last.effort);
        if !efforts.iter().all(|effort| effort.is_finite()) {
            return Err(invalid("the last point holds an effort that is not finite"));
        }
        let final_efforts = trajectory.joint_names.iter().cloned().zip(efforts.iter().copied()).collect();
        Ok(Self { request: request_to_follow(&given), given: Some(given), final_efforts, ..Self::default() })
    }

    /// Lets a given trajectory be repaired, with the constraints, the speed and the planner that it was planned with.
    pub fn repairable(self, planned_for: MotionRequest) -> Self {
        let request = MotionRequest { goals: self.request.goals.clone(), ..planned_for };
        Self { timeout: Some(request.planning_time()), request, is_repairable: true, ..self }
    }

    /// Refuses a given trajectory with a column that would be left out.
    pub fn check_joints(&self, problem: &ArmProblem) -> Result<(), Fault> {
        match self.given.as_ref().and_then(|given| undriven_joint(given, problem)) {
            Some(name) => Err(invalid(format!("the trajectory names {name:?}, a fixed, passive or mimic joint"))),
            None => Ok(()),
        }
    }
}

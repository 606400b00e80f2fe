//! An arm's goal as the pilot gets it, from the service or from either action.

use std::cell::RefCell;
use std::f64::consts::TAU;
use std::sync::mpsc::Sender;
use std::time::Duration;

use r2r::moveit_msgs::msg::{
    MotionPlanRequest, MotionPlanResponse, PlanningScene as SceneMessage, RobotState, RobotTrajectory,
};
use r2r::trajectory_msgs::msg::JointTrajectoryPoint;

use super::state::ArmState;
use crate::model::arm::{JointKind, Limits};
use crate::request::{ArmProblem, Constraints, JointConstraint, MotionRequest, PlanningProblem};
use crate::ros::fault::{Fault, code};
use crate::ros::handle::seconds;
use crate::ros::incoming;
use crate::ros::inputs::Inputs;
use crate::ros::pilot::Phase;
use crate::scene::{Change, PlanningScene};
use crate::trajectory::{Given, GivenPoint, Spline};

/// A trajectory that is stamped more than this many seconds ahead is meant to wait.
const LONGEST_DELAY: f64 = 1.0;

/// What an action hears of its goal.
pub enum Event {
    /// The goal is taken, with any warnings, or it is refused.
    Answered(Result<String, Fault>),
    /// With the state from which the arm set out, and what it has been sent since.
    Phase(Phase, Box<(RobotState, RobotTrajectory)>),
    /// The end of a goal that only plans, with its code and message.
    Planned(Box<(MotionPlanResponse, i32, String)>),
}

#[derive(Default)]
pub struct ArmGoal {
    pub request: MotionRequest,
    /// The motion to the goal, if the client brings it.
    pub given: Option<Given>,
    pub diff: SceneDiff,
    pub timeout: Option<Duration>,
    /// The controllers that may be used. Empty means all.
    pub controllers: Vec<String>,
    pub events: Option<Sender<Event>>,
}

fn invalid(message: impl Into<String>) -> Fault {
    Fault::new(code::INVALID_MOTION_PLAN, "unproven", message)
}

impl ArmGoal {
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
        let given = Given::new(trajectory.joint_names.clone(), trajectory.points.iter().map(point).collect())?;
        let end = |(joint, position): (&String, f64)| JointConstraint {
            joint: joint.clone(),
            position,
            ..Default::default()
        };
        let goals = vec![Constraints { joints: given.destination().map(end).collect(), ..Default::default() }];
        Ok(Self { request: MotionRequest { goals, ..Default::default() }, given: Some(given), ..Self::default() })
    }

    /// Refuses a given trajectory with a column that would be left out.
    pub fn check_joints(&self, problem: &ArmProblem) -> Result<(), Fault> {
        let driven = problem.model.robot.joint_names(&problem.task.joints);
        match self.given.iter().flat_map(Given::destination).find(|(name, _)| !driven.contains(name)) {
            Some((name, _)) => Err(invalid(format!("the trajectory names {name:?}, a fixed, passive or mimic joint"))),
            None => Ok(()),
        }
    }
}

/// A trajectory from elsewhere as the motion of a task, which begins at the measured state.
pub fn fit(given: &Given, problem: &ArmProblem, tolerance: f64, warnings: &mut Vec<String>) -> Result<Spline, Fault> {
    let (robot, start) = (&problem.model.robot, problem.standing().end().position.clone());
    let (mut given, mut limits) = (given.reordered(robot.joint_names(&problem.task.joints)), Vec::new());
    for (column, &index) in problem.task.joints.iter().enumerate() {
        let joint = &robot.joints[index];
        if joint.kind == JointKind::Continuous {
            given.shift(column, TAU * ((start[column] - given.origin()[column]) / TAU).round());
        }
        let (at, first) = (start[column], given.origin()[column]);
        if (at - first).abs() > tolerance {
            return Err(Fault::not_following(format!(
                "joint {:?} is at {at:.4}, more than {tolerance} from the trajectory's start at {first:.4}",
                joint.name
            )));
        }
        let [lower, upper] = robot.utmost_range(index, at);
        limits.push(Limits { lower, upper, ..joint.limits });
    }
    Ok(given.spline(&start, &limits, warnings)?)
}

/// A change of the scene that holds for one request alone, on top of whatever the scene becomes meanwhile.
#[derive(Default)]
pub struct SceneDiff {
    message: Option<SceneMessage>,
    /// The inputs that it was last applied to, and the scene that came of it. The robot's state and the transforms
    /// stay those of the first time, so that an object in a link's frame does not travel with the arm.
    last: RefCell<Option<(Inputs<ArmState>, PlanningScene)>>,
}

impl SceneDiff {
    /// As in MoveIt, the message is a diff whatever it says of itself.
    pub fn new(mut message: SceneMessage) -> Self {
        let mut blank = SceneMessage::default();
        for scene in [&mut message, &mut blank] {
            (scene.is_diff, scene.robot_state.is_diff) = (true, true);
        }
        Self { message: (message != blank).then_some(message), last: RefCell::default() }
    }

    pub fn applied(&self, inputs: &Inputs<ArmState>, warnings: &mut Vec<String>) -> Result<Inputs<ArmState>, Fault> {
        let Some(message) = &self.message else { return Ok(inputs.clone()) };
        let (base, scene) = match self.last.take() {
            Some((base, scene)) if Change::between(&base.scene, &inputs.scene).is_empty() => (base, scene),
            last => {
                let base = Inputs { scene: inputs.scene.clone(), ..last.map_or_else(|| inputs.clone(), |last| last.0) };
                let within =
                    |fault: Fault| Fault { message: format!("planning_scene_diff: {}", fault.message), ..fault };
                let scene = base.with_scene(message.clone(), warnings).map_err(within)?.scene;
                (base, scene)
            }
        };
        self.last.replace(Some((base, scene.clone())));
        Ok(Inputs { scene, ..inputs.clone() })
    }
}

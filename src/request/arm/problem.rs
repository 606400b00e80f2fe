//! An arm's task, with the joint space that it is planned in and the means to check its states.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::ik_cache::IkCache;
use super::validity::ArmValidity;
use crate::collision::arm::{ArmChecker, ArmModel, PathConstraintChecker};
use crate::model::arm::{IkSolver, JointKind, Limits, LinkConstraint, Robot};
use crate::request::motion::JointTask;
use crate::scene::{Change, PlanningScene};
use crate::space::{Axis, Euclidean, State};
use crate::trajectory::Spline;

/// The planning problem of an arm. Its states have one column for each of the task's planned joints.
#[derive(Clone)]
pub struct ArmProblem {
    pub model: Arc<ArmModel>,
    pub task: JointTask,
    pub(super) space: Euclidean,
    /// The limits of the planned joints. Only braking uses the whole of their velocities and accelerations.
    pub(super) limits: Vec<Limits>,
    /// The same limits with the task's scales, for all other motion.
    pub(super) scaled_limits: Vec<Limits>,
    pub(super) ik_cache: IkCache,
    /// The seconds between goals, if they come in a stream.
    pub(super) goal_interval: Option<f64>,
}

impl ArmProblem {
    pub fn new(model: Arc<ArmModel>, task: JointTask) -> Self {
        let robot = &model.robot;
        let mut axes = Vec::new();
        let mut limits = Vec::new();
        for (column, &joint) in task.joints.iter().enumerate() {
            let [lower, upper] = planning_range(robot, &task, column);
            axes.push(joint_axis(robot, joint, task.positions[joint], [lower, upper]));
            limits.push(Limits { lower, upper, ..robot.joints[joint].limits });
        }
        let scaled = |limits: &Limits| limits.scaled(task.velocity_scale, task.acceleration_scale);
        let scaled_limits = limits.iter().map(scaled).collect();
        Self {
            model,
            task,
            space: Euclidean { axes },
            limits,
            scaled_limits,
            ik_cache: IkCache::default(),
            goal_interval: None,
        }
    }

    /// Returns the positions of all the robot's joints at a time into a motion.
    pub fn positions_at(&self, motion: &Spline, time: f64) -> Vec<f64> {
        self.model.robot.with_state(&self.task.positions, &self.task.joints, &motion.cut_point(time).position)
    }

    pub(super) fn start(&self) -> State {
        self.task.joints.iter().map(|&joint| self.task.positions[joint]).collect()
    }

    pub(super) fn ik_solver(&self) -> IkSolver<'_> {
        let JointTask { joints, positions, .. } = &self.task;
        IkSolver { robot: &self.model.robot, planned: joints, positions, ranges: &self.space.axes }
    }

    /// Finds the first of the constraints that a state breaks.
    pub(super) fn first_broken<'c>(
        &self,
        constraints: &'c [LinkConstraint],
        state: &[f64],
    ) -> Option<&'c LinkConstraint> {
        if constraints.is_empty() {
            return None;
        }
        let poses = self.ik_solver().poses(state);
        constraints.iter().find(|constraint| !constraint.holds(&poses))
    }

    /// Returns the validity checker for the path constraints and, if there is a scene, for collisions in it.
    pub(super) fn validity(&self, scene: Option<&PlanningScene>) -> ArmValidity<'_> {
        let robot = &self.model.robot;
        let JointTask { joints, positions, path, .. } = &self.task;
        ArmValidity {
            robot,
            space: &self.space,
            constraints: PathConstraintChecker::new(robot, joints, positions, &path.links),
            collisions: scene.map(|scene| self.collision_checker(scene, None)),
        }
    }

    /// Returns the collision checker for a scene. After a change that left the robot as it was, the checker tests only
    /// the objects that the change added.
    pub(super) fn collision_checker<'a>(&'a self, scene: &PlanningScene, change: Option<&Change>) -> ArmChecker<'a> {
        let only_objects = change.filter(|change| !change.robot).map(|change| &change.added[..]);
        ArmChecker::new(&self.model, &self.space, &self.task.joints, &self.task.positions, scene, only_objects)
    }
}

/// Returns the lowest and the highest position that one planned joint may take.
fn planning_range(robot: &Robot, task: &JointTask, column: usize) -> [f64; 2] {
    let joint = task.joints[column];
    let start = task.positions[joint];
    let Limits { mut lower, mut upper, .. } = robot.joints[joint].limits;
    // A measured start, or a goal past a soft limit, widens the range.
    for end in task.goals.iter().map(|goal| goal.joints[column].target).chain([start]) {
        lower = lower.min(end);
        upper = upper.max(end);
    }
    for [lowest, highest] in task.path.joint_range(column).into_iter().chain([robot.utmost_range(joint, start)]) {
        lower = lower.max(lowest);
        upper = upper.min(highest);
    }
    [lower, upper]
}

/// Returns a joint's axis of the state space. It wraps round if a whole turn of the joint changes nothing.
fn joint_axis(robot: &Robot, joint: usize, start: f64, [lower, upper]: [f64; 2]) -> Axis {
    let is_bounded = lower.is_finite() && upper.is_finite();
    if is_bounded || robot.joints[joint].kind != JointKind::Continuous {
        Axis::Bounded { lower, upper }
    } else if robot.is_mimicked(joint) {
        // A geared mimic joint is somewhere else after its leader's whole turn.
        Axis::Bounded { lower: lower.max(start - TAU), upper: upper.min(start + TAU) }
    } else {
        Axis::Wrapping
    }
}

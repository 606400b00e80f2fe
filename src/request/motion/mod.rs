//! A request for an arm's motion, and its resolution into a task that a planner can take.

mod constraints;
mod group;
mod joint;
#[cfg(test)]
mod tests;

use std::time::Duration;

pub use constraints::{Constraints, OrientationConstraint, PoseTarget, PositionConstraint, Verdict};
pub use joint::{JointConstraint, JointGoal};

use crate::failure::{Failure, Reason, Result};
use crate::hints::{did_you_mean, nearest};
use crate::model::arm::{LinkConstraint, Robot};
use crate::scene::{PlanningScene, StateUpdate};
use constraints::Setting;

/// How far past a limit a measured start may lie, in radians or metres.
pub const DEFAULT_START_TOLERANCE: f64 = 0.05;

/// A moveit_msgs/MotionPlanRequest, unchecked.
#[derive(Clone, Debug, Default)]
pub struct MotionRequest {
    pub group: String,
    pub start: StateUpdate,
    /// Alternatives: reaching any one is enough.
    pub goals: Vec<Constraints>,
    /// These hold all the way.
    pub path: Constraints,
    pub has_trajectory_constraints: bool,
    /// `max_cartesian_speed`, where 0 means no limit.
    pub cartesian_speed: f64,
    pub velocity_scale: f64,
    pub acceleration_scale: f64,
    pub planner_id: String,
    pub allowed_planning_time: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct JointTask {
    /// The planned joints, in the robot's order. There is at least one, and none is fixed or a mimic.
    pub joints: Vec<usize>,
    /// The full start. A planned joint may lie outside its hard limits by the start tolerance.
    pub positions: Vec<f64>,
    /// At least one alternative.
    pub goals: Vec<TaskGoal>,
    /// The start keeps them.
    pub path: PathConstraints,
    /// In (0, 1].
    pub velocity_scale: f64,
    /// In (0, 1].
    pub acceleration_scale: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TaskGoal {
    /// One for each planned joint, within its window.
    pub joints: Vec<JointGoal>,
    pub links: Vec<LinkConstraint>,
}

impl From<Vec<JointGoal>> for TaskGoal {
    fn from(joints: Vec<JointGoal>) -> Self {
        Self { joints, links: Vec::new() }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct PathConstraints {
    /// For each planned joint the range that it is held to, if any. May be empty.
    pub windows: Vec<Option<[f64; 2]>>,
    pub links: Vec<LinkConstraint>,
}

impl PathConstraints {
    pub fn window(&self, column: usize) -> Option<[f64; 2]> {
        *self.windows.get(column)?
    }
}

impl MotionRequest {
    /// As in MoveIt, a time that is not positive means one second.
    pub fn planning_time(&self) -> Duration {
        const DAY: f64 = 86_400.0;
        Duration::from_secs_f64(if self.allowed_planning_time > 0.0 {
            self.allowed_planning_time.min(DAY)
        } else {
            1.0
        })
    }

    /// The task, starting from `current` full positions overlaid with the request's start state. Frames are
    /// taken where they are at that start.
    pub fn resolve(
        &self,
        robot: &Robot,
        scene: &PlanningScene,
        current: &[f64],
        start_tolerance: f64,
        warnings: &mut Vec<String>,
    ) -> Result<JointTask> {
        self.refuse_unsupported()?;
        let positions = self.start.laid_over(robot, current).map_err(|failure| failure.within("start_state"))?;
        let (group, asked) = self.with_named_states(robot)?;
        let joints = group::planned_joints(robot, scene, group, &asked, warnings)?;
        let setting = Setting { robot, scene, positions: &positions, group, planned: &joints };
        let path = setting.path(&self.path, warnings).map_err(|failure| failure.within("path_constraints"))?;
        let goals = setting.goals(&asked, &path, warnings)?;
        let velocity_scale = scale("max_velocity_scaling_factor", self.velocity_scale, warnings)?;
        let acceleration_scale = scale("max_acceleration_scaling_factor", self.acceleration_scale, warnings)?;
        for &joint in &joints {
            joint::check_start(&robot.joints[joint], positions[joint], start_tolerance, warnings)?;
        }
        Ok(JointTask { joints, positions, goals, path, velocity_scale, acceleration_scale })
    }

    fn refuse_unsupported(&self) -> Result<()> {
        let faults = [
            (self.has_trajectory_constraints, "trajectory_constraints"),
            (self.cartesian_speed > 0.0, "Cartesian speed limits (max_cartesian_speed)"),
        ];
        if let Some((_, what)) = faults.iter().find(|(present, _)| *present) {
            return Err(invalid_goal(format!("{what} are not supported")));
        }
        if self.goals.is_empty() || self.goals.iter().any(|goal| goal.is_empty() && goal.name.is_empty()) {
            let message = "goal_constraints must hold a goal, and every goal some constraints or the name of a state";
            return Err(invalid_goal(message.into()));
        }
        self.goals.iter().chain([&self.path]).try_for_each(Constraints::refuse_unsupported)
    }
}

impl StateUpdate {
    /// Clients copy a state from `joint_states`, which may name joints that the URDF lacks. Those are passed over,
    /// unless one looks like a slip for a joint that is left out, or the state leaves out most of the robot.
    pub fn laid_over(&self, robot: &Robot, current: &[f64]) -> Result<Vec<f64>> {
        let mut positions = current.to_vec();
        let unknown = robot.overlay(&mut positions, &self.names, &self.positions)?;
        if unknown.is_empty() {
            return Ok(positions);
        }
        let own = robot.joints.iter().filter(|joint| joint.is_independent()).map(|joint| joint.name.as_str());
        let (stated, omitted): (Vec<_>, Vec<_>) = own.partition(|name| self.names.iter().any(|it| it == name));
        let is_doubtful = |name: &&str| omitted.len() > stated.len() || nearest(name, omitted.clone()).is_some();
        match unknown.into_iter().find(is_doubtful) {
            Some(name) => {
                Err(Failure::bad_input(format!("the robot has no joint {name:?}{}", did_you_mean(name, omitted))))
            }
            None => Ok(positions),
        }
    }
}

/// MoveIt takes a factor outside (0, 1] as 1. Zero is simply a field left unset.
fn scale(field: &str, factor: f64, warnings: &mut Vec<String>) -> Result<f64> {
    if factor.is_nan() {
        return Err(Failure::bad_input(format!("{field} is NaN")));
    }
    if !(0.0..=1.0).contains(&factor) {
        warnings.push(format!("{field} {factor} is outside (0, 1], and is taken as 1"));
    }
    Ok(if factor > 0.0 { factor.min(1.0) } else { 1.0 })
}

fn invalid_goal(message: String) -> Failure {
    Failure::new(Reason::InvalidGoal, message)
}

//! MoveIt's MotionPlanRequest, and the steps that make a task of it.

use std::time::Duration;

use super::constraints::{Constraints, invalid_goal};
use super::group::{expand_named_states, planned_joints};
use super::resolver::ConstraintResolver;
use super::start::check_start_position;
use super::task::JointTask;
use crate::failure::{Failure, Result};
use crate::model::arm::Robot;
use crate::scene::{PlanningScene, StateUpdate};

/// The planning time of a request that gives none, as in MoveIt, and the longest that one may give. In seconds.
const DEFAULT_PLANNING_TIME: f64 = 1.0;
const MAX_PLANNING_TIME: f64 = 86_400.0;

/// A moveit_msgs/MotionPlanRequest, unchecked.
#[derive(Clone, Debug, Default)]
pub struct MotionRequest {
    pub group: String,
    pub start: StateUpdate,
    /// The arm must reach one of these.
    pub goals: Vec<Constraints>,
    /// These must hold all along the motion.
    pub path: Constraints,
    pub has_trajectory_constraints: bool,
    /// `max_cartesian_speed`, where 0 means no limit.
    pub cartesian_speed: f64,
    pub velocity_scale: f64,
    pub acceleration_scale: f64,
    pub planner_id: String,
    pub allowed_planning_time: f64,
}

impl MotionRequest {
    /// Returns the deadline for the first path. A time that is not positive counts as not given.
    pub fn planning_time(&self) -> Duration {
        let asked = self.allowed_planning_time;
        Duration::from_secs_f64(if asked > 0.0 { asked.min(MAX_PLANNING_TIME) } else { DEFAULT_PLANNING_TIME })
    }

    /// Checks the request, and resolves its names and frames into a task.
    ///
    /// The start is `current`, which has a position for every joint, with the request's start state laid over it. Each
    /// frame is taken where it is at that start.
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
        let mut asked_goals = self.goals.clone();
        let group = expand_named_states(robot, &self.group, &mut asked_goals)?;
        let joints = planned_joints(robot, scene, group, &asked_goals, warnings)?;

        let resolver = ConstraintResolver { robot, scene, start: &positions, group, planned: &joints };
        let path = resolver.path(&self.path, warnings).map_err(|failure| failure.within("path_constraints"))?;
        let goals = resolver.goals(&asked_goals, &path, warnings)?;
        let velocity_scale = scaling_factor("max_velocity_scaling_factor", self.velocity_scale, warnings)?;
        let acceleration_scale = scaling_factor("max_acceleration_scaling_factor", self.acceleration_scale, warnings)?;
        for &joint in &joints {
            check_start_position(&robot.joints[joint], positions[joint], start_tolerance, warnings)?;
        }
        Ok(JointTask { joints, positions, goals, path, velocity_scale, acceleration_scale })
    }

    fn refuse_unsupported(&self) -> Result<()> {
        if self.has_trajectory_constraints {
            return Err(invalid_goal("trajectory_constraints are not supported"));
        }
        if self.cartesian_speed > 0.0 {
            return Err(invalid_goal("Cartesian speed limits (max_cartesian_speed) are not supported"));
        }
        if self.goals.is_empty() || self.goals.iter().any(|goal| goal.is_empty() && goal.name.is_empty()) {
            let message = "goal_constraints must hold a goal, and every goal some constraints or the name of a state";
            return Err(invalid_goal(message));
        }
        self.goals.iter().chain([&self.path]).try_for_each(Constraints::refuse_unsupported)
    }
}

/// Takes a factor outside (0, 1] as 1, as MoveIt does. Zero gets no warning, since it is a field that was left unset.
fn scaling_factor(field: &str, factor: f64, warnings: &mut Vec<String>) -> Result<f64> {
    if factor.is_nan() {
        return Err(Failure::bad_input(format!("{field} is NaN")));
    }
    if !(0.0..=1.0).contains(&factor) {
        warnings.push(format!("{field} {factor} is outside (0, 1], and is taken as 1"));
    }
    Ok(if factor > 0.0 { factor.min(1.0) } else { 1.0 })
}

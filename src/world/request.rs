//! A request for an arm's motion, and its resolution into a task that a planner can take.

use std::f64::consts::{PI, TAU};
use std::time::Duration;

use super::StateUpdate;
use crate::failure::{Failure, Reason, Result};
use crate::robot::{Joint, JointKind, Robot, check_coordinates};

/// How far past a limit a measured start may lie, in radians or metres.
pub const DEFAULT_START_TOLERANCE: f64 = 0.05;

/// How far a joint that is not planned may be from its goal, beyond the goal's tolerance: sensor noise.
const UNPLANNED_SLACK: f64 = 1e-3;

/// A moveit_msgs/MotionPlanRequest, unchecked.
#[derive(Clone, Debug, Default)]
pub struct MotionRequest {
    pub group: String,
    pub start: StateUpdate,
    /// Alternatives: reaching any one is enough.
    pub goals: Vec<Goal>,
    pub has_path_constraints: bool,
    pub has_trajectory_constraints: bool,
    /// `max_cartesian_speed`, where 0 means no limit.
    pub cartesian_speed: f64,
    pub velocity_scale: f64,
    pub acceleration_scale: f64,
    pub planner_id: String,
    pub allowed_planning_time: f64,
}

/// A moveit_msgs/Constraints.
#[derive(Clone, Debug, Default)]
pub struct Goal {
    pub joints: Vec<JointConstraint>,
    /// Whether it has position or orientation constraints.
    pub has_pose: bool,
    pub has_visibility: bool,
}

#[derive(Clone, Debug, Default)]
pub struct JointConstraint {
    pub joint: String,
    pub position: f64,
    pub tolerance_above: f64,
    pub tolerance_below: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct JointTask {
    /// The planned joints, in the robot's order. There is at least one, and none is fixed or a mimic.
    pub joints: Vec<usize>,
    /// The full start. A planned joint may lie outside its hard limits by the start tolerance.
    pub positions: Vec<f64>,
    /// At least one alternative, each with one entry for each planned joint.
    pub goals: Vec<Vec<JointGoal>>,
    /// In (0, 1].
    pub velocity_scale: f64,
    /// In (0, 1].
    pub acceleration_scale: f64,
}

/// `lower` ≤ `target` ≤ `upper`, all within the joint's limits, which stretch to a target stated between a soft
/// limit and the hard one. For a continuous joint they hold modulo a turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JointGoal {
    pub target: f64,
    pub lower: f64,
    pub upper: f64,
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

    /// The task, starting from `current` full positions overlaid with the request's start state.
    pub fn resolve(
        &self,
        robot: &Robot,
        current: &[f64],
        start_tolerance: f64,
        warnings: &mut Vec<String>,
    ) -> Result<JointTask> {
        self.refuse_unsupported()?;
        let positions = self.start_positions(robot, current).map_err(|failure| failure.within("start_state"))?;
        let joints = self.planned_joints(robot, warnings)?;
        let goals = self.goals.iter().map(|goal| goal.resolve(robot, &joints, &positions, warnings));
        let goals = goals.collect::<Result<_>>()?;
        let velocity_scale = scale("max_velocity_scaling_factor", self.velocity_scale, warnings)?;
        let acceleration_scale = scale("max_acceleration_scaling_factor", self.acceleration_scale, warnings)?;
        for &joint in &joints {
            check_start(&robot.joints[joint], positions[joint], start_tolerance, warnings)?;
        }
        Ok(JointTask { joints, positions, goals, velocity_scale, acceleration_scale })
    }

    fn refuse_unsupported(&self) -> Result<()> {
        let faults = [
            (self.goals.iter().any(|goal| goal.has_pose), "pose goals (position_constraints, orientation_constraints)"),
            (self.goals.iter().any(|goal| goal.has_visibility), "visibility_constraints"),
            (self.has_path_constraints, "path_constraints"),
            (self.has_trajectory_constraints, "trajectory_constraints"),
            (self.cartesian_speed > 0.0, "Cartesian speed limits (max_cartesian_speed)"),
        ];
        if let Some((_, what)) = faults.iter().find(|(present, _)| *present) {
            return Err(invalid_goal(format!("{what} are not supported")));
        }
        if self.goals.is_empty() || self.goals.iter().any(|goal| goal.joints.is_empty()) {
            return Err(invalid_goal(
                "goal_constraints must hold a goal, and every goal some joint_constraints".into(),
            ));
        }
        Ok(())
    }

    pub fn start_positions(&self, robot: &Robot, current: &[f64]) -> Result<Vec<f64>> {
        let mut positions = current.to_vec();
        match robot.overlay(&mut positions, &self.start.names, &self.start.positions)?.first() {
            Some(name) => Err(Failure::bad_input(format!("the robot has no joint {name:?}"))),
            None => Ok(positions),
        }
    }

    fn planned_joints(&self, robot: &Robot, warnings: &mut Vec<String>) -> Result<Vec<usize>> {
        let name = &self.group;
        let unknown_group = |message| Err(Failure::new(Reason::UnknownGroup, message));
        match robot.groups().iter().find(|group| group.name == *name) {
            Some(group) if group.joints.is_empty() => unknown_group(format!("group {name:?} has no joint to move")),
            Some(group) => Ok(group.joints.clone()),
            None if name.is_empty() => self.goal_joints(robot),
            None if robot.groups().is_empty() => {
                warnings.push(format!("no SRDF defines group {name:?}, so the goal's joints are planned"));
                self.goal_joints(robot)
            }
            None => {
                let known: Vec<_> = robot.groups().iter().map(|group| &group.name).collect();
                unknown_group(format!("group {name:?} is unknown; the SRDF has {known:?}"))
            }
        }
    }

    fn goal_joints(&self, robot: &Robot) -> Result<Vec<usize>> {
        let named = self.goals.iter().flat_map(|goal| &goal.joints).map(|constraint| constraint.joint_in(robot));
        let mut joints = named.collect::<Result<Vec<_>>>()?;
        joints.retain(|&joint| robot.is_driven(joint));
        joints.sort_unstable();
        joints.dedup();
        if joints.is_empty() {
            return Err(invalid_goal("the goal names only fixed, passive or mimic joints".into()));
        }
        Ok(joints)
    }
}

impl Goal {
    fn resolve(
        &self,
        robot: &Robot,
        planned: &[usize],
        start: &[f64],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<JointGoal>> {
        let mut goals: Vec<Option<JointGoal>> = vec![None; planned.len()];
        let mut end = start.to_vec();
        let mut unplanned = Vec::new();
        for constraint in &self.joints {
            let joint = constraint.joint_in(robot)?;
            constraint.check()?;
            let Some(column) = planned.iter().position(|&planned| planned == joint) else {
                unplanned.push((joint, constraint));
                continue;
            };
            let goal = constraint.within_limits(&robot.joints[joint], warnings);
            if goals[column].replace(goal).is_some_and(|earlier| earlier != goal) {
                return Err(invalid_goal(format!("the goal names joint {:?} twice", constraint.joint)));
            }
            end[joint] = goal.target;
        }
        for (joint, constraint) in unplanned {
            constraint.check_met(&robot.joints[joint], robot.position_of(joint, &end))?;
        }
        let free = |joint: usize| {
            let (lower, upper) = (robot.joints[joint].limits.lower, robot.joints[joint].limits.upper);
            JointGoal { target: start[joint].clamp(lower, upper), lower, upper }
        };
        Ok(goals.into_iter().zip(planned).map(|(goal, &joint)| goal.unwrap_or_else(|| free(joint))).collect())
    }
}

impl JointConstraint {
    fn joint_in(&self, robot: &Robot) -> Result<usize> {
        let unknown = || invalid_goal(format!("the goal names joint {:?}, which the robot lacks", self.joint));
        robot.joint_index(&self.joint).ok_or_else(unknown)
    }

    fn check(&self) -> Result<()> {
        let refuse = |fault: &str| invalid_goal(format!("the goal for joint {:?}: {fault}", self.joint));
        check_coordinates("position", &[self.position]).map_err(|failure| refuse(&failure.message))?;
        if self.tolerance_above >= 0.0 && self.tolerance_below >= 0.0 {
            return Ok(());
        }
        Err(refuse("tolerance_above and tolerance_below must not be negative or NaN"))
    }

    fn within_limits(&self, joint: &Joint, warnings: &mut Vec<String>) -> JointGoal {
        let (asked, [lowest, highest]) = (self.position, joint.hard_limits);
        let nearest = asked.clamp(joint.limits.lower, joint.limits.upper);
        let target = if (lowest..=highest).contains(&asked) { asked } else { nearest };
        let clamp = |value: f64| value.clamp(joint.limits.lower.min(target), joint.limits.upper.max(target));
        if target != nearest {
            warnings.push(format!("the goal {asked} for joint {:?} is past its soft limit of {nearest}", joint.name));
        }
        if target != asked {
            warnings
                .push(format!("the goal {asked} for joint {:?} is past its limit, and becomes {target}", joint.name));
        }
        JointGoal { target, lower: clamp(asked - self.tolerance_below), upper: clamp(asked + self.tolerance_above) }
    }

    /// A goal may name a joint that is not planned, as long as that joint ends where the goal wants it.
    fn check_met(&self, joint: &Joint, end: f64) -> Result<()> {
        let error = match joint.kind {
            JointKind::Fixed => 0.0,
            JointKind::Continuous => (end - self.position + PI).rem_euclid(TAU) - PI,
            JointKind::Revolute | JointKind::Prismatic => end - self.position,
        };
        if (-self.tolerance_below - UNPLANNED_SLACK..=self.tolerance_above + UNPLANNED_SLACK).contains(&error) {
            return Ok(());
        }
        let why = if joint.mimic.is_some() { "mimics another" } else { "is not among the planned joints" };
        Err(invalid_goal(format!(
            "the goal wants joint {:?} at {}, but it {why} and ends at {end}",
            joint.name, self.position
        )))
    }
}

fn check_start(joint: &Joint, position: f64, tolerance: f64, warnings: &mut Vec<String>) -> Result<()> {
    let soft = position.clamp(joint.limits.lower, joint.limits.upper);
    let limit = position.clamp(joint.hard_limits[0], joint.hard_limits[1]);
    let excess = (position - limit).abs();
    if excess <= tolerance {
        if (position - soft).abs() > tolerance {
            warnings.push(format!("joint {:?} starts at {position}, past its soft limit of {soft}", joint.name));
        }
        return Ok(());
    }
    let message =
        format!("joint {:?} starts at {position}, which is {excess:.6} past its limit of {limit}", joint.name);
    Err(Failure::new(Reason::StartOutOfBounds, message))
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

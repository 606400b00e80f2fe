//! What an arm is asked to plan.

use super::constraint::all_of;
use super::{Constraint, Error, Pose};
use crate::formats::{GoalPose, Shorthand};
use crate::model::arm::Robot;
use crate::request::{Constraints, MotionRequest};
use crate::scene::StateUpdate;

/// Where an arm is to go.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ArmGoal {
    /// Names and positions of joints.
    Joints(Vec<(String, f64)>),
    /// A `group_state` of the SRDF.
    State(String),
    /// The pose in the root frame of the link or the attached object of this name, within 0.1 mm and 1 mrad.
    Pose(String, Pose),
}

/// One motion to plan, from rest. Start from [`new`](Self::new) or
/// [`with_goal_constraints`](Self::with_goal_constraints), and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArmRequest {
    /// Names and positions of joints. One that is left out is at zero, or midway between limits that exclude zero.
    pub start: Vec<(String, f64)>,
    /// Where to go. It may be an empty list of joints if there are `goal_constraints`.
    pub goal: ArmGoal,
    /// Alternatives to `goal`, as in MoveIt. The arm ends at `goal`, or where all constraints of any one entry hold.
    pub goal_constraints: Vec<Vec<Constraint>>,
    /// These are proven to hold all along the motion, and after each replan. They must hold at the start.
    pub path_constraints: Vec<Constraint>,
    /// The SRDF's group to plan. By default, the joints that the goal involves are planned.
    pub group: Option<String>,
    /// The share of the velocity limits to use: above 0, and at most the default of 1.
    pub velocity_scale: f64,
    /// The same for acceleration. Braking always uses the whole limits.
    pub acceleration_scale: f64,
}

impl ArmRequest {
    /// Returns the request to reach a goal at full speed.
    pub fn new(start: Vec<(String, f64)>, goal: ArmGoal) -> Self {
        Self {
            start,
            goal,
            goal_constraints: Vec::new(),
            path_constraints: Vec::new(),
            group: None,
            velocity_scale: 1.0,
            acceleration_scale: 1.0,
        }
    }

    /// Returns the request to reach any state in which all of the constraints hold, at full speed.
    pub fn with_goal_constraints(start: Vec<(String, f64)>, constraints: Vec<Constraint>) -> Self {
        Self { goal_constraints: vec![constraints], ..Self::new(start, ArmGoal::Joints(Vec::new())) }
    }

    pub(super) fn to_motion_request(&self, robot: &Robot) -> Result<MotionRequest, Error> {
        let mut request = MotionRequest {
            group: self.group.clone().unwrap_or_default(),
            start: joint_positions(&self.start),
            path: all_of(&self.path_constraints),
            velocity_scale: checked_scale(self.velocity_scale)?,
            acceleration_scale: checked_scale(self.acceleration_scale)?,
            ..Default::default()
        };
        let mut shorthand = Shorthand::default();
        match &self.goal {
            ArmGoal::Joints(joints) if joints.is_empty() => {}
            ArmGoal::Joints(joints) => request.goals.push(Constraints::at_joint_positions(joints.iter().cloned())),
            ArmGoal::State(name) => shorthand.goal_states.push(name.clone()),
            ArmGoal::Pose(link, pose) => {
                shorthand.link = Some(link.clone());
                shorthand.goal_poses.push(goal_pose(*pose)?);
            }
        }
        shorthand.expand(robot, &mut request).map_err(Error)?;
        request.goals.extend(self.goal_constraints.iter().map(|constraints| all_of(constraints)));
        Ok(request)
    }
}

/// Returns the state that has these joint positions, and says nothing else.
pub(super) fn joint_positions(joints: &[(String, f64)]) -> StateUpdate {
    let (names, positions) = joints.iter().cloned().unzip();
    StateUpdate { names, positions, ..Default::default() }
}

/// Refuses a scale outside (0, 1]. A message would take it as unset, and so as full speed, but here it was set.
pub(super) fn checked_scale(scale: f64) -> Result<f64, Error> {
    if scale > 0.0 && scale <= 1.0 {
        return Ok(scale);
    }
    Err(Error::bad_input(format!("a scale must be above 0 and at most 1, not {scale}")))
}

fn goal_pose(pose: Pose) -> Result<GoalPose, Error> {
    GoalPose::new(&[&pose.position[..], &pose.orientation].concat()).map_err(Error::bad_input)
}

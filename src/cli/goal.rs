//! The flags that say where an arm is to go.

use clap::Args;

use super::values::{angles, goal_pose, number, scaling_factor};
use crate::formats::{GoalPose, Shorthand};
use crate::request::MotionRequest;

#[derive(Args)]
#[group(conflicts_with = "map")]
pub struct GoalArgs {
    /// The SRDF group to move
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Start from this SRDF group_state
    #[arg(long, value_name = "NAME")]
    start_state: Option<String>,
    /// Go to this SRDF group_state; repeat for alternatives
    #[arg(long, value_name = "NAME")]
    goal_state: Vec<String>,
    /// Bring the link to this pose, or with X,Y,Z alone to this position; repeat for alternatives
    #[arg(long, value_name = "X,Y,Z,QX,QY,QZ,QW", value_parser = goal_pose, allow_hyphen_values = true)]
    goal_pose: Vec<GoalPose>,
    /// Move the link to this pose in a straight line; repeat for more waypoints
    #[arg(long, value_name = "X,Y,Z,QX,QY,QZ,QW", value_parser = goal_pose, allow_hyphen_values = true)]
    line: Vec<GoalPose>,
    /// The link, or held object, that poses are for [default: the group's tip]
    #[arg(long, value_name = "NAME")]
    link: Option<String>,
    /// The link, object or frame that poses are in [default: the root link]
    #[arg(long, value_name = "NAME")]
    frame: Option<String>,
    /// For --goal-pose [default: 0.0001]
    #[arg(long, value_name = "METRES", value_parser = number)]
    position_tolerance: Option<f64>,
    /// For --goal-pose, in radians about its own axes; 3.14 frees one [default: 0.001]
    #[arg(long, value_name = "X,Y,Z", value_parser = angles)]
    orientation_tolerance: Option<[f64; 3]>,
    /// Turn the link no further than this from its start, about the root's axes; 0.1,0.1,3.14 keeps a cup upright
    #[arg(long, value_name = "X,Y,Z", value_parser = angles)]
    keep_orientation: Option<[f64; 3]>,
    /// The share of the velocity limits to use [default: 1]
    #[arg(long, value_name = "SHARE", value_parser = scaling_factor)]
    velocity_scale: Option<f64>,
    /// The share of the acceleration limits to use [default: 1]
    #[arg(long, value_name = "SHARE", value_parser = scaling_factor)]
    acceleration_scale: Option<f64>,
}

impl GoalArgs {
    fn shorthand(&self) -> Shorthand {
        Shorthand {
            start_state: self.start_state.clone(),
            goal_states: self.goal_state.clone(),
            goal_poses: self.goal_pose.clone(),
            line: self.line.clone(),
            link: self.link.clone(),
            frame: self.frame.clone(),
            position_tolerance: self.position_tolerance,
            orientation_tolerance: self.orientation_tolerance,
            keep_orientation: self.keep_orientation,
        }
    }

    pub fn has_goal(&self) -> bool {
        self.shorthand().has_goal()
    }

    /// Returns whether any of these flags is given.
    pub fn is_given(&self) -> bool {
        let has_scale = self.velocity_scale.or(self.acceleration_scale).is_some();
        has_scale || self.group.is_some() || self.shorthand() != Shorthand::default()
    }

    /// Lets the flags override what a file says. Their goals replace the file's goals, frame and tolerances.
    pub fn amend(&self, request: &mut MotionRequest, shorthand: &mut Shorthand) {
        if let Some(group) = &self.group {
            request.group.clone_from(group);
        }
        request.velocity_scale = self.velocity_scale.unwrap_or(request.velocity_scale);
        request.acceleration_scale = self.acceleration_scale.unwrap_or(request.acceleration_scale);

        let flags = self.shorthand();
        let file = std::mem::take(shorthand);
        let has_pose = !(flags.goal_poses.is_empty() && flags.line.is_empty());
        // A link that nothing refers to any more would be refused.
        let needs_link = !flags.has_goal() || has_pose || file.keep_orientation.is_some();
        if flags.has_goal() {
            request.goals.clear();
        }
        let goals = if flags.has_goal() { flags.clone() } else { file.clone() };
        *shorthand = Shorthand {
            start_state: flags.start_state.or(file.start_state),
            link: flags.link.or(file.link.filter(|_| needs_link)),
            keep_orientation: flags.keep_orientation.or(file.keep_orientation),
            frame: flags.frame.or(goals.frame.clone()),
            position_tolerance: flags.position_tolerance.or(goals.position_tolerance),
            orientation_tolerance: flags.orientation_tolerance.or(goals.orientation_tolerance),
            ..goals
        };
    }
}

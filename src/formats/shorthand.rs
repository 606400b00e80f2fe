//! An arm's goals in short form, as flags and scenarios give them, and the constraints that they stand for.

use crate::failure::{Failure, Result};
use crate::model::arm::Robot;
use crate::request::{
    CartesianQuery, Constraints, DEFAULT_CARTESIAN_STEP, MotionRequest, OrientationConstraint, PoseTarget,
};
use crate::scene::RawPose;

/// MoveGroupInterface's defaults, in metres and radians.
const POSITION_TOLERANCE: f64 = 1e-4;
const ORIENTATION_TOLERANCE: f64 = 1e-3;

/// A position, with or without an orientation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GoalPose {
    position: [f64; 3],
    orientation: Option<[f64; 4]>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shorthand {
    pub start_state: Option<String>,
    /// Any one of the goal states and goal poses will do.
    pub goal_states: Vec<String>,
    pub goal_poses: Vec<GoalPose>,
    /// The waypoints of a Cartesian path, which the link passes in straight lines.
    pub line: Vec<GoalPose>,
    pub link: Option<String>,
    pub frame: Option<String>,
    pub position_tolerance: Option<f64>,
    pub orientation_tolerance: Option<[f64; 3]>,
    /// How far the link may turn from its start, about the planning frame's axes.
    pub keep_orientation: Option<[f64; 3]>,
}

impl GoalPose {
    pub fn new(numbers: &[f64]) -> Result<Self, &'static str> {
        match *numbers {
            [x, y, z] => Ok(Self { position: [x, y, z], orientation: None }),
            [x, y, z, qx, qy, qz, qw] => Ok(Self { position: [x, y, z], orientation: Some([qx, qy, qz, qw]) }),
            _ => Err("must be X,Y,Z or X,Y,Z,QX,QY,QZ,QW"),
        }
    }

    fn raw(self) -> RawPose {
        RawPose { position: self.position, orientation: self.orientation.unwrap_or(RawPose::default().orientation) }
    }
}

impl Shorthand {
    pub fn has_goal(&self) -> bool {
        !(self.goal_states.is_empty() && self.goal_poses.is_empty() && self.line.is_empty())
    }

    /// Adds these goals and constraints to a request. If the motion is a Cartesian path, returns the request for that.
    pub fn expand(&self, robot: &Robot, request: &mut MotionRequest) -> Result<Option<CartesianQuery>> {
        self.refuse_unused_settings()?;
        let link = self.link.clone().unwrap_or_default();
        if let Some(name) = &self.start_state {
            for &(joint, position) in &robot.named_state(&request.group, name)?.positions {
                request.start.names.push(robot.joints[joint].name.clone());
                request.start.positions.push(position);
            }
        }
        if let Some(tolerances) = self.keep_orientation {
            request.path.orientations.push(OrientationConstraint::as_at_start(link.clone(), tolerances));
        }
        let named = |name: &String| Constraints { name: name.clone(), ..Default::default() };
        request.goals.extend(self.goal_states.iter().map(named));
        for pose in &self.goal_poses {
            let target = PoseTarget { link: link.clone(), frame: self.frame.clone(), pose: pose.raw() };
            let mut goal = Constraints::default();
            goal.add_position(&target, self.position_tolerance.unwrap_or(POSITION_TOLERANCE));
            if pose.orientation.is_some() {
                goal.add_orientation(&target, self.orientation_tolerance.unwrap_or([ORIENTATION_TOLERANCE; 3]));
            }
            request.goals.push(goal);
        }
        (!self.line.is_empty()).then(|| self.line_request(request, link)).transpose()
    }

    fn line_request(&self, request: &MotionRequest, link: String) -> Result<CartesianQuery> {
        if !request.goals.is_empty() || request.has_trajectory_constraints {
            return Err(Failure::bad_input("a line goes with no other goal, and with no trajectory_constraints"));
        }
        if self.line.iter().any(|pose| pose.orientation.is_none()) {
            return Err(Failure::bad_input("each waypoint of a line must be X,Y,Z,QX,QY,QZ,QW"));
        }
        Ok(CartesianQuery {
            group: request.group.clone(),
            link,
            frame: self.frame.clone(),
            waypoints: self.line.iter().map(|pose| pose.raw()).collect(),
            max_step: DEFAULT_CARTESIAN_STEP,
            avoid_collisions: true,
            path: request.path.clone(),
            velocity_scale: request.velocity_scale,
            acceleration_scale: request.acceleration_scale,
            cartesian_speed: request.cartesian_speed,
            ..Default::default()
        })
    }

    /// Refuses a setting that would have no effect.
    fn refuse_unused_settings(&self) -> Result<()> {
        let has_pose = !self.goal_poses.is_empty();
        let has_line = !self.line.is_empty();
        let has_orientation = self.goal_poses.iter().any(|pose| pose.orientation.is_some());
        let unused = [
            ("link", self.link.is_some() && !(has_pose || has_line || self.keep_orientation.is_some())),
            ("frame", self.frame.is_some() && !(has_pose || has_line)),
            ("position tolerance", self.position_tolerance.is_some() && !has_pose),
            ("orientation tolerance", self.orientation_tolerance.is_some() && !has_orientation),
        ];
        match unused.into_iter().find(|(_, is_unused)| *is_unused) {
            Some((what, _)) => Err(Failure::bad_input(format!("the {what} is given, but no pose that it applies to"))),
            None => Ok(()),
        }
    }
}

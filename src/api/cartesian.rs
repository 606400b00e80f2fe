//! Cartesian paths: a link follows straight lines through waypoints.

use std::time::Duration;

use super::arm_request::checked_scale;
use super::constraint::all_of;
use super::outcome::duration;
use super::{Arm, Constraint, Error, JointState, Pose, Scene};
use crate::request::{CartesianQuery, DEFAULT_CARTESIAN_STEP};
use crate::trajectory::Spline;

/// Straight lines for a link, as in MoveIt's `compute_cartesian_path`. Start from [`CartesianRequest::new`] and
/// set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CartesianRequest {
    /// The joint positions at which the arm rests. They are read like [`ArmRequest::start`](crate::ArmRequest::start).
    pub start: Vec<(String, f64)>,
    /// The link or the attached object that follows the lines. An empty name means the group's tip.
    pub link: String,
    /// The poses to pass through after the start, in the root frame.
    pub waypoints: Vec<Pose>,
    /// These are proven to hold all along the path. They must hold at the start.
    pub path_constraints: Vec<Constraint>,
    /// The SRDF's group to move. By default, the joints that move the link are used.
    pub group: Option<String>,
    /// The share of the velocity limits to use: above 0, and at most the default of 1.
    pub velocity_scale: f64,
    /// The same for acceleration.
    pub acceleration_scale: f64,
    /// Whether a path that cannot be followed to its end is returned as far as it goes. By default it is an error.
    pub allow_partial: bool,
}

impl CartesianRequest {
    /// Returns the request to pass through all the waypoints at full speed.
    pub fn new(start: Vec<(String, f64)>, link: &str, waypoints: Vec<Pose>) -> Self {
        Self {
            start,
            link: link.into(),
            waypoints,
            path_constraints: Vec::new(),
            group: None,
            velocity_scale: 1.0,
            acceleration_scale: 1.0,
            allow_partial: false,
        }
    }
}

/// An arm's proven trajectory along straight lines. It has no `replan`, since a way round would leave the lines.
#[derive(Clone, Debug)]
pub struct CartesianPath {
    joint_names: Vec<String>,
    motion: Spline,
    fraction: f64,
    shortfall: Option<Error>,
    warnings: Vec<String>,
}

impl CartesianPath {
    /// Returns the joints that move.
    pub fn joint_names(&self) -> Vec<String> {
        self.joint_names.clone()
    }

    /// Returns the points to send to a controller. The cubic spline through their positions and velocities is proven.
    pub fn points(&self) -> Vec<JointState> {
        self.motion.knots.iter().map(JointState::from_knot).collect()
    }

    /// Returns the state on that spline at a time, or up to 4 µs later. Past the end, it is the last point.
    pub fn at(&self, time: Duration) -> JointState {
        JointState::from_knot(&self.motion.cut_point(time.as_secs_f64()))
    }

    /// Returns the time of the last point, at which the arm stands.
    pub fn duration(&self) -> Duration {
        duration(self.motion.end().time)
    }

    /// Returns how much of the way the path covers, from 0 to 1. The line to each waypoint has the same weight.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    /// Returns why the path ends early, if it does. That needs [`CartesianRequest::allow_partial`].
    pub fn shortfall(&self) -> Option<&Error> {
        self.shortfall.as_ref()
    }

    /// Returns what planning had to assume.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Arm {
    /// Plans a trajectory on which a link moves in straight lines, and takes the shortest rotation along each.
    ///
    /// The trajectory keeps the joints' limits, and is proven free of the scene and of the arm itself. A line cannot
    /// be followed past an obstacle, a path constraint, a joint limit, a singularity or the edge of the workspace.
    pub fn cartesian_path(&self, scene: &Scene, request: &CartesianRequest) -> Result<CartesianPath, Error> {
        let query = CartesianQuery {
            group: request.group.clone().unwrap_or_default(),
            link: request.link.clone(),
            waypoints: request.waypoints.iter().map(|pose| pose.raw()).collect(),
            max_step: DEFAULT_CARTESIAN_STEP,
            avoid_collisions: true,
            path: all_of(&request.path_constraints),
            velocity_scale: checked_scale(request.velocity_scale)?,
            acceleration_scale: checked_scale(request.acceleration_scale)?,
            ..Default::default()
        };
        let mut warnings = Vec::new();
        let solution = self.snapshot(scene, &request.start)?.cartesian_path(&query, &mut warnings).map_err(Error)?;
        match solution.shortfall.map(Error) {
            Some(error) if !request.allow_partial => Err(error),
            shortfall => Ok(CartesianPath {
                joint_names: self.loaded.robot().joint_names(&solution.problem.task.joints),
                motion: solution.motion,
                fraction: solution.fraction,
                shortfall,
                warnings,
            }),
        }
    }
}

//! An arm's trajectory that was planned elsewhere, made into a request and a motion that can be adopted.

use std::f64::consts::TAU;

use crate::execution::Fault;
use crate::failure::Failure;
use crate::model::arm::{JointKind, Limits};
use crate::request::{ArmProblem, Constraints, MotionRequest, PlanningProblem};
use crate::trajectory::{GivenPoint, GivenTrajectory, Spline};

/// Why a given trajectory cannot be followed from where the arm is.
#[derive(Debug)]
pub enum FitError {
    /// The arm is not at the trajectory's start. The message names the joint.
    NotAtStart(String),
    /// The trajectory breaks the arm's limits.
    Invalid(Failure),
}

impl From<FitError> for Fault {
    fn from(error: FitError) -> Self {
        match error {
            FitError::NotAtStart(message) => Self::not_following(message),
            FitError::Invalid(failure) => failure.into(),
        }
    }
}

/// Returns the request whose goal is the end of a trajectory. Resolving it gives the problem for the next two steps.
pub fn request_to_follow(given: &GivenTrajectory) -> MotionRequest {
    let goal = Constraints::at_joint_positions(given.destination().map(|(joint, position)| (joint.clone(), position)));
    MotionRequest { goals: vec![goal], ..Default::default() }
}

/// Finds a joint that the trajectory names but the problem does not plan: a fixed, passive or mimic joint.
pub fn undriven_joint<'a>(given: &'a GivenTrajectory, problem: &ArmProblem) -> Option<&'a String> {
    let planned = problem.model.robot.joint_names(&problem.task.joints);
    given.destination().map(|(name, _)| name).find(|name| !planned.contains(name))
}

/// Makes a trajectory into a motion that begins exactly at the problem's start. The motion is not yet proven free.
///
/// Each joint must be within `tolerance` of the trajectory's first point, apart from whole turns of a continuous joint.
pub fn fit_trajectory(
    given: &GivenTrajectory,
    problem: &ArmProblem,
    tolerance: f64,
    warnings: &mut Vec<String>,
) -> Result<Spline, FitError> {
    let robot = &problem.model.robot;
    let start = problem.standing().end().position.clone();
    let mut given = given.reordered(robot.joint_names(&problem.task.joints));
    let mut limits = Vec::new();
    for (column, &index) in problem.task.joints.iter().enumerate() {
        let joint = &robot.joints[index];
        let measured = start[column];
        if joint.kind == JointKind::Continuous {
            let turns = ((measured - given.origin()[column]) / TAU).round();
            given.shift(column, TAU * turns);
        }
        let first = given.origin()[column];
        if (measured - first).abs() > tolerance {
            return Err(FitError::NotAtStart(format!(
                "joint {:?} is at {measured:.4}, more than {tolerance} from the trajectory's start at {first:.4}",
                joint.name
            )));
        }
        let [lower, upper] = robot.utmost_range(index, measured);
        limits.push(Limits { lower, upper, ..joint.limits });
    }
    given.spline(&start, &limits, warnings).map_err(FitError::Invalid)
}

/// Returns the straight motion in joint space from the problem's start to the end of `motion`. It is not yet proven free.
pub fn direct_motion(problem: &ArmProblem, motion: &Spline) -> Result<Spline, FitError> {
    let robot = &problem.model.robot;
    let standing = problem.standing();
    let [start, end] = [&standing, motion].map(|motion| motion.end().position.clone());
    let seconds =
        |(column, &joint): (usize, &usize)| (end[column] - start[column]).abs() / robot.joints[joint].limits.velocity;
    let time = problem.task.joints.iter().enumerate().map(seconds).fold(0.0, f64::max);
    if time == 0.0 {
        return Ok(standing);
    }
    // Fitting slows the line down until it keeps the limits.
    let points =
        [(0.0, start), (time + 1e-3, end)].map(|(time, position)| GivenPoint { time, position, ..Default::default() });
    let line =
        GivenTrajectory::new(robot.joint_names(&problem.task.joints), points.into()).map_err(FitError::Invalid)?;
    fit_trajectory(&line, problem, 0.0, &mut Vec::new())
}

//! Solves an arm's request, times it and gathers the result.

use std::time::Instant;

use super::args::PlanningArgs;
use super::measure::{self, TimedDiff, gather, microseconds};
use super::recorder::Recorder;
use crate::api::facade::{ArmSnapshot, LoadedArm};
use crate::failure::Result;
use crate::formats::{PlanResult, TrajectoryPoints, requested_planner};
use crate::report::Recording;
use crate::request::{ArmProblem, CartesianQuery, MotionRequest};
use crate::scene::{Frames, SceneUpdate};
use crate::space::{Control, State};
use crate::trajectory::Spline;

/// A request for a loaded arm, with the scene that it starts in.
pub struct ArmRun<'a> {
    pub arm: &'a LoadedArm,
    pub scene: &'a SceneUpdate,
    pub request: &'a MotionRequest,
}

impl ArmRun<'_> {
    /// Plans the motion, and replans it after each addition.
    pub fn solve(
        &self,
        additions: &[TimedDiff],
        options: &PlanningArgs,
        recorder: Option<&mut Recorder>,
    ) -> PlanResult {
        gather(|result| self.simulate(additions, options, recorder, result))
    }

    /// Follows a Cartesian path from the request's start. A path that cannot be followed to its end is a failure.
    pub fn follow_line(&self, line: &CartesianQuery, mut recorder: Option<&mut Recorder>) -> PlanResult {
        gather(|result| {
            let began = Instant::now();
            let start = self.start(recorder.as_deref_mut(), &mut result.warnings)?;
            let path = start.cartesian_path(line, &mut result.warnings)?;
            let total_us = microseconds(began.elapsed());
            if let Some(recorder) = recorder {
                recorder.arm(&start.scene, &path.problem, Some(&path.motion), result);
            }
            if let Some(failure) = path.shortfall {
                return Err(failure);
            }
            result.planner = Some("line");
            result.plan_us = Some(total_us);
            result.total_us = Some(total_us);
            record_motion(&path.problem, &path.motion, None, result);
            Ok(())
        })
    }

    fn simulate(
        &self,
        additions: &[TimedDiff],
        options: &PlanningArgs,
        mut recorder: Option<&mut Recorder>,
        result: &mut PlanResult,
    ) -> Result<()> {
        let request = self.request;
        let planner = options.planner.unwrap_or_else(|| requested_planner(&request.planner_id, &mut result.warnings));
        let config = options.config(planner, request.planning_time())?;
        result.planner = Some(planner.name());

        let began = Instant::now();
        let start = self.start(recorder.as_deref_mut(), &mut result.warnings)?;
        let problem = start.problem(request, &mut result.warnings)?;
        let mut scene = start.scene;
        // A plan that fails consumes its problem, but the report still shows the goals.
        let recorded_problem = recorder.is_some().then(|| problem.clone());
        let execution = measure::first_plan(problem, &scene, &config, options.replan_mode(), began, result);
        if let (Some(recorder), Some(problem)) = (&mut recorder, &recorded_problem) {
            let motion = execution.as_ref().ok().map(|execution| &execution.replanner().motion);
            recorder.arm(&scene, problem, motion, result);
        }

        let mut execution = execution?;
        let first_motion = execution.replanner().motion.clone();
        for addition in additions {
            let replanner = execution.replanner();
            let positions = replanner.problem.positions_at(&replanner.motion, execution.progress_at(addition.at));
            let frames = Frames::Robot { robot: self.arm.robot(), positions: &positions };
            measure::replan(&mut execution, &mut scene, addition, frames, result)?;
            if let Some(recorder) = &mut recorder {
                recorder.arm(&scene, &execution.replanner().problem, Some(&execution.replanner().motion), result);
            }
        }

        let replanner = execution.replanner();
        let waypoints = (replanner.motion == first_motion).then_some(&replanner.first_path[..]);
        record_motion(&replanner.problem, &replanner.motion, waypoints, result);
        if planner.applies_controls() {
            let control = |edge: &[Vec<f64>]| Control::glide(edge[0].iter().zip(&edge[1]).map(|(from, to)| to - from));
            result.controls = result.path.windows(2).filter_map(control).collect();
        }
        Ok(())
    }

    /// Builds the scene and the joint positions at the start, and begins the recording there.
    fn start(&self, recorder: Option<&mut Recorder>, warnings: &mut Vec<String>) -> Result<ArmSnapshot<'_>> {
        let start = self.arm.snapshot_from_messages(self.scene, &self.request.start, warnings)?;
        if let Some(recorder) = recorder {
            // A request may fail before its planned joints are known, and then any joint may be the cause.
            let joints = start.independent_joints();
            recorder.recording = Recording { joints, ..Recording::new(start.scene.clone(), &start.positions) };
        }
        Ok(start)
    }
}

/// Puts an arm's motion into the result. Without waypoints, the result's path runs through the knots.
fn record_motion(problem: &ArmProblem, motion: &Spline, waypoints: Option<&[State]>, result: &mut PlanResult) {
    let points = TrajectoryPoints {
        times: motion.knots.iter().map(|knot| knot.time).collect(),
        positions: motion.knots.iter().map(|knot| knot.position.to_vec()).collect(),
        velocities: motion.knots.iter().map(|knot| knot.velocity.to_vec()).collect(),
    };
    result.path = match waypoints {
        Some(waypoints) => waypoints.iter().map(|state| state.to_vec()).collect(),
        None => points.positions.clone(),
    };
    let edge_lengths = result.path.windows(2).map(|edge| distance(&edge[0], &edge[1]));
    // An empty `sum` would be negative zero.
    result.cost = Some(edge_lengths.fold(0.0, |sum, length| sum + length));
    result.unit = "in joint space";
    result.joint_names = problem.model.robot.joint_names(&problem.task.joints);
    result.trajectory = Some(points);
}

fn distance(from: &[f64], to: &[f64]) -> f64 {
    from.iter().zip(to).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

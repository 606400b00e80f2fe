//! Times the first plan and each replan of a simulated execution, and writes those times into the result.

use std::time::{Duration, Instant};

use crate::api::facade::{PlannerConfig, ReplanMode, SimulatedExecution};
use crate::execution::{Effort, ReplanOutcome};
use crate::failure::Result;
use crate::formats::{KEPT, PlanResult, REPLANNED, ReplanEntry, SOLVED, STOPPED};
use crate::request::PlanningProblem;
use crate::scene::{Frames, PlanningScene, SceneUpdate};

/// A scene diff that is applied while the robot moves.
pub struct TimedDiff {
    /// The seconds into the motion.
    pub at: f64,
    pub diff: SceneUpdate,
}

/// Runs `solve` on a result that says "solved", and turns that result into a failure if `solve` fails.
pub fn gather(solve: impl FnOnce(&mut PlanResult) -> Result<()>) -> PlanResult {
    let mut result = PlanResult::solved();
    match solve(&mut result) {
        Ok(()) => result,
        Err(failure) => result.failed(failure),
    }
}

/// Plans the first motion, and records the times since `began`, when the work on the request began.
pub fn first_plan<P: PlanningProblem>(
    problem: P,
    scene: &PlanningScene,
    config: &PlannerConfig,
    mode: ReplanMode,
    began: Instant,
    result: &mut PlanResult,
) -> Result<SimulatedExecution<P>> {
    let execution = SimulatedExecution::start(problem, scene, config, mode);
    result.total_us = Some(microseconds(began.elapsed()));
    result.plan_us = match &execution {
        Ok(execution) => Some(microseconds(execution.replanner().first_path_found - began)),
        Err(_) => result.total_us,
    };
    result.began.push(began);
    execution
}

/// Applies one addition to the scene, and records the answer to it.
pub fn replan<P: PlanningProblem>(
    execution: &mut SimulatedExecution<P>,
    scene: &mut PlanningScene,
    addition: &TimedDiff,
    frames: Frames,
    result: &mut PlanResult,
) -> Result<()> {
    let at = addition.at;
    let applied = scene.apply(&addition.diff, frames, &mut result.warnings);
    applied.map_err(|failure| failure.within(format_args!("the addition at {at} s")))?;
    let began = Instant::now();
    let outcome = execution.answer_change(scene, at);
    record_replan(at, began, outcome, execution.replanner().effort, result);
    Ok(())
}

/// Adds a replan to the result. The outcome of the last replan is the status of the whole result.
pub fn record_replan(at: f64, began: Instant, outcome: ReplanOutcome, effort: Effort, result: &mut PlanResult) {
    let (outcome, message) = match outcome {
        ReplanOutcome::Kept => (KEPT, "the rest of the motion is still free".to_owned()),
        ReplanOutcome::Replanned => (REPLANNED, "a new motion leads to the goal".to_owned()),
        ReplanOutcome::Stopped(failure) => (STOPPED, failure.message),
    };
    if outcome == STOPPED {
        result.status = STOPPED;
        result.message = message.clone();
    } else {
        result.status = SOLVED;
        result.message = PlanResult::solved().message;
    }
    result.began.push(began);
    result.replans.push(ReplanEntry {
        at,
        outcome,
        message,
        replan_us: microseconds(effort.time),
        vertices_before: effort.vertices_before,
        vertices_kept: effort.vertices_kept,
    });
}

pub fn microseconds(time: Duration) -> f64 {
    time.as_nanos() as f64 / 1e3
}

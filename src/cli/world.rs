//! Solves a task in a geometric world, times it and gathers the result.

use std::time::Instant;

use super::args::PlanningArgs;
use super::measure::{gather, microseconds, record_replan};
use super::recorder::Recorder;
use crate::execution::{WorldRoute, WorldTask};
use crate::failure::Result;
use crate::formats::{DEFAULT_TIME, PlanResult};

/// Plans the path, and replans it after each of the world's additions.
pub fn solve(task: &WorldTask, options: &PlanningArgs, recorder: Option<&mut Recorder>) -> PlanResult {
    gather(|result| simulate(task, options, recorder, result))
}

fn simulate(
    task: &WorldTask,
    options: &PlanningArgs,
    mut recorder: Option<&mut Recorder>,
    result: &mut PlanResult,
) -> Result<()> {
    let config = options.config(options.planner.unwrap_or_default(), DEFAULT_TIME)?;
    result.planner = Some(config.planner.name());

    let began = Instant::now();
    let simulation = config.plan_in_world(task);
    result.plan_us = Some(microseconds(began.elapsed()));
    result.total_us = result.plan_us;
    result.began = vec![began];
    if let Some(recorder) = &mut recorder {
        recorder.world(task, simulation.as_ref().ok(), result);
    }

    let mut simulation = simulation?;
    for (at, obstacles) in &task.additions {
        if options.from_start {
            simulation.forget_path();
        } else {
            simulation.advance_to(*at);
        }
        let began = Instant::now();
        let (outcome, effort) = simulation.add(obstacles);
        record_replan(*at, began, outcome, effort, result);
        if let Some(recorder) = &mut recorder {
            recorder.world(task, Some(&simulation), result);
        }
    }

    let WorldRoute { path, cost, controls } = simulation.finish();
    result.path = path;
    result.cost = Some(cost);
    result.controls = controls;
    result.unit = if task.world.zones.is_empty() { "long" } else { "in cost" };
    Ok(())
}

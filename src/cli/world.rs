//! Runs a task in a geometric world, times it and gathers the result.

use std::time::Instant;

use super::args::Options;
use super::recorder::Recorder;
use super::rehearsal::{microseconds, record_replan};
use crate::execution::{Journey, Travel, WorldTask};
use crate::failure::Result;
use crate::formats::{DEFAULT_TIME, PlanResult};

pub fn solve(task: &WorldTask, options: &Options, recorder: Option<&mut Recorder>) -> PlanResult {
    let mut result = PlanResult::solved();
    match follow(task, options, recorder, &mut result) {
        Ok(()) => result,
        Err(failure) => result.failed(failure),
    }
}

fn follow(
    task: &WorldTask,
    options: &Options,
    mut recorder: Option<&mut Recorder>,
    result: &mut PlanResult,
) -> Result<()> {
    let settings = options.settings(options.planner.unwrap_or_default(), DEFAULT_TIME)?;
    result.planner = Some(settings.planner.name());
    let began = Instant::now();
    let journey = Journey::start(task, settings);
    result.plan_us = Some(microseconds(began.elapsed()));
    (result.total_us, result.began) = (result.plan_us, vec![began]);
    if let Some(recorder) = &mut recorder {
        recorder.world(task, journey.as_ref().ok(), result);
    }
    let mut journey = journey?;
    for (at, obstacles) in &task.additions {
        if options.from_start {
            journey.forget_path();
        } else {
            journey.advance_to(*at);
        }
        let began = Instant::now();
        let (outcome, effort) = journey.add(obstacles);
        record_replan((*at, began), outcome, effort, result);
        if let Some(recorder) = &mut recorder {
            recorder.world(task, Some(&journey), result);
        }
    }
    let Travel { path, cost, controls } = journey.finish();
    (result.path, result.cost, result.controls) = (path, Some(cost), controls);
    result.unit = if task.world.zones.is_empty() { "long" } else { "in cost" };
    Ok(())
}

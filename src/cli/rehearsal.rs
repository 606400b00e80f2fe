//! Following a goal through a scenario's additions, and recording what each took.

use std::time::{Duration, Instant};

use crate::execution::{Effort, Outcome, Replanner};
use crate::failure::Result;
use crate::formats::{KEPT, PlanResult, REPLANNED, ReplanEntry, SOLVED, STOPPED};
use crate::request::{PlanningProblem, Settings};
use crate::scene::{Frames, PlanningScene, SceneUpdate};

pub struct Rehearsal<M: PlanningProblem> {
    pub live: Replanner<M>,
    /// With `--from-start`, what each replan is given.
    from_start: Option<Settings>,
}

impl<M: PlanningProblem> Rehearsal<M> {
    /// Plans the first motion, and records the times since `began`.
    pub fn start(
        problem: M,
        scene: &PlanningScene,
        settings: Settings,
        from_start: bool,
        began: Instant,
        result: &mut PlanResult,
    ) -> Result<Self> {
        let from_start = from_start.then(|| settings.clone());
        let live = Replanner::start(problem, scene, settings);
        result.total_us = Some(microseconds(began.elapsed()));
        result.plan_us = live.as_ref().map(|live| microseconds(live.first_path.1 - began)).ok().or(result.total_us);
        result.began.push(began);
        Ok(Self { live: live?, from_start })
    }

    /// Applies one addition and records the answer to it.
    pub fn add(
        &mut self,
        scene: &mut PlanningScene,
        (at, addition): (f64, &SceneUpdate),
        frames: Frames,
        result: &mut PlanResult,
    ) -> Result<()> {
        let before = scene.clone();
        let applied = scene.apply(addition, frames, &mut result.warnings);
        applied.map_err(|failure| failure.within(format_args!("the addition at {at} s")))?;
        let began = Instant::now();
        let outcome = match &self.from_start {
            Some(first) => {
                let seed = first.seed_of_search(result.began.len() as u64);
                self.live.replan_from_start([&before, scene], &Settings { seed, ..first.clone() })
            }
            None => self.live.rehearse(scene, at),
        };
        record_replan((at, began), outcome, self.live.effort, result);
        Ok(())
    }
}

/// The last answer to an addition is the result's status.
pub fn record_replan((at, began): (f64, Instant), outcome: Outcome, effort: Effort, result: &mut PlanResult) {
    let (status, outcome, message) = match outcome {
        Outcome::Kept => (SOLVED, KEPT, "the rest of the motion is still free".to_owned()),
        Outcome::Replanned => (SOLVED, REPLANNED, "a new motion leads to the goal".to_owned()),
        Outcome::Stopped(why) => (STOPPED, STOPPED, why.message),
    };
    result.began.push(began);
    result.status = status;
    result.message = if status == STOPPED { message.clone() } else { PlanResult::solved().message };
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

//! The answer to a change of the scene.

use std::time::Duration;

use super::Error;
use crate::execution::{InlineExecutor, Observation, StepResult};
use crate::request::PlanningProblem;
use crate::scene::PlanningScene;

/// What a `replan` did to its motion.
#[derive(Clone, Debug, PartialEq)]
#[must_use = "the robot must be sent a motion that has changed"]
pub enum Outcome {
    /// The rest of the motion is free and leads to the goal. There is nothing to send.
    Kept,
    /// The motion now goes round, or takes a shorter way that has opened. Send it.
    Replanned,
    /// The motion now brakes along its old path. Send it, and call `replan` again at once to look for a way on.
    /// The message says so if an obstacle lies within braking distance.
    Braked(Error),
    /// The robot is stopping or stands, and only a change of the scene can help. There is nothing to send.
    Waiting(Error),
}

/// Steps the executor until it has an answer. It searches for as long as there is still room to brake.
pub(super) fn replan<P: PlanningProblem>(
    executor: &mut InlineExecutor<P>,
    scene: &PlanningScene,
    mut now: impl FnMut() -> Duration,
) -> Outcome {
    loop {
        let step = executor.step(|| Observation { scene: scene.clone(), progress: now().as_secs_f64() });
        if let Some(outcome) = outcome_of(step) {
            return outcome;
        }
    }
}

/// Brakes for a scene that cannot be used.
pub(super) fn refuse<P: PlanningProblem>(executor: &mut InlineExecutor<P>, why: Error, now: Duration) -> Outcome {
    outcome_of(executor.hold(now.as_secs_f64(), why.0.clone())).unwrap_or(Outcome::Waiting(why))
}

/// Returns `None` while the search goes on.
fn outcome_of(step: StepResult) -> Option<Outcome> {
    match step {
        StepResult::Searching => None,
        StepResult::Kept => Some(Outcome::Kept),
        StepResult::Replanned => Some(Outcome::Replanned),
        StepResult::Braked(why) => Some(Outcome::Braked(Error(why))),
        StepResult::Waiting(why) => Some(Outcome::Waiting(Error(why))),
    }
}

/// Converts seconds to a duration. A number that is out of range gives the nearest duration.
pub(super) fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX)
}

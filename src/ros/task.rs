//! The first plan for a request, whether or not the robot is to follow it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::fault::Fault;
use super::inputs::Inputs;
use super::parameters::Configuration;
use super::server::Turn;
use crate::execution::{Observation, Replanner, conflict};
use crate::failure::Failure;
use crate::planners::Planner;
use crate::request::{PlanningProblem, Settings};
use crate::scene::PlanningScene;
use crate::search::Budget;

/// A request, resolved against one snapshot of the inputs.
pub struct Task<M> {
    pub problem: M,
    pub scene: PlanningScene,
    pub planner: Planner,
    pub time: Duration,
}

impl<M: PlanningProblem> Task<M> {
    /// Plans for at most `time`.
    pub fn start(
        self,
        time: Duration,
        configuration: &Configuration,
        cancel: &Arc<AtomicBool>,
    ) -> Result<Replanner<M>, Failure> {
        #[cfg(test)]
        super::tripwire::check(&self.scene, "planning");
        let settings = self.settings(time, configuration, cancel);
        Replanner::start(self.problem, &self.scene, settings)
    }

    /// Proves a motion that was planned elsewhere.
    pub fn adopt(
        self,
        motion: M::Motion,
        configuration: &Configuration,
        cancel: &Arc<AtomicBool>,
    ) -> Result<Replanner<M>, Failure> {
        let settings = self.settings(self.time, configuration, cancel);
        Replanner::adopt(self.problem, motion, &self.scene, settings)
    }

    fn settings(&self, time: Duration, configuration: &Configuration, cancel: &Arc<AtomicBool>) -> Settings {
        let budget = Budget {
            time,
            improve: configuration.improve,
            iterations: None,
            cancel: cancel.clone(),
            journal: None,
            watch: None,
        };
        Settings {
            planner: configuration.planner(self.planner),
            seed: 0,
            budget,
            timeout: self.time,
            latency: configuration.latency,
        }
    }
}

/// Plans until a motion is found that is still free in the newest scene, which is returned with it.
pub fn plan<S: Clone, M: PlanningProblem>(
    turn: &Turn<S>,
    configuration: &Configuration,
    mut resolve: impl FnMut(&Inputs<S>) -> Result<Task<M>, Fault>,
) -> Result<(Replanner<M>, PlanningScene), Fault> {
    let mut resolve_newest = || resolve(&turn.newest());
    let mut task = resolve_newest()?;
    loop {
        let (planned_in, time) = (task.scene.clone(), task.time);
        let mut live = task.start(turn.time_left(time), configuration, &turn.cancel)?;
        task = resolve_newest()?;
        let newest = Observation { scene: task.scene.clone(), progress: 0.0 };
        let Some(contact) = conflict(&mut live.problem, &planned_in, &newest, &live.motion) else {
            return Ok((live, newest.scene));
        };
        if turn.time_left(time).is_zero() {
            let message = format!("the scene changed while planning, and the motion found is blocked ({contact})");
            return Err(Fault::blocked(message));
        }
    }
}

/// The message of a successful reply: each warning once.
pub fn remarks(mut warnings: Vec<String>) -> String {
    warnings.sort();
    warnings.dedup();
    warnings.join("; ")
}

//! Simulated execution: a motion meets changes of the scene at given times, with no robot and no real clock.

use super::config::PlannerConfig;
use crate::execution::{Outcome, Replanner};
use crate::failure::Result;
use crate::request::{PlanningProblem, Settings};
use crate::scene::PlanningScene;

/// Says how a change of the scene is answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplanMode {
    /// The robot is under way, so the new motion continues the old one.
    InMotion,
    /// The whole motion is planned again with the whole budget, as the papers measure it.
    FromStart,
}

/// A planned motion that is followed in simulated time.
pub struct SimulatedExecution<P: PlanningProblem> {
    pub replanner: Replanner<P>,
    mode: ReplanMode,
    settings: Settings,
    /// How many changes have been answered.
    changes: u64,
}

impl<P: PlanningProblem> SimulatedExecution<P> {
    /// Plans the first motion.
    pub fn start(problem: P, scene: &PlanningScene, config: &PlannerConfig, mode: ReplanMode) -> Result<Self> {
        let replanner = config.plan(problem, scene)?;
        Ok(Self { replanner, mode, settings: config.settings(), changes: 0 })
    }

    /// Returns how far into its motion the robot is when a change comes at time `at`.
    pub fn progress_at(&self, at: f64) -> f64 {
        match self.mode {
            ReplanMode::InMotion => at,
            ReplanMode::FromStart => 0.0,
        }
    }

    /// Answers the change from the scene `before` to the scene `after`, which comes `at` seconds into the motion.
    pub fn answer_change(&mut self, before: &PlanningScene, after: &PlanningScene, at: f64) -> Outcome {
        self.changes += 1;
        match self.mode {
            ReplanMode::InMotion => self.replanner.rehearse(after, at),
            ReplanMode::FromStart => {
                let settings = Settings { seed: self.settings.seed_of_search(self.changes), ..self.settings.clone() };
                self.replanner.replan_from_start([before, after], &settings)
            }
        }
    }
}

//! Simulated execution: a motion meets changes of the scene at given times, with no robot and no real clock.

use super::config::PlannerConfig;
use crate::execution::{InlineExecutor, ReplanOutcome, Replanner};
use crate::failure::Result;
use crate::request::PlanningProblem;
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
pub enum SimulatedExecution<P: PlanningProblem> {
    InMotion(Box<InlineExecutor<P>>),
    FromStart(Box<Replanner<P>>),
}

impl<P: PlanningProblem> SimulatedExecution<P> {
    /// Plans the first motion.
    pub fn start(problem: P, scene: &PlanningScene, config: &PlannerConfig, mode: ReplanMode) -> Result<Self> {
        let replanner = config.plan(problem, scene)?;
        Ok(match mode {
            ReplanMode::InMotion => Self::InMotion(Box::new(InlineExecutor::new(replanner))),
            ReplanMode::FromStart => Self::FromStart(Box::new(replanner)),
        })
    }

    pub fn replanner(&self) -> &Replanner<P> {
        match self {
            Self::InMotion(executor) => executor.replanner(),
            Self::FromStart(replanner) => replanner,
        }
    }

    /// Returns how far into its motion the robot is when a change comes at time `at`.
    pub fn progress_at(&self, at: f64) -> f64 {
        match self {
            Self::InMotion(_) => at,
            Self::FromStart(_) => 0.0,
        }
    }

    /// Answers a change of the scene that comes `at` seconds into the motion.
    pub fn answer_change(&mut self, scene: &PlanningScene, at: f64) -> ReplanOutcome {
        match self {
            Self::InMotion(executor) => executor.simulate(scene, at),
            Self::FromStart(replanner) => replanner.replan_from_start(scene),
        }
    }
}

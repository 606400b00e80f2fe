//! The choice of a planner and its budget, and the first plan that is made with them.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::execution::{Replanner, WorldSimulation, WorldTask};
use crate::failure::Result;
use crate::planners::Planner;
use crate::request::{PlanningProblem, Settings};
use crate::scene::PlanningScene;
use crate::search::{Budget, Journal, Watch};

/// Says how to plan and replan. A front end starts from [`PlannerConfig::new`] and sets the fields that it offers.
#[derive(Clone, Debug)]
pub struct PlannerConfig {
    pub planner: Planner,
    pub seed: u64,
    /// The deadline for the first path.
    pub time: Duration,
    /// How long a path is shortened after it is found.
    pub improve: Duration,
    /// The most iterations of one search. Unlike a deadline, it gives the same answer on every run.
    pub iterations: Option<u64>,
    /// How long a repair may search in all, before it waits for the scene to change.
    pub repair_timeout: Duration,
    /// The seconds from handing a motion over until the robot follows it.
    pub latency: f64,
    /// Setting this flag makes the first plan, and every repair, fail.
    pub cancel: Arc<AtomicBool>,
    /// A benchmark or a report collects the progress of each search here.
    pub journal: Option<Journal>,
    /// The terminal reads a search's progress here, and interrupts it.
    pub watch: Option<&'static Watch>,
}

impl PlannerConfig {
    /// Returns a configuration that takes the first proven path, and gives a repair as much time as the first plan.
    pub fn new(planner: Planner, time: Duration) -> Self {
        Self {
            planner,
            seed: 0,
            time,
            improve: Duration::ZERO,
            iterations: None,
            repair_timeout: time,
            latency: 0.0,
            cancel: Arc::default(),
            journal: None,
            watch: None,
        }
    }

    /// Plans the first motion, from rest.
    pub fn plan<P: PlanningProblem>(&self, problem: P, scene: &PlanningScene) -> Result<Replanner<P>> {
        Replanner::start(problem, scene, self.settings())
    }

    /// Proves a motion that was planned elsewhere, and takes it in place of a first plan.
    #[cfg(feature = "ros")]
    pub fn adopt<P: PlanningProblem>(
        &self,
        problem: P,
        motion: P::Motion,
        scene: &PlanningScene,
    ) -> Result<Replanner<P>> {
        Replanner::adopt(problem, motion, scene, self.settings())
    }

    /// Plans the first path through a geometric world.
    pub fn plan_in_world<'a>(&self, task: &'a WorldTask) -> Result<WorldSimulation<'a>> {
        WorldSimulation::start(task, self.settings())
    }

    /// Returns the budget of one search.
    pub fn budget(&self) -> Budget {
        Budget {
            time: self.time,
            improve: self.improve,
            iterations: self.iterations,
            cancel: self.cancel.clone(),
            journal: self.journal.clone(),
            watch: self.watch,
        }
    }

    pub fn settings(&self) -> Settings {
        Settings {
            planner: self.planner,
            seed: self.seed,
            budget: self.budget(),
            timeout: self.repair_timeout,
            latency: self.latency,
        }
    }
}

/// Sets a planner's own parameters from their names and values.
pub fn with_parameters(planner: Planner, parameters: &[(String, String)]) -> Result<Planner> {
    parameters.iter().try_fold(planner, |planner, (name, value)| planner.with(name, value))
}

//! Turns the flags that say how to plan into a planner's configuration.

use std::time::Duration;

use super::args::PlanningArgs;
use super::values::PlannerChoice;
use crate::api::facade::{PlannerConfig, ReplanMode, with_parameters};
use crate::failure::Result;
use crate::formats::DEFAULT_TIME;
use crate::planners::Planner;

impl PlanningArgs {
    /// Returns the configuration of one run. `default_time` is the deadline unless `--time` gives one.
    ///
    /// The latency is zero, since a simulated robot follows a new motion at once.
    pub fn config(&self, planner: Planner, default_time: Duration) -> Result<PlannerConfig> {
        let planner = with_parameters(planner, &self.parameters)?;
        Ok(PlannerConfig {
            seed: self.seed,
            improve: self.improve,
            iterations: self.iterations,
            repair_timeout: self.time.unwrap_or(default_time.min(DEFAULT_TIME)),
            journal: self.journal.clone(),
            watch: self.watch,
            ..PlannerConfig::new(planner, self.time.unwrap_or(default_time))
        })
    }

    pub fn replan_mode(&self) -> ReplanMode {
        if self.from_start { ReplanMode::FromStart } else { ReplanMode::InMotion }
    }

    /// Returns a planner with the parameters that `--param` gives.
    pub fn tuned(&self, planner: Planner) -> Result<Planner> {
        with_parameters(planner, &self.parameters)
    }

    /// Returns the same flags with the planner of a `--planner`, whose own parameters override those of `--param`.
    pub fn with_choice(&self, choice: Option<&PlannerChoice>) -> Self {
        let mut options = Self { planner: choice.map(|choice| choice.planner), ..self.clone() };
        options.parameters.extend(choice.iter().flat_map(|choice| choice.parameters.clone()));
        options
    }

    /// Returns the same flags with a scenario's planner and its parameters, unless the flags name another planner.
    pub fn with_scenario_planner(&self, scenario: Option<Planner>) -> Self {
        let agrees_with_flags = |planner: &Planner| self.planner.is_none_or(|named| named.name() == planner.name());
        Self { planner: scenario.filter(agrees_with_flags).or(self.planner), ..self.clone() }
    }
}

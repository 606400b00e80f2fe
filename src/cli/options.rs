//! From the flags that say how to plan, to a planner and its budget.

use std::sync::Arc;
use std::time::Duration;

use super::args::Options;
use super::values::Choice;
use crate::failure::Result;
use crate::formats::DEFAULT_TIME;
use crate::planners::Planner;
use crate::request::Settings;
use crate::search::Budget;

impl Options {
    /// `time` is the deadline unless the flags give one. A simulated robot follows a new motion at once.
    pub fn settings(&self, planner: Planner, time: Duration) -> Result<Settings> {
        let Self { improve, iterations, watch, .. } = *self;
        let (planner, journal) = (self.tuned(planner)?, self.journal.clone());
        let budget =
            Budget { time: self.time.unwrap_or(time), improve, iterations, cancel: Arc::default(), journal, watch };
        let timeout = self.time.unwrap_or(time.min(DEFAULT_TIME));
        Ok(Settings { planner, seed: self.seed, budget, timeout, latency: 0.0 })
    }

    /// A planner with the parameters of the flags.
    pub fn tuned(&self, planner: Planner) -> Result<Planner> {
        self.parameters.iter().try_fold(planner, |planner, (name, value)| planner.with(name, value))
    }

    /// With the planner that `--planner` gives, whose own parameters come before those of `--param`.
    pub fn choosing(&self, choice: Option<&Choice>) -> Self {
        let mut options = Self { planner: choice.map(|choice| choice.planner), ..self.clone() };
        options.parameters.extend(choice.iter().flat_map(|choice| choice.parameters.clone()));
        options
    }

    /// Flags come before a scenario's planner, whose parameters hold unless the flags name another.
    pub fn over(&self, scenario: Option<Planner>) -> Self {
        let kept = scenario.filter(|its| self.planner.is_none_or(|named| named.name() == its.name()));
        Self { planner: kept.or(self.planner), ..self.clone() }
    }
}

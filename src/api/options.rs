//! How to plan.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::facade::{PlannerConfig, with_parameters};
use crate::failure::Result;
use crate::formats::DEFAULT_TIME;
use crate::planners::Planner;

/// The planner and its budget. Start from [`Options::default`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The name of a planner that `umbra planners` lists. The default is `auto`.
    pub planner: String,
    /// Names and values of the planner's own parameters, as `--param` takes them.
    pub parameters: Vec<(String, String)>,
    /// The seed of the random samples.
    pub seed: u64,
    /// The deadline for a first path, and how long to search for a way round. The default is 5 s.
    pub time: Duration,
    /// Time spent shortening after the first path. The default, zero, returns the first proven answer.
    pub improve: Duration,
    /// The longest time from the return of a `replan` until the robot follows the new motion. The default is zero,
    /// which only a simulation achieves.
    pub latency: Duration,
    /// Setting this flag, from any thread, ends the search. A motion that is blocked then brakes.
    pub cancel: Arc<AtomicBool>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            planner: Planner::default().name().into(),
            parameters: Vec::new(),
            seed: 0,
            time: DEFAULT_TIME,
            improve: Duration::ZERO,
            latency: Duration::ZERO,
            cancel: Arc::default(),
        }
    }
}

impl Options {
    pub(super) fn config(&self) -> Result<PlannerConfig> {
        let planner = with_parameters(self.planner.parse()?, &self.parameters)?;
        Ok(PlannerConfig {
            seed: self.seed,
            improve: self.improve,
            latency: self.latency.as_secs_f64(),
            cancel: self.cancel.clone(),
            ..PlannerConfig::new(planner, self.time)
        })
    }
}

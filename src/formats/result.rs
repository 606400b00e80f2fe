//! The result of a plan, as `--json` prints it.

use std::time::Instant;

use serde::Serialize;

use super::printable;
use crate::failure::Failure;
use crate::space::Control;

const VERSION: u32 = 1;

pub const SOLVED: &str = "solved";
pub const KEPT: &str = "kept";
pub const REPLANNED: &str = "replanned";
pub const STOPPED: &str = "stopped";

/// The result of one request. Every key is always present, except `problem`, which only `bench` writes.
#[derive(Clone, Debug, Default, Serialize)]
pub struct PlanResult {
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
    pub status: &'static str,
    pub message: String,
    pub planner: Option<&'static str>,
    pub cost: Option<f64>,
    pub path: Vec<Vec<f64>>,
    /// The controls that drive the path, if the planner applies controls.
    pub controls: Vec<Control>,
    pub joint_names: Vec<String>,
    pub trajectory: Option<TrajectoryPoints>,
    pub plan_us: Option<f64>,
    pub total_us: Option<f64>,
    pub replans: Vec<ReplanEntry>,
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub is_bad_input: bool,
    /// The instants at which the first plan and each replan began.
    #[serde(skip)]
    pub began: Vec<Instant>,
    /// The unit that follows `cost` in a summary.
    #[serde(skip)]
    pub unit: &'static str,
}

/// A trajectory: one time and one row of each kind for each point.
#[derive(Clone, Debug, Default, Serialize)]
pub struct TrajectoryPoints {
    pub times: Vec<f64>,
    pub positions: Vec<Vec<f64>>,
    pub velocities: Vec<Vec<f64>>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ReplanEntry {
    pub at: f64,
    pub outcome: &'static str,
    pub message: String,
    pub replan_us: f64,
    pub vertices_before: usize,
    pub vertices_kept: usize,
}

impl PlanResult {
    pub fn solved() -> Self {
        let message = "the motion reaches the goal, and is proven free".into();
        Self { version: VERSION, status: SOLVED, message, ..Default::default() }
    }

    pub fn failed(self, Failure { reason, message }: Failure) -> Self {
        Self { status: reason.name(), message, is_bad_input: reason.is_bad_input(), ..self }
    }

    /// Returns the status and the message in one line.
    pub fn headline(&self) -> String {
        format!("{}: {}", self.status, printable(&self.message))
    }

    pub fn is_solved(&self) -> bool {
        self.status == SOLVED
    }

    pub fn exit_status(&self) -> u8 {
        if self.is_bad_input { 2 } else { u8::from(!self.is_solved()) }
    }
}

impl From<Failure> for PlanResult {
    fn from(failure: Failure) -> Self {
        Self::solved().failed(failure)
    }
}

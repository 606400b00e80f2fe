//! The parameters that hold for either kind of robot.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::planners;
use super::table::ParameterTable;
use crate::api::facade::PlannerConfig;
use crate::execution::{Recovery, Tolerances};
use crate::failure::Result;
use crate::planners::Planner;

/// The defaults that depend on the kind of robot.
pub struct RobotDefaults {
    improve_time: f64,
    tracking_tolerance: f64,
    goal_tolerance: f64,
}

pub const ARM_DEFAULTS: RobotDefaults =
    RobotDefaults { improve_time: 0.0, tracking_tolerance: 0.3, goal_tolerance: 0.01 };
pub const VEHICLE_DEFAULTS: RobotDefaults =
    RobotDefaults { improve_time: 0.1, tracking_tolerance: 0.5, goal_tolerance: 0.25 };

/// Distances are in radians for an arm and metres for a vehicle.
#[derive(Clone, Copy)]
pub struct Configuration {
    pub replan: bool,
    pub latency: f64,
    pub improve: Duration,
    pub state_timeout: f64,
    pub sensor_timeout: f64,
    pub pause_timeout: f64,
    pub tracking_tolerance: f64,
    pub goal_tolerance: f64,
    /// The planners whose parameters may differ from their defaults.
    pub planners: &'static [Planner],
    /// This is no parameter. The executor thread sets it for a goal that is one of a stream, in seconds.
    pub goal_interval: Option<f64>,
}

impl Configuration {
    /// How to plan with the planner that a request names. The planner gets the node's values for its parameters.
    pub fn planner_config(&self, requested: Planner, time: Duration, cancel: &Arc<AtomicBool>) -> PlannerConfig {
        let configured = self.planners.iter().copied().find(|planner| planner.name() == requested.name());
        PlannerConfig {
            improve: self.improve,
            latency: self.latency,
            cancel: cancel.clone(),
            ..PlannerConfig::new(configured.unwrap_or(requested), time)
        }
    }

    pub fn tolerances(&self) -> Tolerances {
        Tolerances {
            tracking: self.tracking_tolerance,
            goal: self.goal_tolerance,
            state_timeout: self.state_timeout,
            latency: self.latency,
            pause_timeout: self.pause_timeout,
        }
    }

    /// The recovery that a goal asks for, unless replanning is switched off.
    pub fn recovery(&self, wanted: Recovery) -> Recovery {
        if self.replan { wanted } else { Recovery::Abort { because: "replanning is switched off" } }
    }
}

pub fn read(table: &mut ParameterTable, defaults: RobotDefaults) -> Result<Configuration> {
    let RobotDefaults { improve_time: improve, tracking_tolerance: tracking, goal_tolerance: goal } = defaults;
    let improve = table.number("improve_time", improve, "Seconds spent shortening a path after it is found")?;
    Ok(Configuration {
        replan: table.flag("replan", true, "Whether to go round what blocks the way, or to brake and give up")?,
        latency: table.number("latency", 0.1, "Seconds from publishing a motion until the robot surely follows it")?,
        improve: Duration::from_secs_f64(improve),
        state_timeout: table.number("state_timeout", 1.0, "Seconds after which the robot's state is stale")?,
        sensor_timeout: table.number("sensor_timeout", 1.0, "Seconds a steady sensor may be silent. 0 is for ever")?,
        pause_timeout: table.number(
            "pause_timeout",
            5.0,
            "Seconds an arm may pause if its controller does not report",
        )?,
        tracking_tolerance: table.number("tracking_tolerance", tracking, "How far the robot may be off its motion")?,
        goal_tolerance: table.number("goal_tolerance", goal, "How near the end of its motion the robot must stop")?,
        planners: planners::read(table)?,
        goal_interval: None,
    })
}

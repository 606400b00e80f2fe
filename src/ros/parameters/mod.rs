//! The node's parameters. Each is declared by the one call that reads it.

mod configuration;
mod controllers;
mod planners;
mod planning;
mod robot;
mod services;
mod table;

use std::sync::PoisonError;

use r2r::Node;

use crate::failure::Result;
pub use configuration::Configuration;
pub use controllers::{
    ControllerList, ControllerParameters, ControllerSource, GRIPPER_ACTION, GripperKind, GripperParameters,
    TRAJECTORY_ACTION,
};
pub use robot::{ArmParameters, CloudParameters, RobotParameters, VehicleParameters};
use table::{ParameterRanges, ParameterTable};

/// Reads the parameters, and starts the clock and the services that go with them.
pub fn read(node: &mut Node, warnings: &mut Vec<String>) -> Result<(RobotParameters, Configuration)> {
    let given = node.params.clone();
    let mut given = given.lock().unwrap_or_else(PoisonError::into_inner);
    let mut ranges = ParameterRanges::new();
    let table = &mut ParameterTable { parameters: &mut given, ranges: &mut ranges };
    let use_sim_time = table.flag("use_sim_time", false, "Whether time comes from /clock")?;
    let robot = robot::read(table, warnings)?;
    let defaults = match robot {
        RobotParameters::Arm(_) => configuration::ARM_DEFAULTS,
        RobotParameters::Vehicle(_) => configuration::VEHICLE_DEFAULTS,
    };
    let configuration = configuration::read(table, defaults)?;
    warnings.extend(table.typos());
    drop(given);
    if use_sim_time {
        node.get_time_source().enable_sim_time(node)?;
    }
    tokio::spawn(services::serve(node, ranges)?);
    Ok((robot, configuration))
}

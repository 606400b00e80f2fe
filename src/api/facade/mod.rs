//! The one way from a request to a motion. The library, the command line and the node all take it.
//!
//! | Step | Arm | Vehicle |
//! |---|---|---|
//! | Load the robot | [`LoadedArm`] | [`LoadedVehicle`] |
//! | Put it in a scene | [`LoadedArm::snapshot`] | [`LoadedVehicle::prepare`] |
//! | Resolve a request | [`ArmSnapshot::problem`] | [`LoadedVehicle::problem`] |
//! | Plan | [`PlannerConfig::plan`] | The same |
//!
//! Each front end only converts its own input into these arguments, and the results into its own output.

mod arm;
mod config;
#[cfg(feature = "ros")]
mod given;
mod simulation;
mod vehicle;

pub use arm::{ArmSnapshot, LoadedArm};
pub use config::{PlannerConfig, with_parameters};
#[cfg(feature = "ros")]
pub use given::{direct_motion, fit_trajectory, request_to_follow, undriven_joint};
pub use simulation::{ReplanMode, SimulatedExecution};
pub use vehicle::{DEFAULT_DECELERATION, DEFAULT_SPEED, LoadedVehicle};

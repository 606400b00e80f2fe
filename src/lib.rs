//! Umbra plans proven motion for arms and Dubins vehicles, and repairs it while the robot moves.
//!
//! Load an [`Arm`] or a [`Vehicle`], put obstacles in a [`Scene`], and `plan`. The motion that comes back is proven free
//! along its whole curve. When the scene changes, its `replan` keeps it, goes round or brakes, as the [`Outcome`] says.
//! None of this needs ROS.
//!
//! ```
#![doc = include_str!("../examples/arm_replan.rs")]
//! ```
//!
//! A vehicle takes the same steps:
//!
//! ```
#![doc = include_str!("../examples/vehicle_replan.rs")]
//! ```
//!
//! An arm also has [forward](Arm::forward_kinematics) and [inverse](Arm::inverse_kinematics) kinematics,
//! [Cartesian paths](Arm::cartesian_path), [attached objects](Scene::attach) and [constraints](Constraint):
//!
//! ```
#![doc = include_str!("../examples/pick_and_place.rs")]
//! ```
//!
//! A vehicle's [`Map`] may be a costmap, and may change while the vehicle moves:
//!
//! ```
#![doc = include_str!("../examples/map_update.rs")]
//! ```
//!
//! Umbra is no certified safety function. Its proof holds for the model and the scene that it was told of.

#![warn(missing_docs)]
// Much is there for the node alone. The build that has the node finds what nothing uses.
#![cfg_attr(not(feature = "ros"), allow(dead_code, unused_imports))]

mod api;
#[cfg(feature = "cli")]
mod cli;
mod collision;
mod execution;
mod failure;
mod formats;
mod geometry;
mod hints;
#[cfg(test)]
mod layers;
mod limits;
mod model;
mod path;
mod planners;
#[cfg(feature = "cli")]
mod report;
mod request;
#[cfg(feature = "ros")]
mod ros;
mod scene;
mod search;
mod space;
#[cfg(test)]
mod testing;
mod trajectory;

pub use api::{Arm, ArmDescription, ArmGoal, ArmMotion, ArmRequest, Constraint, JointState};
pub use api::{CartesianPath, CartesianRequest, IkRequest, IkSolution};
pub use api::{Error, Options, Outcome, Pose, Scene, Shape};
pub use api::{Footprint, Map, Vehicle, VehicleDescription, VehicleMotion};
/// The version of nalgebra whose `Isometry3` converts to and from [`Pose`].
pub use nalgebra;

/// The `umbra` command. It is public for that binary alone.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub fn run_command_line() -> std::process::ExitCode {
    cli::run()
}

//! Following a goal while the scene changes. Nothing here knows of ROS.
//!
//! | Part | Job |
//! |---|---|
//! | `executor` | All policy about a moving robot, as a state machine. Events go in, and actions come out |
//! | `replanner` | Holds one goal's motion and its kept tree. It searches and brakes when the executor says so |
//! | `monitor` | Finds the conflicts between a motion and what has changed in the scene |
//! | `tracking` | Tells from the robot's measured state how far it has got, and whether it is still on its motion |
//! | `inline` | Runs the executor on the caller's thread, for the library and the command line |
//! | `path_cache`, `path_check` | Serve a client that drives by itself, as Nav2 does |
//! | `world_simulation` | Replans in the papers' geometric worlds, whose robots have no dynamics |
//!
//! A time is in seconds from the start of the motion, unless its comment says otherwise. A new motion is the whole
//! motion from time 0. It equals the old one up to a switch time that still lies ahead.

// Only the node holds a robot, cancels a goal and measures progress. The build with the node finds what is unused.
#![cfg_attr(not(feature = "ros"), allow(dead_code, unused_imports))]

mod commanded;
mod executor;
mod fault;
mod inline;
mod kept_tree;
mod monitor;
mod path_cache;
mod path_check;
#[cfg(test)]
mod property_tests;
mod replanner;
mod search_job;
#[cfg(test)]
mod speed;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod tracking;
mod world_simulation;

pub use commanded::CommandedTrajectory;
pub use executor::{
    Action, Event, ExecutionPolicy, Executor, GoalStatus, NewGoal, Recovery, Report, RobotStatus, Snapshot,
};
pub use fault::{Fault, FaultKind};
pub use inline::{InlineExecutor, StepResult};
pub use monitor::{Observation, find_conflict};
pub use path_cache::{PathAnswer, PathCache, PathQuery};
pub use path_check::blocked_poses;
pub use replanner::{Effort, ReplanOutcome, Replanner};
pub use tracking::{ArmTracker, JointReadings, JointSample, NewSamples, Tolerances, VehicleReading, VehicleTracker};
pub use world_simulation::{WorldRoute, WorldSimulation, WorldTask};

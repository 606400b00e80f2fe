//! The one way from a request to a motion, and the live goal that keeps that motion free while the world changes.
//!
//! A `PlanningProblem` is a robot with a goal: an `ArmProblem` or a `VehicleProblem`. `Replanner::start` plans its first
//! motion, which is all that a request to plan needs. To follow the goal, call `Replanner::step` after each change
//! of the scene, and again at once for as long as the `Step` says so. The node does that against the clock;
//! `Replanner::rehearse` does it in simulated time for the command line.
//!
//! Times are seconds into the motion. A replacement is the whole motion from time 0, equal to the old one up to
//! a switch that still lies ahead.

mod from_start;
mod journey;
#[cfg(any(test, feature = "ros"))]
mod path_cache;
#[cfg(test)]
mod property_tests;
mod repair;
mod replanner;
mod sense;
#[cfg(test)]
mod speed;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod vehicle_tests;

pub use journey::{Journey, Travel, WorldTask};
#[cfg(feature = "ros")]
pub use path_cache::{Asking, PathCache};
pub use replanner::{Effort, Observation, Outcome, Replanner, Step, conflict};

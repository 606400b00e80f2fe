//! A vehicle with a goal.

mod cost_optimiser;
mod planning;
mod problem;
mod task;
mod tolerance;

pub use problem::VehicleProblem;
pub use task::{GoalTolerance, VehicleTask, is_same_pose};

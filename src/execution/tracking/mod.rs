//! Compares a robot's measured state with its commanded trajectory: how far the robot has got, whether it is still on
//! the trajectory, and whether it has come to rest at the end. Callers pass the time in, so tests need no clock.

mod arm;
mod estimator;
mod line_fit;
mod locate;
mod progress;
#[cfg(test)]
mod tests;
mod tolerances;
mod vehicle;

pub use arm::{ArmTracker, JointReadings};
pub use locate::JointSample;
pub use progress::NewSamples;
pub use tolerances::Tolerances;
pub use vehicle::{VehicleReading, VehicleTracker};

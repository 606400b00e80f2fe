//! The library's public surface. Its types wrap the inner ones, which so stay free to change.

mod arm;
mod error;
pub(crate) mod facade;
mod options;
mod outcome;
mod scene;
mod vehicle;

pub use arm::{Arm, ArmDescription, ArmGoal, ArmMotion, ArmRequest, JointState};
pub use error::Error;
pub use options::Options;
pub use outcome::Outcome;
pub use scene::{Pose, Scene, Shape};
pub use vehicle::{Footprint, Vehicle, VehicleDescription, VehicleMotion};

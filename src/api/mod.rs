//! The library's public surface. Its types wrap the inner ones, which therefore stay free to change.

mod arm;
mod arm_request;
mod attach;
mod cartesian;
mod constraint;
mod error;
pub(crate) mod facade;
mod kinematics;
mod map;
mod options;
mod outcome;
mod pose;
mod scene;
mod shape;
mod vehicle;

pub use arm::{Arm, ArmDescription, ArmMotion, JointState};
pub use arm_request::{ArmGoal, ArmRequest};
pub use cartesian::{CartesianPath, CartesianRequest};
pub use constraint::Constraint;
pub use error::Error;
pub use kinematics::{IkRequest, IkSolution};
pub use map::Map;
pub use options::Options;
pub use outcome::Outcome;
pub use pose::Pose;
pub use scene::Scene;
pub use shape::Shape;
pub use vehicle::{Footprint, Vehicle, VehicleDescription, VehicleMotion};

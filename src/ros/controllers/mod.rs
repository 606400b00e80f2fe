//! The node's link to the controllers that move the robot.

mod action_client;
mod directory;
mod gripper;
mod joint_trajectory;
mod manager;
mod reports;

pub use directory::ControllerDirectory;
pub use gripper::{Gripper, GripperTarget, SentGripperCommand};
pub use joint_trajectory::Controllers;

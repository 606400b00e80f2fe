//! The node's link to the controllers that move the robot.

mod action_client;
mod joint_trajectory;

pub use joint_trajectory::Controllers;

//! Turns ROS messages into the core's types, and back. The rules for what is valid stand in the core.

pub mod error_codes;
pub mod incoming;
pub mod markers;
pub mod outgoing;
pub mod time;
pub mod trajectory;

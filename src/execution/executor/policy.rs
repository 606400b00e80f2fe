//! What the executor may do for one goal.

use std::time::Duration;

/// What the executor does about an obstacle in the way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Recovery {
    /// It searches while the robot moves, and brakes only if it must.
    #[default]
    Replan,
    /// It stops the robot, and has a new motion planned from where the robot comes to rest.
    StopThenGo,
    /// It brakes and gives the goal up. The clause tells the client why no way round was sought.
    Abort { because: &'static str },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ExecutionPolicy {
    pub recovery: Recovery,
    /// Whether the controller cannot take a new trajectory in motion. Every stop is then a halt.
    pub halts_to_stop: bool,
    /// Whether the goal brings its own motion, which cannot continue another.
    pub starts_at_rest: bool,
    /// How long the robot may stand before an obstacle until the goal is given up. `None` is for ever.
    pub blocked_timeout: Option<Duration>,
}

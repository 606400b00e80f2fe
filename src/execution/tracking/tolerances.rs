//! How closely a robot has to follow.

/// Distances are in radians for an arm and in metres for a vehicle. Times are in seconds.
#[derive(Clone, Copy)]
pub struct Tolerances {
    /// How far the robot may be off its motion.
    pub tracking: f64,
    /// How near to the start and the end of its motion the robot must be.
    pub goal: f64,
    /// How old a measured state may be.
    pub state_timeout: f64,
    /// How long a published motion may take to reach the robot.
    pub latency: f64,
    /// How long an arm may stand on its way, unless its controller reports that it has paused.
    pub pause_timeout: f64,
}

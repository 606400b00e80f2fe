//! Folds all that the node hears into one snapshot, `Inputs`, which the other threads read.

mod frames;
mod refusals;
mod scene_updates;
mod sensor_watchdog;
mod snapshot;
mod transforms;

pub use snapshot::{Inputs, RobotFeedback, check_fresh};

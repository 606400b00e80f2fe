//! The executor: one state machine that holds all policy about a moving robot.
//!
//! It reads no clock to decide, sends nothing and never searches. Its caller hands it each `Event` and carries out
//! the `Action`s that come back. Read `state` and `event` first, and then `machine`, which has the transitions.

mod event;
mod machine;
mod policy;
mod repair;
mod state;
#[cfg(test)]
mod tests;

pub use event::{Action, Event, GoalStatus, NewGoal, PAUSED_RATE, Report, RobotStatus, Snapshot};
pub use machine::Executor;
pub use policy::{ExecutionPolicy, Recovery};
pub use state::ExecutorState;

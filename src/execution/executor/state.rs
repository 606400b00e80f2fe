//! The executor's states. `docs/architecture.md` draws the transitions between them.

use std::time::Duration;

use super::event::GoalStatus;
use super::repair::Repair;
use crate::execution::fault::Fault;
use crate::failure::Failure;

/// A slice of search doubles after each miss, this many times at most. The node sees no change of the scene during a
/// slice, so slices stay short until the robot has been told to brake.
const DOUBLINGS_AT_SPEED: u32 = 2;
const DOUBLINGS_AFTER_BRAKING: u32 = 5;

#[derive(Clone, Debug, PartialEq)]
pub enum ExecutorState {
    /// The motion is free, and it leads to the goal.
    Following,
    /// The motion is blocked further on, or leads to an earlier goal. The robot keeps its speed during the search.
    Repairing(Repair),
    /// The robot brakes along its path, or stands. The search goes on.
    Braking(Repair),
    /// The robot brakes or stands, and only a change of the scene can help.
    Waiting { repair: Repair, cause: Failure },
    /// The robot brakes or stands, and nothing is searched. Either the scene is in doubt, or the robot has to be at
    /// rest before it can be given another motion.
    Held { cause: Fault },
    /// The goal has been given up, and the robot is still braking.
    Stopping { result: GoalStatus },
    /// The goal has ended, and the robot is at rest or beyond the executor's control. The next goal may start.
    Idle,
}

impl ExecutorState {
    pub fn has_goal(&self) -> bool {
        !matches!(self, Self::Stopping { .. } | Self::Idle)
    }

    /// Whether the robot has been told to stop short of a goal that it still has.
    pub fn has_braked(&self) -> bool {
        matches!(self, Self::Braking(_) | Self::Waiting { .. } | Self::Held { .. })
    }

    /// How long the next search may take, if the first one takes `first_slice`.
    pub fn next_slice(&self, first_slice: Duration) -> Duration {
        let doublings = match self {
            Self::Repairing(repair) => repair.misses.min(DOUBLINGS_AT_SPEED),
            Self::Braking(repair) | Self::Waiting { repair, .. } => repair.misses.min(DOUBLINGS_AFTER_BRAKING),
            _ => 0,
        };
        first_slice * (1 << doublings)
    }
}

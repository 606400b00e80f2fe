//! Why the node refused or gave up, as clients see it: a MoveIt code, a word and a sentence.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::failure::{Failure, Reason};

/// Values of moveit_msgs/MoveItErrorCodes. They stand here because older releases lack some of the constants.
pub mod code {
    pub const SUCCESS: i32 = 1;
    pub const FAILURE: i32 = 99999;
    pub const PLANNING_FAILED: i32 = -1;
    pub const INVALID_MOTION_PLAN: i32 = -2;
    pub const INVALIDATED_BY_ENVIRONMENT_CHANGE: i32 = -3;
    pub const CONTROL_FAILED: i32 = -4;
    pub const TIMED_OUT: i32 = -6;
    pub const PREEMPTED: i32 = -7;
    pub const START_STATE_IN_COLLISION: i32 = -10;
    pub const START_STATE_VIOLATES_PATH_CONSTRAINTS: i32 = -11;
    pub const GOAL_IN_COLLISION: i32 = -12;
    pub const INVALID_GROUP_NAME: i32 = -15;
    pub const INVALID_GOAL_CONSTRAINTS: i32 = -16;
    pub const INVALID_ROBOT_STATE: i32 = -17;
    pub const INVALID_LINK_NAME: i32 = -18;
    pub const FRAME_TRANSFORM_FAILURE: i32 = -21;
    pub const ROBOT_STATE_STALE: i32 = -23;
    pub const SENSOR_INFO_STALE: i32 = -24;
    pub const START_STATE_INVALID: i32 = -26;
    pub const CRASH: i32 = -29;
    pub const NO_IK_SOLUTION: i32 = -31;
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub code: i32,
    pub reason: &'static str,
    pub message: String,
}

impl Fault {
    pub fn new(code: i32, reason: &'static str, message: impl Into<String>) -> Self {
        Self { code, reason, message: message.into() }
    }

    pub fn stale_state(message: impl Into<String>) -> Self {
        Self::new(code::ROBOT_STATE_STALE, "stale_state", message)
    }

    pub fn not_following(message: impl Into<String>) -> Self {
        Self::new(code::CONTROL_FAILED, "not_following", message)
    }

    pub fn blocked(message: impl Into<String>) -> Self {
        Self::new(code::INVALIDATED_BY_ENVIRONMENT_CHANGE, "blocked", message)
    }

    pub fn cancelled() -> Self {
        Self::new(code::PREEMPTED, "cancelled", "the goal was cancelled")
    }

    pub fn shutdown() -> Self {
        Self::new(code::PREEMPTED, "shutdown", "the node is shutting down")
    }

    pub fn busy(limit: usize) -> Self {
        Self::new(code::FAILURE, "busy", format!("the node is busy: {limit} requests are waiting, which is the limit"))
    }

    /// For a failure to read the robot's state, whether measured or given in a request.
    pub fn of_state(failure: Failure) -> Self {
        match failure.reason {
            Reason::BadInput => Self { code: code::INVALID_ROBOT_STATE, ..failure.into() },
            _ => failure.into(),
        }
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        let code = match failure.reason {
            Reason::BadInput | Reason::InvalidGoal => code::INVALID_GOAL_CONSTRAINTS,
            Reason::UnknownGroup => code::INVALID_GROUP_NAME,
            Reason::UnknownFrame => code::FRAME_TRANSFORM_FAILURE,
            Reason::StartOutOfBounds => code::START_STATE_INVALID,
            Reason::StartInCollision => code::START_STATE_IN_COLLISION,
            Reason::GoalInCollision => code::GOAL_IN_COLLISION,
            Reason::UnknownLink => code::INVALID_LINK_NAME,
            Reason::StartBreaksConstraints => code::START_STATE_VIOLATES_PATH_CONSTRAINTS,
            Reason::NoIkSolution => code::NO_IK_SOLUTION,
            Reason::NoPath => code::PLANNING_FAILED,
            Reason::TimedOut => code::TIMED_OUT,
            Reason::Cancelled => code::PREEMPTED,
            Reason::Unproven => code::INVALID_MOTION_PLAN,
        };
        Self::new(code, failure.reason.name(), failure.message)
    }
}

pub fn check_cancel(cancel: &AtomicBool) -> Result<(), Fault> {
    if cancel.load(Ordering::Relaxed) { Err(Fault::cancelled()) } else { Ok(()) }
}

/// Repeats a check until it passes, the wait is cancelled, or it has failed for as long as `timeout`.
pub fn wait_for(
    timeout: Duration,
    cancel: &AtomicBool,
    mut check: impl FnMut() -> Result<(), Fault>,
) -> Result<(), Fault> {
    let began = Instant::now();
    while let Err(fault) = check() {
        check_cancel(cancel)?;
        if began.elapsed() > timeout {
            return Err(fault);
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    Ok(())
}

pub fn panic_text(panic: &Box<dyn Any + Send>) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref().copied());
    text.unwrap_or("it panicked")
}

/// Turns a panic into a fault. The caller must throw away whatever `work` was changing.
pub fn survive<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        Err(Fault::new(code::CRASH, "crashed", format!("Umbra has a bug: {:?}", panic_text(&panic))))
    })
}

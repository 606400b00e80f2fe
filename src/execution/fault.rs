//! Why a goal is refused, held up or given up.

use crate::failure::{Failure, Reason};

/// The kind of a fault. Clients see it as a word, and as an error code of MoveIt or Nav2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// Planning gave no motion.
    Planning(Reason),
    /// A state of the robot, whether measured or given in a request, is malformed.
    InvalidState,
    /// The robot's measured state is missing or old, or the clock has gone back.
    StaleState,
    /// The robot is not where its motion has it.
    NotFollowing,
    /// The measured state has changed faster than the robot can move.
    StateJumped,
    ControllerFailed,
    /// An obstacle is in the way, and the robot may not or cannot go round it.
    Blocked,
    /// A message was refused, so the scene may lack an obstacle.
    RefusedObstacle,
    SilentSensor,
    NoMap,
    StartOffMap,
    GoalOffMap,
    UnknownPlanner,
    /// A new goal has taken over.
    Preempted,
    Shutdown,
    Busy,
    /// Umbra has panicked.
    Crashed,
}

impl FaultKind {
    /// The word in the `reason` of a status message.
    pub fn name(self) -> &'static str {
        match self {
            Self::Planning(reason) => reason.name(),
            Self::InvalidState => Reason::BadInput.name(),
            Self::StaleState => "stale_state",
            Self::NotFollowing => "not_following",
            Self::StateJumped => "state_jumped",
            Self::ControllerFailed => "controller_failed",
            Self::Blocked => "blocked",
            Self::RefusedObstacle => "refused_obstacle",
            Self::SilentSensor => "silent_sensor",
            Self::NoMap => "no_map",
            Self::StartOffMap => "start_off_map",
            Self::GoalOffMap => "goal_off_map",
            Self::UnknownPlanner => "unknown_planner",
            Self::Preempted => "preempted",
            Self::Shutdown => "shutdown",
            Self::Busy => "busy",
            Self::Crashed => "crashed",
        }
    }

    /// Whether the robot or its controller is at fault, so that no change of the scene can help.
    pub fn is_loss_of_control(self) -> bool {
        matches!(self, Self::StaleState | Self::NotFollowing | Self::StateJumped | Self::ControllerFailed)
    }
}

/// A kind of fault, with a sentence that names its cause.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub kind: FaultKind,
    pub message: String,
}

impl Fault {
    pub fn new(kind: FaultKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub fn stale_state(message: impl Into<String>) -> Self {
        Self::new(FaultKind::StaleState, message)
    }

    pub fn not_following(message: impl Into<String>) -> Self {
        Self::new(FaultKind::NotFollowing, message)
    }

    pub fn blocked(message: impl Into<String>) -> Self {
        Self::new(FaultKind::Blocked, message)
    }

    pub fn cancelled() -> Self {
        Self::new(FaultKind::Planning(Reason::Cancelled), "the goal was cancelled")
    }

    pub fn preempted() -> Self {
        Self::new(FaultKind::Preempted, "a new goal takes over")
    }

    pub fn shutdown() -> Self {
        Self::new(FaultKind::Shutdown, "the node is shutting down")
    }

    pub fn busy(limit: usize) -> Self {
        Self::new(FaultKind::Busy, format!("the node is busy: {limit} requests are waiting, which is the limit"))
    }

    /// The fault for a failure to read a state of the robot.
    pub fn of_state(failure: Failure) -> Self {
        match failure.reason {
            Reason::BadInput => Self::new(FaultKind::InvalidState, failure.message),
            _ => failure.into(),
        }
    }
}

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self::new(FaultKind::Planning(failure.reason), failure.message)
    }
}

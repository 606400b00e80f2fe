//! Why a request gave no motion.

/// The kind of a failure. Each has one name in results and one MoveIt error code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A file, message or argument is malformed, or asks for something unsupported.
    BadInput,
    UnknownGroup,
    UnknownFrame,
    UnknownLink,
    /// The goal is missing, malformed or of an unsupported kind.
    InvalidGoal,
    StartOutOfBounds,
    StartInCollision,
    StartBreaksConstraints,
    GoalInCollision,
    /// No joint positions put the links where the goal requires.
    NoIkSolution,
    /// The search ended before its deadline without a path.
    NoPath,
    TimedOut,
    Cancelled,
    /// A path was found, but no trajectory along it could be proven.
    Unproven,
}

impl Reason {
    /// Returns the name that a result has as its `status`.
    pub fn name(self) -> &'static str {
        match self {
            Self::BadInput => "bad_input",
            Self::UnknownGroup => "unknown_group",
            Self::UnknownFrame => "unknown_frame",
            Self::UnknownLink => "unknown_link",
            Self::InvalidGoal => "invalid_goal",
            Self::StartOutOfBounds => "start_out_of_bounds",
            Self::StartInCollision => "start_in_collision",
            Self::StartBreaksConstraints => "start_breaks_constraints",
            Self::GoalInCollision => "goal_in_collision",
            Self::NoIkSolution => "no_ik_solution",
            Self::NoPath => "no_path",
            Self::TimedOut => "timed_out",
            Self::Cancelled => "cancelled",
            Self::Unproven => "unproven",
        }
    }

    /// Whether the request itself is at fault, so that no change of the world would help.
    pub fn is_bad_input(self) -> bool {
        matches!(self, Self::BadInput | Self::UnknownGroup | Self::UnknownFrame | Self::UnknownLink | Self::InvalidGoal)
    }
}

/// A reason, with a sentence that names the file, field, joint or object at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub reason: Reason,
    pub message: String,
}

impl Failure {
    pub fn new(reason: Reason, message: impl Into<String>) -> Self {
        Self { reason, message: message.into() }
    }

    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::new(Reason::BadInput, message)
    }

    /// Puts the place where the failure arose, such as a file or an object, before its message.
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// Does the same as `within` if the place is known, and otherwise changes nothing.
    pub fn within_known(self, place: Option<impl std::fmt::Display>) -> Self {
        match place {
            Some(place) => self.within(place),
            None => self,
        }
    }
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

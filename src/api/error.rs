//! The library's one error.

use crate::failure::Failure;

/// Why there is no robot, no motion or no way on. It displays as a sentence that names the file, joint or object.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(super) Failure);

impl Error {
    /// Returns the `status` that the command line would give, such as `goal_in_collision` or `timed_out`.
    pub fn status(&self) -> &'static str {
        self.0.reason.name()
    }

    /// Returns whether the input itself is at fault, so that neither more time nor another scene would help.
    pub fn is_bad_input(&self) -> bool {
        self.0.reason.is_bad_input()
    }

    pub(super) fn bad_input(message: impl Into<String>) -> Self {
        Self(Failure::bad_input(message))
    }
}

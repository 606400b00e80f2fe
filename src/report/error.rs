//! The failure of a report that cannot be drawn.

use crate::failure::Failure;

pub fn undrawable(why: impl std::fmt::Display) -> Failure {
    Failure::bad_input(format!("cannot draw the report: {why}"))
}

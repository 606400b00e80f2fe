//! The table row, the parameter and the constants that all versions of `auto` share.

use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::Parameter;

pub const AUTO: Algorithm = Algorithm {
    name: "auto",
    about: "Two trees, shortening, and a goal tree for repairs",
    parameters: &[REPLAN],
    is_optimal: false,
    solve: Solve::Auto,
};

pub const REPLAN: Parameter = Parameter::choice(
    "replan",
    &["repair", "afresh"],
    "Whether a replan repairs the last path and tree, or forgets them",
);

/// The tolerance to which a new path is shortened. A finer one costs more planning time than it saves the robot.
pub const QUICK_TOLERANCE: f64 = 0.0075;

//! Goal Tree with Grandparent Connection (Boardman, Harden and Martínez, 2018, section 6.2).

use super::{gp, gt};
use crate::planners::algorithm::{Algorithm, Solve};

pub const GT_GP: Algorithm = Algorithm {
    name: "gt-gp",
    about: "Goal Tree with Grandparent Connection",
    parameters: gt::GT.parameters,
    is_optimal: true,
    solve: Solve::Regrow(|search, kept| gt::solve(search, kept, gp::insert)),
};

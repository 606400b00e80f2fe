//! Focused Refinement with Grandparent Connection (Boardman, Harden and Martínez, 2018): Algorithm 4, with
//! Algorithm 6 as its FindBestParent.

use super::fr;
use super::rewire::connect_grandparent;
use crate::planners::algorithm::{Algorithm, Solve};

pub const FR_GP: Algorithm = Algorithm {
    name: "fr-gp",
    about: "Focused Refinement with Grandparent Connection",
    parameters: fr::FR.parameters,
    is_optimal: true,
    solve: Solve::Afresh(|search| fr::solve(search, connect_grandparent)),
};

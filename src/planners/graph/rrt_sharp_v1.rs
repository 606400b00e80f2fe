//! Variant 1 of RRT# (Arslan and Tsiotras, section 6): a new vertex is left out if it would be consistent
//! with an infinite key, which is when none of its neighbours has a finite g-value.

use super::rrt_sharp::{InclusionKeys, PARAMETERS, solve};
use crate::planners::algorithm::{Algorithm, Solve};

pub const RRT_SHARP_V1: Algorithm = Algorithm {
    name: "rrt-sharp-v1",
    about: "RRT# without the vertices that get no parent",
    parameters: PARAMETERS,
    is_optimal: true,
    solve: Solve::Afresh(|search| solve(search, includes)),
};

/// Whether to include a new vertex (line 14 of Algorithm 5).
pub fn includes(keys: &InclusionKeys) -> bool {
    keys.parent.is_some()
}

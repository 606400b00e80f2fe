//! Variant 2 of RRT# (Arslan and Tsiotras, section 6): a new vertex is included only if its parent is
//! promising.

use super::rrt_sharp::{InclusionKeys, PARAMETERS, solve};
use crate::planners::algorithm::{Algorithm, Solve};

pub const RRT_SHARP_V2: Algorithm = Algorithm {
    name: "rrt-sharp-v2",
    about: "RRT# with only the children of promising vertices",
    parameters: PARAMETERS,
    is_optimal: true,
    solve: Solve::Afresh(|search| solve(search, includes)),
};

/// Whether to include a new vertex (line 14 of Algorithm 5).
pub fn includes(keys: &InclusionKeys) -> bool {
    keys.parent.is_some_and(|parent| parent < keys.goal)
}

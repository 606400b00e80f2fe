//! PRM* (Karaman and Frazzoli, 2011): the loop of sPRM, with a radius that shrinks or a k that grows with the number
//! of samples. Each then tries about log n edges, which is just enough to stay asymptotically optimal.

use super::sprm::{BATCH, solve};
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{NEAR, NEAR_FACTOR, NearRule, SAMPLER};

pub const PRM_STAR: Algorithm = Algorithm {
    name: "prm-star",
    about: "PRM*: sPRM whose neighbourhoods follow the number of samples",
    parameters: &[NEAR, NEAR_FACTOR, BATCH, SAMPLER, SHORTCUTS],
    is_optimal: true,
    solve: Solve::Roadmap(|search, kept| solve(search, kept, NearRule::new(search, f64::INFINITY))),
};

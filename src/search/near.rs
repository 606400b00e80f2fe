//! The size of the near set: the two rules under which Karaman and Frazzoli (2011) prove asymptotic optimality, and
//! PRM's fixed rule.

use std::f64::consts::{E, TAU};

use rand::SeedableRng;

use super::{NeighbourList, Parameter, Search};
use crate::space::{Rng, Space};

pub const NEAR: Parameter = Parameter::choice(
    "near",
    &["k", "radius"],
    "Near vertices are the k nearest, or those in a ball; k grows and the ball shrinks with their number",
);

pub const NEAR_FACTOR: Parameter = Parameter::number(
    "near_factor",
    1.1,
    0.1..=100.0,
    "Multiplies the least k or radius that keeps the planner asymptotically optimal",
);

pub const RADIUS: Parameter = Parameter::number(
    "radius",
    0.0,
    0.0..=f64::INFINITY,
    "Vertices within this distance are near; 0 chooses one to suit the space, or sets no limit if k is given",
);

pub const K: Parameter = Parameter::count("k", 0, 0..=100_000, "Only the k nearest vertices are near; 0 takes all");

/// The default radius is the distance within which `NEAR_PAIRS` out of `SAMPLED_PAIRS` random pairs of states lie.
const NEAR_PAIRS: usize = 16;
const SAMPLED_PAIRS: usize = 512;

/// Decides which vertices count as near to a new state.
#[derive(Clone, Copy)]
pub struct NearRule {
    formula: NearFormula,
    /// No vertex that is further away than this is near.
    max_distance: f64,
}

#[derive(Clone, Copy)]
enum NearFormula {
    Fixed {
        count: usize,
    },
    /// k = `factor` log n.
    Nearest {
        factor: f64,
    },
    /// r = `gamma` (log n / n)^(1/d).
    Ball {
        gamma: f64,
        dimension: f64,
    },
}

impl NearRule {
    /// The k-nearest or the shrinking-ball rule, as the parameter `near` chooses. It uses the volume of the whole space
    /// for that of the free space, which errs towards a larger ball.
    pub fn new(search: &Search, max_distance: f64) -> Self {
        let space = search.space;
        let factor = search.parameters.number(&NEAR_FACTOR);
        // A joint whose limits are equal adds no dimension, and would leave no volume.
        let widths = || space.axes().iter().map(|axis| axis.width()).filter(|&width| width > 0.0);
        let locked = space.axes().len() - widths().count();
        let dimension = (space.degrees_of_freedom() - locked).max(1);
        let volume = if locked == 0 { space.measure() } else { widths().product() };
        let d = dimension as f64;
        let formula = match search.parameters.choice(&NEAR) {
            "radius" => {
                let min_gamma = 2.0 * ((1.0 + 1.0 / d) * volume / unit_ball_volume(dimension)).powf(1.0 / d);
                NearFormula::Ball { gamma: factor * min_gamma, dimension: d }
            }
            _ => NearFormula::Nearest { factor: factor * E * (1.0 + 1.0 / d) },
        };
        Self { formula, max_distance }
    }

    /// The rule of PRM and sPRM, which takes no account of the number of vertices.
    pub fn fixed(search: &Search) -> Self {
        let count = search.parameters.count(&K);
        let radius = search.parameters.number(&RADIUS);
        let max_distance = match (count, radius) {
            (0, 0.0) => default_radius(search.space),
            (_, 0.0) => f64::INFINITY,
            _ => radius,
        };
        Self { formula: NearFormula::Fixed { count: if count == 0 { usize::MAX } else { count } }, max_distance }
    }

    /// An empty list with the limits for the near set of a state, in a tree or graph that has this many other vertices.
    pub fn empty_list(&self, vertices: usize) -> NeighbourList {
        let n = vertices.max(1) as f64 + 1.0;
        match self.formula {
            NearFormula::Fixed { count } => NeighbourList::new(count, self.max_distance),
            NearFormula::Nearest { factor } => NeighbourList::new((factor * n.ln()).ceil() as usize, self.max_distance),
            NearFormula::Ball { gamma, dimension } => {
                NeighbourList::new(n as usize, self.max_distance.min(gamma * (n.ln() / n).powf(1.0 / dimension)))
            }
        }
    }
}

/// Estimates a radius by sampling. No formula gives the volume of a ball that is cut off by many bounds, or that is
/// measured along curves.
fn default_radius(space: &dyn Space) -> f64 {
    let rng = &mut Rng::seed_from_u64(0);
    let mut distances: Vec<_> =
        (0..SAMPLED_PAIRS).map(|_| space.distance(&space.sample(rng), &space.sample(rng))).collect();
    *distances.select_nth_unstable_by(NEAR_PAIRS, f64::total_cmp).1
}

/// The volume of the ball of radius 1.
pub fn unit_ball_volume(dimension: usize) -> f64 {
    match dimension {
        0 => 1.0,
        1 => 2.0,
        _ => unit_ball_volume(dimension - 2) * TAU / dimension as f64,
    }
}

//! Where a trimmed goal tree regrows (Boardman, Harden and Martínez, 2018, sections 5.1 and 6).

use parry3d_f64::glamx::DVec2;
use rand::RngExt;

use super::path_set::PathSet;
use crate::failure::{Failure, Result};
use crate::geometry::planar::Outline;
use crate::search::{GoalTree, Parameter, Search, max_step};
use crate::space::{Axis, Space, State};

pub const REGION: Parameter = Parameter::choice(
    "region",
    &["shadow", "convex", "dubins"],
    "Where the tree regrows: about the trimmed vertices, in Theorem 3's box, or in Definition 4's hull",
);

pub const REGION_SHARE: Parameter = Parameter::number(
    "region_share",
    0.8,
    0.0..=1.0,
    "The share of samples drawn in the region; the rest find a way round that leaves it",
);

/// The box extends this fraction of the range beyond the obstacle. Otherwise it would contain no state that passes a
/// corner.
const BOX_MARGIN: f64 = 0.1;

/// A hull with rounded corners fills much of its bounding box, so this many draws almost never all miss it.
const MAX_DRAWS: usize = 64;

pub struct RegrowthRegion {
    shape: RegionShape,
    share: f64,
}

enum RegionShape {
    /// The neighbourhood of the trimmed vertices, which Algorithm 5 samples.
    Shadow(PathSet),
    /// Theorem 3: a box round the obstacle and the robot.
    Convex(Vec<Axis>),
    /// Definition 4: the hull of circles of twice the turning radius about the obstacle's corners and the robot.
    Dubins(Outline),
}

impl RegrowthRegion {
    /// Builds the region that the parameter `region` names. If nothing has been trimmed, the region gives no samples.
    pub fn new(search: &Search, kept: &GoalTree) -> Result<Self> {
        let space = search.space;
        let name = search.parameters.choice(&REGION);
        let shape = match (name, space.is_straight()) {
            ("convex", true) => {
                RegionShape::Convex(convex_box(space, &enclosed_positions(search, kept), BOX_MARGIN * max_step(search)))
            }
            ("dubins", false) => {
                let hull = Outline::hull(
                    enclosed_positions(search, kept).iter().map(|state| DVec2::from_slice(state)).collect(),
                );
                let corners =
                    if hull.corners.is_empty() { [DVec2::from_slice(search.start)][..].into() } else { hull.corners };
                RegionShape::Dubins(Outline { corners, radius: 2.0 * space.turning_radius() })
            }
            ("convex", false) => return Err(unsuitable_region(name, "straight paths", "dubins")),
            ("dubins", true) => return Err(unsuitable_region(name, "a vehicle with a turning radius", "convex")),
            _ => {
                let mut shadow = PathSet::new(search);
                shadow.set(kept.shadow.clone());
                RegionShape::Shadow(shadow)
            }
        };
        Ok(Self { shape, share: if kept.shadow.is_empty() { 0.0 } else { search.parameters.number(&REGION_SHARE) } })
    }

    /// Draws a state in the region. Returns `None` if this sample is to come from the whole space.
    pub fn sample(&mut self, search: &mut Search) -> Option<State> {
        if !search.rng.random_bool(self.share) {
            return None;
        }
        match &mut self.shape {
            RegionShape::Shadow(shadow) => shadow.sample(search),
            RegionShape::Convex(sides) => Some(sample_box(search, sides)),
            RegionShape::Dubins(hull) => {
                let bounds = hull.bounds();
                let axes = search.space.axes();
                let sides = [0, 1].map(|at| between(axes[at], bounds.low[at], bounds.high[at]));
                let mut draws = (0..MAX_DRAWS).map(|_| sample_box(search, &sides));
                draws.find(|state| hull.touches([DVec2::from_slice(state); 2], 0.0))
            }
        }
    }
}

fn unsuitable_region(region: &str, needs: &str, instead: &str) -> Failure {
    Failure::bad_input(format!("the region {region} is for {needs}; use shadow or {instead} here"))
}

/// The positions whose convex hull contains the robot and the new obstacle. If the obstacle's shape in the state space
/// is unknown, as in joint space, the trimmed vertices replace it: they lie in it and behind it.
fn enclosed_positions(search: &Search, kept: &GoalTree) -> Vec<State> {
    let corners = kept.obstacle.iter().map(|corner| State::from_slice(corner));
    let mut positions: Vec<_> = if kept.obstacle.is_empty() { kept.shadow.clone() } else { corners.collect() };
    positions.push(search.start.into());
    positions
}

fn convex_box(space: &dyn Space, positions: &[State], margin: f64) -> Vec<Axis> {
    let side = |(at, &axis): (usize, &Axis)| {
        let values = || positions.iter().map(|state| state[at]);
        let min = values().fold(f64::INFINITY, f64::min);
        let max = values().fold(f64::NEG_INFINITY, f64::max);
        between(axis, min - margin, max + margin)
    };
    space.axes().iter().enumerate().map(side).collect()
}

fn between(axis: Axis, lower: f64, upper: f64) -> Axis {
    axis.around(lower.midpoint(upper), (upper - lower) / 2.0)
}

fn sample_box(search: &mut Search, sides: &[Axis]) -> State {
    let mut state = search.space.sample(&mut search.rng);
    state.iter_mut().zip(sides).for_each(|(value, side)| *value = side.sample(&mut search.rng));
    search.space.project(state)
}

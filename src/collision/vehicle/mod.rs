//! Vehicles on a floor: their shape, the space they move in, what they must avoid, and the proof that they do.
//!
//! A `CollisionMap` holds a scene as flat things: the `walls` of its map and the `projection` of its objects. The `checker`
//! proves a curve against those by the closed form in `sweep`. `leeway` and `passage` only guide a search.

mod checker;
mod contact;
mod costmap;
mod cut_off;
mod ground;
mod leeway;
mod outline;
mod passage;
mod projection;
mod space;
mod sweep;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod walls;

use parry3d_f64::glamx::DVec2;

pub use checker::VehicleChecker;
pub use contact::VehicleContact;
pub use ground::CollisionMap;
pub use outline::{Bounds, Outline, seen_from};
pub use projection::project;
pub use space::VehicleSpace;
pub use sweep::Sweep;

use crate::failure::{Failure, Result};

/// No size of a vehicle, in metres, is larger.
const LARGEST: f64 = 1000.0;

/// A path goes up to three times as far to keep off the dearest cells.
pub const DEFAULT_COST_WEIGHT: f64 = 2.0;

const MOST_CORNERS: usize = 256;

/// In the vehicle's frame: x points ahead, from the point that follows the path.
#[derive(Clone, Debug, PartialEq)]
pub enum Footprint {
    Disc {
        radius: f64,
    },
    /// Convex or not, in either order.
    Polygon(Vec<[f64; 2]>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Vehicle {
    pub footprint: Footprint,
    /// Zero is a disc that moves freely. A polygon then counts as the disc that it sweeps when it spins.
    pub turning_radius: f64,
    /// Whether it may drive over unknown cells.
    pub allow_unknown: bool,
    /// Whether it also drives backwards, on Reeds-Shepp curves.
    pub reverses: bool,
    /// A metre over the dearest free cells counts as one metre and this many more.
    pub cost_weight: f64,
}

impl Vehicle {
    pub fn new(footprint: Footprint, turning_radius: f64, allow_unknown: bool) -> Result<Self> {
        check_size("turning radius", turning_radius)?;
        if turning_radius > 0.0 && turning_radius < 1e-3 {
            return Err(Failure::bad_input(format!(
                "the turning radius {turning_radius} is under 1 mm; 0 turns freely"
            )));
        }
        match &footprint {
            Footprint::Disc { radius } => check_size("robot radius", *radius)?,
            Footprint::Polygon(corners) => check_polygon(corners).map_err(|failure| failure.within("footprint"))?,
        }
        Ok(Self { footprint, turning_radius, allow_unknown, reverses: false, cost_weight: 0.0 })
    }

    /// Sets how it likes to drive. A vehicle that turns on the spot has no need to reverse, and does not.
    pub fn driving(self, reverses: bool, cost_weight: f64) -> Result<Self> {
        if !(0.0..=LARGEST).contains(&cost_weight) {
            return Err(Failure::bad_input(format!("the cost weight must be from 0 to {LARGEST}, not {cost_weight}")));
        }
        Ok(Self { reverses: reverses && self.turning_radius > 0.0, cost_weight, ..self })
    }

    /// The shape that is tested.
    pub fn outline(&self) -> Outline {
        let outline = self.footprint.outline();
        if self.turning_radius > 0.0 { outline } else { Outline::disc(DVec2::ZERO, outline.reach()) }
    }
}

impl Footprint {
    pub fn outline(&self) -> Outline {
        match self {
            Self::Disc { radius } => Outline::disc(DVec2::ZERO, *radius),
            Self::Polygon(corners) => Outline::polygon(corners.iter().copied().map(DVec2::from)),
        }
    }
}

fn check_size(name: &str, size: f64) -> Result<()> {
    if (0.0..=LARGEST).contains(&size) {
        return Ok(());
    }
    Err(Failure::bad_input(format!("the {name} must be from 0 to {LARGEST} m, not {size}")))
}

fn check_polygon(corners: &[[f64; 2]]) -> Result<()> {
    if !(3..=MOST_CORNERS).contains(&corners.len()) {
        return Err(Failure::bad_input(format!("a polygon has 3 to {MOST_CORNERS} corners, not {}", corners.len())));
    }
    corners.iter().flatten().try_for_each(|value| check_size("size of a coordinate", value.abs()))?;
    check_simple(&Outline::polygon(corners.iter().copied().map(DVec2::from)))
}

/// Refuses a polygon that has no one inside.
pub fn check_simple(polygon: &Outline) -> Result<()> {
    let crosses = |side| polygon.sides().any(|other| outline::cross(side, other));
    if polygon.sides().any(crosses) {
        return Err(Failure::bad_input("its sides cross; list the corners in order round the outline"));
    }
    if polygon.sides().map(|[a, b]| a.perp_dot(b)).sum::<f64>().abs() < 1e-12 {
        return Err(Failure::bad_input("its corners enclose no area"));
    }
    Ok(())
}

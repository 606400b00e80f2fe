//! Vehicles on a floor: their shape, the space they move in, what they must avoid, and the proof that they do.

mod checker;
mod cut_off;
mod ground;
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
pub use ground::Ground;
pub use outline::Outline;
pub use projection::project;
pub use space::VehicleSpace;

use crate::failure::{Failure, Result};

/// No size of a vehicle, in metres, is larger.
const LARGEST: f64 = 1000.0;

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
        Ok(Self { footprint, turning_radius, allow_unknown })
    }

    /// The shape that is tested.
    pub fn outline(&self) -> Outline {
        match &self.footprint {
            Footprint::Disc { radius } => Outline::disc(DVec2::ZERO, *radius),
            Footprint::Polygon(corners) => {
                let polygon = Outline::polygon(corners.iter().copied().map(DVec2::from));
                if self.turning_radius > 0.0 { polygon } else { Outline::disc(DVec2::ZERO, polygon.reach()) }
            }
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
    let polygon = Outline::polygon(corners.iter().copied().map(DVec2::from));
    let crosses = |side| polygon.sides().any(|other| outline::cross(side, other));
    if polygon.sides().any(crosses) {
        return Err(Failure::bad_input("its sides cross; list the corners in order round the outline"));
    }
    if polygon.sides().map(|[a, b]| a.perp_dot(b)).sum::<f64>().abs() < 1e-12 {
        return Err(Failure::bad_input("its corners enclose no area"));
    }
    Ok(())
}

//! A vehicle's outline on the floor.

use parry3d_f64::glamx::DVec2;

use crate::failure::{Failure, Result};
use crate::geometry::planar::Outline;

/// No length of a vehicle is greater than this many metres.
const MAX_SIZE: f64 = 1000.0;

const MAX_CORNERS: usize = 256;

/// A footprint is given in the vehicle's frame. Its origin is the point that follows the path, and x points ahead.
#[derive(Clone, Debug, PartialEq)]
pub enum FootprintShape {
    Disc {
        radius: f64,
    },
    /// The polygon need not be convex, and its corners may run in either direction.
    Polygon(Vec<[f64; 2]>),
}

impl FootprintShape {
    pub fn outline(&self) -> Outline {
        match self {
            Self::Disc { radius } => Outline::disc(DVec2::ZERO, *radius),
            Self::Polygon(corners) => polygon_outline(corners),
        }
    }

    /// Fails if a size is out of range, or if a polygon is not simple.
    pub(super) fn check(&self) -> Result<()> {
        match self {
            Self::Disc { radius } => check_size("robot radius", *radius),
            Self::Polygon(corners) => check_polygon(corners).map_err(|failure| failure.within("footprint")),
        }
    }
}

/// Fails unless a length is one that a vehicle can have. The message calls the length `name`.
pub(super) fn check_size(name: &str, size: f64) -> Result<()> {
    if (0.0..=MAX_SIZE).contains(&size) {
        return Ok(());
    }
    Err(Failure::bad_input(format!("the {name} must be from 0 to {MAX_SIZE} m, not {size}")))
}

fn check_polygon(corners: &[[f64; 2]]) -> Result<()> {
    if !(3..=MAX_CORNERS).contains(&corners.len()) {
        return Err(Failure::bad_input(format!("a polygon has 3 to {MAX_CORNERS} corners, not {}", corners.len())));
    }
    corners.iter().flatten().try_for_each(|value| check_size("size of a coordinate", value.abs()))?;
    polygon_outline(corners).check_simple()
}

fn polygon_outline(corners: &[[f64; 2]]) -> Outline {
    Outline::polygon(corners.iter().copied().map(DVec2::from))
}

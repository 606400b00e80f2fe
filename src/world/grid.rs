//! Occupancy grids.

use crate::failure::{Failure, Result};
use crate::robot::check_coordinates;

const FINEST_RESOLUTION: f64 = 1e-6;
const COARSEST_RESOLUTION: f64 = 1e4;

/// A map as nav_msgs/OccupancyGrid holds it. It has at least one cell, and a positive resolution.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// The side of a cell, in metres.
    pub resolution: f64,
    /// x, y and yaw of the outer corner of cell (0, 0).
    pub origin: [f64; 3],
    /// Row by row from y = 0: −1 unknown, 0 free, 1 to 98 costs, 99 inscribed, 100 occupied.
    pub cells: Vec<i8>,
}

impl Grid {
    /// No part of a vehicle may be over such a cell.
    pub const OCCUPIED: i8 = 100;
    /// In a costmap, a cell so near an obstacle that a vehicle's origin may not be over it. The rest of the vehicle may.
    pub const INSCRIBED: i8 = 99;

    /// Whether any cell is inscribed. With no early exit within a row, the scan is vector code.
    pub fn is_inflated(&self) -> bool {
        self.cells.chunks(self.width).any(|row| row.iter().fold(false, |any, &cell| any | (cell == Self::INSCRIBED)))
    }

    /// Refuses a grid that breaks what the type promises.
    pub fn check(&self) -> Result<()> {
        let Self { width, height, resolution, .. } = *self;
        if self.cells.is_empty() || width.checked_mul(height) != Some(self.cells.len()) {
            return Err(Failure::bad_input(format!(
                "the map is {width} × {height} and has {} cells",
                self.cells.len()
            )));
        }
        if !(FINEST_RESOLUTION..=COARSEST_RESOLUTION).contains(&resolution) {
            return Err(Failure::bad_input(format!(
                "the map's resolution {resolution:?} must be from {FINEST_RESOLUTION} to {COARSEST_RESOLUTION} metres"
            )));
        }
        check_coordinates("the map's origin", &self.origin)?;
        match self.cells.iter().position(|cell| !(-1..=100).contains(cell)) {
            Some(at) => Err(Failure::bad_input(format!("map cell {at} is {}, outside -1 to 100", self.cells[at]))),
            None => Ok(()),
        }
    }
}

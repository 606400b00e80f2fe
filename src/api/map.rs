//! A vehicle's occupancy grid or costmap.

use std::path::Path;
use std::sync::Arc;

use super::Error;
use crate::formats::read_map;
use crate::scene::Grid;

/// An occupancy grid or a costmap, with the cells of a `nav_msgs/OccupancyGrid`. Clones share their cells.
///
/// | Cell | Meaning |
/// |---|---|
/// | −1 | Unknown |
/// | 0 | Free |
/// | 1 to 98 | Free, at a [cost](crate::VehicleDescription::cost_weight) |
/// | 99 | Inscribed: the vehicle's origin may not be over it, though the rest of the footprint may |
/// | 100 | Occupied |
#[derive(Clone, Debug)]
pub struct Map {
    pub(super) grid: Arc<Grid>,
    warnings: Vec<String>,
}

impl Map {
    /// Makes a map whose `size` is its width and height in cells. The `cells` go row by row from y = 0.
    ///
    /// `resolution` is the side of a cell in metres. `origin` is the x, y and yaw of the outer corner of cell (0, 0).
    pub fn new(size: [usize; 2], resolution: f64, origin: [f64; 3], cells: &[i8]) -> Result<Self, Error> {
        let [width, height] = size;
        let grid = Grid::new(width, height, resolution, origin, cells).map_err(Error)?;
        Ok(Self { grid: Arc::new(grid), warnings: Vec::new() })
    }

    /// Reads a map_server YAML and its image.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let grid = read_map(path.as_ref(), &mut warnings).map_err(Error)?;
        Ok(Self { grid: Arc::new(grid), warnings })
    }

    /// Returns what loading had to assume or pass over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Returns the width and the height, in cells.
    pub fn size(&self) -> [usize; 2] {
        [self.grid.width, self.grid.height]
    }

    /// Returns the side of a cell, in metres.
    pub fn resolution(&self) -> f64 {
        self.grid.resolution
    }

    /// Returns the x, y and yaw of the outer corner of cell (0, 0).
    pub fn origin(&self) -> [f64; 3] {
        self.grid.origin
    }

    /// Returns the value of the cell in column x and row y, or `None` if that is off the map.
    pub fn cell(&self, [x, y]: [usize; 2]) -> Option<i8> {
        (x < self.grid.width && y < self.grid.height).then(|| self.grid.cell(x, y))
    }

    /// Replaces the cells of a rectangle, as a `map_msgs/OccupancyGridUpdate` does. `corner` is its lowest column and
    /// row, and `size` its width and height. A refused update leaves the map as it was.
    ///
    /// The update copies only the rows near the rectangle. Clones of the map, and scenes that have it, do not change.
    pub fn update(&mut self, corner: [usize; 2], size: [usize; 2], cells: &[i8]) -> Result<(), Error> {
        let corner = corner.map(|index| i64::try_from(index).unwrap_or(i64::MAX));
        let grid = self.grid.patched(corner, size, cells).map_err(|failure| Error(failure.within("map update")))?;
        self.grid = Arc::new(grid);
        Ok(())
    }
}

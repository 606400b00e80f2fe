//! Occupancy grids.

use std::sync::Arc;

use crate::failure::{Failure, Result};
use crate::geometry::check_coordinates;
use crate::limits::MAP_CELLS;

const FINEST_RESOLUTION: f64 = 1e-6;
const COARSEST_RESOLUTION: f64 = 1e4;

/// The number of rows in a band.
const BAND: usize = 16;

/// A map as nav_msgs/OccupancyGrid holds it. It has at least one cell, and a positive resolution.
///
/// A cell is −1 if unknown, 0 if free, 1 to 98 for a cost, 99 if inscribed and 100 if occupied. The rows are kept in
/// bands that a patched map shares with the old one, so making or finding a patch does not read the other rows.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// The side of a cell, in metres.
    pub resolution: f64,
    /// The x, y and yaw of the outer corner of cell (0, 0).
    pub origin: [f64; 3],
    bands: Vec<RowBand>,
}

#[derive(Clone, Debug)]
struct RowBand {
    cells: Arc<[i8]>,
    is_inflated: bool,
}

impl RowBand {
    fn new(cells: Arc<[i8]>) -> Self {
        // Unlike `any`, this fold has no early exit, so it compiles to vector code.
        let is_inflated = cells.iter().fold(false, |any, &cell| any | (cell == Grid::INSCRIBED));
        Self { is_inflated, cells }
    }
}

impl PartialEq for RowBand {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.cells, &other.cells) || self.cells == other.cells
    }
}

impl Grid {
    /// No part of a vehicle may be over such a cell.
    pub const OCCUPIED: i8 = 100;
    /// In a costmap, the vehicle's origin may not be over such a cell, though the rest of the vehicle may.
    pub const INSCRIBED: i8 = 99;

    /// Checks and builds a grid. `cells` go row by row from y = 0.
    pub fn new(width: usize, height: usize, resolution: f64, origin: [f64; 3], cells: &[i8]) -> Result<Self> {
        MAP_CELLS.check(width.saturating_mul(height))?;
        if cells.is_empty() || width.checked_mul(height) != Some(cells.len()) {
            return Err(Failure::bad_input(format!("the map is {width} × {height} and has {} cells", cells.len())));
        }
        if !(FINEST_RESOLUTION..=COARSEST_RESOLUTION).contains(&resolution) {
            return Err(Failure::bad_input(format!(
                "the map's resolution {resolution:?} must be from {FINEST_RESOLUTION} to {COARSEST_RESOLUTION} metres"
            )));
        }
        check_coordinates("the map's origin", &origin)?;
        check_values(cells)?;
        let bands = cells.chunks(BAND * width).map(|band| RowBand::new(band.into())).collect();
        Ok(Self { width, height, resolution, origin, bands })
    }

    /// Returns the same map with other cells in a rectangle, whose lowest corner is cell (`x`, `y`).
    pub fn patched(&self, [x, y]: [i64; 2], [width, height]: [usize; 2], cells: &[i8]) -> Result<Self> {
        let place = |at: i64, size, side: usize| usize::try_from(at).ok().filter(|&at| at <= side && size <= side - at);
        let Some((left, bottom)) = place(x, width, self.width).zip(place(y, height, self.height)) else {
            let map = format!("the map of {} × {}", self.width, self.height);
            return Err(Failure::bad_input(format!("{width} × {height} cells at ({x}, {y}) do not fit {map}")));
        };
        if cells.len() != width * height {
            return Err(Failure::bad_input(format!("it is {width} × {height} and has {} cells", cells.len())));
        }
        check_values(cells)?;
        let mut grid = self.clone();
        let mut rows = cells.chunks(width.max(1));
        for index in bottom / BAND..(bottom + height).div_ceil(BAND) {
            let mut band = self.bands[index].cells.clone();
            let old_rows = Arc::make_mut(&mut band).chunks_mut(self.width).skip(bottom.saturating_sub(index * BAND));
            for (old, new) in old_rows.zip(&mut rows) {
                old[left..left + width].copy_from_slice(new);
            }
            grid.bands[index] = RowBand::new(band);
        }
        Ok(grid)
    }

    pub fn cell(&self, x: usize, y: usize) -> i8 {
        self.row(y)[x]
    }

    pub fn row(&self, y: usize) -> &[i8] {
        &self.bands[y / BAND].cells[y % BAND * self.width..][..self.width]
    }

    /// Returns the rows, from y = 0.
    #[cfg(test)]
    pub fn rows(&self) -> impl Iterator<Item = &[i8]> {
        (0..self.height).map(|y| self.row(y))
    }

    /// Whether any cell is inscribed.
    pub fn is_inflated(&self) -> bool {
        self.bands.iter().any(|band| band.is_inflated)
    }

    /// Whether the cells of both cover the same floor.
    pub fn has_layout_of(&self, other: &Self) -> bool {
        let layout = |grid: &Self| (grid.width, grid.height, grid.resolution, grid.origin);
        layout(self) == layout(other)
    }

    /// Returns the x and y of each cell that is different in a grid of the same layout.
    pub fn differences(&self, other: &Self) -> impl Iterator<Item = [usize; 2]> {
        // Whole bands, and then runs of this many cells, are skipped where they are equal.
        const RUN: usize = 64;
        let bands = self.bands.iter().zip(&other.bands).enumerate().filter(|(_, (old, new))| old != new);
        bands.flat_map(move |(band, (old, new))| {
            let runs =
                old.cells.chunks(RUN).zip(new.cells.chunks(RUN)).enumerate().filter(|(_, (old, new))| old != new);
            runs.flat_map(|(run, (old, new))| (0..old.len()).filter(|&i| old[i] != new[i]).map(move |i| run * RUN + i))
                .map(move |at| [at % self.width, band * BAND + at / self.width])
        })
    }
}

fn check_values(cells: &[i8]) -> Result<()> {
    let is_bad = |cell: &i8| !(-1..=Grid::OCCUPIED).contains(cell);
    // The fold compiles to vector code. The slower search for the position runs only on a bad map.
    let has_bad = cells.iter().fold(false, |any, cell| any | is_bad(cell));
    match has_bad.then(|| cells.iter().position(is_bad)).flatten() {
        Some(at) => Err(Failure::bad_input(format!("map cell {at} is {}, outside -1 to 100", cells[at]))),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::space::Rng;
    use crate::testing::assert_names;

    #[test]
    fn patches_match_edits_of_a_plain_array() {
        let rng = &mut Rng::seed_from_u64(0);
        let [width, height] = [37, 50];
        let whole = |cells: &[i8]| Grid::new(width, height, 0.1, [0.0; 3], cells).unwrap();
        let mut plain = vec![0; width * height];
        let mut grid = whole(&plain);
        for _ in 0..300 {
            let x = rng.random_range(0..=width);
            let y = rng.random_range(0..=height);
            let size = [rng.random_range(0..=width - x), rng.random_range(0..=height - y)];
            let cells: Vec<i8> = (0..size[0] * size[1]).map(|_| rng.random_range(-1..=100)).collect();
            let before = plain.clone();
            cells.iter().enumerate().for_each(|(i, &cell)| plain[(y + i / size[0]) * width + x + i % size[0]] = cell);
            let patched = grid.patched([x as i64, y as i64], size, &cells).unwrap();
            assert_eq!((&patched, &grid), (&whole(&plain), &whole(&before)));
            assert_eq!(patched.is_inflated(), plain.contains(&Grid::INSCRIBED));
            let changed = (0..plain.len()).filter(|&at| plain[at] != before[at]);
            assert!(grid.differences(&patched).eq(changed.map(|at| [at % width, at / width])));
            grid = patched;
        }
    }

    #[test]
    fn a_bad_grid_or_patch_is_refused_by_name() {
        assert_names(Grid::new(2, 2, 1.0, [0.0; 3], &[0, 100]), &["2 × 2", "2 cells"]);
        assert_names(Grid::new(2, 1, 0.0, [0.0; 3], &[0, 100]), &["resolution"]);
        assert_names(Grid::new(2, 1, 1.0, [0.0; 3], &[0, 101]), &["cell 1", "101"]);
        let grid = Grid::new(2, 1, 1.0, [0.0; 3], &[0, 100]).unwrap();
        for corner in [[-1, 0], [2, 0], [0, 1], [i64::MAX, 0]] {
            assert_names(grid.patched(corner, [1, 1], &[0]), &["do not fit", "2 × 1"]);
        }
        assert_names(grid.patched([0, 0], [2, 1], &[0]), &["2 × 1", "1 cells"]);
        assert_names(grid.patched([0, 0], [1, 1], &[-2]), &["-2"]);
    }
}

//! An occupancy grid as the walls between its free and its blocked cells. The map's edge is a wall too.
//!
//! The walls are stored in square tiles. So a query reads only the tiles near it, and an update traces only the tiles
//! that have changed.

use std::ops::Range;
use std::sync::Arc;

use parry3d_f64::glamx::{DPose2, DVec2};

use super::wall_tile::{BlockingRule, TILE_CELLS, TileBox, WallTile};
use crate::geometry::planar::{Bounds, Outline, Side, side_in_frame};
use crate::scene::Grid;
use crate::space::dubins::pose;

#[derive(Clone, Debug)]
pub struct GridWalls {
    pub grid: Arc<Grid>,
    rule: BlockingRule,
    /// The pose of the grid's corner in the world.
    origin: DPose2,
    cells_per_metre: f64,
    /// The tiles are stored row by row. The walls of a newer grid share the rows that have not changed.
    tiles: Vec<Arc<[WallTile]>>,
}

impl GridWalls {
    pub fn new(grid: &Arc<Grid>, rule: BlockingRule) -> Self {
        let columns = grid.width.div_ceil(TILE_CELLS);
        let rows = grid.height.div_ceil(TILE_CELLS);
        let row_of_tiles = |row| (0..columns).map(|column| WallTile::trace(grid, rule, [column, row])).collect();
        Self {
            grid: grid.clone(),
            rule,
            origin: pose(&grid.origin),
            cells_per_metre: 1.0 / grid.resolution,
            tiles: (0..rows).map(row_of_tiles).collect(),
        }
    }

    /// Returns the walls of a newer grid. It traces a tile again only if a cell in it or beside it has changed.
    pub fn updated(&self, grid: &Arc<Grid>) -> Self {
        if !grid.has_layout_of(&self.grid) {
            return Self::new(grid, self.rule);
        }
        let mut walls = Self { grid: grid.clone(), ..self.clone() };
        let mut is_traced = vec![Vec::new(); self.tiles.len()];
        for [x, y] in self.grid.differences(grid) {
            if self.rule.blocks(self.grid.cell(x, y)) == self.rule.blocks(grid.cell(x, y)) {
                continue;
            }
            let [columns, rows] = self.tiles_over(Bounds::of([DVec2::new(x as f64, y as f64)]).grown(1.0));
            for row in rows {
                is_traced[row].resize(self.tiles[row].len(), false);
                for column in columns.clone() {
                    if !is_traced[row][column] {
                        is_traced[row][column] = true;
                        Arc::make_mut(&mut walls.tiles[row])[column] = WallTile::trace(grid, self.rule, [column, row]);
                    }
                }
            }
        }
        walls
    }

    /// Returns the length of a tile's side in metres.
    pub fn tile_size(&self) -> f64 {
        TILE_CELLS as f64 * self.grid.resolution
    }

    /// Returns whether a point is in a blocked cell or off the map.
    pub fn blocks(&self, point: DVec2) -> bool {
        let Some([x, y]) = self.cell_at(point) else { return true };
        // A tile without walls is all free or all blocked, and it is more likely to be in the cache than the cell is.
        let tile = &self.tiles[y / TILE_CELLS][x / TILE_CELLS];
        if tile.walls.is_some() { self.rule.blocks(self.grid.cell(x, y)) } else { tile.is_solid }
    }

    /// Returns the value of the cell at a point, unless the point is off the map.
    pub fn value_at(&self, point: DVec2) -> Option<i8> {
        self.cell_at(point).map(|[x, y]| self.grid.cell(x, y))
    }

    /// Returns whether a test holds for any wall that may overlap a box.
    ///
    /// The box is given in the frame that has the pose `frame`, and the test gets each wall in that frame.
    pub fn any_near(&self, frame: DPose2, bounds: Bounds, mut test: impl FnMut(Side) -> bool) -> bool {
        let frame_on_grid = self.origin.inv_mul(&frame);
        // The box is grown a little, to allow for rounding.
        let cells = self.in_cells(bounds.moved(frame_on_grid)).grown(1e-6);
        self.any_tile(cells, |tile_corner, extent, walls| {
            let within_tile = Bounds { low: cells.low - tile_corner, high: cells.high - tile_corner };
            let in_metres = |point: DVec2| (tile_corner + point) * self.grid.resolution;
            let in_frame = |wall: Bounds| side_in_frame(frame_on_grid, [in_metres(wall.low), in_metres(wall.high)]);
            let mut nearby = walls.iter().map(|wall| wall.bounds()).filter(|wall| wall.overlaps(within_tile));
            extent.overlaps(within_tile) && nearby.any(|wall| test(in_frame(wall)))
        })
    }

    /// Returns the vector from a point to the nearest point of any wall, if that is nearer than `limit`.
    pub fn offset_to_nearest(&self, point: DVec2, limit: f64) -> Option<DVec2> {
        let point_in_cells = self.origin.inverse_transform_point(point) * self.cells_per_metre;
        let limit_in_cells = limit * self.cells_per_metre;
        let mut nearest = None;
        // The square keeps the limit's sign, so that nothing is nearer than a negative limit.
        let mut least_squared = limit_in_cells * limit_in_cells.abs();
        self.any_tile(Bounds::of([point_in_cells]).grown(limit_in_cells), |tile_corner, extent, walls| {
            let point = point_in_cells - tile_corner;
            let offset_to = |bounds: Bounds| point.max(bounds.low).min(bounds.high) - point;
            if offset_to(extent).length_squared() < least_squared {
                for offset in walls.iter().map(|wall| offset_to(wall.bounds())) {
                    if offset.length_squared() < least_squared {
                        nearest = Some(offset);
                        least_squared = offset.length_squared();
                    }
                }
            }
            false
        });
        nearest.map(|offset| self.origin.rotation * offset * self.grid.resolution)
    }

    /// Returns whether a footprint at a pose comes within `clearance` of the map's edge, or lies beyond it.
    pub fn reaches_edge(&self, footprint: &Outline, pose: DPose2, clearance: f64) -> bool {
        let pose_on_grid = self.origin.inv_mul(&pose);
        let corners = footprint.corners.iter().map(|corner| pose_on_grid * corner);
        let Bounds { low, high } = self.in_cells(Bounds::of(corners).grown(footprint.radius + clearance));
        let is_inside = low.min_element() > 0.0 && high.x < self.grid.width as f64 && high.y < self.grid.height as f64;
        !is_inside
    }

    /// Names a blocked cell that is within `clearance` of a footprint. Of several, it takes the nearest to the pose.
    pub fn describe_touched_cell(&self, footprint: &Outline, pose: DPose2, clearance: f64) -> Option<String> {
        let grid = &self.grid;
        let pose_on_grid = self.origin.inv_mul(&pose);
        let point_of = |[x, y]: [usize; 2], offset: DVec2| (DVec2::new(x as f64, y as f64) + offset) * grid.resolution;
        let centre_of = |cell: [usize; 2]| point_of(cell, DVec2::splat(0.5));
        let is_touched = |&cell: &[usize; 2]| {
            let corners = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|offset| point_of(cell, offset));
            footprint.touches_outline(pose_on_grid, &Outline::polygon(corners), clearance)
        };
        let distance_to = |cell: [usize; 2]| centre_of(cell).distance(pose_on_grid.translation);

        let [columns, rows] = self.cells_over(self.in_cells(footprint.bounds().grown(clearance).moved(pose_on_grid)));
        let cells = rows.flat_map(|y| columns.clone().map(move |x| [x, y]));
        let blocked = cells.filter(|&[x, y]| self.rule.blocks(grid.cell(x, y)));
        let [x, y] = blocked.filter(is_touched).min_by(|&a, &b| distance_to(a).total_cmp(&distance_to(b)))?;
        let kind = if grid.cell(x, y) < 0 { "unknown" } else { "occupied" };
        let centre = self.origin * centre_of([x, y]);
        Some(format!("{kind} cell ({x}, {y}) at ({:.3}, {:.3})", centre.x, centre.y))
    }

    /// Returns whether a test holds for any tile that has walls and overlaps a box, which is given in cells.
    ///
    /// The test gets the tile's corner, the box round its walls, and the walls.
    fn any_tile(&self, bounds: Bounds, mut test: impl FnMut(DVec2, Bounds, &[TileBox]) -> bool) -> bool {
        let [columns, rows] = self.tiles_over(bounds);
        for row in rows {
            for (column, tile) in self.tiles[row].iter().enumerate().take(columns.end).skip(columns.start) {
                let Some(walls) = &tile.walls else { continue };
                let corner = DVec2::new((column * TILE_CELLS) as f64, (row * TILE_CELLS) as f64);
                if test(corner, tile.extent.bounds(), walls) {
                    return true;
                }
            }
        }
        false
    }

    fn cell_at(&self, point: DVec2) -> Option<[usize; 2]> {
        let DVec2 { x, y } = self.origin.inverse_transform_point(point) * self.cells_per_metre;
        let is_on_map = x >= 0.0 && y >= 0.0 && x < self.grid.width as f64 && y < self.grid.height as f64;
        is_on_map.then_some([x as usize, y as usize])
    }

    fn in_cells(&self, bounds: Bounds) -> Bounds {
        Bounds { low: bounds.low * self.cells_per_metre, high: bounds.high * self.cells_per_metre }
    }

    /// Returns the columns and the rows of the cells that a box overlaps. The box is given in cells.
    fn cells_over(&self, Bounds { low, high }: Bounds) -> [Range<usize>; 2] {
        let range = |low: f64, high: f64, count: usize| (low as usize).min(count)..((high + 1.0) as usize).min(count);
        [range(low.x, high.x, self.grid.width), range(low.y, high.y, self.grid.height)]
    }

    /// Returns the columns and the rows of the tiles that a box overlaps. The box is given in cells.
    fn tiles_over(&self, bounds: Bounds) -> [Range<usize>; 2] {
        self.cells_over(bounds).map(|cells| cells.start / TILE_CELLS..cells.end.div_ceil(TILE_CELLS))
    }
}

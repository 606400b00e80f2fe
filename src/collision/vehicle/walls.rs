//! A grid as the walls between its free and its blocked cells, filed in square tiles.

use std::ops::Range;
use std::sync::Arc;

use parry3d_f64::glamx::{DPose2, DVec2};

use super::outline::{Bounds, Outline, Side, seen_from};
use crate::scene::Grid;
use crate::space::dubins::pose;

/// The side of a tile, in cells.
const TILE: usize = 16;

/// The lower and the upper end of a wall, or corner of a box, in cells from a tile's corner.
type Span = [[u8; 2]; 2];

#[derive(Clone, Debug, Default)]
struct Tile {
    /// Those of the tile's free cells. Open floor has none.
    walls: Option<Arc<[Span]>>,
    /// The box round them.
    extent: Span,
    /// Whether it has no free cell.
    is_solid: bool,
}

#[derive(Clone, Debug)]
pub struct Walls {
    pub grid: Arc<Grid>,
    allow_unknown: bool,
    /// The least value that blocks.
    threshold: i8,
    origin: DPose2,
    cells_a_metre: f64,
    /// Row by row. The walls of a newer grid share the rows that are the same.
    tiles: Vec<Arc<[Tile]>>,
}

impl Walls {
    pub fn new(grid: &Arc<Grid>, allow_unknown: bool, threshold: i8) -> Self {
        let (origin, cells_a_metre) = (pose(&grid.origin), 1.0 / grid.resolution);
        let mut walls = Self { grid: grid.clone(), allow_unknown, threshold, origin, cells_a_metre, tiles: Vec::new() };
        let row_of_tiles = |row| (0..grid.width.div_ceil(TILE)).map(|column| walls.trace([column, row])).collect();
        walls.tiles = (0..grid.height.div_ceil(TILE)).map(row_of_tiles).collect();
        walls
    }

    /// The walls of a newer grid. Only the tiles in or beside which a cell has changed are traced again.
    pub fn updated(&self, grid: &Arc<Grid>) -> Self {
        if !grid.has_layout_of(&self.grid) {
            return Self::new(grid, self.allow_unknown, self.threshold);
        }
        let mut walls = Self { grid: grid.clone(), ..self.clone() };
        let mut is_traced = vec![Vec::new(); self.tiles.len()];
        for [x, y] in self.grid.differences(grid) {
            if self.is_blocked(self.grid.cell(x, y)) == self.is_blocked(grid.cell(x, y)) {
                continue;
            }
            let [columns, rows] = self.tiles_over(Bounds::of([DVec2::new(x as f64, y as f64)]).grown(1.0));
            for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
                is_traced[row].resize(self.tiles[row].len(), false);
                if !std::mem::replace(&mut is_traced[row][column], true) {
                    Arc::make_mut(&mut walls.tiles[row])[column] = walls.trace([column, row]);
                }
            }
        }
        walls
    }

    pub fn tile_size(&self) -> f64 {
        TILE as f64 * self.grid.resolution
    }

    /// Whether a point is in a blocked cell or off the map.
    pub fn blocks(&self, point: DVec2) -> bool {
        // The tile is more often in the cache than the cell.
        self.cell_at(point).is_none_or(|[x, y]| {
            let tile = &self.tiles[y / TILE][x / TILE];
            if tile.walls.is_some() { self.is_blocked(self.grid.cell(x, y)) } else { tile.is_solid }
        })
    }

    pub fn value_at(&self, point: DVec2) -> Option<i8> {
        self.cell_at(point).map(|[x, y]| self.grid.cell(x, y))
    }

    /// Whether a test holds for any wall that may be within some bounds. Bounds and walls are in the frame of `pose`.
    pub fn any_near(&self, pose: DPose2, bounds: Bounds, mut test: impl FnMut(Side) -> bool) -> bool {
        let pose = self.origin.inv_mul(&pose);
        // The hair's breadth makes up for rounding.
        let cells = self.in_cells(bounds.moved(pose)).grown(1e-6);
        self.any_tile(cells, |corner, extent, walls| {
            let within = Bounds { low: cells.low - corner, high: cells.high - corner };
            let mut near = walls.iter().map(|&wall| spanned(wall)).filter(|wall| wall.overlaps(within));
            let place = |point: DVec2| (corner + point) * self.grid.resolution;
            extent.overlaps(within) && near.any(|wall| test(seen_from(pose, [place(wall.low), place(wall.high)])))
        })
    }

    /// The offset from a point to the nearest point of any wall, if that is within `limit`.
    pub fn nearest(&self, point: DVec2, limit: f64) -> Option<DVec2> {
        let (at, reach) = (self.origin.inverse_transform_point(point) * self.cells_a_metre, limit * self.cells_a_metre);
        let (mut nearest, mut least) = (None, reach * reach.abs());
        self.any_tile(Bounds::of([at]).grown(reach), |corner, extent, walls| {
            let at = at - corner;
            let offset = |bounds: Bounds| at.max(bounds.low).min(bounds.high) - at;
            if offset(extent).length_squared() < least {
                for offset in walls.iter().map(|&wall| offset(spanned(wall))) {
                    if offset.length_squared() < least {
                        (nearest, least) = (Some(offset), offset.length_squared());
                    }
                }
            }
            false
        });
        nearest.map(|offset| self.origin.rotation * offset * self.grid.resolution)
    }

    /// Whether a test holds for any tile with walls that bounds, given in cells, overlap. It is given the tile's
    /// corner, the box round its walls, and those.
    fn any_tile(&self, bounds: Bounds, mut test: impl FnMut(DVec2, Bounds, &[Span]) -> bool) -> bool {
        let [columns, rows] = self.tiles_over(bounds);
        for row in rows {
            for (column, tile) in self.tiles[row].iter().enumerate().take(columns.end).skip(columns.start) {
                let corner = || DVec2::new((column * TILE) as f64, (row * TILE) as f64);
                if tile.walls.as_ref().is_some_and(|walls| test(corner(), spanned(tile.extent), walls)) {
                    return true;
                }
            }
        }
        false
    }

    /// Whether a footprint comes within `gap` of the map's edge, or lies beyond it.
    pub fn overhangs(&self, footprint: &Outline, pose: DPose2, gap: f64) -> bool {
        let pose = self.origin.inv_mul(&pose);
        let bounds = Bounds::of(footprint.corners.iter().map(|corner| pose * corner)).grown(footprint.radius + gap);
        let Bounds { low, high } = self.in_cells(bounds);
        !(low.min_element() > 0.0 && high.x < self.grid.width as f64 && high.y < self.grid.height as f64)
    }

    /// Names the blocked cell nearest a pose among those within `gap` of the footprint.
    pub fn cell_touched(&self, footprint: &Outline, pose: DPose2, gap: f64) -> Option<String> {
        let (grid, local) = (&self.grid, self.origin.inv_mul(&pose));
        let [columns, rows] = self.cells_over(self.in_cells(footprint.bounds().grown(gap).moved(local)));
        let point = |x: usize, y: usize, offset: DVec2| (DVec2::new(x as f64, y as f64) + offset) * grid.resolution;
        let square = [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y];
        let (x, y, centre) = rows
            .flat_map(|y| columns.clone().map(move |x| (x, y, point(x, y, DVec2::splat(0.5)))))
            .filter(|&(x, y, _)| self.is_blocked(grid.cell(x, y)))
            .filter(|&(x, y, _)| {
                footprint.touches_outline(local, &Outline::polygon(square.map(|at| point(x, y, at))), gap)
            })
            .min_by(|a, b| a.2.distance(local.translation).total_cmp(&b.2.distance(local.translation)))?;
        let kind = if grid.cell(x, y) < 0 { "unknown" } else { "occupied" };
        let centre = self.origin * centre;
        Some(format!("{kind} cell ({x}, {y}) at ({:.3}, {:.3})", centre.x, centre.y))
    }

    fn is_blocked(&self, value: i8) -> bool {
        (value >= self.threshold) | ((value < 0) & !self.allow_unknown)
    }

    fn cell_at(&self, point: DVec2) -> Option<[usize; 2]> {
        let DVec2 { x, y } = self.origin.inverse_transform_point(point) * self.cells_a_metre;
        let inside = x >= 0.0 && y >= 0.0 && x < self.grid.width as f64 && y < self.grid.height as f64;
        inside.then_some([x as usize, y as usize])
    }

    fn in_cells(&self, bounds: Bounds) -> Bounds {
        Bounds { low: bounds.low * self.cells_a_metre, high: bounds.high * self.cells_a_metre }
    }

    /// The columns and rows of the map that bounds, given in cells, overlap.
    fn cells_over(&self, Bounds { low, high }: Bounds) -> [Range<usize>; 2] {
        let range = |low: f64, high: f64, count: usize| (low as usize).min(count)..((high + 1.0) as usize).min(count);
        [range(low.x, high.x, self.grid.width), range(low.y, high.y, self.grid.height)]
    }

    fn tiles_over(&self, bounds: Bounds) -> [Range<usize>; 2] {
        self.cells_over(bounds).map(|cells| cells.start / TILE..cells.end.div_ceil(TILE))
    }

    /// Finds a tile's walls, joining those that run on in a line.
    fn trace(&self, [column, row]: [usize; 2]) -> Tile {
        let (left, bottom) = (column * TILE, row * TILE);
        if self.is_open_floor(left, bottom) {
            return Tile::default();
        }
        // A bit for each free cell of the tile and of a border one cell wide.
        let rows: [u32; TILE + 2] = std::array::from_fn(|row| self.free_bits(left, (bottom + row).wrapping_sub(1)));
        if rows[1..=TILE].iter().all(|row| row >> 1 & ((1 << TILE) - 1) == 0) {
            return Tile { is_solid: true, ..Tile::default() };
        }
        let columns = std::array::from_fn(|x| rows.iter().rev().fold(0, |bits, row| bits << 1 | (row >> x & 1)));
        let walls: Vec<_> = runs(&rows).chain(runs(&columns).map(|ends| ends.map(|[x, y]| [y, x]))).collect();
        let Bounds { low, high } = Bounds::of(walls.as_flattened().iter().map(|&end| point_at(end)));
        let extent = [low, high].map(|corner| [corner.x as u8, corner.y as u8]);
        Tile { walls: (!walls.is_empty()).then(|| walls.into()), extent, is_solid: false }
    }

    /// Whether a tile and its border hold only zeros, as most do. This is far quicker to see than to trace.
    fn is_open_floor(&self, left: usize, bottom: usize) -> bool {
        let Grid { width, height, .. } = *self.grid;
        let is_inner = left > 0 && bottom > 0 && left + TILE < width && bottom + TILE < height;
        is_inner && (bottom - 1..=bottom + TILE).all(|y| self.grid.row(y)[left - 1..][..TILE + 2] == [0; TILE + 2])
    }

    /// Bit `i` is set if cell (`left` + `i` − 1, `y`) is on the map and free.
    fn free_bits(&self, left: usize, y: usize) -> u32 {
        if y >= self.grid.height {
            return 0;
        }
        let row = self.grid.row(y);
        let cells = &row[left.saturating_sub(1)..(left + TILE + 1).min(row.len())];
        let bits = cells.iter().rev().fold(0, |bits, &value| bits << 1 | u32::from(!self.is_blocked(value)));
        bits << u32::from(left == 0)
    }
}

fn point_at([x, y]: [u8; 2]) -> DVec2 {
    DVec2::new(x.into(), y.into())
}

fn spanned([low, high]: Span) -> Bounds {
    Bounds { low: point_at(low), high: point_at(high) }
}

/// The walls that run along the rows of a tile's free bits.
fn runs(rows: &[u32; TILE + 2]) -> impl Iterator<Item = Span> {
    (1..=TILE).flat_map(|y| [(y, y - 1, y - 1), (y, y + 1, y)]).flat_map(|(free, beside, level)| {
        let mut bits = (rows[free] & !rows[beside]) >> 1 & ((1 << TILE) - 1);
        std::iter::from_fn(move || {
            (bits != 0).then(|| {
                let start = bits.trailing_zeros();
                let end = start + (bits >> start).trailing_ones();
                bits &= u32::MAX << end;
                [[start as u8, level as u8], [end as u8, level as u8]]
            })
        })
    })
}

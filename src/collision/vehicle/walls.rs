//! A grid as the walls between its free and its blocked cells, filed in square tiles.

use std::ops::Range;
use std::sync::Arc;

use parry3d_f64::glamx::{DPose2, DVec2};

use super::outline::{Bounds, Outline, Side, seen_from};
use crate::space::dubins::pose;
use crate::world::Grid;

/// The side of a tile, in cells.
const TILE: usize = 16;

/// The ends of each wall of a tile's free cells, in cells from the tile's corner. Open floor has none.
type Tile = Option<Arc<[[[u8; 2]; 2]]>>;

#[derive(Clone, Debug)]
pub struct Walls {
    pub grid: Arc<Grid>,
    allow_unknown: bool,
    /// The least value that blocks.
    threshold: i8,
    origin: DPose2,
    columns: usize,
    tiles: Vec<Tile>,
}

impl Walls {
    pub fn new(grid: &Arc<Grid>, allow_unknown: bool, threshold: i8) -> Self {
        let (columns, rows) = (grid.width.div_ceil(TILE), grid.height.div_ceil(TILE));
        let mut walls = Self {
            grid: grid.clone(),
            allow_unknown,
            threshold,
            origin: pose(&grid.origin),
            columns,
            tiles: Vec::new(),
        };
        walls.tiles = (0..columns * rows).map(|tile| walls.trace(tile)).collect();
        walls
    }

    /// The walls of a newer grid. Only the tiles in or beside which a cell has changed are traced again.
    pub fn updated(&self, grid: &Arc<Grid>) -> Self {
        let layout = |grid: &Grid| (grid.width, grid.height, grid.resolution, grid.origin);
        if layout(grid) != layout(&self.grid) {
            return Self::new(grid, self.allow_unknown, self.threshold);
        }
        let mut stale = vec![false; self.tiles.len()];
        let rows = self.grid.cells.chunks(grid.width).zip(grid.cells.chunks(grid.width));
        for (y, (old, new)) in rows.enumerate().filter(|(_, (old, new))| old != new) {
            for x in (0..grid.width).filter(|&x| old[x] != new[x]) {
                let cell = Bounds::of([DVec2::new(x as f64, y as f64)]);
                self.tiles_over(cell.grown(1.0)).for_each(|[column, row]| stale[row * self.columns + column] = true);
            }
        }
        let mut walls = Self { grid: grid.clone(), ..self.clone() };
        for tile in (0..stale.len()).filter(|&tile| stale[tile]) {
            walls.tiles[tile] = walls.trace(tile);
        }
        walls
    }

    pub fn tile_size(&self) -> f64 {
        TILE as f64 * self.grid.resolution
    }

    /// Whether a point is in a blocked cell or off the map.
    pub fn blocks(&self, point: DVec2) -> bool {
        self.value_at(point).is_none_or(|value| self.is_blocked(value))
    }

    pub fn value_at(&self, point: DVec2) -> Option<i8> {
        self.cell_at(point).map(|[x, y]| self.grid.cells[y * self.grid.width + x])
    }

    /// Whether a test holds for any wall that may be within some bounds. Bounds and walls are in the frame of `pose`.
    pub fn any_near(&self, pose: DPose2, bounds: Bounds, mut test: impl FnMut(Side) -> bool) -> bool {
        let pose = self.origin.inv_mul(&pose);
        self.tiles_over(self.in_cells(bounds.moved(pose))).any(|[column, row]| {
            self.tiles[row * self.columns + column].as_ref().is_some_and(|walls| {
                let corner = DVec2::new((column * TILE) as f64, (row * TILE) as f64);
                let place = |[x, y]: [u8; 2]| (corner + DVec2::new(x.into(), y.into())) * self.grid.resolution;
                walls.iter().any(|&[a, b]| test(seen_from(pose, [place(a), place(b)])))
            })
        })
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
            .filter(|&(x, y, _)| self.is_blocked(grid.cells[y * grid.width + x]))
            .filter(|&(x, y, _)| {
                footprint.touches_outline(local, &Outline::polygon(square.map(|at| point(x, y, at))), gap)
            })
            .min_by(|a, b| a.2.distance(local.translation).total_cmp(&b.2.distance(local.translation)))?;
        let kind = if grid.cells[y * grid.width + x] < 0 { "unknown" } else { "occupied" };
        let centre = self.origin * centre;
        Some(format!("{kind} cell ({x}, {y}) at ({:.3}, {:.3})", centre.x, centre.y))
    }

    fn is_blocked(&self, value: i8) -> bool {
        (value >= self.threshold) | ((value < 0) & !self.allow_unknown)
    }

    fn cell_at(&self, point: DVec2) -> Option<[usize; 2]> {
        let DVec2 { x, y } = self.origin.inverse_transform_point(point) / self.grid.resolution;
        let inside = x >= 0.0 && y >= 0.0 && x < self.grid.width as f64 && y < self.grid.height as f64;
        inside.then_some([x as usize, y as usize])
    }

    fn in_cells(&self, bounds: Bounds) -> Bounds {
        Bounds { low: bounds.low / self.grid.resolution, high: bounds.high / self.grid.resolution }
    }

    /// The columns and rows of the map that bounds, given in cells, overlap.
    fn cells_over(&self, Bounds { low, high }: Bounds) -> [Range<usize>; 2] {
        let range = |low: f64, high: f64, count: usize| (low as usize).min(count)..((high + 1.0) as usize).min(count);
        [range(low.x, high.x, self.grid.width), range(low.y, high.y, self.grid.height)]
    }

    fn tiles_over(&self, bounds: Bounds) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [columns, rows] = self.cells_over(bounds).map(|cells| cells.start / TILE..cells.end.div_ceil(TILE));
        rows.flat_map(move |row| columns.clone().map(move |column| [column, row]))
    }

    /// Finds a tile's walls, joining those that run on in a line.
    fn trace(&self, tile: usize) -> Tile {
        let (left, bottom) = (tile % self.columns * TILE, tile / self.columns * TILE);
        if self.is_open_floor(left, bottom) {
            return None;
        }
        // A bit for each free cell of the tile and of a border one cell wide.
        let rows: [u32; TILE + 2] = std::array::from_fn(|row| self.free_bits(left, (bottom + row).wrapping_sub(1)));
        if rows == [0; TILE + 2] {
            return None;
        }
        let columns = std::array::from_fn(|x| rows.iter().rev().fold(0, |bits, row| bits << 1 | (row >> x & 1)));
        let walls: Vec<_> = runs(&rows).chain(runs(&columns).map(|ends| ends.map(|[x, y]| [y, x]))).collect();
        (!walls.is_empty()).then(|| walls.into())
    }

    /// Whether a tile and its border hold only zeros, as most do. This is far quicker to see than to trace.
    fn is_open_floor(&self, left: usize, bottom: usize) -> bool {
        let Grid { width, height, ref cells, .. } = *self.grid;
        let is_inner = left > 0 && bottom > 0 && left + TILE < width && bottom + TILE < height;
        is_inner && (bottom - 1..=bottom + TILE).all(|y| cells[y * width + left - 1..][..TILE + 2] == [0; TILE + 2])
    }

    /// Bit `i` is set if cell (`left` + `i` − 1, `y`) is on the map and free.
    fn free_bits(&self, left: usize, y: usize) -> u32 {
        if y >= self.grid.height {
            return 0;
        }
        let row = &self.grid.cells[y * self.grid.width..][..self.grid.width];
        let cells = &row[left.saturating_sub(1)..(left + TILE + 1).min(row.len())];
        let bits = cells.iter().rev().fold(0, |bits, &value| bits << 1 | u32::from(!self.is_blocked(value)));
        bits << u32::from(left == 0)
    }
}

/// The walls that run along the rows of a tile's free bits.
fn runs(rows: &[u32; TILE + 2]) -> impl Iterator<Item = [[u8; 2]; 2]> {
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

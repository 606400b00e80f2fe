//! Traces the walls of one square tile of a grid. A wall is a straight boundary between free and blocked cells.

use std::sync::Arc;

use parry3d_f64::glamx::DVec2;

use crate::geometry::planar::Bounds;
use crate::scene::Grid;

/// A tile has this many cells along each side.
pub const TILE_CELLS: usize = 16;

/// The bits of a row that stand for the tile's own cells, once the border's bit is shifted out.
const TILE_MASK: u32 = (1 << TILE_CELLS) - 1;

/// The rows of a tile and of a border that is one cell wide. Each has a bit for every free cell.
type FreeCellBits = [u32; TILE_CELLS + 2];

/// Which values of a grid's cells are obstacles.
#[derive(Clone, Copy, Debug)]
pub struct BlockingRule {
    /// The least value that blocks.
    pub threshold: i8,
    pub allow_unknown: bool,
}

/// A box in whole cells from a tile's corner. A wall is such a box with no width, or with no height.
#[derive(Clone, Copy, Debug, Default)]
pub struct TileBox {
    low: [u8; 2],
    high: [u8; 2],
}

#[derive(Clone, Debug, Default)]
pub struct WallTile {
    /// The walls of the tile's free cells. It is `None` if there are no walls, as on open floor.
    pub walls: Option<Arc<[TileBox]>>,
    /// The box round all the walls.
    pub extent: TileBox,
    /// Whether the tile has no free cell.
    pub is_solid: bool,
}

impl BlockingRule {
    pub fn blocks(self, value: i8) -> bool {
        // These operators have no branches, so the compiler can test many cells at once.
        (value >= self.threshold) | ((value < 0) & !self.allow_unknown)
    }
}

impl TileBox {
    pub fn bounds(self) -> Bounds {
        let point = |[x, y]: [u8; 2]| DVec2::new(x.into(), y.into());
        Bounds { low: point(self.low), high: point(self.high) }
    }

    fn transposed(self) -> Self {
        Self { low: [self.low[1], self.low[0]], high: [self.high[1], self.high[0]] }
    }
}

impl WallTile {
    /// Finds the walls of the tile in a given column and row of tiles. Walls that continue in a line are joined.
    pub fn trace(grid: &Grid, rule: BlockingRule, [column, row]: [usize; 2]) -> Self {
        let left = column * TILE_CELLS;
        let bottom = row * TILE_CELLS;
        if is_open_floor(grid, left, bottom) {
            return Self::default();
        }
        let rows: FreeCellBits = std::array::from_fn(|y| free_bits(grid, rule, left, (bottom + y).wrapping_sub(1)));
        if rows[1..=TILE_CELLS].iter().all(|bits| (bits >> 1) & TILE_MASK == 0) {
            return Self { is_solid: true, ..Self::default() };
        }
        let columns: FreeCellBits =
            std::array::from_fn(|x| rows.iter().rev().fold(0, |column, bits| (column << 1) | ((bits >> x) & 1)));
        let walls: Vec<_> = walls_along(&rows).chain(walls_along(&columns).map(TileBox::transposed)).collect();
        let Bounds { low, high } = Bounds::of(walls.iter().flat_map(|wall| [wall.bounds().low, wall.bounds().high]));
        let extent = TileBox { low: [low.x as u8, low.y as u8], high: [high.x as u8, high.y as u8] };
        Self { walls: (!walls.is_empty()).then(|| walls.into()), extent, is_solid: false }
    }
}

/// Returns whether a tile and its border hold only zeros. Most do, and this test is far quicker than tracing.
fn is_open_floor(grid: &Grid, left: usize, bottom: usize) -> bool {
    let has_border = left > 0 && bottom > 0 && left + TILE_CELLS < grid.width && bottom + TILE_CELLS < grid.height;
    let is_zero = |y: usize| grid.row(y)[left - 1..][..TILE_CELLS + 2] == [0; TILE_CELLS + 2];
    has_border && (bottom - 1..=bottom + TILE_CELLS).all(is_zero)
}

/// Returns one row of `FreeCellBits`. Bit `i` is set if the cell (`left` + `i` − 1, `y`) is on the map and free.
fn free_bits(grid: &Grid, rule: BlockingRule, left: usize, y: usize) -> u32 {
    if y >= grid.height {
        return 0;
    }
    let row = grid.row(y);
    let cells = &row[left.saturating_sub(1)..(left + TILE_CELLS + 1).min(row.len())];
    let bits = cells.iter().rev().fold(0, |bits, &value| (bits << 1) | u32::from(!rule.blocks(value)));
    // At the map's left edge, the border's cell is missing.
    bits << u32::from(left == 0)
}

/// Lists the walls that run along the rows: for each row, first those below it and then those above it.
fn walls_along(rows: &FreeCellBits) -> impl Iterator<Item = TileBox> {
    (1..=TILE_CELLS).flat_map(|row| {
        let walled_towards = |neighbour: usize| ((rows[row] & !rows[neighbour]) >> 1) & TILE_MASK;
        runs_of_bits(walled_towards(row - 1), row as u8 - 1).chain(runs_of_bits(walled_towards(row + 1), row as u8))
    })
}

/// Makes a wall at the height `y` of each run of set bits.
fn runs_of_bits(mut bits: u32, y: u8) -> impl Iterator<Item = TileBox> {
    std::iter::from_fn(move || {
        if bits == 0 {
            return None;
        }
        let start = bits.trailing_zeros();
        let end = start + (bits >> start).trailing_ones();
        bits &= u32::MAX << end;
        Some(TileBox { low: [start as u8, y], high: [end as u8, y] })
    })
}

//! A map, run-length encoded for drawing.

use parry3d_f64::glamx::DVec2;
use serde::Serialize;

use crate::scene::Grid;
use crate::space::dubins::pose;

/// Larger maps are drawn in blocks of several cells, at most this many to a side, to keep the file small.
const MOST_BLOCKS: usize = 900;

/// What a cell holds. A block of cells takes the last of these kinds that any of its cells has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum CellKind {
    Costly,
    Unknown,
    Occupied,
    /// The cell has become occupied since the first plan.
    Added,
}

/// The left, right, bottom and top edge of a rectangle, in cells.
type Area = [usize; 4];

#[derive(Serialize)]
pub struct Cells {
    origin: [f64; 3],
    resolution: f64,
    whole: Area,
    /// The runs of blocks of one kind. Free floor has none.
    pub runs: Vec<(CellKind, Area)>,
}

impl Cells {
    /// Encodes `grid`. `first` is the map at the first plan.
    pub fn new(grid: &Grid, first: Option<&Grid>) -> Self {
        let first = first.filter(|first| first.has_layout_of(grid)).unwrap_or(grid);
        let kind_of_cell = |x, y| match grid.cell(x, y) {
            0 => None,
            Grid::OCCUPIED => {
                Some(if first.cell(x, y) == Grid::OCCUPIED { CellKind::Occupied } else { CellKind::Added })
            }
            ..0 => Some(CellKind::Unknown),
            _ => Some(CellKind::Costly),
        };
        let block = grid.width.max(grid.height).div_ceil(MOST_BLOCKS);
        let mut runs = Vec::new();
        for bottom in (0..grid.height).step_by(block) {
            let top = (bottom + block).min(grid.height);
            let kind_of_block = |left: usize| {
                let columns = left..(left + block).min(grid.width);
                columns.flat_map(|x| (bottom..top).filter_map(move |y| kind_of_cell(x, y))).max()
            };
            let kinds = (0..grid.width).step_by(block).map(kind_of_block).collect::<Vec<_>>();
            let mut left = 0;
            for run in kinds.chunk_by(|a, b| a == b) {
                let right = (left + run.len() * block).min(grid.width);
                runs.extend(run[0].map(|kind| (kind, [left, right, bottom, top])));
                left = right;
            }
        }
        Self { origin: grid.origin, resolution: grid.resolution, whole: [0, grid.width, 0, grid.height], runs }
    }

    pub fn border(&self) -> [(f64, f64); 4] {
        self.corners(self.whole, 0.0)
    }

    /// Returns the corners of an area in the map's frame, widened by a margin in metres.
    pub fn corners(&self, area: Area, margin: f64) -> [(f64, f64); 4] {
        let [left, right, bottom, top] = area.map(|edge| self.resolution * edge as f64);
        let left = left - margin;
        let right = right + margin;
        let bottom = bottom - margin;
        let top = top + margin;
        [(left, bottom), (right, bottom), (right, top), (left, top)]
            .map(|corner| (pose(&self.origin) * DVec2::from(corner)).into())
    }
}

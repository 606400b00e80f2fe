//! A k-d tree that grows a point at a time, in any number of dimensions. Its leaves are blocks that are scanned in
//! vector lanes, so a small set is one plain scan.
//!
//! A search is pruned by the box round each cell's points and not by the splitting planes. So equal coordinates may
//! fall on either side of a split, and a query from far outside a young tree still skips most of it.

use fearless_simd::{f32x8, prelude::*};
use smallvec::SmallVec;

pub const LANES: usize = 16;

/// One coordinate of each point in a block. An unused lane holds NaN, which is within no limit.
pub type CoordinateRow = [f32; LANES];

/// Boxes and splits use no more than this many leading axes. Any further ones count in the leaves alone.
const BOXED_AXES: usize = 8;

/// A cell is rebuilt when one half holds more than this fraction of its points. Search trees grow outwards, which would
/// otherwise make one long branch.
const MAX_IMBALANCE: f32 = 0.8;

/// A point has `width` numbers, of which the first `axes` are its position.
#[derive(Clone, Copy, Default)]
pub struct PointLayout {
    pub axes: usize,
    pub width: usize,
}

impl PointLayout {
    /// The most points in a leaf. Leaves are larger in more dimensions, where a split prunes less.
    fn leaf_size(self) -> usize {
        if self.axes <= 3 { 6 * LANES } else { 12 * LANES }
    }

    /// The most points for which one linear scan is as fast as any tree.
    fn max_single_leaf(self) -> usize {
        if self.axes <= 3 { 16 * LANES } else { 64 * LANES }
    }

    #[inline(always)]
    fn boxed(self, values: &[f32], padding: f32) -> [f32; BOXED_AXES] {
        std::array::from_fn(|axis| if axis < self.axes { values[axis] } else { padding })
    }
}

#[derive(Clone)]
pub struct KdCell {
    low: [f32; BOXED_AXES],
    high: [f32; BOXED_AXES],
    len: usize,
    content: CellContent,
}

#[derive(Clone)]
enum CellContent {
    /// Blocks of `width` rows.
    Leaf(Vec<CoordinateRow>),
    Split {
        axis: usize,
        value: f32,
        halves: Box<[KdCell; 2]>,
    },
}

impl Default for KdCell {
    fn default() -> Self {
        Self {
            low: [f32::INFINITY; BOXED_AXES],
            high: [f32::NEG_INFINITY; BOXED_AXES],
            len: 0,
            content: CellContent::Leaf(Vec::new()),
        }
    }
}

impl KdCell {
    pub fn len(&self) -> usize {
        self.len
    }

    /// The cell's blocks, if it is a leaf.
    #[inline(always)]
    pub fn as_leaf(&self) -> Option<&[CoordinateRow]> {
        if let CellContent::Leaf(rows) = &self.content { Some(rows) } else { None }
    }

    pub fn push(&mut self, layout: PointLayout, point: &[f32]) {
        let mut cell = self;
        let mut max_leaf = layout.max_single_leaf();
        let boxed = layout.boxed(point, 0.0);
        loop {
            if cell.needs_rebuild(layout, max_leaf) {
                cell.rebuild(layout);
            }
            cell.enclose(&boxed);
            match &mut cell.content {
                CellContent::Leaf(rows) => return append(rows, cell.len - 1, point),
                CellContent::Split { axis, value, halves } => cell = &mut halves[usize::from(point[*axis] >= *value)],
            }
            max_leaf = layout.leaf_size();
        }
    }

    /// Counts a point and extends the bounding box to it. These comparisons compile to single instructions, where
    /// `f32::min` takes several to handle NaN.
    #[inline]
    fn enclose(&mut self, point: &[f32; BOXED_AXES]) {
        self.len += 1;
        for ((low, high), &value) in self.low.iter_mut().zip(&mut self.high).zip(point) {
            *low = if *low < value { *low } else { value };
            *high = if *high > value { *high } else { value };
        }
    }

    /// Whether the cell is a full leaf, or is unbalanced and large enough for that to matter.
    fn needs_rebuild(&self, layout: PointLayout, max_leaf: usize) -> bool {
        match &self.content {
            CellContent::Leaf(_) => self.len >= max_leaf,
            CellContent::Split { halves, .. } => {
                self.len >= 8 * layout.leaf_size()
                    && halves[0].len.max(halves[1].len) as f32 > MAX_IMBALANCE * self.len as f32
            }
        }
    }

    #[cold]
    fn rebuild(&mut self, layout: PointLayout) {
        let mut places: Vec<_> = (0..self.len as u32).map(|place| (0.0, place)).collect();
        let mut points = Vec::with_capacity(self.len * layout.width);
        std::mem::take(self).drain(layout.width, &mut points);
        *self = Self::build(layout, &mut places, &points);
    }

    fn drain(self, width: usize, points: &mut Vec<f32>) {
        match self.content {
            CellContent::Leaf(rows) => (0..self.len).for_each(|place| {
                points.extend(rows[place / LANES * width..][..width].iter().map(|row| row[place % LANES]));
            }),
            CellContent::Split { halves, .. } => (*halves).into_iter().for_each(|half| half.drain(width, points)),
        }
    }

    /// Builds a balanced cell, split at the median of the widest axis. Each entry of `places` holds working space for a
    /// coordinate, and the index of a point in `points`.
    fn build(layout: PointLayout, places: &mut [(f32, u32)], points: &[f32]) -> Self {
        let point = |place: u32| &points[place as usize * layout.width..][..layout.width];
        let mut cell = Self::default();
        places.iter().for_each(|&(_, place)| cell.enclose(&layout.boxed(point(place), 0.0)));
        if places.len() < layout.leaf_size() {
            let mut rows = Vec::with_capacity(places.len().div_ceil(LANES) * layout.width);
            places.iter().enumerate().for_each(|(len, &(_, place))| append(&mut rows, len, point(place)));
            return Self { content: CellContent::Leaf(rows), ..cell };
        }
        let extent = |axis: &usize| cell.high[*axis] - cell.low[*axis];
        let axis = (0..layout.axes.min(BOXED_AXES)).max_by(|a, b| extent(a).total_cmp(&extent(b))).unwrap_or(0);
        places.iter_mut().for_each(|(value, place)| *value = point(*place)[axis]);
        let middle = places.len() / 2;
        let (_, &mut (value, _), _) = places.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        let halves = <[_; 2]>::from(places.split_at_mut(middle)).map(|half| Self::build(layout, half, points));
        Self { content: CellContent::Split { axis, value, halves: Box::new(halves) }, ..cell }
    }
}

/// Adds a point to a leaf that holds `len` points. The leaf grows by one block at a time, because spare capacity in
/// thousands of leaves would add up.
#[inline]
fn append(rows: &mut Vec<CoordinateRow>, len: usize, point: &[f32]) {
    let first = len / LANES * point.len();
    let lane = len % LANES;
    if lane == 0 {
        rows.reserve_exact(point.len());
        rows.resize(first + point.len(), [f32::NAN; LANES]);
    }
    rows[first..].iter_mut().zip(point).for_each(|(row, &value)| row[lane] = value);
}

/// Visits the leaves around a point, and takes the nearer half of each cell first.
pub struct LeafWalk<'a, S: Simd> {
    point: f32x8<S>,
    /// The period of each axis. It is infinite if the axis does not wrap.
    periods: f32x8<S>,
    /// The cells that are still to visit, each with its squared distance.
    pending: SmallVec<[(&'a KdCell, f32); 32]>,
}

impl<'a, S: Simd> LeafWalk<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, root: &'a KdCell, layout: PointLayout, point: &[f32], periods: &[f32]) -> Self {
        let point = layout.boxed(point, 0.0);
        let periods = layout.boxed(periods, f32::INFINITY);
        let mut pending = SmallVec::new();
        pending.push((root, 0.0));
        Self { point: f32x8::load_array(simd, point), periods: f32x8::load_array(simd, periods), pending }
    }

    /// The blocks of the next leaf that may hold a point whose squared distance is within a limit.
    #[inline(always)]
    pub fn next_within(&mut self, limit: f32) -> Option<&'a [CoordinateRow]> {
        loop {
            let (mut cell, mut gap) = self.pending.pop()?;
            while gap <= limit {
                // The splitting plane picks the half, so that the descent need not wait for the gaps.
                let (halves, nearer) = match &cell.content {
                    CellContent::Leaf(rows) => return Some(rows),
                    CellContent::Split { axis, value, halves } => (halves, usize::from(self.point[*axis] >= *value)),
                };
                self.pending.push((&halves[1 - nearer], self.squared_gap(&halves[1 - nearer])));
                cell = &halves[nearer];
                gap = self.squared_gap(&halves[nearer]);
            }
        }
    }

    #[inline(always)]
    fn squared_gap(&self, cell: &KdCell) -> f32 {
        let simd = self.point.simd;
        let below = f32x8::load_array_ref(simd, &cell.low) - self.point;
        let above = self.point - f32x8::load_array_ref(simd, &cell.high);
        let gap = below.max(above).min(self.periods + below.min(above)).max(0.0);
        (gap * gap).reduce_sum()
    }
}

//! Exact nearest neighbours. Straight-line distance over a space's axes picks the candidates, and the true
//! distance, which is never less, ranks them.

use std::f64::consts::TAU;
use std::num::NonZero;
use std::sync::Arc;

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use smallvec::SmallVec;

use crate::space::Axis;

/// Points are scanned this many at a time, which the compiler turns into vector code.
const LANES: usize = 16;

/// Covers f32 rounding, as a share of the coordinates' size.
const ROUNDING: f32 = 1e-5;

/// In the plane, a k-d tree beats the scan once it saves scanning this many points. With an arm's seven axes it wins
/// only on a tree of thousands that fills the whole space, and loses on the usual one that does not.
const KD_BATCH: usize = 512;

/// Built afresh as the points grow in number, since kiddo's mutable tree fails on many equal coordinates.
type KdTree = ImmutableKdTree<f32, 2>;

type Point = SmallVec<[f32; 8]>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    pub vertex: usize,
    pub distance: f64,
}

/// The nearest `count` seen so far within a radius, nearest first.
pub struct Shortlist {
    pub found: SmallVec<[Neighbour; 4]>,
    count: usize,
    /// Nothing further away can enter.
    radius: f64,
}

impl Shortlist {
    pub fn new(count: usize, radius: f64) -> Self {
        Self { found: SmallVec::with_capacity(count), count, radius }
    }

    pub fn offer(&mut self, vertex: usize, distance: f64) {
        if distance > self.radius {
            return;
        }
        self.found.truncate(self.count - 1);
        let place = self.found.partition_point(|other| other.distance <= distance);
        self.found.insert(place, Neighbour { vertex, distance });
        if let Some(last) = self.found.get(self.count - 1) {
            self.radius = last.distance;
        }
    }
}

#[derive(Clone, Default)]
pub struct Index {
    axes: Vec<Axis>,
    /// Coordinates are kept relative to the first state, since a map's can be too large for f32.
    origin: Vec<f64>,
    largest: f32,
    /// For each block of points, one row an axis.
    rows: Vec<[f32; LANES]>,
    len: usize,
    /// Over a whole number of the oldest blocks. Newer points are scanned.
    kd: Option<Arc<KdTree>>,
}

impl Index {
    pub fn new(axes: &[Axis], origin: &[f64]) -> Self {
        Self { axes: axes.to_vec(), origin: origin.to_vec(), ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        (self.len, self.kd) = (0, None);
    }

    pub fn push(&mut self, state: &[f64]) {
        let (block, lane) = (self.len / LANES, self.len % LANES);
        self.rows.resize((block + 1) * self.axes.len(), [0.0; LANES]);
        for (axis, value) in self.point(state).into_iter().enumerate() {
            self.rows[block * self.axes.len() + axis][lane] = value;
            self.largest = self.largest.max(value.abs());
        }
        self.len += 1;
        let is_due = self.len.is_multiple_of(LANES) && self.len - self.indexed() >= KD_BATCH.max(self.len / 16);
        if is_due && matches!(self.axes[..], [Axis::Bounded { .. }, Axis::Bounded { .. }]) {
            let blocks = self.rows.chunks(2).map(|rows| rows[0].into_iter().zip(rows[1]).map(<[f32; 2]>::from));
            self.kd = KdTree::new_from_slice(&blocks.flatten().collect::<Vec<_>>()).ok().map(Arc::new);
        }
    }

    /// Fills the shortlist. `distance` gives the true distance between `state` and a vertex.
    pub fn search(&self, state: &[f64], list: &mut Shortlist, distance: impl Fn(usize) -> f64) {
        let point = self.point(state);
        if let Some(tree) = &self.kd {
            self.search_kd(tree, [point[0], point[1]], list, &distance);
        }
        let mut limit = self.squared_limit(list.radius);
        // The newest points come first, since a growing tree is mostly asked about its edge.
        for block in (self.indexed() / LANES..self.len.div_ceil(LANES)).rev() {
            let squares = self.squared_distances(block, &point);
            if !squares.iter().fold(false, |any, &square| any | (square <= limit)) {
                continue;
            }
            for (vertex, square) in (block * LANES..self.len).zip(squares) {
                if square <= limit {
                    list.offer(vertex, distance(vertex));
                    limit = self.squared_limit(list.radius);
                }
            }
        }
    }

    /// The nearest few in a straight line bound the true distance. If the last of them is beyond that bound, as it
    /// is where paths are straight, no other point can matter.
    fn search_kd(&self, tree: &KdTree, point: [f32; 2], list: &mut Shortlist, distance: &impl Fn(usize) -> f64) {
        let offer = |list: &mut Shortlist, vertex: u32, square: f32| {
            let may_matter = square <= self.squared_limit(list.radius);
            if may_matter {
                list.offer(vertex as usize, distance(vertex as usize));
            }
            may_matter
        };
        let count = NonZero::<usize>::MIN.saturating_add(list.count);
        let first = tree.query(&point).nearest_n::<SquaredEuclidean<f32>>(count).execute();
        if first.iter().all(|found| offer(list, found.item, found.distance)) {
            let rest = tree.query(&point).within::<SquaredEuclidean<f32>>(self.squared_limit(list.radius)).execute();
            let mut unseen = rest.iter().filter(|found| first.iter().all(|seen| seen.item != found.item));
            unseen.all(|found| offer(list, found.item, found.distance));
        }
    }

    fn indexed(&self) -> usize {
        self.kd.as_ref().map_or(0, |tree| tree.size())
    }

    fn point(&self, state: &[f64]) -> Point {
        let values = self.origin.iter().zip(state);
        self.axes.iter().zip(values).map(|(axis, (&origin, &value))| axis.difference(origin, value) as f32).collect()
    }

    fn squared_limit(&self, radius: f64) -> f32 {
        (radius as f32 * (1.0 + ROUNDING) + self.largest * ROUNDING).powi(2)
    }

    #[inline]
    fn squared_distances(&self, block: usize, point: &[f32]) -> [f32; LANES] {
        let mut squares = [0.0; LANES];
        for ((row, axis), value) in self.rows[block * self.axes.len()..].iter().zip(&self.axes).zip(point) {
            let pairs = squares.iter_mut().zip(row);
            match axis {
                Axis::Bounded { .. } => pairs.for_each(|(square, other)| *square += (other - value) * (other - value)),
                Axis::Wrapping => pairs.for_each(|(square, other)| {
                    let direct = (other - value).abs();
                    *square += direct.min(TAU as f32 - direct).powi(2);
                }),
            }
        }
        squares
    }
}

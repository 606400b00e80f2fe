//! Exact nearest neighbours. Straight-line distance over a space's axes picks the candidates, and the true
//! distance, which is never less, ranks them.

use std::f64::consts::TAU;

use smallvec::SmallVec;

use crate::space::Axis;

/// Points are scanned this many at a time, which the compiler turns into vector code.
const LANES: usize = 16;

/// Covers f32 rounding, as a share of the coordinates' size.
const ROUNDING: f32 = 1e-5;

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

    fn offer(&mut self, vertex: usize, distance: f64) {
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

#[derive(Clone, Debug, Default)]
pub struct Index {
    axes: Vec<Axis>,
    /// Coordinates are kept relative to the first state, since a map's can be too large for f32.
    origin: Vec<f64>,
    largest: f32,
    /// For each block of points, one row an axis.
    rows: Vec<[f32; LANES]>,
    len: usize,
}

impl Index {
    pub fn new(axes: &[Axis], origin: &[f64]) -> Self {
        Self { axes: axes.to_vec(), origin: origin.to_vec(), ..Self::default() }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.len = 0;
    }

    pub fn push(&mut self, state: &[f64]) {
        let (block, lane) = (self.len / LANES, self.len % LANES);
        self.rows.resize((block + 1) * self.axes.len(), [0.0; LANES]);
        for (axis, value) in self.point(state).into_iter().enumerate() {
            self.rows[block * self.axes.len() + axis][lane] = value;
            self.largest = self.largest.max(value.abs());
        }
        self.len += 1;
    }

    /// Fills the shortlist. `distance` gives the true distance between `state` and a vertex.
    pub fn search(&self, state: &[f64], list: &mut Shortlist, distance: impl Fn(usize) -> f64) {
        let point = self.point(state);
        let mut limit = self.squared_limit(list.radius);
        // The newest points come first, since a growing tree is mostly asked about its edge.
        for block in (0..self.len.div_ceil(LANES)).rev() {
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

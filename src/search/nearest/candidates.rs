//! The points that a search has found within its limit. They are counted, filtered and sorted in SIMD lanes, with no
//! branch that depends on their values. A heap or a sorted list would mispredict a branch at nearly every point.

use fearless_simd::{f32x16, prelude::*, u32x16};

use super::kd::LANES;

/// Up to this many candidates are sorted by rank: by comparing each with all the others.
const MAX_RANKED: usize = 128;

/// Bisection stops after this many steps, because equal distances may keep it from reaching the wanted count.
const MAX_HALVINGS: usize = 24;

#[derive(Default)]
pub struct CandidateList {
    len: usize,
    /// Lower bounds on the squared distances. This list and `vertices` have space for one more block beyond `len`.
    squares: Vec<f32>,
    /// The vertex numbers, each stored in the bits of a float.
    vertices: Vec<f32>,
    keys: Vec<u32>,
    /// The squared distances with their vertices, as `sort` leaves them.
    pub sorted: Vec<(f32, u32)>,
}

impl CandidateList {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds the points of a block that are within a limit.
    #[inline(always)]
    pub fn take<S: Simd>(&mut self, squares: f32x16<S>, vertices: f32x16<S>, limit: f32) {
        if self.squares.len() < self.len + 2 * LANES {
            self.grow();
        }
        let within = squares.simd_le(limit);
        squares.compress(within).store_slice(&mut self.squares[self.len..][..LANES]);
        vertices.compress(within).store_slice(&mut self.vertices[self.len..][..LANES]);
        self.len += within.to_bitmask().count_ones() as usize;
    }

    /// Finds by bisection a squared distance within which `count` candidates lie, or a few more. The list must hold
    /// more than `count`, all within `limit`.
    #[inline(always)]
    pub fn limit_containing<S: Simd>(&mut self, simd: S, count: usize, limit: f32) -> f32 {
        let mut low = 0.0;
        let mut high = if limit.is_finite() { limit } else { self.greatest() };
        let blocks = self.blocks();
        for _ in 0..MAX_HALVINGS {
            let middle = 0.5 * (low + high);
            let mut within = 0;
            for block in blocks {
                within += f32x16::load_array_ref(simd, block).simd_le(middle).to_bitmask().count_ones() as usize;
            }
            if (count..=count + count / 8).contains(&within) {
                return middle;
            }
            (low, high) = if within < count { (middle, high) } else { (low, middle) };
        }
        high
    }

    /// Removes the candidates that are beyond a limit.
    #[inline(always)]
    pub fn retain_within<S: Simd>(&mut self, simd: S, limit: f32) {
        let blocks = self.blocks().len();
        self.clear();
        for first in (0..blocks).map(|block| block * LANES) {
            let squares = f32x16::from_slice(simd, &self.squares[first..][..LANES]);
            self.take(squares, f32x16::from_slice(simd, &self.vertices[first..][..LANES]), limit);
        }
    }

    /// Fills `sorted`, nearest first. Squares that differ only in their last few bits may be in either order.
    #[inline(always)]
    pub fn sort<S: Simd>(&mut self, simd: S) {
        let listed =
            self.squares[..self.len].iter().zip(&self.vertices).map(|(&square, vertex)| (square, vertex.to_bits()));
        self.sorted.clear();
        self.sorted.extend(listed.clone());
        if self.len > MAX_RANKED {
            self.sorted.sort_unstable_by_key(|(square, _)| square.to_bits());
        } else if self.len > 1 {
            // With its place in the low bits, each key is unique, and the number of lesser keys is where it belongs.
            let key = |(square, place): (&f32, u32)| square.to_bits() & !(MAX_RANKED as u32 - 1) | place;
            self.keys.clear();
            self.keys.extend(self.squares[..self.len].iter().zip(0..).map(key));
            self.keys.extend([u32::MAX; LANES - 1]);
            let mut ranks = [0; MAX_RANKED];
            for (block, ranks) in self.keys.as_chunks().0.iter().zip(ranks.as_chunks_mut().0) {
                let block = u32x16::load_array_ref(simd, block);
                let mut rank = u32x16::splat(simd, 0);
                for &key in &self.keys[..self.len] {
                    rank = block.simd_gt(key).select(rank + 1, rank);
                }
                rank.store_array(ranks);
            }
            listed.zip(ranks).for_each(|(candidate, rank)| self.sorted[rank as usize] = candidate);
        }
    }

    /// The squared distances in blocks. The last block is padded with NaN.
    #[inline(always)]
    fn blocks(&mut self) -> &[[f32; LANES]] {
        self.squares[self.len..][..LANES].fill(f32::NAN);
        self.squares[..self.len + LANES - 1].as_chunks().0
    }

    #[inline(always)]
    fn greatest(&self) -> f32 {
        f32::from_bits(self.squares[..self.len].iter().fold(0, |max, square| square.to_bits().max(max)))
    }

    #[cold]
    fn grow(&mut self) {
        let capacity = 2 * (self.len + 2 * LANES);
        self.squares.resize(capacity, 0.0);
        self.vertices.resize(capacity, 0.0);
    }
}

/// The result of a search for the single nearest point by its lower bound.
pub enum NearestOutcome {
    NoneWithinLimit,
    Unique(usize),
    Ambiguous,
}

/// The least squared distance so far in each lane, with its vertex, and the second least. A search for one point needs
/// no more.
pub struct LaneMinima<S: Simd> {
    first: f32x16<S>,
    second: f32x16<S>,
    vertices: f32x16<S>,
}

impl<S: Simd> LaneMinima<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        let none = f32x16::splat(simd, f32::INFINITY);
        Self { first: none, second: none, vertices: none }
    }

    #[inline(always)]
    pub fn take(&mut self, squares: f32x16<S>, vertices: f32x16<S>) {
        let leads = squares.simd_lt(self.first);
        let beaten = leads.select(self.first, squares);
        self.second = beaten.simd_lt(self.second).select(beaten, self.second);
        self.first = leads.select(squares, self.first);
        self.vertices = leads.select(vertices, self.vertices);
    }

    #[inline(always)]
    pub fn least(&self) -> f32 {
        self.first.reduce_min()
    }

    #[inline(always)]
    pub fn within(&self, limit: f32) -> NearestOutcome {
        let lanes = self.first.simd_le(limit).to_bitmask();
        match lanes.count_ones() + u32::from(self.second.simd_le(limit).any_true()) {
            0 => NearestOutcome::NoneWithinLimit,
            1 => NearestOutcome::Unique(self.vertices[lanes.trailing_zeros() as usize].to_bits() as usize),
            _ => NearestOutcome::Ambiguous,
        }
    }
}

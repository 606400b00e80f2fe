//! The nearest-neighbour index. A lower bound in single precision selects the candidates, and the true distance ranks
//! them. The bound is the straight-line distance over the space's axes or, for poses, nearly the length of the curve.

use std::cell::RefCell;

use fearless_simd::{dispatch, f32x16, prelude::*};
use smallvec::SmallVec;

use super::candidates::{CandidateList, LaneMinima, NearestOutcome};
use super::curves::{CurveBound, CurveModel};
use super::kd::{CoordinateRow, KdCell, LeafWalk, PointLayout};
use super::neighbours::{Neighbour, NeighbourList};
use crate::collision::arm::simd_level;
use crate::space::Axis;

/// The allowance for f32 rounding, as a fraction of the coordinates' magnitude.
const ROUNDING: f32 = 1e-5;

/// A point of up to this many numbers needs no allocation.
const INLINE: usize = 16;

type IndexPoint = SmallVec<[f32; INLINE]>;

thread_local! {
    /// Searches reuse this buffer, so that they allocate nothing.
    static CANDIDATES: RefCell<CandidateList> = RefCell::default();
}

/// The kind of distance that a search measures between its state and a stored point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    /// Any distance that is no shorter than the straight line.
    Straight,
    CurveToPoint,
    CurveFromPoint,
}

#[derive(Clone, Default)]
pub struct NearestIndex {
    axes: Vec<Axis>,
    /// The period of each axis. It is infinite if the axis does not wrap.
    periods: Vec<f32>,
    /// Coordinates are stored relative to this state, because a map's coordinates can be too large for f32.
    origin: Vec<f64>,
    /// The largest magnitude of any stored coordinate.
    largest: f32,
    curves: Option<CurveModel>,
    root: KdCell,
}

/// The parameters of one pass over the k-d tree.
struct IndexPass<'a> {
    point: &'a [f32],
    bound: Option<CurveBound>,
    /// The pass wants this many nearest points, among those whose squared distance is within `limit`.
    count: usize,
    limit: f32,
}

impl NearestIndex {
    pub fn new(axes: &[Axis], origin: &[f64]) -> Self {
        let period = |axis: &Axis| if *axis == Axis::Wrapping { axis.width() as f32 } else { f32::INFINITY };
        let periods = axes.iter().map(period).collect();
        Self { axes: axes.to_vec(), periods, origin: origin.to_vec(), ..Self::default() }
    }

    /// Makes this an index of poses `[x, y, yaw]` that are joined by Dubins or Reeds-Shepp curves.
    pub fn on_curves(self, turning_radius: f64, reverses: bool) -> Self {
        Self { curves: Some(CurveModel { turning_radius: turning_radius as f32, reverses }), ..self }
    }

    /// An empty index for the same space.
    pub fn emptied(&self) -> Self {
        Self { curves: self.curves, ..Self::new(&self.axes, &self.origin) }
    }

    /// The memory for a state's numbers, and a quarter more for cells and partly filled blocks.
    pub fn bytes_per_state(&self) -> usize {
        5 * self.layout().width
    }

    pub fn push(&mut self, state: &[f64]) {
        let mut point = self.point(state);
        self.largest = self.largest_with(&point);
        point[self.layout().width - 1] = f32::from_bits(self.root.len() as u32);
        self.root.push(self.layout(), &point);
    }

    /// Fills an empty list with the nearest vertices. `distance` gives the true distance between `state` and a vertex.
    pub fn search(&self, state: &[f64], list: &mut NeighbourList, distance: impl Fn(usize) -> f64) {
        self.search_along(Metric::Straight, state, list, distance);
    }

    /// Does what `search` does, with the lower bound that suits a metric.
    pub fn search_along(
        &self,
        metric: Metric,
        state: &[f64],
        list: &mut NeighbourList,
        distance: impl Fn(usize) -> f64,
    ) {
        let point = &self.point(state)[..];
        let bound = |curves| CurveBound::new(curves, point, metric == Metric::CurveToPoint, self.largest_with(point));
        let bound = self.curves.filter(|_| metric != Metric::Straight).map(bound);
        let pass = &mut IndexPass { point, bound, count: list.count, limit: self.squared_limit(list.radius as f32) };
        // A search for one point is the most frequent by far, and nearly always has a clear winner.
        let wants_one = list.count == 1 && pass.bound.is_none();
        let outcome = if wants_one { self.find_single_nearest(pass) } else { NearestOutcome::Ambiguous };
        match outcome {
            NearestOutcome::Unique(vertex) => list.offer(vertex, distance(vertex)),
            NearestOutcome::NoneWithinLimit => {}
            NearestOutcome::Ambiguous => self.search_candidates(pass, list, &distance),
        }
        self.search_beyond(pass, list, &distance);
    }

    fn search_candidates(&self, pass: &mut IndexPass, list: &mut NeighbourList, distance: &impl Fn(usize) -> f64) {
        CANDIDATES.with_borrow_mut(|candidates| {
            self.gather(pass, candidates);
            let (first, rest) = candidates.sorted.split_at(list.count.min(candidates.len()));
            let vertices = first.iter().map(|&(_, vertex)| vertex as usize);
            list.fill(vertices.map(|vertex| Neighbour { vertex, distance: distance(vertex) }));
            self.offer_all(list, rest, f32::NEG_INFINITY, distance);
        });
    }

    /// Makes a second pass if one is needed. Where the bound is loose, a point beyond the limit of the first pass may
    /// still be nearer than the last one on the list.
    #[inline]
    fn search_beyond(&self, pass: &mut IndexPass, list: &mut NeighbourList, distance: &dyn Fn(usize) -> f64) {
        let seen = pass.limit;
        let needed = self.squared_limit(list.radius as f32);
        if needed > seen {
            pass.count = usize::MAX;
            pass.limit = needed;
            CANDIDATES.with_borrow_mut(|candidates| {
                self.gather(pass, candidates);
                self.offer_all(list, &candidates.sorted, seen, distance);
            });
        }
    }

    fn offer_all(
        &self,
        list: &mut NeighbourList,
        candidates: &[(f32, u32)],
        seen: f32,
        distance: &dyn Fn(usize) -> f64,
    ) {
        for &(square, vertex) in candidates {
            if square > seen && square <= self.squared_limit(list.radius as f32) {
                list.offer(vertex as usize, distance(vertex as usize));
            }
        }
    }

    /// Lowers the limit to just beyond the nearest point, and tells whether that is alone within it.
    #[inline(never)]
    fn find_single_nearest(&self, pass: &mut IndexPass) -> NearestOutcome {
        dispatch!(simd_level(), simd => {
            let layout = self.layout();
            let mut minima = LaneMinima::new(simd);
            if let Some(leaf) = self.root.as_leaf() {
                self.scan_for_minima(simd, leaf, pass, &mut minima);
            } else {
                let mut walk = LeafWalk::new(simd, &self.root, layout, pass.point, &self.periods);
                while let Some(leaf) = walk.next_within(pass.limit) {
                    self.scan_for_minima(simd, leaf, pass, &mut minima);
                }
            }
            minima.within(pass.limit)
        })
    }

    #[inline(always)]
    fn scan_for_minima<S: Simd>(
        &self,
        simd: S,
        leaf: &[CoordinateRow],
        pass: &mut IndexPass,
        minima: &mut LaneMinima<S>,
    ) {
        let width = self.layout().width;
        let mut rest = leaf;
        while let Some((block, later)) = rest.split_at_checked(width) {
            minima
                .take(self.squared_distances(simd, block, pass.point), f32x16::load_array_ref(simd, &block[width - 1]));
            rest = later;
        }
        self.lower_limit(pass, minima.least().sqrt());
    }

    /// Lowers the limit to a distance. The distance is widened twice, so that the true distance of the last point is
    /// still within the limit after it has been widened itself.
    #[inline(always)]
    fn lower_limit(&self, pass: &mut IndexPass, reach: f32) {
        pass.limit = pass.limit.min(self.squared_limit(self.widened(reach)));
    }

    /// Finds all the points within the limit, and lowers the limit for as long as enough of them remain.
    #[inline(never)]
    fn gather(&self, pass: &mut IndexPass, found: &mut CandidateList) {
        dispatch!(simd_level(), simd => self.gather_in_lanes(simd, pass, found));
    }

    #[inline(always)]
    fn gather_in_lanes<S: Simd>(&self, simd: S, pass: &mut IndexPass, found: &mut CandidateList) {
        let layout = self.layout();
        let max_slack = pass.bound.as_ref().map_or(0.0, CurveBound::max_slack);
        let mut walk = LeafWalk::new(simd, &self.root, layout, pass.point, &self.periods);
        let mut enough = pass.count.saturating_add(pass.count / 4);
        found.clear();
        while let Some(leaf) = walk.next_within(pass.limit) {
            for block in leaf.chunks_exact(layout.width) {
                let mut squares = self.squared_distances(simd, block, pass.point);
                if squares.simd_le(pass.limit).any_true() {
                    if let Some(bound) = &pass.bound {
                        let curved = bound.squares(simd, block);
                        squares = curved.simd_gt(squares).select(curved, squares);
                    }
                    found.take(squares, f32x16::load_array_ref(simd, &block[layout.width - 1]), pass.limit);
                }
            }
            if found.len() > enough {
                let reach = found.limit_containing(simd, pass.count, pass.limit).sqrt();
                self.lower_limit(pass, reach + max_slack);
                found.retain_within(simd, pass.limit);
                enough = found.len() + found.len() / 4;
            }
        }
        found.sort(simd);
    }

    #[inline(always)]
    fn squared_distances<S: Simd>(&self, simd: S, block: &[CoordinateRow], point: &[f32]) -> f32x16<S> {
        let mut squares = f32x16::splat(simd, 0.0);
        for ((row, &value), &period) in block.iter().zip(point).zip(&self.periods) {
            let direct = (f32x16::load_array_ref(simd, row) - value).abs();
            let gap = (-direct + period).min(direct);
            squares += gap * gap;
        }
        squares
    }

    /// The layout of a point: its axes, then for a pose the yaw with its cosine and sine, and last the vertex's number.
    #[inline(always)]
    fn layout(&self) -> PointLayout {
        PointLayout { axes: self.axes.len(), width: self.axes.len() + if self.curves.is_some() { 4 } else { 1 } }
    }

    #[inline(always)]
    fn point(&self, state: &[f64]) -> IndexPoint {
        let width = self.layout().width;
        let mut point = if width <= INLINE {
            IndexPoint::from_buf_and_len([0.0; INLINE], width)
        } else {
            IndexPoint::from_elem(0.0, width)
        };
        for ((value, axis), (&origin, &given)) in point.iter_mut().zip(&self.axes).zip(self.origin.iter().zip(state)) {
            *value = axis.difference(origin, given) as f32;
        }
        if self.curves.is_some() {
            let yaw = Axis::Wrapping.difference(0.0, state[2]) as f32;
            point[2..5].copy_from_slice(&[yaw, yaw.cos(), yaw.sin()]);
        }
        point
    }

    fn largest_with(&self, point: &[f32]) -> f32 {
        point[..self.axes.len()].iter().fold(self.largest, |largest, value| largest.max(value.abs()))
    }

    #[inline(always)]
    fn widened(&self, radius: f32) -> f32 {
        radius * (1.0 + ROUNDING) + self.largest * ROUNDING
    }

    #[inline(always)]
    fn squared_limit(&self, radius: f32) -> f32 {
        self.widened(radius).powi(2)
    }
}

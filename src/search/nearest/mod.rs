//! Exact nearest neighbours. A lower bound in single precision picks the candidates, and the true distance ranks them.
//! The bound is the straight line over a space's axes, or for poses nearly the length of the curve.

mod candidates;
mod curves;
mod kd;
mod shortlist;

use std::cell::RefCell;

use fearless_simd::{dispatch, f32x16, prelude::*};
use smallvec::SmallVec;

use self::candidates::{Candidates, Lead, Leaders};
use self::curves::{Bound, Curves};
use self::kd::{Cell, Layout, Row, Walk};
pub use self::shortlist::{Neighbour, Shortlist};
use crate::collision::arm::simd_level;
use crate::space::Axis;

/// Covers f32 rounding, as a share of the coordinates' size.
const ROUNDING: f32 = 1e-5;

/// A point of up to this many numbers is not on the heap.
const INLINE: usize = 16;

type Point = SmallVec<[f32; INLINE]>;

thread_local! {
    /// Kept, so that a search allocates nothing.
    static CANDIDATES: RefCell<Candidates> = RefCell::default();
}

/// What a search measures between its state and a point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// Anything that is no shorter than the straight line.
    Straight,
    CurveToPoint,
    CurveFromPoint,
}

#[derive(Clone, Default)]
pub struct Index {
    axes: Vec<Axis>,
    /// Of each axis. Infinite where it does not wrap.
    periods: Vec<f32>,
    /// Coordinates are kept relative to the first state, since a map's can be too large for f32.
    origin: Vec<f64>,
    largest: f32,
    curves: Option<Curves>,
    root: Cell,
}

/// One pass over the tree.
struct Probe<'a> {
    point: &'a [f32],
    bound: Option<Bound>,
    /// So many of the nearest are wanted, among those whose square is within the limit.
    count: usize,
    limit: f32,
}

impl Index {
    pub fn new(axes: &[Axis], origin: &[f64]) -> Self {
        let period = |axis: &Axis| if *axis == Axis::Wrapping { axis.width() as f32 } else { f32::INFINITY };
        let periods = axes.iter().map(period).collect();
        Self { axes: axes.to_vec(), periods, origin: origin.to_vec(), ..Self::default() }
    }

    /// For poses `[x, y, yaw]`, with Dubins or Reeds-Shepp curves between them.
    pub fn on_curves(self, turning_radius: f64, reverses: bool) -> Self {
        Self { curves: Some(Curves { turning_radius: turning_radius as f32, reverses }), ..self }
    }

    /// One for the same space, with no points.
    pub fn emptied(&self) -> Self {
        Self { curves: self.curves, ..Self::new(&self.axes, &self.origin) }
    }

    /// Its numbers, and a quarter more for cells and part-filled blocks.
    pub fn bytes_per_point(&self) -> usize {
        5 * self.layout().width
    }

    pub fn push(&mut self, state: &[f64]) {
        let mut point = self.point(state);
        self.largest = self.largest_with(&point);
        point[self.layout().width - 1] = f32::from_bits(self.root.len() as u32);
        self.root.push(self.layout(), &point);
    }

    /// Fills an empty shortlist. `distance` gives the true distance between `state` and a vertex.
    pub fn search(&self, state: &[f64], list: &mut Shortlist, distance: impl Fn(usize) -> f64) {
        self.search_along(Way::Straight, state, list, distance);
    }

    pub fn search_along(&self, way: Way, state: &[f64], list: &mut Shortlist, distance: impl Fn(usize) -> f64) {
        let point = &self.point(state)[..];
        let bound = |curves| Bound::new(curves, point, way == Way::CurveToPoint, self.largest_with(point));
        let bound = self.curves.filter(|_| way != Way::Straight).map(bound);
        let probe = &mut Probe { point, bound, count: list.count, limit: self.squared_limit(list.radius as f32) };
        // A search for one point is the most frequent by far, and nearly always has a clear winner.
        match if list.count == 1 && probe.bound.is_none() { self.leader(probe) } else { Lead::Open } {
            Lead::Alone(vertex) => list.offer(vertex, distance(vertex)),
            Lead::Nobody => {}
            Lead::Open => self.search_candidates(probe, list, &distance),
        }
        self.search_beyond(probe, list, &distance);
    }

    fn search_candidates(&self, probe: &mut Probe, list: &mut Shortlist, distance: &impl Fn(usize) -> f64) {
        CANDIDATES.with_borrow_mut(|candidates| {
            self.gather(probe, candidates);
            let (first, rest) = candidates.sorted.split_at(list.count.min(candidates.len()));
            let vertices = first.iter().map(|&(_, vertex)| vertex as usize);
            list.fill(vertices.map(|vertex| Neighbour { vertex, distance: distance(vertex) }));
            self.offer_all(list, rest, f32::NEG_INFINITY, distance);
        });
    }

    /// Where the bound is loose, a point beyond the limit of the first pass may still be nearer than the last on the list.
    #[inline]
    fn search_beyond(&self, probe: &mut Probe, list: &mut Shortlist, distance: &dyn Fn(usize) -> f64) {
        let (seen, needed) = (probe.limit, self.squared_limit(list.radius as f32));
        if needed > seen {
            (probe.count, probe.limit) = (usize::MAX, needed);
            CANDIDATES.with_borrow_mut(|candidates| {
                self.gather(probe, candidates);
                self.offer_all(list, &candidates.sorted, seen, distance);
            });
        }
    }

    fn offer_all(&self, list: &mut Shortlist, candidates: &[(f32, u32)], seen: f32, distance: &dyn Fn(usize) -> f64) {
        for &(square, vertex) in candidates {
            if square > seen && square <= self.squared_limit(list.radius as f32) {
                list.offer(vertex as usize, distance(vertex as usize));
            }
        }
    }

    /// Lowers the limit to just beyond the nearest point, and tells whether that is alone within it.
    #[inline(never)]
    fn leader(&self, probe: &mut Probe) -> Lead {
        dispatch!(simd_level(), simd => {
            let (layout, mut leaders) = (self.layout(), Leaders::new(simd));
            if let Some(leaf) = self.root.as_leaf() {
                self.scan_for_leaders(simd, leaf, probe, &mut leaders);
            } else {
                let mut walk = Walk::new(simd, &self.root, layout, probe.point, &self.periods);
                while let Some(leaf) = walk.next_within(probe.limit) {
                    self.scan_for_leaders(simd, leaf, probe, &mut leaders);
                }
            }
            leaders.within(probe.limit)
        })
    }

    #[inline(always)]
    fn scan_for_leaders<S: Simd>(&self, simd: S, leaf: &[Row], probe: &mut Probe, leaders: &mut Leaders<S>) {
        let (width, mut rest) = (self.layout().width, leaf);
        while let Some((block, later)) = rest.split_at_checked(width) {
            leaders.take(
                self.squared_distances(simd, block, probe.point),
                f32x16::load_array_ref(simd, &block[width - 1]),
            );
            rest = later;
        }
        self.tighten(probe, leaders.least().sqrt());
    }

    /// Widens a reach twice, so that the true distance of the last point, once widened itself, is still within it.
    #[inline(always)]
    fn tighten(&self, probe: &mut Probe, reach: f32) {
        probe.limit = probe.limit.min(self.squared_limit(self.widened(reach)));
    }

    /// Finds all the points within a limit, which it lowers for as long as that leaves enough of them.
    #[inline(never)]
    fn gather(&self, probe: &mut Probe, found: &mut Candidates) {
        dispatch!(simd_level(), simd => self.gather_in_lanes(simd, probe, found));
    }

    #[inline(always)]
    fn gather_in_lanes<S: Simd>(&self, simd: S, probe: &mut Probe, found: &mut Candidates) {
        let (layout, looseness) = (self.layout(), probe.bound.as_ref().map_or(0.0, Bound::looseness));
        let mut walk = Walk::new(simd, &self.root, layout, probe.point, &self.periods);
        let mut enough = probe.count.saturating_add(probe.count / 4);
        found.clear();
        while let Some(leaf) = walk.next_within(probe.limit) {
            for block in leaf.chunks_exact(layout.width) {
                let mut squares = self.squared_distances(simd, block, probe.point);
                if squares.simd_le(probe.limit).any_true() {
                    if let Some(bound) = &probe.bound {
                        let curved = bound.squares(simd, block);
                        squares = curved.simd_gt(squares).select(curved, squares);
                    }
                    found.take(squares, f32x16::load_array_ref(simd, &block[layout.width - 1]), probe.limit);
                }
            }
            if found.len() > enough {
                let reach = found.square_holding(simd, probe.count, probe.limit).sqrt();
                self.tighten(probe, reach + looseness);
                found.weed(simd, probe.limit);
                enough = found.len() + found.len() / 4;
            }
        }
        found.sort(simd);
    }

    #[inline(always)]
    fn squared_distances<S: Simd>(&self, simd: S, block: &[Row], point: &[f32]) -> f32x16<S> {
        let mut squares = f32x16::splat(simd, 0.0);
        for ((row, &value), &period) in block.iter().zip(point).zip(&self.periods) {
            let direct = (f32x16::load_array_ref(simd, row) - value).abs();
            let gap = (-direct + period).min(direct);
            squares += gap * gap;
        }
        squares
    }

    /// After the axes come a pose's yaw with its cosine and sine, and last the vertex's number.
    #[inline(always)]
    fn layout(&self) -> Layout {
        Layout { axes: self.axes.len(), width: self.axes.len() + if self.curves.is_some() { 4 } else { 1 } }
    }

    #[inline(always)]
    fn point(&self, state: &[f64]) -> Point {
        let width = self.layout().width;
        let mut point =
            if width <= INLINE { Point::from_buf_and_len([0.0; INLINE], width) } else { Point::from_elem(0.0, width) };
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

#[cfg(test)]
mod tests;

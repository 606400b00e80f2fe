//! Parabolic blends, which round the corners of a path so that the arm need not stop at them.
//!
//! The *size* of a blend is how far it reaches from its corner along each of the two edges.

use super::segment::{Cubic, CubicSegment};
use super::validator::CurveValidator;
use crate::collision::arm::Margin;
use crate::space::State;
use crate::space::vector::distance;

/// Waypoints that are nearer to each other than this count as one.
const SAME_WAYPOINT: f64 = 1e-7;

/// A blend of this size stays within the clearance that its corner is known to have, so it needs no proof.
const SMALLEST_BLEND: f64 = 1e-5;

/// A blend of at most this size is passed slowly, so it need not keep the preferred clearance.
const SLOW_BLEND: f64 = 0.02;

/// A blend that is refused is tried again at this fraction of its size.
const SHRINK_FACTOR: f64 = 0.6;

/// A path of straight edges, with a blend at each corner.
pub struct BlendedPath {
    edges: Vec<StraightEdge>,
    /// `sizes[i]` is the size of the blend between `edges[i]` and `edges[i + 1]`.
    sizes: Vec<f64>,
}

struct StraightEdge {
    from: State,
    /// This is a unit vector.
    direction: State,
    length: f64,
}

impl BlendedPath {
    /// Gives each corner the widest blend that its edges allow, without regard to obstacles.
    ///
    /// No blend passes farther than `max_deviation` from its corner. The result is `None` if the path has no length.
    pub fn new(path: &[State], starts_moving: bool, max_deviation: f64) -> Option<Self> {
        let edges = straight_edges(path);
        if edges.is_empty() {
            return None;
        }
        let widest_size = |corner: usize| {
            let before = &edges[corner];
            let after = &edges[corner + 1];
            // A blend may take half of an edge. After a moving start, it may take most of the first edge.
            let fraction_before = if corner == 0 && starts_moving { 0.95 } else { 0.5 };
            // A parabola passes its corner at a quarter of its size times this change of direction.
            let direction_change = distance(&before.direction, &after.direction);
            (fraction_before * before.length).min(0.5 * after.length).min(4.0 * max_deviation / direction_change)
        };
        let sizes = (0..edges.len() - 1).map(widest_size).collect();
        Some(Self { edges, sizes })
    }

    /// Shrinks each blend until it is proven.
    pub fn shrink_until_proven(&mut self, validator: &mut impl CurveValidator) {
        for corner in 0..self.sizes.len() {
            self.shrink_one_until_proven(corner, validator);
        }
    }

    /// Shrinks the first blend to a smaller size that is proven. It returns false if no blend is left to shrink.
    pub fn shrink_first(&mut self, validator: &mut impl CurveValidator) -> bool {
        let Some(size) = self.sizes.first_mut().filter(|size| **size > SMALLEST_BLEND) else { return false };
        *size *= SHRINK_FACTOR;
        self.shrink_one_until_proven(0, validator);
        true
    }

    /// Multiplies the size of every blend by a factor.
    pub fn scale_blends(&mut self, factor: f64) {
        self.sizes.iter_mut().for_each(|size| *size *= factor);
    }

    /// Returns the whole curve, in which lines and parabolas alternate.
    pub fn curve(&self) -> Vec<CubicSegment> {
        let mut curve = Vec::with_capacity(2 * self.edges.len());
        let mut size_before = 0.0;
        for (index, edge) in self.edges.iter().enumerate() {
            let size_after = self.sizes.get(index).copied().unwrap_or(0.0);
            let length = edge.length - size_before - size_after;
            if length > 1e-14 {
                let line =
                    |(from, direction): (&f64, &f64)| Cubic([from + size_before * direction, *direction, 0.0, 0.0]);
                curve.push(CubicSegment { length, joints: edge.from.iter().zip(&edge.direction).map(line).collect() });
            }
            if index < self.sizes.len() {
                curve.push(self.parabola(index));
            }
            size_before = size_after;
        }
        curve
    }

    fn shrink_one_until_proven(&mut self, corner: usize, validator: &mut impl CurveValidator) {
        while self.sizes[corner] > SMALLEST_BLEND {
            let margin = if self.sizes[corner] > SLOW_BLEND { Margin::Preferred } else { Margin::Free };
            if validator.passes(&[self.parabola(corner)][..], margin) {
                break;
            }
            self.sizes[corner] *= SHRINK_FACTOR;
        }
    }

    /// Returns the blend at a corner. It is tangent to both edges, and its parameter has unit speed at its ends.
    fn parabola(&self, corner: usize) -> CubicSegment {
        let before = &self.edges[corner];
        let after = &self.edges[corner + 1];
        let size = self.sizes[corner];
        let cubic_of = |joint: usize| {
            let slope_before = before.direction[joint];
            let slope_after = after.direction[joint];
            Cubic([
                after.from[joint] - size * slope_before,
                slope_before,
                0.25 * (slope_after - slope_before) / size,
                0.0,
            ])
        };
        CubicSegment { length: 2.0 * size, joints: (0..after.from.len()).map(cubic_of).collect() }
    }
}

fn straight_edges(path: &[State]) -> Vec<StraightEdge> {
    let mut edges = Vec::with_capacity(path.len());
    let Some(mut from) = path.first() else { return edges };
    for to in path {
        let length = distance(from, to);
        if length > SAME_WAYPOINT {
            let direction = from.iter().zip(to).map(|(from, to)| (to - from) / length).collect();
            edges.push(StraightEdge { from: from.clone(), direction, length });
            from = to;
        }
    }
    edges
}

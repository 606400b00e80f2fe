//! Lattice expansion: leads a tree of curves out of a tight place.
//!
//! A vehicle that cannot reverse often has only a narrow bundle of paths out of a corner, which edges towards random
//! poses rarely follow. So each vertex also tries three motion primitives (straight, hard left and hard right) into the
//! cells of a lattice that the tree has not visited. When no vertex is left to expand, the lattice is made finer.

use std::collections::{HashSet, VecDeque};
use std::f64::consts::TAU;

use rand::RngExt;

use crate::collision::Validity;
use crate::search::{Direction, Search, Tree, Vertex};
use crate::space::dubins::{Curve, Segment};
use crate::space::{Space, State};

/// The cells are halved this many times at most, so the finest are 1/32 of a turning radius wide.
const MAX_REFINEMENTS: i32 = 4;

/// A breadth-first expansion of one tree's vertices.
#[derive(Default)]
pub struct LatticeExpansion {
    refinements: i32,
    visited: HashSet<[i64; 3]>,
    queue: VecDeque<Vertex>,
    /// The first vertex that has not yet been entered in the lattice.
    next_vertex: Vertex,
}

impl LatticeExpansion {
    /// Whether every vertex has been expanded on the finest lattice.
    pub fn is_exhausted(&self) -> bool {
        self.refinements > MAX_REFINEMENTS
    }

    /// Expands the vertex that has waited longest, or refines the lattice if none is waiting.
    pub fn expand_next(&mut self, search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>, tree: &mut Tree) {
        let radius = search.space.turning_radius();
        // A cell spans this many radians of yaw, and as many turning radii in x and in y.
        let cell_size = 0.5_f64.powi(1 + self.refinements);
        let cell_of = |pose: &[f64]| {
            let scaled = [pose[0] / radius, pose[1] / radius, pose[2].rem_euclid(TAU)];
            scaled.map(|value| (value / cell_size).floor() as i64)
        };
        for vertex in self.next_vertex..tree.len() {
            if self.visited.insert(cell_of(tree.state(vertex))) {
                self.queue.push_back(vertex);
            }
        }
        let Some(vertex) = self.queue.pop_front() else {
            // A vehicle that reverses can move by steps finer than any lattice, so its expansion is never exhausted.
            let limit = if search.space.reverses() { MAX_REFINEMENTS } else { i32::MAX };
            *self = Self { refinements: limit.min(self.refinements + 1), ..Self::default() };
            return;
        };
        let gears: &[f64] = if search.space.reverses() { &[1.0, -1.0] } else { &[1.0] };
        for gear in gears {
            for steering in [0.0, 1.0, -1.0] {
                // The primitive is long enough to leave the cell.
                let length = cell_size * radius * search.rng.random_range(1.4..2.0);
                let pose = pose_after(tree, vertex, Segment { curvature: steering / radius, length: gear * length });
                if !self.visited.contains(&cell_of(&pose))
                    && let Some(new) = search.attach(tree, vertex, &pose)
                {
                    self.visited.insert(cell_of(&pose));
                    self.queue.push_back(new);
                }
            }
        }
        self.next_vertex = tree.len();
    }
}

/// The pose at the end of `curve_from`.
pub fn pose_after(tree: &Tree, vertex: Vertex, segment: Segment) -> State {
    curve_from(tree, vertex, segment).at(segment.length.abs())
}

/// The curve by which a segment leads from a vertex away from its root. A goal tree grows by driving backwards.
pub fn curve_from(tree: &Tree, vertex: Vertex, segment: Segment) -> Curve {
    let sign = if tree.direction() == Direction::ToRoot { -1.0 } else { 1.0 };
    Curve::new(tree.state(vertex), [Segment { curvature: sign * segment.curvature, length: sign * segment.length }])
}

//! Frontier sampling: draws samples around the parts of a tree that have been tried least.
//!
//! Uniform samples pull a tree towards open space even where a wall is in the way, so a tree in a room or a shelf wastes
//! nearly all of them. Samples around its newest vertices follow the exit instead.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;

use crate::search::{NearestIndex, NeighbourList, Tree, Vertex};
use crate::space::{Rng, Space, State};

/// Seeds are at least this many times the space's range apart.
const SEED_SPACING: f64 = 0.5;

/// In a tree that earlier searches grew, only this many of the newest vertices may become seeds.
const INHERITED_VERTICES: usize = 64;

/// The seeds of a tree: vertices that are spread evenly over all that it has reached.
pub struct Frontier {
    seeds: Vec<Vertex>,
    /// The states of `seeds`, in the same order.
    index: NearestIndex,
    /// Each seed with the number of samples drawn around it. The least tried is on top.
    queue: BinaryHeap<(Reverse<u32>, Vertex)>,
    /// The first vertex that has not yet been considered as a seed.
    next_vertex: Vertex,
}

impl Frontier {
    pub fn new(space: &(impl Space + ?Sized), tree: &Tree) -> Self {
        Self {
            seeds: Vec::new(),
            index: NearestIndex::new(space.axes(), tree.state(0)),
            queue: BinaryHeap::new(),
            next_vertex: tree.len().saturating_sub(INHERITED_VERTICES),
        }
    }

    /// Draws a state around the least tried seed. Half of the samples lie straight ahead of the seed's edge, because a
    /// passage tends to continue in the direction in which the tree entered it.
    pub fn sample(&mut self, space: &(impl Space + ?Sized), tree: &Tree, rng: &mut Rng) -> State {
        self.add_new_seeds(space, tree);
        let Some(mut least_tried) = self.queue.peek_mut() else { return space.sample(rng) };
        let (Reverse(tries), seed) = &mut *least_tried;
        *tries = tries.saturating_add(1);
        let state = tree.state(*seed);
        let range = space.range();
        match tree.parent(*seed) {
            Some(parent) if rng.random_bool(0.5) => {
                let ahead = extrapolate(space, tree.state(parent), state, range);
                space.sample_near(&ahead, 0.5 * range, rng)
            }
            _ => space.sample_near(state, 2.0 * range, rng),
        }
    }

    /// The number of seeds, which measures how much of the space the tree has covered.
    pub fn extent(&self) -> usize {
        self.seeds.len()
    }

    /// Makes a seed of each new vertex that has no seed nearby.
    fn add_new_seeds(&mut self, space: &(impl Space + ?Sized), tree: &Tree) {
        for vertex in self.next_vertex..tree.len() {
            let state = tree.state(vertex);
            let mut near = NeighbourList::new(1, SEED_SPACING * space.range());
            self.index.search(state, &mut near, |seed| space.straight_distance(tree.state(self.seeds[seed]), state));
            if near.found.is_empty() {
                self.index.push(state);
                self.seeds.push(vertex);
                self.queue.push((Reverse(0), vertex));
            }
        }
        self.next_vertex = tree.len();
    }
}

/// The position that lies `distance` beyond `to`, on the straight line from `from`.
fn extrapolate(space: &(impl Space + ?Sized), from: &[f64], to: &[f64], distance: f64) -> State {
    let scale = distance / space.straight_distance(from, to).max(1e-9);
    let coordinates = space.axes().iter().zip(from.iter().zip(to));
    coordinates.map(|(axis, (&from, &to))| to + scale * axis.difference(from, to)).collect()
}

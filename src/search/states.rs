//! Stores states in one flat buffer, with a nearest-neighbour index over them.

use super::nearest::Metric;
use super::{Direction, NearestIndex, NeighbourList};
use crate::space::vector::distance;
use crate::space::{Axis, Space};

/// The index of a state in a store, a tree or a graph.
pub type Vertex = usize;

/// A list of states, numbered in the order in which they were added.
#[derive(Clone, Default)]
pub struct StateStore {
    dimension: usize,
    len: usize,
    coordinates: Vec<f64>,
    /// If the distance is simply the Euclidean norm of the leading coordinates, this is their number. Asking the space
    /// for each distance would take a third of a search's time.
    euclidean_axes: Option<usize>,
    index: NearestIndex,
}

impl StateStore {
    /// An empty store for states that lie around `origin`.
    pub fn new(space: &(impl Space + ?Sized), origin: &[f64]) -> Self {
        let axes = space.axes();
        let index = NearestIndex::new(axes, origin);
        let is_euclidean = space.degrees_of_freedom() == axes.len() && !axes.contains(&Axis::Wrapping);
        let index = if space.is_straight() { index } else { index.on_curves(space.turning_radius(), space.reverses()) };
        Self { dimension: origin.len(), euclidean_axes: is_euclidean.then_some(axes.len()), index, ..Self::default() }
    }

    /// An empty store for the same space.
    pub fn emptied(&self) -> Self {
        Self { len: 0, coordinates: Vec::new(), index: self.index.emptied(), ..*self }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes_per_state(&self) -> usize {
        self.dimension * size_of::<f64>() + self.index.bytes_per_state()
    }

    #[inline]
    pub fn state(&self, vertex: Vertex) -> &[f64] {
        &self.coordinates[vertex * self.dimension..][..self.dimension]
    }

    pub fn push(&mut self, state: &[f64]) -> Vertex {
        self.coordinates.extend_from_slice(state);
        self.index.push(state);
        self.len += 1;
        self.len - 1
    }

    /// Fills a list with the stored states that are nearest to a state. They are measured as its parents in a tree of
    /// the given direction: for `FromRoot`, from each of them to the state.
    pub fn neighbours(
        &self,
        space: &(impl Space + ?Sized),
        state: &[f64],
        direction: Direction,
        mut list: NeighbourList,
    ) -> NeighbourList {
        match (self.euclidean_axes, state) {
            (Some(2), &[x, y, ..]) => {
                self.index.search(state, &mut list, |vertex| distance(&[x, y], self.state(vertex)))
            }
            (Some(axes), _) => {
                self.index.search(state, &mut list, |vertex| distance(&state[..axes], self.state(vertex)))
            }
            (None, _) => {
                let (metric, _) = direction.order(Metric::CurveFromPoint, Metric::CurveToPoint);
                self.index.search_along(metric, state, &mut list, |vertex| {
                    let (from, to) = direction.order(self.state(vertex), state);
                    space.distance(from, to)
                });
            }
        }
        list
    }

    /// Fills a list with the stored states that are nearest in a straight line.
    pub fn straight_neighbours(
        &self,
        space: &(impl Space + ?Sized),
        state: &[f64],
        mut list: NeighbourList,
    ) -> NeighbourList {
        self.index.search(state, &mut list, |vertex| space.straight_distance(self.state(vertex), state));
        list
    }
}

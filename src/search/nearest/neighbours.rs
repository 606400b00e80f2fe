//! The result of a nearest-neighbour search.

use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    pub vertex: usize,
    pub distance: f64,
}

/// The `count` nearest vertices that have been offered so far and lie within a radius, nearest first.
#[derive(Clone)]
pub struct NeighbourList {
    pub found: SmallVec<[Neighbour; 4]>,
    pub(super) count: usize,
    pub(super) radius: f64,
}

impl NeighbourList {
    pub fn new(count: usize, radius: f64) -> Self {
        Self { found: SmallVec::new(), count: count.max(1), radius }
    }

    /// Makes space for one more neighbour. A search needs that if its state is itself in the index.
    pub fn with_one_more(self) -> Self {
        Self { count: self.count.saturating_add(1), ..self }
    }

    /// The distance beyond which no vertex can enter the list.
    pub fn radius(&self) -> f64 {
        self.radius
    }

    #[inline]
    pub fn offer(&mut self, vertex: usize, distance: f64) {
        if distance > self.radius {
            return;
        }
        self.found.truncate(self.count - 1);
        if self.found.last().is_none_or(|last| last.distance <= distance) {
            self.found.push(Neighbour { vertex, distance });
        } else {
            let place = self.found.partition_point(|other| other.distance <= distance);
            self.found.insert(place, Neighbour { vertex, distance });
        }
        if let Some(last) = self.found.get(self.count - 1) {
            self.radius = last.distance;
        }
    }

    /// Fills an empty list. There must be at most `count` neighbours, and they should be nearly in order.
    #[inline]
    pub(super) fn fill(&mut self, neighbours: impl ExactSizeIterator<Item = Neighbour>) {
        if neighbours.len() > self.found.capacity() {
            self.found = SmallVec::from_vec(neighbours.collect());
        } else {
            self.found.extend(neighbours);
        }
        let found = &mut self.found[..];
        if !found.is_sorted_by_key(|near| near.distance) {
            found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        }
        let within = found.iter().rposition(|near| near.distance <= self.radius).map_or(0, |last| last + 1);
        self.found.truncate(within);
        self.radius = self.found.get(self.count - 1).map_or(self.radius, |last| last.distance);
    }
}

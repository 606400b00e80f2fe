//! A priority queue of vertices, in which a vertex's key can change.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::search::Vertex;

/// A priority of two costs, of which the second breaks ties. It stores their bits, because floats that are not negative
/// sort as their bits do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct QueueKey(u64, u64);

impl QueueKey {
    pub const INFINITE: Self = Self::new(f64::INFINITY, f64::INFINITY);

    pub const fn new(first: f64, second: f64) -> Self {
        Self(first.abs().to_bits(), second.abs().to_bits())
    }
}

impl From<f64> for QueueKey {
    fn from(cost: f64) -> Self {
        Self::new(cost, 0.0)
    }
}

/// A min-heap with lazy deletion. A changed key is pushed as a new entry, and the old entry is dropped when it reaches
/// the top.
#[derive(Default)]
pub struct VertexQueue {
    heap: BinaryHeap<Reverse<(QueueKey, Vertex)>>,
    /// The present key of each vertex that is queued.
    keys: Vec<Option<QueueKey>>,
}

impl VertexQueue {
    /// Inserts a vertex, or changes its key.
    pub fn set(&mut self, vertex: Vertex, key: impl Into<QueueKey>) {
        let key = key.into();
        if vertex >= self.keys.len() {
            self.keys.resize(vertex + 1, None);
        }
        if self.keys[vertex].replace(key) != Some(key) {
            self.heap.push(Reverse((key, vertex)));
        }
    }

    pub fn contains(&self, vertex: Vertex) -> bool {
        self.keys.get(vertex).is_some_and(Option::is_some)
    }

    pub fn remove(&mut self, vertex: Vertex) {
        self.keys.get_mut(vertex).and_then(Option::take);
    }

    /// The least key, and its vertex.
    pub fn peek(&mut self) -> Option<(QueueKey, Vertex)> {
        loop {
            let Reverse((key, vertex)) = *self.heap.peek()?;
            if self.keys[vertex] == Some(key) {
                return Some((key, vertex));
            }
            self.heap.pop();
        }
    }

    pub fn pop(&mut self) -> Option<Vertex> {
        let (_, vertex) = self.peek()?;
        self.heap.pop();
        self.keys[vertex] = None;
        Some(vertex)
    }
}

//! The open list of A*: a binary heap whose entries are single words, which makes it fast.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Each entry holds a priority in its high 32 bits, and a node's index in its low 32 bits. Priorities are not negative,
/// so their bits sort as they do.
#[derive(Default)]
pub struct OpenList(BinaryHeap<Reverse<u64>>);

impl OpenList {
    pub fn push(&mut self, priority: f32, node: usize) {
        self.0.push(Reverse(u64::from(priority.to_bits()) << 32 | node as u64));
    }

    /// Removes and returns the node with the lowest priority value.
    pub fn pop(&mut self) -> Option<usize> {
        self.0.pop().map(|Reverse(entry)| entry as u32 as usize)
    }

    /// The lowest priority value. It is infinite if the list is empty.
    pub fn min_priority(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |&Reverse(entry)| f32::from_bits((entry >> 32) as u32).into())
    }
}

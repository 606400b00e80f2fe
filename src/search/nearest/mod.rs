//! Exact nearest-neighbour search, in a k-d tree whose leaves are scanned with SIMD instructions.

mod candidates;
mod curves;
mod index;
mod kd;
mod neighbours;
#[cfg(test)]
mod tests;

pub use index::{Metric, NearestIndex};
pub use neighbours::{Neighbour, NeighbourList};

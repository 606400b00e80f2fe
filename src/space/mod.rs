//! What a state is: distance, steering and sampling.

mod euclidean;

pub use euclidean::{Axis, Euclidean};

/// An owned state. Trees keep theirs in flat buffers and lend them as slices.
pub type State = smallvec::SmallVec<[f64; 8]>;

/// The one random generator. It is always seeded.
pub type Rng = rand::rngs::Xoshiro256PlusPlus;

/// A space whose states are joined by shortest paths. Distance need not be symmetric, so every argument
/// order is the direction of travel.
pub trait Space {
    fn dimension(&self) -> usize;

    /// The length of the shortest path.
    fn distance(&self, from: &[f64], to: &[f64]) -> f64;

    /// The state at `fraction` of the shortest path's length.
    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State;

    /// A state drawn uniformly.
    fn sample(&self, rng: &mut Rng) -> State;
}

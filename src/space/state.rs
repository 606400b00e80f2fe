//! The types of a state and of the random generator that samples one.

/// An owned state. Trees keep theirs in flat buffers and lend them as slices.
pub type State = smallvec::SmallVec<[f64; 8]>;

/// The one random generator. It is always seeded.
pub type Rng = rand::rngs::Xoshiro256PlusPlus;

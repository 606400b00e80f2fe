//! State spaces: distance, steering and sampling.

mod angle;
mod axis;
mod control;
pub mod dubins;
mod euclidean;
pub mod reeds_shepp;
mod rigid;
mod state;
mod state_space;
pub mod vector;

pub use axis::Axis;
pub use control::Control;
pub use euclidean::Euclidean;
pub use rigid::{Flight, RigidBodies};
pub use state::{Rng, State};
pub use state_space::Space;

//! The screen: kinematics and sphere tests for many spans at once.

mod bound;
mod cover;
mod kernel;
mod lanes;
mod mover;
mod polytope;
mod spheres;

pub use bound::{Bound, Boxes};
pub use kernel::{Doubt, Screen};
pub use lanes::MAX_LANES;
pub use spheres::{Sphere, sphere_tree};

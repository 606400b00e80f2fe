//! The shapes of links and obstacles: primitives, triangle meshes and trees of voxels.
//!
//! `planar` has the flat shapes of vehicles and of what they avoid.

mod checks;
mod mesh;
pub mod planar;
mod shape;
mod voxels;

pub use checks::{check_coordinates, check_sizes};
pub use mesh::Mesh;
pub use shape::{Geometry, PlacedShape};
pub use voxels::{VoxelBox, Voxels};

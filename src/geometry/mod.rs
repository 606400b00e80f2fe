//! The shapes of links and obstacles: primitives, triangle meshes and trees of voxels.

mod checks;
mod mesh;
mod shape;
mod voxels;

pub use checks::{check_coordinates, check_sizes};
pub use mesh::Mesh;
pub use shape::{Geometry, PlacedShape};
pub use voxels::{VoxelBox, Voxels};

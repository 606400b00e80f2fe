//! The shapes of links and obstacles: primitives, triangle meshes and trees of voxels.

mod mesh;
mod shape;
mod voxels;

pub use mesh::Mesh;
pub use shape::{PlacedShape, Shape, check_coordinates, check_sizes};
pub use voxels::{VoxelBox, Voxels};

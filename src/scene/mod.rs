//! Obstacles and maps. A scene is a cheap snapshot, since clones share their objects.
//!
//! Files and topics both fill in the unchecked types of `update`. Applying an update to a `PlanningScene` checks it.
//! A `Change` tells what differs between two snapshots.

mod apply;
mod attached;
mod change;
mod cloud;
mod frames;
mod grid;
mod matrix;
mod objects;
mod octomap;
mod padding;
mod planning_scene;
#[cfg(test)]
pub mod tests;
mod update;
mod voxel_map;
mod warnings;

pub use change::Change;
pub use cloud::{Cloud, voxelize};
pub use frames::{Frames, bare};
pub use grid::Grid;
pub use matrix::{Matrix, MatrixEntry};
pub use objects::{Attached, Object, primitive_shape};
#[cfg(feature = "ros")]
pub use padding::MinimumPadding;
pub use planning_scene::PlanningScene;
pub use update::{
    AttachUpdate, FrameUpdate, MeshUpdate, ObjectUpdate, OctomapUpdate, Operation, Primitive, RawPose, SceneUpdate,
    StateUpdate,
};
pub use voxel_map::{OCTOMAP_ID, is_sensed};

//! Obstacles, maps and requests. A scene is a cheap snapshot: clones share their objects.
//!
//! Files and topics both fill in the unchecked types of `update` and `request`. Applying one to a `PlanningScene`, or resolving
//! it into a task, checks it. A `Change` tells what differs between two snapshots.

mod attached;
mod change;
mod cloud;
mod frames;
mod grid;
mod matrix;
mod object;
mod octomap;
mod scene;
mod sensed;
#[cfg(test)]
pub mod tests;
mod update;
mod warnings;

pub use attached::Attached;
pub use change::Change;
pub use cloud::{Cloud, voxelize};
pub use frames::{Frames, bare};
pub use grid::Grid;
pub use matrix::{Entry, Matrix};
pub use object::{Object, primitive_shape};
pub use octomap::OctomapUpdate;
pub use scene::PlanningScene;
pub use sensed::{OCTOMAP_ID, is_sensed};
pub use update::{
    AttachUpdate, FrameUpdate, MeshUpdate, ObjectUpdate, Operation, Primitive, RawPose, SceneUpdate, StateUpdate,
};

//! Obstacles and maps. A scene is a cheap snapshot: clones share their objects.

mod change;
mod frames;
mod grid;
mod matrix;
mod object;
mod request;
mod scene;
#[cfg(test)]
mod tests;
mod update;

pub use change::Change;
pub use frames::Frames;
pub use grid::Grid;
pub use matrix::{Entry, Matrix};
pub use object::Object;
pub use request::{DEFAULT_START_TOLERANCE, Goal, JointConstraint, JointGoal, JointTask, MotionRequest};
pub use scene::Scene;
pub use update::{FrameUpdate, MeshUpdate, ObjectUpdate, Operation, Primitive, RawPose, SceneUpdate, StateUpdate};

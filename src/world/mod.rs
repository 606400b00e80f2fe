//! Obstacles and maps. A scene is a cheap snapshot: clones share their objects.

mod grid;

use std::sync::Arc;

pub use grid::Grid;

use crate::robot::PlacedShape;

/// An obstacle. It never changes: an update puts a new one in its place.
#[derive(Debug, PartialEq)]
pub struct Object {
    pub id: String,
    /// In the planning frame: the robot's root link, or a vehicle's map frame.
    pub pose: parry3d_f64::math::Pose,
    /// In the object's frame.
    pub shapes: Vec<PlacedShape>,
}

#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub objects: Vec<Arc<Object>>,
    pub grid: Option<Arc<Grid>>,
}

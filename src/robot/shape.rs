//! The geometry of links and obstacles, in ROS conventions.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};

use super::Mesh;

/// A shape centred on its origin. Sizes are finite and not negative.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Box {
        half_extents: Vector,
    },
    Sphere {
        radius: f64,
    },
    /// Along Z.
    Cylinder {
        half_height: f64,
        radius: f64,
    },
    /// Along Z, with its tip at +Z.
    Cone {
        half_height: f64,
        radius: f64,
    },
    /// The endless, thin plane z = 0. Links have none.
    Plane,
    Mesh(Arc<Mesh>),
}

/// A shape in the frame of whatever owns it.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedShape {
    pub pose: Pose,
    pub shape: Shape,
}

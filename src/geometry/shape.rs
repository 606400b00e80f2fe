//! The geometry of links and obstacles, in ROS conventions.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};

use super::{Mesh, Voxels};

/// A shape centred on its origin. Sizes are finite and not negative.
#[derive(Clone, Debug, PartialEq)]
pub enum Geometry {
    Box {
        half_extents: Vector,
    },
    Sphere {
        radius: f64,
    },
    /// Its axis is Z.
    Cylinder {
        half_height: f64,
        radius: f64,
    },
    /// Its axis is Z, and its tip is at +Z.
    Cone {
        half_height: f64,
        radius: f64,
    },
    /// The infinite, thin plane z = 0. Only an obstacle can have this shape.
    Plane,
    Mesh(Arc<Mesh>),
    /// Only an obstacle can have this shape.
    Voxels(Arc<Voxels>),
}

/// A shape in the frame of whatever owns it.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedShape {
    pub pose: Pose,
    pub shape: Geometry,
}

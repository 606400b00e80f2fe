//! The geometry of links and obstacles, in ROS conventions.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};

use super::{Mesh, Voxels};
use crate::failure::{Failure, Result};

/// No real coordinate is larger, even in UTM, and squares of it are still finite in single precision.
const LARGEST_COORDINATE: f64 = 1e8;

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
    /// Links have none.
    Voxels(Arc<Voxels>),
}

/// A shape in the frame of whatever owns it.
#[derive(Clone, Debug, PartialEq)]
pub struct PlacedShape {
    pub pose: Pose,
    pub shape: Shape,
}

/// Refuses NaN, infinity and numbers too large to compute with.
#[inline]
pub fn check_coordinates(what: &str, values: &[f64]) -> Result<()> {
    if values.iter().all(|value| value.abs() <= LARGEST_COORDINATE) {
        return Ok(());
    }
    Err(Failure::bad_input(format!("{what} {values:?} must be finite and within ±{LARGEST_COORDINATE:e}")))
}

/// As `check_coordinates`, and refuses negative numbers too.
#[inline]
pub fn check_sizes(what: &str, values: &[f64]) -> Result<()> {
    if values.iter().any(|&value| value < 0.0) {
        return Err(Failure::bad_input(format!("{what} {values:?} must not be negative")));
    }
    check_coordinates(what, values)
}

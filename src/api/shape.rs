//! The solids that obstacles and regions are made of.

use crate::scene::{MeshUpdate, ObjectUpdate, Primitive};

/// A solid that is centred on its pose. Its sizes are in metres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A box with these full lengths along x, y and z.
    Box([f64; 3]),
    /// A sphere with this radius.
    Sphere(f64),
    /// A cylinder whose axis is z.
    Cylinder {
        /// The length from end to end.
        height: f64,
        /// The radius of its ends.
        radius: f64,
    },
    /// A triangle mesh, convex or not.
    Mesh {
        /// The corners, in the frame of the pose.
        vertices: Vec<[f64; 3]>,
        /// Indices into `vertices`.
        triangles: Vec<[u32; 3]>,
    },
}

impl Shape {
    /// Returns an object that has only this shape, and as yet no name or pose.
    pub(super) fn into_object(self) -> ObjectUpdate {
        let primitive =
            |kind, dimensions| ObjectUpdate { primitives: vec![Primitive { kind, dimensions }], ..Default::default() };
        match self {
            Self::Box(size) => primitive(Primitive::BOX, size.into()),
            Self::Sphere(radius) => primitive(Primitive::SPHERE, vec![radius]),
            Self::Cylinder { height, radius } => primitive(Primitive::CYLINDER, vec![height, radius]),
            Self::Mesh { vertices, triangles } => {
                ObjectUpdate { meshes: vec![MeshUpdate { vertices, triangles }], ..Default::default() }
            }
        }
    }
}

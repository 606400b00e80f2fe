//! Obstacles.

use super::Error;
use crate::scene::{Frames, MeshUpdate, ObjectUpdate, Operation, Primitive, RawPose};

/// Named obstacles, in an arm's root frame or a vehicle's map frame. A vehicle avoids their outlines from above.
///
/// A clone is cheap, and a refused change leaves the scene as it was.
#[derive(Clone, Debug, Default)]
pub struct Scene(pub(super) crate::scene::PlanningScene);

/// A solid that is centred on its pose, in metres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// With these full lengths along x, y and z.
    Box([f64; 3]),
    /// With this radius.
    Sphere(f64),
    /// Along z.
    Cylinder {
        /// From end to end.
        height: f64,
        /// Of its ends.
        radius: f64,
    },
    /// Triangles, convex or not.
    Mesh {
        /// In the frame of the pose.
        vertices: Vec<[f64; 3]>,
        /// Indices into `vertices`.
        triangles: Vec<[u32; 3]>,
    },
}

/// Where something is, and how it is turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// x, y and z, in metres.
    pub position: [f64; 3],
    /// A quaternion, as x, y, z and w.
    pub orientation: [f64; 4],
}

impl Pose {
    /// Not turned.
    pub fn at(position: [f64; 3]) -> Self {
        Self { position, orientation: RawPose::default().orientation }
    }
}

impl Scene {
    /// Adds an obstacle, or replaces the one of that name. Returns any warnings, such as of sizes that look like
    /// millimetres.
    pub fn add(
        &mut self,
        name: &str,
        shape: Shape,
        Pose { position, orientation }: Pose,
    ) -> Result<Vec<String>, Error> {
        let mut object =
            ObjectUpdate { id: name.into(), pose: RawPose { position, orientation }, ..Default::default() };
        let mut primitive = |kind, dimensions| object.primitives.push(Primitive { kind, dimensions });
        match shape {
            Shape::Box(size) => primitive(Primitive::BOX, size.into()),
            Shape::Sphere(radius) => primitive(Primitive::SPHERE, vec![radius]),
            Shape::Cylinder { height, radius } => primitive(Primitive::CYLINDER, vec![height, radius]),
            Shape::Mesh { vertices, triangles } => object.meshes.push(MeshUpdate { vertices, triangles }),
        }
        self.apply(&object)
    }

    /// Removes an obstacle, and returns whether there was one of that name.
    pub fn remove(&mut self, name: &str) -> bool {
        let removal = ObjectUpdate { id: name.into(), operation: Operation::Remove, ..Default::default() };
        self.0.object(name).is_some() && self.apply(&removal).is_ok()
    }

    fn apply(&mut self, object: &ObjectUpdate) -> Result<Vec<String>, Error> {
        let mut warnings = Vec::new();
        self.0.apply_object(object, Frames::Map(""), &mut warnings).map_err(Error)?;
        Ok(warnings)
    }
}

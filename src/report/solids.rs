//! Shapes in space, as the replay's script reads them.

use std::collections::HashMap;
use std::sync::Arc;

use parry3d_f64::math::Pose;
use serde::Serialize;

use crate::geometry::{Geometry, Mesh, PlacedShape};

/// Of a larger octomap or cloud, only this many cubes are drawn: those nearest to the robot.
const MOST_CUBES: usize = 30_000;

/// A position, and a quaternion as x, y, z, w.
pub type DrawnPose = ([f64; 3], [f64; 4]);

#[derive(Serialize)]
pub struct DrawnSolid {
    place: DrawnPose,
    #[serde(flatten)]
    form: Form,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Form {
    Box {
        half: [f64; 3],
    },
    Sphere {
        radius: f64,
    },
    Cylinder {
        radius: f64,
        half_height: f64,
    },
    Cone {
        radius: f64,
        half_height: f64,
    },
    Plane,
    Mesh {
        number: usize,
    },
    /// Each cube is its centre and half its side.
    Cubes {
        cubes: Vec<[f64; 4]>,
    },
}

/// Vertices, and the triangles between them.
type Faces<'a> = (Vec<[f64; 3]>, &'a [[u32; 3]]);

/// The meshes of a page. Each is stored once, however often it is used.
#[derive(Default, Serialize)]
#[serde(transparent)]
pub struct Meshes<'a> {
    all: Vec<Faces<'a>>,
    #[serde(skip)]
    numbers: HashMap<*const Mesh, usize>,
}

impl<'a> Meshes<'a> {
    /// Converts the shapes of an owner whose pose is `frame`.
    pub fn solids(&mut self, frame: Pose, shapes: &'a [PlacedShape]) -> Vec<DrawnSolid> {
        let solid = |PlacedShape { pose, shape }: &'a PlacedShape| {
            let pose = frame * *pose;
            DrawnSolid { place: place(pose), form: self.form(shape, pose) }
        };
        shapes.iter().map(solid).collect()
    }

    fn form(&mut self, shape: &'a Geometry, pose: Pose) -> Form {
        match *shape {
            Geometry::Box { half_extents } => Form::Box { half: half_extents.to_array() },
            Geometry::Sphere { radius } => Form::Sphere { radius },
            Geometry::Cylinder { half_height, radius } => Form::Cylinder { radius, half_height },
            Geometry::Cone { half_height, radius } => Form::Cone { radius, half_height },
            Geometry::Plane => Form::Plane,
            Geometry::Mesh(ref mesh) => Form::Mesh { number: self.number(mesh) },
            Geometry::Voxels(ref voxels) => {
                let mut cubes: Vec<_> = voxels.cubes().map(|cube| (cube.centre(), cube.half_extents().x)).collect();
                cubes.sort_by(|a, b| (pose * a.0).length_squared().total_cmp(&(pose * b.0).length_squared()));
                Form::Cubes {
                    cubes: cubes.iter().take(MOST_CUBES).map(|(at, half)| [at.x, at.y, at.z, *half]).collect(),
                }
            }
        }
    }

    fn number(&mut self, mesh: &'a Arc<Mesh>) -> usize {
        *self.numbers.entry(Arc::as_ptr(mesh)).or_insert_with(|| {
            self.all.push((mesh.vertices.iter().map(|vertex| vertex.to_array()).collect(), &mesh.triangles));
            self.all.len() - 1
        })
    }
}

pub fn place(pose: Pose) -> DrawnPose {
    (pose.translation.to_array(), pose.rotation.to_array())
}

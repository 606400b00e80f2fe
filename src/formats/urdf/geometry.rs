//! A link's collision geometry.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Rotation, Vector};
use serde::Serialize;
use urdf_rs::Geometry as UrdfGeometry;

use crate::failure::{Failure, Result};
use crate::formats::mesh::read_mesh;
use crate::formats::packages::Packages;
use crate::formats::xml::Element;
use crate::geometry::{Geometry, Mesh, PlacedShape, check_coordinates, check_sizes};
use crate::limits::MESH_FACES;
use crate::model::arm::Link;

/// A link's mesh outside these sizes, in metres, is probably in other units.
const PLAUSIBLE_SIZE: std::ops::Range<f64> = 1e-3..10.0;

/// A mesh that is missing or malformed.
#[derive(Debug, Serialize)]
pub struct UnreadMesh {
    pub link: String,
    pub address: String,
    pub cause: String,
}

/// Reads the links of one robot.
pub struct LinkReader<'a> {
    pub tree: &'a Element,
    pub packages: &'a Packages,
    /// The list of meshes that cannot be read. Without a list, the first such mesh is a failure.
    pub unread: Option<&'a mut Vec<UnreadMesh>>,
    pub warnings: &'a mut Vec<String>,
    pub face_count: usize,
}

impl LinkReader<'_> {
    pub fn link(&mut self, source: &urdf_rs::Link) -> Result<Link> {
        let tree = self.tree;
        let name = &source.name;
        let mut shapes = Vec::new();
        for (index, collision) in source.collision.iter().enumerate() {
            shapes.extend(self.shapes(name, collision).map_err(|failure| {
                let written = tree.named("link", name).and_then(|link| link.children("collision").nth(index));
                failure.within(format_args!("link {name:?}")).within_known(written.map(Element::written_at))
            })?);
        }
        Ok(Link { name: name.clone(), shapes })
    }

    fn shapes(&mut self, link: &str, collision: &urdf_rs::Collision) -> Result<Vec<PlacedShape>> {
        let origin = pose(&collision.origin)?;
        let at = |z, shape| PlacedShape { pose: origin * Pose::from_translation(Vector::Z * z), shape };
        Ok(match collision.geometry {
            UrdfGeometry::Box { size } => {
                check_sizes("box size", &*size)?;
                vec![at(0.0, Geometry::Box { half_extents: Vector::from_array(*size) / 2.0 })]
            }
            UrdfGeometry::Sphere { radius } => {
                check_sizes("sphere radius", &[radius])?;
                vec![at(0.0, Geometry::Sphere { radius })]
            }
            UrdfGeometry::Cylinder { radius, length } | UrdfGeometry::Capsule { radius, length } => {
                check_sizes("radius and length", &[radius, length])?;
                let mut parts = vec![at(0.0, Geometry::Cylinder { half_height: length / 2.0, radius })];
                if matches!(collision.geometry, UrdfGeometry::Capsule { .. }) {
                    parts.extend([-0.5, 0.5].map(|end| at(end * length, Geometry::Sphere { radius })));
                }
                parts
            }
            UrdfGeometry::Mesh { ref filename, scale } => {
                let mesh = self.mesh(link, filename, scale.map_or([1.0; 3], |scale| *scale));
                let mesh = mesh.map_err(|failure| failure.within(format_args!("mesh {filename:?}")))?;
                mesh.map(|mesh| at(0.0, Geometry::Mesh(Arc::new(mesh)))).into_iter().collect()
            }
        })
    }

    fn mesh(&mut self, link: &str, address: &str, scale: [f64; 3]) -> Result<Option<Mesh>> {
        check_coordinates("scale", &scale)?;
        if scale.contains(&0.0) {
            return Err(Failure::bad_input(format!("scale {scale:?} flattens it")));
        }
        let path = self.packages.locate(address.trim(), &self.packages.own_folder);
        let mesh = match (path.and_then(|path| read_mesh(&path, Vector::from_array(scale))), &mut self.unread) {
            (Err(failure), Some(unread)) => {
                unread.push(UnreadMesh { link: link.into(), address: address.into(), cause: failure.message });
                return Ok(None);
            }
            (mesh, _) => mesh?,
        };
        self.face_count += mesh.triangles.len();
        MESH_FACES.check(self.face_count)?;
        let size = mesh.extents().max_element();
        if !PLAUSIBLE_SIZE.contains(&size) {
            let hint = if size > 1.0 { r#": one in millimetres needs scale="0.001 0.001 0.001""# } else { "" };
            self.warnings.push(format!("mesh {address:?} is {size:.3e} m across; check its unit and scale{hint}"));
        }
        Ok(Some(mesh))
    }
}

pub fn pose(origin: &urdf_rs::Pose) -> Result<Pose> {
    check_coordinates("origin xyz", &*origin.xyz)?;
    check_coordinates("origin rpy", &*origin.rpy)?;
    let [roll, pitch, yaw] = *origin.rpy;
    let rotation = Rotation::from_rotation_z(yaw) * Rotation::from_rotation_y(pitch) * Rotation::from_rotation_x(roll);
    Ok(Pose::from_parts(Vector::from_array(*origin.xyz), rotation))
}

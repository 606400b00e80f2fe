//! Obstacles and held objects, and how a CollisionObject's geometry becomes one.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Rotation, Vector};

use super::{MeshUpdate, ObjectUpdate, Primitive, RawPose};
use crate::failure::{Failure, Result};
use crate::geometry::{Geometry, Mesh, PlacedShape, check_coordinates, check_sizes};
use crate::limits::{MESH_FACES, SHAPES};

/// An obstacle. It never changes: an update puts a new one in its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub id: String,
    /// The pose in the planning frame, which is the robot's root link or a vehicle's map frame.
    pub pose: Pose,
    /// The shapes, in the object's frame.
    pub shapes: Vec<PlacedShape>,
    /// Named poses in the object's frame. Messages refer to one as `id/name`.
    pub subframes: Vec<(String, Pose)>,
    /// For each plane in `shapes`, the part of its pose that its equation gave, and that a move must keep.
    pub(super) plane_offsets: Vec<(usize, Pose)>,
}

/// An object that the robot holds.
#[derive(Clone, Debug, PartialEq)]
pub struct Attached {
    /// Its pose is in the frame of `link`.
    pub object: Object,
    pub link: usize,
    /// The links that it may touch, besides its own.
    pub touch_links: Vec<String>,
}

impl Object {
    pub fn new(id: impl Into<String>, pose: Pose, shapes: Vec<PlacedShape>) -> Self {
        Self { id: id.into(), pose, shapes, subframes: Vec::new(), plane_offsets: Vec::new() }
    }

    /// Builds the object that an update describes in `frame`.
    pub(super) fn described(update: &ObjectUpdate, frame: Pose, warnings: &mut Vec<String>) -> Result<Self> {
        let count = update.primitives.len() + update.meshes.len() + update.planes.len();
        if count == 0 {
            return Err(Failure::bad_input("it has no primitives, meshes or planes"));
        }
        SHAPES.check(count.max(update.subframe_names.len()))?;
        MESH_FACES.check(update.meshes.iter().map(|mesh| mesh.triangles.len()).sum())?;
        check_dimensions(update, warnings);
        let mut checked = |pose: &RawPose| pose.to_pose(&update.id, warnings);
        let mut pose = checked(&update.pose)?;
        let mut object = Self::new(&update.id, pose, Vec::with_capacity(count));
        for (primitive, pose) in with_poses("primitive", &update.primitives, &update.primitive_poses)? {
            object.shapes.push(PlacedShape { pose: checked(&pose)?, shape: primitive_shape(primitive)? });
        }
        for (mesh, pose) in with_poses("mesh", &update.meshes, &update.mesh_poses)? {
            object.shapes.push(PlacedShape { pose: checked(&pose)?, shape: mesh_shape(mesh)? });
        }
        for (plane, pose) in with_poses("plane", &update.planes, &update.plane_poses)? {
            object.plane_offsets.push((object.shapes.len(), plane_offset(*plane)?));
            object.shapes.push(PlacedShape { pose: checked(&pose)?, shape: Geometry::Plane });
        }
        for (name, pose) in with_poses("subframe", &update.subframe_names, &update.subframe_poses)? {
            object.subframes.push((name.clone(), checked(&pose)?));
        }
        // MoveIt takes a single shape's pose as the object's, so that a later move places the shape itself.
        if count == 1 && pose == Pose::IDENTITY {
            std::mem::swap(&mut pose, &mut object.shapes[0].pose);
        }
        object.pose = frame * pose;
        object.offset_planes();
        Ok(object)
    }

    /// Returns this object with the shapes and subframes of `more` added. They keep their poses in the planning frame.
    pub(super) fn joined(&self, more: Self) -> Self {
        let mut object = self.clone();
        let into_own = self.pose.inverse() * more.pose;
        object.plane_offsets.extend(more.plane_offsets.iter().map(|&(at, offset)| (self.shapes.len() + at, offset)));
        object.shapes.extend(more.shapes.into_iter().map(|part| PlacedShape { pose: into_own * part.pose, ..part }));
        object.subframes.retain(|(name, _)| more.subframes.iter().all(|(new, _)| new != name));
        object.subframes.extend(more.subframes.into_iter().map(|(name, pose)| (name, into_own * pose)));
        object
    }

    /// Returns this object at the update's pose in `frame`, and with the update's shape poses if it has any.
    pub(super) fn moved(&self, update: &ObjectUpdate, frame: Pose, warnings: &mut Vec<String>) -> Result<Self> {
        let mut object = Self { pose: frame * update.pose.to_pose(&self.id, warnings)?, ..self.clone() };
        let poses = [&update.primitive_poses[..], &update.mesh_poses, &update.plane_poses].concat();
        if poses.is_empty() {
            return Ok(object);
        }
        if poses.len() != self.shapes.len() {
            let poses = poses.len();
            let shapes = self.shapes.len();
            return Err(Failure::bad_input(format!("the move has {poses} shape poses for {shapes} shapes")));
        }
        for (part, pose) in object.shapes.iter_mut().zip(poses) {
            part.pose = pose.to_pose(&self.id, warnings)?;
        }
        object.offset_planes();
        Ok(object)
    }

    pub(super) fn face_count(&self) -> usize {
        self.shapes
            .iter()
            .map(|part| if let Geometry::Mesh(mesh) = &part.shape { mesh.triangles.len() } else { 0 })
            .sum()
    }

    fn offset_planes(&mut self) {
        for &(at, offset) in &self.plane_offsets {
            self.shapes[at].pose *= offset;
        }
    }
}

/// Pairs items with their poses. A missing pose is the identity, but a surplus one means that an item was lost.
fn with_poses<'a, T>(
    kind: &str,
    items: &'a [T],
    poses: &'a [RawPose],
) -> Result<impl Iterator<Item = (&'a T, RawPose)> + use<'a, T>> {
    if poses.len() > items.len() {
        let poses = poses.len();
        let items = items.len();
        return Err(Failure::bad_input(format!("it has {poses} {kind}_poses for {items} of that kind")));
    }
    Ok(items.iter().enumerate().map(|(index, item)| (item, poses.get(index).copied().unwrap_or_default())))
}

pub fn primitive_shape(primitive: &Primitive) -> Result<Geometry> {
    let sizes = &primitive.dimensions[..];
    check_sizes("dimensions", sizes)?;
    let needs = |what: &str| Err(Failure::bad_input(format!("{what}, but has dimensions {sizes:?}")));
    // Clients often leave the list at its full length of three, so unused numbers are ignored.
    match (primitive.kind, sizes) {
        (_, [_, _, _, _, ..]) => needs("a primitive has up to three dimensions, written with decimal points"),
        (Primitive::SPHERE, &[0.0, decimals, ..]) if decimals > 0.0 => needs("a sphere needs [radius]"),
        (Primitive::BOX, &[x, y, z]) => Ok(Geometry::Box { half_extents: Vector::new(x, y, z) / 2.0 }),
        (Primitive::SPHERE, &[radius, ..]) => Ok(Geometry::Sphere { radius }),
        (Primitive::CYLINDER, &[height, radius, ..]) => Ok(Geometry::Cylinder { half_height: height / 2.0, radius }),
        (Primitive::CONE, &[height, radius, ..]) => Ok(Geometry::Cone { half_height: height / 2.0, radius }),
        (Primitive::BOX, _) => needs("a box needs [x, y, z]"),
        (Primitive::SPHERE, _) => needs("a sphere needs [radius]"),
        (Primitive::CYLINDER | Primitive::CONE, _) => needs("a cylinder or cone needs [height, radius]"),
        (Primitive::PRISM, _) => Err(Failure::bad_input("prisms are not supported; send a mesh")),
        (kind, _) => Err(Failure::bad_input(format!(
            "primitive type {kind} is none of 1 (box), 2 (sphere), 3 (cylinder) and 4 (cone)"
        ))),
    }
}

fn mesh_shape(mesh: &MeshUpdate) -> Result<Geometry> {
    let vertices = mesh.vertices.iter().copied().map(Vector::from_array).collect();
    Ok(Geometry::Mesh(Arc::new(Mesh::new(vertices, mesh.triangles.clone())?)))
}

/// Returns the pose that maps the plane z = 0 to ax + by + cz + d = 0.
fn plane_offset(equation @ [a, b, c, d]: [f64; 4]) -> Result<Pose> {
    check_coordinates("plane", &equation)?;
    let (normal, length) = Vector::new(a, b, c).normalize_and_length();
    if length == 0.0 {
        return Err(Failure::bad_input(format!("plane {equation:?} has no normal")));
    }
    let nearest = normal * (-d / length);
    check_coordinates("the plane's point", &nearest.to_array())?;
    // The rotation is built from axes, since the shortest arc from Z is inexact for normals close to ±Z.
    let across = normal.any_orthonormal_vector();
    Ok(Pose::from_parts(nearest, Rotation::from_rotation_axes(across, normal.cross(across), normal)))
}

/// Warns of dimensions that a shape does not use. Clients often leave the list at its full length of three, but a
/// number there that is not zero was meant for something, such as the decimals of `[0,5]`.
fn check_dimensions(update: &ObjectUpdate, warnings: &mut Vec<String>) {
    for Primitive { kind, dimensions } in &update.primitives {
        let used = match *kind {
            Primitive::SPHERE => 1,
            Primitive::CYLINDER | Primitive::CONE => 2,
            _ => 3,
        };
        if dimensions.iter().skip(used).any(|&surplus| surplus != 0.0 && surplus != dimensions[used - 1]) {
            let id = &update.id;
            return warnings
                .push(format!("object {id:?} has dimensions {dimensions:?}, of which its shape uses {used}"));
        }
    }
}

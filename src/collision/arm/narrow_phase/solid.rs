//! The real shapes of links and obstacles, with the support functions that GJK needs.

use std::sync::Arc;

use parry3d_f64::bounding_volume::Aabb;
use parry3d_f64::math::Vector;
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::{Cone, Cuboid, Cylinder, SupportMap};

use super::hull_tree::{ConvexPart, HullTree};
use crate::collision::arm::transform::RigidTransform;
use crate::geometry::{Geometry, Mesh, Voxels};

/// A shape as a tree of convex parts. A primitive has only one part, which is itself.
#[derive(Clone)]
pub enum CollisionSolid {
    Cuboid(Cuboid),
    /// GJK sees a ball as a point, which is inflated by this radius.
    Ball(f64),
    Cylinder(Cylinder),
    Cone(Cone),
    Mesh(Arc<HullTree>),
    Voxels(Arc<Voxels>),
}

/// A solid and its pose in the frame of its owner.
pub struct PlacedSolid {
    pub solid: CollisionSolid,
    pub pose: RigidTransform,
}

/// parry's cylinders and cones lie along Y, and ours lie along Z. The swap is its own inverse.
fn swap_y_and_z(v: Vector) -> Vector {
    Vector::new(v.x, v.z, v.y)
}

impl CollisionSolid {
    /// Converts a shape. A plane becomes a square plate that extends `plane_reach` from its origin.
    pub fn new(shape: &Geometry, plane_reach: f64, hull_tree: impl FnOnce(&Arc<Mesh>) -> Arc<HullTree>) -> Self {
        match *shape {
            Geometry::Box { half_extents } => Self::Cuboid(Cuboid::new(half_extents)),
            Geometry::Sphere { radius } => Self::Ball(radius),
            Geometry::Cylinder { half_height, radius } => Self::Cylinder(Cylinder { half_height, radius }),
            Geometry::Cone { half_height, radius } => Self::Cone(Cone { half_height, radius }),
            Geometry::Plane => Self::Cuboid(Cuboid::new(Vector::new(plane_reach, plane_reach, 0.0))),
            Geometry::Mesh(ref mesh) => Self::Mesh(hull_tree(mesh)),
            Geometry::Voxels(ref voxels) => Self::Voxels(voxels.clone()),
        }
    }

    /// Returns the farthest point of a convex part in a direction, before the part is grown by its `inflation`.
    #[inline]
    pub fn support(&self, part: ConvexPart, direction: Vector) -> Vector {
        match self {
            Self::Cuboid(cuboid) => cuboid.local_support_point(direction),
            Self::Ball(_) => Vector::ZERO,
            Self::Cylinder(cylinder) => swap_y_and_z(cylinder.local_support_point(swap_y_and_z(direction))),
            Self::Cone(cone) => swap_y_and_z(cone.local_support_point(swap_y_and_z(direction))),
            Self::Mesh(tree) => tree.support(part, direction),
            Self::Voxels(voxels) => {
                let voxel_box = &voxels.boxes[part.index()];
                voxel_box.centre() + voxel_box.half_extents().copysign(direction)
            }
        }
    }

    /// Returns how far a part extends beyond the set that `support` describes.
    pub fn inflation(&self, part: ConvexPart) -> f64 {
        match self {
            Self::Ball(radius) => *radius,
            // The vertices of a hull are rounded to single precision.
            Self::Mesh(tree) => 1e-6 * tree.hull_radius(part).unwrap_or(0.0),
            _ => 0.0,
        }
    }

    pub fn centre(&self, part: ConvexPart) -> Vector {
        match self {
            Self::Mesh(tree) => tree.centre(part),
            Self::Voxels(voxels) => voxels.boxes[part.index()].centre(),
            _ => Vector::ZERO,
        }
    }

    /// Returns the radius of a part about its centre, if the part can be split into smaller ones.
    pub fn splittable_radius(&self, part: ConvexPart) -> Option<f64> {
        match self {
            Self::Mesh(tree) => tree.hull_radius(part),
            Self::Voxels(voxels) => {
                let voxel_box = &voxels.boxes[part.index()];
                (voxel_box.subtree > 1).then(|| voxel_box.half_extents().length())
            }
            _ => None,
        }
    }

    /// Returns whether a test holds for all the parts into which a part splits. It is false for a primitive.
    pub fn all_children(&self, part: ConvexPart, test: impl FnMut(ConvexPart) -> bool) -> bool {
        match self {
            Self::Mesh(tree) => tree.children(part).all(test),
            Self::Voxels(voxels) => ConvexPart::all(voxels.children(part.index()), 0..0).all(test),
            _ => false,
        }
    }

    /// Tests at least one point of each connected component of the solid, and returns whether any passes.
    pub fn any_component_point(&self, mut test: impl FnMut(Vector) -> bool) -> bool {
        match self {
            Self::Mesh(tree) => tree.component_points.iter().copied().any(test),
            Self::Voxels(voxels) => voxels.cubes().any(|cube| test(cube.centre())),
            _ => test(Vector::ZERO),
        }
    }

    /// Returns a box along the solid's own axes that encloses it.
    pub fn local_bounds(&self) -> Aabb {
        let corner = |sign: f64| {
            let along = |axis: usize| self.support(HullTree::ROOT, sign * Vector::AXES[axis])[axis];
            Vector::new(along(0), along(1), along(2)) + sign * self.inflation(HullTree::ROOT)
        };
        Aabb::new(corner(-1.0), corner(1.0))
    }

    /// If a point lies inside the solid, returns the radius of a ball about it that also does.
    pub fn depth(&self, point: Vector) -> Option<f64> {
        let signed_distance = match self {
            Self::Cuboid(cuboid) => cuboid.distance_to_local_point(point, false),
            Self::Ball(radius) => point.length() - radius,
            Self::Cylinder(cylinder) => cylinder.distance_to_local_point(swap_y_and_z(point), false),
            Self::Cone(cone) => cone.distance_to_local_point(swap_y_and_z(point), false),
            Self::Mesh(tree) => return tree.depth(point),
            Self::Voxels(_) => return None,
        };
        (signed_distance <= 0.0).then_some(-signed_distance)
    }
}

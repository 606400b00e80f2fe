//! The real shapes of links and obstacles, as GJK asks about them.

use std::sync::Arc;

use parry3d_f64::math::Vector;
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::{Cone, Cuboid, Cylinder, SupportMap};

use super::hulls::{HullTree, Node};
use crate::geometry::{Geometry, Mesh, Voxels};

#[derive(Clone)]
pub enum Solid {
    Cuboid(Cuboid),
    /// Its core is the origin; the radius is added to the gap.
    Ball(f64),
    Cylinder(Cylinder),
    Cone(Cone),
    Mesh(Arc<HullTree>),
    Voxels(Arc<Voxels>),
}

/// parry's cylinders and cones lie along Y and ours along Z. The swap is its own inverse.
fn swap_y_and_z(v: Vector) -> Vector {
    Vector::new(v.x, v.z, v.y)
}

impl Solid {
    /// A plane becomes a square plate that reaches `plane_reach` from its origin.
    pub fn new(shape: &Geometry, plane_reach: f64, hulls: impl FnOnce(&Arc<Mesh>) -> Arc<HullTree>) -> Self {
        match *shape {
            Geometry::Box { half_extents } => Self::Cuboid(Cuboid::new(half_extents)),
            Geometry::Sphere { radius } => Self::Ball(radius),
            Geometry::Cylinder { half_height, radius } => Self::Cylinder(Cylinder { half_height, radius }),
            Geometry::Cone { half_height, radius } => Self::Cone(Cone { half_height, radius }),
            Geometry::Plane => Self::Cuboid(Cuboid::new(Vector::new(plane_reach, plane_reach, 0.0))),
            Geometry::Mesh(ref mesh) => Self::Mesh(hulls(mesh)),
            Geometry::Voxels(ref voxels) => Self::Voxels(voxels.clone()),
        }
    }

    /// The farthest point of the core of a convex part. A primitive is its own only part.
    #[inline]
    pub fn support(&self, node: Node, direction: Vector) -> Vector {
        match self {
            Self::Cuboid(cuboid) => cuboid.local_support_point(direction),
            Self::Ball(_) => Vector::ZERO,
            Self::Cylinder(cylinder) => swap_y_and_z(cylinder.local_support_point(swap_y_and_z(direction))),
            Self::Cone(cone) => swap_y_and_z(cone.local_support_point(swap_y_and_z(direction))),
            Self::Mesh(tree) => tree.support(node, direction),
            Self::Voxels(voxels) => {
                let part = &voxels.boxes[node.index()];
                part.centre() + part.half_extents().copysign(direction)
            }
        }
    }

    /// How far a part extends beyond the core that `support` describes.
    pub fn skin(&self, node: Node) -> f64 {
        match self {
            Self::Ball(radius) => *radius,
            Self::Mesh(tree) => 1e-6 * tree.ball(node).1.unwrap_or(0.0),
            _ => 0.0,
        }
    }

    /// The centre of a part and, if it can be split, its radius.
    pub fn ball(&self, node: Node) -> (Vector, Option<f64>) {
        match self {
            Self::Mesh(tree) => tree.ball(node),
            Self::Voxels(voxels) => {
                let part = &voxels.boxes[node.index()];
                (part.centre(), (part.subtree > 1).then(|| part.half_extents().length()))
            }
            _ => (Vector::ZERO, None),
        }
    }

    /// Whether a test holds for all the parts that a part splits into.
    pub fn all_children(&self, node: Node, test: impl FnMut(Node) -> bool) -> bool {
        match self {
            Self::Mesh(tree) => tree.children(node).all(test),
            Self::Voxels(voxels) => Node::all(voxels.children(node.index()), 0..0).all(test),
            _ => false,
        }
    }

    /// Whether a test holds for one of some points, which include one in each connected piece of the solid.
    pub fn any_landmark(&self, mut test: impl FnMut(Vector) -> bool) -> bool {
        match self {
            Self::Mesh(tree) => tree.landmarks.iter().copied().any(test),
            Self::Voxels(voxels) => voxels.cubes().any(|cube| test(cube.centre())),
            _ => test(Vector::ZERO),
        }
    }

    /// The corners of an enclosing box, in the solid's own axes.
    pub fn bounds(&self) -> (Vector, Vector) {
        let corner = |sign: f64| {
            let along = |axis: usize| self.support(HullTree::ROOT, sign * Vector::AXES[axis])[axis];
            Vector::new(along(0), along(1), along(2)) + sign * self.skin(HullTree::ROOT)
        };
        (corner(-1.0), corner(1.0))
    }

    /// The radius of a ball about `point` that lies within the solid, if the point does.
    pub fn depth(&self, point: Vector) -> Option<f64> {
        let outside = match self {
            Self::Cuboid(cuboid) => cuboid.distance_to_local_point(point, false),
            Self::Ball(radius) => point.length() - radius,
            Self::Cylinder(cylinder) => cylinder.distance_to_local_point(swap_y_and_z(point), false),
            Self::Cone(cone) => cone.distance_to_local_point(swap_y_and_z(point), false),
            Self::Mesh(tree) => return tree.depth(point),
            Self::Voxels(_) => return None,
        };
        (outside <= 0.0).then_some(-outside)
    }
}

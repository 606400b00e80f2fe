//! Projects obstacles straight down onto the floor, which is the plane z = 0.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::DVec2;
use parry3d_f64::math::{Pose, Vector};

use crate::geometry::planar::Outline;
use crate::geometry::{Geometry, VoxelBox};
use crate::scene::Object;

/// A shape that rises no higher than this is part of the floor. This allows for a pose that was sent as `f32`.
const FLOOR_TOLERANCE: f64 = 1e-6;

/// The polygon that stands for a tilted rim may exceed the rim by this many metres.
const RIM_TOLERANCE: f64 = 2e-4;

/// A plane counts only up to this height. So a wall that leans by a rounding error still projects to a thin strip.
const PLANE_HEIGHT: f64 = 100.0;

/// A plane counts only out to this distance, which no map reaches.
pub const PLANE_REACH: f64 = 1e8;

/// A circle about a shape's Z axis.
#[derive(Clone, Copy)]
struct Rim {
    height: f64,
    radius: f64,
}

/// Returns convex outlines that together cover the projection of every shape that rises above the floor.
pub fn project(object: &Object) -> Vec<Outline> {
    object.shapes.iter().flat_map(|placed| project_shape(&placed.shape, object.pose * placed.pose)).collect()
}

fn project_shape(shape: &Geometry, pose: Pose) -> Vec<Outline> {
    let outline = match *shape {
        Geometry::Box { half_extents } => project_box(pose, half_extents),
        Geometry::Sphere { radius } => {
            let rises = pose.translation.z + radius > FLOOR_TOLERANCE;
            rises.then(|| Outline::disc(pose.translation.truncate(), radius))
        }
        Geometry::Cylinder { half_height, radius } => {
            project_rims(pose, Rim { height: -half_height, radius }, Rim { height: half_height, radius })
        }
        Geometry::Cone { half_height, radius } => {
            project_rims(pose, Rim { height: -half_height, radius }, Rim { height: half_height, radius: 0.0 })
        }
        Geometry::Plane => project_plane(pose),
        // Every point of a solid has one of its faces above it, so the faces cover the inside too.
        Geometry::Mesh(ref mesh) => {
            let corners = |triangle: &[u32; 3]| triangle.map(|vertex| pose * mesh.vertices[vertex as usize]);
            return mesh.triangles.iter().filter_map(|triangle| project_hull(&corners(triangle))).collect();
        }
        Geometry::Voxels(ref voxels) => {
            let project_cube =
                |cube: &VoxelBox| project_box(pose * Pose::from_translation(cube.centre()), cube.half_extents());
            return voxels.cubes().filter_map(project_cube).collect();
        }
    };
    outline.into_iter().collect()
}

/// Projects the convex hull of some points, if any of them is above the floor.
fn project_hull(points: &[Vector]) -> Option<Outline> {
    let rises = points.iter().any(|point| point.z > FLOOR_TOLERANCE);
    rises.then(|| Outline::hull(points.iter().map(|point| point.truncate()).collect()))
}

fn project_box(pose: Pose, half_extents: Vector) -> Option<Outline> {
    let corners: [Vector; 8] = std::array::from_fn(|corner| {
        let sign = |bit: usize| if corner & bit == 0 { -1.0 } else { 1.0 };
        pose * (half_extents * Vector::new(sign(1), sign(2), sign(4)))
    });
    project_hull(&corners)
}

/// Projects a cylinder or a cone, as the convex hull of its two rims. The base is at least as wide as the top.
fn project_rims(pose: Pose, base: Rim, top: Rim) -> Option<Outline> {
    let axis = pose.rotation * Vector::Z;
    let sine_of_tilt = axis.truncate().length();
    let highest_point = |rim: Rim| pose.translation.z + rim.height * axis.z + rim.radius * sine_of_tilt;
    if highest_point(base) <= FLOOR_TOLERANCE && highest_point(top) <= FLOOR_TOLERANCE {
        return None;
    }
    let sideways_shift = sine_of_tilt * base.height.abs();
    let foreshortening = base.radius * (1.0 - axis.z.abs());
    let is_upright = sideways_shift < RIM_TOLERANCE / 2.0 && foreshortening < RIM_TOLERANCE / 2.0;
    if is_upright {
        return Some(Outline::disc(pose.translation.truncate(), base.radius + sideways_shift));
    }
    // Each rim is replaced by a regular polygon that encloses it.
    let corner_count = (PI / (base.radius / (base.radius + RIM_TOLERANCE)).acos()).ceil().clamp(8.0, 512.0);
    let corners_of = |rim: Rim| {
        (0..corner_count as usize).map(move |index| {
            let corner = DVec2::from_angle(TAU * index as f64 / corner_count) * rim.radius / (PI / corner_count).cos();
            (pose * corner.extend(rim.height)).truncate()
        })
    };
    Some(Outline::hull(corners_of(base).chain(corners_of(top)).collect()))
}

/// Projects the part of a plane that is above the floor. That is a line for a wall, and everything for a ceiling.
fn project_plane(pose: Pose) -> Option<Outline> {
    let normal = pose.rotation * Vector::Z;
    let origin = pose.translation;
    let (across, sine_of_tilt) = normal.truncate().normalize_and_length();
    let is_level = sine_of_tilt < FLOOR_TOLERANCE;
    // The projection is a strip. These are the distances of its two edges from the origin, along `across`.
    let [near, far] = if is_level {
        (origin.z > FLOOR_TOLERANCE).then_some([-PLANE_REACH, PLANE_REACH])?
    } else {
        let distance_at = |height: f64| (origin.z - height) * normal.z / sine_of_tilt;
        [0.0, PLANE_HEIGHT].map(|height| distance_at(height).clamp(-PLANE_REACH, PLANE_REACH))
    };
    let corner = |distance: f64, along: f64| origin.truncate() + distance * across + along * across.perp();
    Some(Outline::polygon([
        corner(near, -PLANE_REACH),
        corner(near, PLANE_REACH),
        corner(far, PLANE_REACH),
        corner(far, -PLANE_REACH),
    ]))
}

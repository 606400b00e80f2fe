//! The shadows that obstacles cast straight down on the floor, z = 0.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::DVec2;
use parry3d_f64::math::{Pose, Vector};

use super::outline::Outline;
use crate::geometry::{Geometry, VoxelBox};
use crate::scene::Object;

/// What rises no higher than this is part of the floor. It allows for a pose that was sent as f32.
const FLOOR: f64 = 1e-6;

/// How far the polygon that stands for a tilted rim may exceed it, in metres.
const RIM_EXCESS: f64 = 2e-4;

/// A plane counts up to this height, so that a wall which leans by a rounding error stays a line.
const PLANE_HEIGHT: f64 = 100.0;

/// And out to this distance, which no map reaches.
pub const PLANE_REACH: f64 = 1e8;

/// Convex outlines that together cover the projection of every shape that rises above the floor.
pub fn project(object: &Object) -> Vec<Outline> {
    object.shapes.iter().flat_map(|placed| project_shape(&placed.shape, object.pose * placed.pose)).collect()
}

fn project_shape(shape: &Geometry, pose: Pose) -> Vec<Outline> {
    let hull = |points: Vec<Vector>| {
        let rises = points.iter().any(|point| point.z > FLOOR);
        rises.then(|| Outline::hull(points.iter().map(|point| point.truncate()).collect()))
    };
    let outline = match *shape {
        Geometry::Box { half_extents } => {
            let sign = |corner: u8, bit: u8| if corner & bit == 0 { -1.0 } else { 1.0 };
            hull((0..8).map(|i| pose * (half_extents * Vector::new(sign(i, 1), sign(i, 2), sign(i, 4)))).collect())
        }
        Geometry::Sphere { radius } => {
            (pose.translation.z + radius > FLOOR).then(|| Outline::disc(pose.translation.truncate(), radius))
        }
        Geometry::Cylinder { half_height, radius } => round(pose, [(-half_height, radius), (half_height, radius)]),
        Geometry::Cone { half_height, radius } => round(pose, [(-half_height, radius), (half_height, 0.0)]),
        Geometry::Plane => plane(pose),
        // Above every point of a solid lies one of its faces, so the faces cover its inside too.
        Geometry::Mesh(ref mesh) => {
            let corners = |triangle: &[u32; 3]| triangle.map(|vertex| pose * mesh.vertices[vertex as usize]).to_vec();
            return mesh.triangles.iter().map(corners).filter_map(hull).collect();
        }
        Geometry::Voxels(ref voxels) => {
            let cube = |cube: &VoxelBox| {
                project_shape(
                    &Geometry::Box { half_extents: cube.half_extents() },
                    pose * Pose::from_translation(cube.centre()),
                )
            };
            return voxels.cubes().flat_map(cube).collect();
        }
    };
    outline.into_iter().collect()
}

/// The hull of two circles about the Z axis, each a height and a radius; the first is the wider.
fn round(pose: Pose, rims: [(f64, f64); 2]) -> Option<Outline> {
    let (axis, widest) = (pose.rotation * Vector::Z, rims[0].1);
    let lean = axis.truncate().length();
    if rims.iter().all(|(height, radius)| pose.translation.z + height * axis.z + radius * lean <= FLOOR) {
        return None;
    }
    let drift = lean * rims[0].0.abs();
    if drift < RIM_EXCESS / 2.0 && widest * (1.0 - axis.z.abs()) < RIM_EXCESS / 2.0 {
        return Some(Outline::disc(pose.translation.truncate(), widest + drift));
    }
    let count = (PI / (widest / (widest + RIM_EXCESS)).acos()).ceil().clamp(8.0, 512.0);
    let rim = |(height, radius): (f64, f64)| {
        (0..count as usize).map(move |i| {
            let corner = DVec2::from_angle(TAU * i as f64 / count) * radius / (PI / count).cos();
            (pose * corner.extend(height)).truncate()
        })
    };
    Some(Outline::hull(rims.into_iter().flat_map(rim).collect()))
}

/// The strip under the part of a plane that is above the floor: a line for a wall, and everything for a ceiling.
fn plane(pose: Pose) -> Option<Outline> {
    let (normal, origin) = (pose.rotation * Vector::Z, pose.translation);
    let (across, slope) = normal.truncate().normalize_and_length();
    let [near, far] = if slope < FLOOR {
        (origin.z > FLOOR).then_some([-PLANE_REACH, PLANE_REACH])?
    } else {
        [0.0, PLANE_HEIGHT].map(|height| ((origin.z - height) * normal.z / slope).clamp(-PLANE_REACH, PLANE_REACH))
    };
    let corners = [(near, -PLANE_REACH), (near, PLANE_REACH), (far, PLANE_REACH), (far, -PLANE_REACH)];
    Some(Outline::polygon(corners.map(|(out, along)| origin.truncate() + out * across + along * across.perp())))
}

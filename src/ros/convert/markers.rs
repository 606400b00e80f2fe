//! What RViz shows: the obstacles, the path and the tree.

use std::f64::consts::TAU;
use std::time::Duration;

use parry3d_f64::math::{Pose, Vector};
use r2r::geometry_msgs::msg::{self as geometry, Point, Quaternion, Vector3};
use r2r::std_msgs::msg::{ColorRGBA, Header};
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use super::time::header;
use crate::geometry::Geometry;
use crate::scene::{Frames, Object, PlanningScene};

/// More edges than this say nothing more to the eye, and would be drawn while the robot is unwatched.
pub const MOST_EDGES: usize = 500;

const PLANE_SIZE: f64 = 10.0;
const CONE_SIDES: u32 = 24;

/// Lines in the planning frame.
#[derive(Clone, Default)]
pub struct PlanDrawing {
    pub path: Vec<Vector>,
    /// Two points a line.
    pub tree: Vec<Vector>,
    pub line_width: f64,
}

pub fn point(Vector { x, y, z }: Vector) -> Point {
    Point { x, y, z }
}

pub fn pose(pose: Pose) -> geometry::Pose {
    let [x, y, z, w] = pose.rotation.to_array();
    geometry::Pose { position: point(pose.translation), orientation: Quaternion { x, y, z, w } }
}

fn cone(half_height: f64, radius: f64) -> Vec<Vector> {
    let rim = |side: u32| {
        let (sin, cos) = (TAU * f64::from(side) / f64::from(CONE_SIDES)).sin_cos();
        Vector::new(radius * cos, radius * sin, -half_height)
    };
    let tip = Vector::Z * half_height;
    (0..CONE_SIDES).flat_map(|side| [rim(side), rim(side + 1), tip, rim(side + 1), rim(side), -tip]).collect()
}

fn marker(kind: i32, size: Vector, points: &[Vector], [r, g, b, a]: [f32; 4]) -> Marker {
    Marker {
        type_: kind,
        scale: Vector3 { x: size.x, y: size.y, z: size.z },
        points: points.iter().copied().map(point).collect(),
        color: ColorRGBA { r, g, b, a },
        pose: pose(Pose::IDENTITY),
        ..Marker::default()
    }
}

fn solid(shape: &Geometry) -> Marker {
    let (kind, size, points) = match *shape {
        Geometry::Box { half_extents } => (Marker::CUBE as i32, 2.0 * half_extents, Vec::new()),
        Geometry::Sphere { radius } => (Marker::SPHERE as i32, Vector::splat(2.0 * radius), Vec::new()),
        Geometry::Cylinder { half_height, radius } => {
            (Marker::CYLINDER as i32, 2.0 * Vector::new(radius, radius, half_height), Vec::new())
        }
        Geometry::Cone { half_height, radius } => {
            (Marker::TRIANGLE_LIST as i32, Vector::ONE, cone(half_height, radius))
        }
        Geometry::Plane => (Marker::CUBE as i32, Vector::new(PLANE_SIZE, PLANE_SIZE, 1e-3), Vec::new()),
        Geometry::Mesh(ref mesh) => {
            let corners = mesh.triangles.iter().flatten().map(|&corner| mesh.vertices[corner as usize]);
            (Marker::TRIANGLE_LIST as i32, Vector::ONE, corners.collect())
        }
        // A list has one size for all its cubes, so larger ones are drawn as small as the smallest.
        Geometry::Voxels(ref voxels) => {
            let smallest = voxels.cubes().map(|cube| cube.half_extents()).fold(Vector::MAX, Vector::min);
            (Marker::CUBE_LIST as i32, 2.0 * smallest, voxels.cubes().map(|cube| cube.centre()).collect())
        }
    };
    marker(kind, size, &points, [0.9, 0.45, 0.1, 0.9])
}

fn parts(object: &Object, header: &Header) -> impl Iterator<Item = Marker> {
    object.shapes.iter().map(|part| Marker {
        header: header.clone(),
        pose: pose(object.pose * part.pose),
        text: object.id.clone(),
        ..solid(&part.shape)
    })
}

/// The whole picture, which replaces the last one. An obstacle's marker holds its id as text.
pub fn draw(scene: &PlanningScene, frames: Frames, sketch: &PlanDrawing) -> MarkerArray {
    // With no stamp RViz draws in the newest transform, however long the message has been latched.
    let planning = &header(Duration::ZERO, frames.planning_frame());
    let obstacles = scene.objects.iter().flat_map(|object| parts(object, planning)).map(|part| ("obstacles", part));
    let mut attached = Vec::new();
    if let Frames::Robot { robot, .. } = frames {
        for held in &scene.attached {
            let link = header(Duration::ZERO, &robot.links[held.link].name);
            attached.extend(parts(&held.object, &link).map(|part| ("attached", Marker { frame_locked: true, ..part })));
        }
    }
    let width = Vector::X * sketch.line_width;
    let lines = [
        ("path", marker(Marker::LINE_STRIP as i32, width, &sketch.path, [0.1, 0.8, 0.3, 1.0])),
        ("tree", marker(Marker::LINE_LIST as i32, width / 4.0, &sketch.tree, [0.5, 0.5, 0.9, 0.6])),
    ];
    let lines = lines.map(|(ns, marker)| (ns, Marker { header: planning.clone(), ..marker }));
    let drawn = obstacles.chain(attached).chain(lines.into_iter().filter(|(_, marker)| marker.points.len() > 1));
    let named = drawn.zip(1..).map(|((ns, marker), id)| Marker { ns: ns.into(), id, ..marker });
    let clear = Marker { header: planning.clone(), action: Marker::DELETEALL as i32, ..Marker::default() };
    MarkerArray { markers: std::iter::once(clear).chain(named).collect() }
}

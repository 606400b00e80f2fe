//! What each fuzz target does with its bytes. A reader may refuse them, but must not panic, hang or exhaust memory,
//! and what it accepts must keep the promises of its type.
//!
//! The readers are private to Umbra, so its modules are compiled in from their sources.

#![allow(dead_code, unexpected_cfgs, unused_imports)]

#[path = "../../src/collision/mod.rs"]
mod collision;
#[path = "../../src/execution/mod.rs"]
mod execution;
#[path = "../../src/failure.rs"]
mod failure;
#[path = "../../src/formats/mod.rs"]
mod formats;
#[path = "../../src/geometry/mod.rs"]
mod geometry;
#[path = "../../src/hints.rs"]
mod hints;
#[path = "../../src/limits.rs"]
mod limits;
#[path = "../../src/model/mod.rs"]
mod model;
#[path = "../../src/path/mod.rs"]
mod path;
#[path = "../../src/planners/mod.rs"]
mod planners;
#[path = "../../src/request/mod.rs"]
mod request;
#[path = "../../src/scene/mod.rs"]
mod scene;
#[path = "../../src/search/mod.rs"]
mod search;
#[path = "../../src/space/mod.rs"]
mod space;
#[path = "../../src/trajectory/mod.rs"]
mod trajectory;

use std::path::PathBuf;
use std::sync::LazyLock;

use parry3d_f64::math::Pose;
use tempfile::TempDir;

use formats::{RobotFiles, read_map, read_request, read_scene};
use geometry::Geometry;
use model::arm::Robot;
use request::DEFAULT_START_TOLERANCE;
use scene::{Cloud, Frames, OctomapUpdate, PlanningScene, voxelize};

const ARM_URDF: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../urdf/umbra_arm.urdf");
const ARM_SRDF: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../urdf/umbra_arm.srdf");
const MOST_CLOUD_BYTES: usize = 1 << 16;

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
static ARM: LazyLock<Robot> = LazyLock::new(|| load(ARM_URDF.into(), Some(ARM_SRDF.into())).unwrap());

fn file(name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let path = FOLDER.path().join(name);
    std::fs::write(&path, content).unwrap();
    path
}

fn load(urdf: PathBuf, srdf: Option<PathBuf>) -> Option<Robot> {
    let robot = RobotFiles { urdf, srdf, ..Default::default() }.load(&mut Vec::new()).ok()?;
    assert!(robot.link_poses(&robot.default_positions()).iter().all(is_finite));
    assert!(robot.joints.iter().all(|joint| joint.limits.velocity > 0.0 && joint.limits.velocity.is_finite()));
    robot.links.iter().flat_map(|link| &link.shapes).for_each(|part| check_shape(part.pose, &part.shape));
    Some(robot)
}

fn is_finite(pose: &Pose) -> bool {
    pose.translation.is_finite() && pose.rotation.is_normalized()
}

fn check_shape(pose: Pose, shape: &Geometry) {
    assert!(is_finite(&pose));
    match shape {
        Geometry::Mesh(mesh) => assert!(!mesh.triangles.is_empty() && mesh.vertices.iter().all(|at| at.is_finite())),
        Geometry::Voxels(voxels) => {
            assert!(voxels.boxes.iter().all(|it| (it.centre() + it.half_extents()).is_finite()))
        }
        _ => {}
    }
}

fn check_scene(scene: &PlanningScene) {
    for object in scene.objects.iter().map(|object| &**object).chain(scene.attached.iter().map(|held| &held.object)) {
        object.shapes.iter().for_each(|part| check_shape(object.pose * part.pose, &part.shape));
    }
}

/// Reads the bytes as a URDF, which may use xacro.
pub fn urdf(bytes: &[u8]) {
    load(file("robot.urdf", bytes), None);
}

pub fn srdf(bytes: &[u8]) {
    load(ARM_URDF.into(), Some(file("robot.srdf", bytes)));
}

fn mesh(name: &str, bytes: &[u8]) {
    file(name, bytes);
    let link =
        format!(r#"<link name="a"><collision><geometry><mesh filename="{name}"/></geometry></collision></link>"#);
    urdf(format!("<robot>{link}</robot>").as_bytes());
}

pub fn collada(bytes: &[u8]) {
    mesh("part.dae", bytes);
}

pub fn obj(bytes: &[u8]) {
    mesh("part.obj", bytes);
}

pub fn stl(bytes: &[u8]) {
    mesh("part.stl", bytes);
}

pub fn map(bytes: &[u8]) {
    file("map.pgm", "P2 2 2 255 0 255 205 100 ");
    _ = read_map(&file("map.yaml", bytes), &mut Vec::new());
}

pub fn image(bytes: &[u8]) {
    file("image", bytes);
    let text = "{image: image, resolution: 1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.2}";
    _ = read_map(&file("map.yaml", text), &mut Vec::new());
}

/// Applies the scene twice, so that its moves and removals find something to act on.
pub fn scene(bytes: &[u8]) {
    let Ok(update) = read_scene(&file("scene.yaml", bytes)) else { return };
    let mut scene = PlanningScene::default();
    let frames = Frames::Robot { robot: &ARM, positions: &ARM.default_positions() };
    for _ in 0..2 {
        _ = scene.apply(&update, frames, &mut Vec::new());
        check_scene(&scene);
    }
}

pub fn request(bytes: &[u8]) {
    let Ok(request) = read_request(&file("request.yaml", bytes)) else { return };
    request.planning_time();
    let task = request.resolve(
        &ARM,
        &PlanningScene::default(),
        &ARM.default_positions(),
        DEFAULT_START_TOLERANCE,
        &mut Vec::new(),
    );
    let mut goals = task.iter().flat_map(|task| &task.goals).flat_map(|goal| &goal.joints);
    assert!(goals.all(|goal| goal.target.is_finite() && goal.lower <= goal.target && goal.target <= goal.upper));
}

/// The first byte gives the kind of tree and its resolution.
pub fn octomap(bytes: &[u8]) {
    let Some((&kind, data)) = bytes.split_first() else { return };
    let binary = kind % 2 == 0;
    let resolution = 1.2_f64.powi(i32::from(kind / 2) - 80);
    let update = OctomapUpdate { id: "OcTree".into(), binary, resolution, data: data.into(), ..Default::default() };
    let mut scene = PlanningScene::default();
    _ = scene.set_octomap(&update, Frames::Map("map"), &mut Vec::new());
    check_scene(&scene);
}

/// The first bytes give the layout. Their largest values stand for the largest numbers that a message can hold.
pub fn cloud(bytes: &[u8]) {
    let Some((&[ref sizes @ .., x_type, y_type, z_type, order], data)) = bytes.split_first_chunk::<11>() else {
        return;
    };
    let size = |byte: u8| if byte < 250 { byte.into() } else { u32::MAX as usize - usize::from(255 - byte) };
    let [width, height, point_step, row_step, x, y, z] = sizes.map(size);
    // Random data seldom has the length that the layout requires, so half the time it is cut or padded to fit.
    let fitting = if height == 1 { width.saturating_mul(point_step) } else { row_step.saturating_mul(height) };
    let length = if order < 128 { fitting.min(MOST_CLOUD_BYTES) } else { data.len() };
    let data = &data.iter().copied().chain(std::iter::repeat(0)).take(length).collect::<Vec<_>>();
    let fields = vec![("x", x, x_type), ("y", y, y_type), ("z", z, z_type)];
    let cloud = Cloud { width, height, fields, is_bigendian: order % 2 == 1, point_step, row_step, data };
    let Ok(points) = cloud.points() else { return };
    if let Some(voxels) = voxelize(&points, Pose::IDENTITY, 0.02, |_| false) {
        assert!(voxels.cubes().count() <= points.len());
        check_shape(Pose::IDENTITY, &Geometry::Voxels(voxels.into()));
    }
}

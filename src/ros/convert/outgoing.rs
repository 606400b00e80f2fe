//! Writes the core's scene and states as MoveIt's messages, which `incoming` reads back to the same.

use parry3d_f64::math::Pose;
use r2r::geometry_msgs::msg::{Transform, TransformStamped, Vector3};
use r2r::moveit_msgs::msg::{
    AllowedCollisionEntry, AllowedCollisionMatrix, AttachedCollisionObject, CollisionObject, LinkPadding,
    PlanningScene as SceneMessage, PlanningSceneComponents as Part, RobotState,
};
use r2r::octomap_msgs::msg::{Octomap, OctomapWithPose};
use r2r::shape_msgs::msg::{Mesh, MeshTriangle, Plane, SolidPrimitive};
use r2r::std_msgs::msg::Header;

use super::markers::{point, pose};
use crate::geometry::Geometry;
use crate::model::arm::Robot;
use crate::scene::{OCTOMAP_ID, Object, PlanningScene, Primitive, is_sensed};

fn in_frame(frame: &str) -> Header {
    Header { frame_id: frame.to_owned(), ..Header::default() }
}

fn transform(placed: Pose) -> Transform {
    let [x, y, z] = placed.translation.to_array();
    Transform { translation: Vector3 { x, y, z }, rotation: pose(placed).orientation }
}

fn bare_object(object: &Object, frame: &str) -> CollisionObject {
    CollisionObject { header: in_frame(frame), id: object.id.clone(), pose: pose(object.pose), ..Default::default() }
}

fn object(object: &Object, frame: &str) -> CollisionObject {
    let mut message = bare_object(object, frame);
    for part in &object.shapes {
        let (type_, dimensions) = match part.shape {
            Geometry::Box { half_extents } => (Primitive::BOX, (2.0 * half_extents).to_array().to_vec()),
            Geometry::Sphere { radius } => (Primitive::SPHERE, vec![radius]),
            Geometry::Cylinder { half_height, radius } => (Primitive::CYLINDER, vec![2.0 * half_height, radius]),
            Geometry::Cone { half_height, radius } => (Primitive::CONE, vec![2.0 * half_height, radius]),
            Geometry::Plane => {
                message.planes.push(Plane { coef: vec![0.0, 0.0, 1.0, 0.0] });
                message.plane_poses.push(pose(part.pose));
                continue;
            }
            Geometry::Mesh(ref mesh) => {
                let triangles = mesh.triangles.iter().map(|corners| MeshTriangle { vertex_indices: corners.to_vec() });
                let vertices = mesh.vertices.iter().copied().map(point).collect();
                message.meshes.push(Mesh { triangles: triangles.collect(), vertices });
                message.mesh_poses.push(pose(part.pose));
                continue;
            }
            // Only octomaps and clouds have these, and they are not listed as objects.
            Geometry::Voxels(_) => continue,
        };
        message.primitives.push(SolidPrimitive { type_, dimensions, ..Default::default() });
        message.primitive_poses.push(pose(part.pose));
    }
    (message.subframe_names, message.subframe_poses) =
        object.subframes.iter().map(|(name, placed)| (name.clone(), pose(*placed))).unzip();
    message
}

/// Where the robot is, as a diff that leaves attached objects alone. `positions` is a full set.
pub fn joint_state(robot: &Robot, positions: &[f64], scene: &PlanningScene) -> RobotState {
    let mut state = RobotState { is_diff: true, ..RobotState::default() };
    let joints: Vec<_> = (0..robot.joints.len()).filter(|&joint| robot.joints[joint].is_independent()).collect();
    state.joint_state.header = in_frame(&robot.links[0].name);
    state.joint_state.name = robot.joint_names(&joints);
    state.joint_state.position = joints.iter().map(|&joint| positions[joint]).collect();
    if let Some(joint) = robot.virtual_joint().filter(|_| scene.base != Pose::IDENTITY) {
        state.multi_dof_joint_state.header = in_frame(&joint.parent_frame);
        state.multi_dof_joint_state.joint_names = vec![joint.name.clone()];
        state.multi_dof_joint_state.transforms = vec![transform(scene.base)];
    }
    state
}

/// Where the robot is, and what it holds.
pub fn state(robot: &Robot, positions: &[f64], scene: &PlanningScene) -> RobotState {
    let attached = scene.attached.iter().map(|held| {
        let link_name = robot.links[held.link].name.clone();
        let (object, touch_links) = (object(&held.object, &link_name), held.touch_links.clone());
        AttachedCollisionObject { link_name, object, touch_links, ..Default::default() }
    });
    RobotState {
        attached_collision_objects: attached.collect(),
        is_diff: false,
        ..joint_state(robot, positions, scene)
    }
}

/// The scene's own matrix, or else what the SRDF allows. Clients change an entry and send the whole back.
fn matrix(robot: &Robot, scene: &PlanningScene) -> AllowedCollisionMatrix {
    let (entry_names, rows, default_entry_names, default_entry_values) = match &scene.matrix {
        Some(matrix) => matrix.fields(),
        None => {
            let links = || (0..robot.links.len()).filter(|&link| !robot.links[link].shapes.is_empty());
            let rows = links().map(|a| links().map(|b| a != b && robot.may_touch(a, b)).collect());
            (links().map(|link| robot.links[link].name.clone()).collect(), rows.collect(), Vec::new(), Vec::new())
        }
    };
    let entry_values = rows.into_iter().map(|enabled| AllowedCollisionEntry { enabled }).collect();
    AllowedCollisionMatrix { entry_names, entry_values, default_entry_names, default_entry_values }
}

fn octomap(scene: &PlanningScene, frame: &str) -> Option<OctomapWithPose> {
    let (given, placed) = (scene.octomap.as_ref()?, scene.object(OCTOMAP_ID)?);
    let octomap = Octomap {
        header: in_frame(frame),
        binary: given.binary,
        id: given.id.clone(),
        resolution: given.resolution,
        data: given.data.iter().map(|byte| byte.cast_signed()).collect(),
    };
    Some(OctomapWithPose { header: in_frame(frame), origin: pose(placed.pose), octomap })
}

/// The parts of a scene that `components` names, as PlanningSceneComponents numbers them. 0 means all.
pub fn scene(robot: &Robot, positions: &[f64], scene: &PlanningScene, components: u32) -> SceneMessage {
    let (frame, mut message) = (&robot.links[0].name, SceneMessage::default());
    let wants = |part: u32| components == 0 || components & part != 0;
    if wants(Part::ROBOT_STATE_ATTACHED_OBJECTS as u32) {
        message.robot_state = state(robot, positions, scene);
    } else if wants(Part::ROBOT_STATE as u32) {
        message.robot_state = joint_state(robot, positions, scene);
    }
    let objects = scene.objects.iter().filter(|object| !is_sensed(&object.id));
    if wants(Part::WORLD_OBJECT_GEOMETRY as u32) {
        message.world.collision_objects = objects.map(|each| object(each, frame)).collect();
    } else if wants(Part::WORLD_OBJECT_NAMES as u32) {
        message.world.collision_objects = objects.map(|each| bare_object(each, frame)).collect();
    }
    if wants(Part::OCTOMAP as u32) {
        message.world.octomap = octomap(scene, frame).unwrap_or_default();
    }
    if wants(Part::TRANSFORMS as u32) {
        let fixed = scene.fixed_frames.iter().map(|(name, &placed)| TransformStamped {
            header: in_frame(name),
            child_frame_id: frame.clone(),
            transform: transform(placed),
        });
        message.fixed_frame_transforms = fixed.collect();
    }
    if wants(Part::ALLOWED_COLLISION_MATRIX as u32) {
        message.allowed_collision_matrix = matrix(robot, scene);
    }
    if wants(Part::LINK_PADDING_AND_SCALING as u32) {
        let padding = |name: &String| LinkPadding { link_name: name.clone(), padding: scene.link_padding(name) };
        let all = robot.links.iter().map(|link| padding(&link.name));
        message.link_padding = all.filter(|link| link.padding > 0.0).collect();
    }
    message
}

//! Copies ROS messages into the core's unchecked updates. The rules stand where those are applied.

use r2r::geometry_msgs::msg::{Pose, Quaternion, Transform};
use r2r::moveit_msgs::msg::{
    self as moveit, AttachedCollisionObject, CollisionObject, MotionPlanRequest, PlanningScene, RobotState,
};
use r2r::nav_msgs::msg::OccupancyGrid;
use r2r::octomap_msgs::msg::OctomapWithPose;
use r2r::shape_msgs::msg::{Mesh, SolidPrimitive};

use crate::failure::{Failure, Result};
use crate::request::{Constraints, JointConstraint, MotionRequest, OrientationConstraint, PositionConstraint};
use crate::scene::{
    AttachUpdate, FrameUpdate, Grid, Matrix, MeshUpdate, ObjectUpdate, OctomapUpdate, Operation, Primitive, RawPose,
    SceneUpdate, StateUpdate,
};

fn quaternion(q: &Quaternion) -> [f64; 4] {
    [q.x, q.y, q.z, q.w]
}

pub fn pose(Pose { position: p, orientation }: &Pose) -> RawPose {
    RawPose { position: [p.x, p.y, p.z], orientation: quaternion(orientation) }
}

pub fn transform(Transform { translation: t, rotation }: &Transform) -> RawPose {
    RawPose { position: [t.x, t.y, t.z], orientation: quaternion(rotation) }
}

fn poses(poses: &[Pose]) -> Vec<RawPose> {
    poses.iter().map(pose).collect()
}

/// x, y and yaw: a pose as seen from above.
pub fn planar(pose: parry3d_f64::math::Pose) -> [f64; 3] {
    let forward = pose.rotation * parry3d_f64::math::Vector::X;
    [pose.translation.x, pose.translation.y, forward.y.atan2(forward.x)]
}

/// r2r holds a message's fixed-size arrays in vectors, which always have that size.
fn array<T: Copy, const N: usize>(values: &[T]) -> [T; N] {
    std::array::from_fn(|index| values[index])
}

fn mesh(mesh: &Mesh) -> MeshUpdate {
    MeshUpdate {
        vertices: mesh.vertices.iter().map(|v| [v.x, v.y, v.z]).collect(),
        triangles: mesh.triangles.iter().map(|triangle| array(&triangle.vertex_indices)).collect(),
    }
}

fn primitives(primitives: &[SolidPrimitive]) -> Vec<Primitive> {
    primitives.iter().map(|p| Primitive { kind: p.type_, dimensions: p.dimensions.clone() }).collect()
}

pub fn object(object: &CollisionObject) -> Result<ObjectUpdate> {
    Ok(ObjectUpdate {
        id: object.id.clone(),
        operation: Operation::from_code(object.operation).map_err(|e| e.within(format!("object {:?}", object.id)))?,
        frame: Some(object.header.frame_id.clone()),
        pose: pose(&object.pose),
        primitives: primitives(&object.primitives),
        primitive_poses: poses(&object.primitive_poses),
        meshes: object.meshes.iter().map(mesh).collect(),
        mesh_poses: poses(&object.mesh_poses),
        planes: object.planes.iter().map(|plane| array(&plane.coef)).collect(),
        plane_poses: poses(&object.plane_poses),
        subframe_names: object.subframe_names.clone(),
        subframe_poses: poses(&object.subframe_poses),
        written_at: None,
    })
}

pub fn is_removal(object: &CollisionObject) -> bool {
    Operation::from_code(object.operation) == Ok(Operation::Remove)
}

pub fn has_shapes(object: &CollisionObject) -> bool {
    object.primitives.len() + object.meshes.len() + object.planes.len() > 0
}

pub fn attached(attached: &AttachedCollisionObject) -> AttachUpdate {
    let link = attached.link_name.clone();
    let touch_links = attached.touch_links.clone();
    // An unknown operation is refused along with a move, which an attached object does not take either.
    let refused = |_| ObjectUpdate { id: attached.object.id.clone(), operation: Operation::Move, ..Default::default() };
    AttachUpdate { link, object: object(&attached.object).unwrap_or_else(refused), touch_links }
}

pub fn octomap(OctomapWithPose { header, origin, octomap }: &OctomapWithPose) -> OctomapUpdate {
    let frame = if header.frame_id.is_empty() { &octomap.header.frame_id } else { &header.frame_id };
    OctomapUpdate {
        frame: Some(frame.clone()),
        origin: pose(origin),
        id: octomap.id.clone(),
        binary: octomap.binary,
        resolution: octomap.resolution,
        data: octomap.data.iter().map(|byte| byte.cast_unsigned()).collect(),
    }
}

pub fn state(state: &RobotState) -> StateUpdate {
    StateUpdate {
        names: state.joint_state.name.clone(),
        positions: state.joint_state.position.clone(),
        multi_dof_names: state.multi_dof_joint_state.joint_names.clone(),
        multi_dof_transforms: state.multi_dof_joint_state.transforms.iter().map(transform).collect(),
        attached: state.attached_collision_objects.iter().map(attached).collect(),
        is_diff: state.is_diff,
    }
}

pub fn scene(scene: &PlanningScene) -> Result<SceneUpdate> {
    let matrix = scene.allowed_collision_matrix.clone();
    let rows = matrix.entry_values.into_iter().map(|row| row.enabled).collect();
    let frames = scene.fixed_frame_transforms.iter().map(|frame| FrameUpdate {
        name: frame.header.frame_id.clone(),
        parent: frame.child_frame_id.clone(),
        pose: transform(&frame.transform),
    });
    Ok(SceneUpdate {
        is_diff: scene.is_diff,
        state: state(&scene.robot_state),
        frames: frames.collect(),
        objects: scene.world.collision_objects.iter().map(object).collect::<Result<_>>()?,
        matrix: Matrix::new(matrix.entry_names, rows, matrix.default_entry_names, matrix.default_entry_values)?,
        octomap: octomap(&scene.world.octomap),
        link_padding: scene.link_padding.iter().map(|link| (link.link_name.clone(), link.padding)).collect(),
        link_scale: scene.link_scale.iter().map(|link| (link.link_name.clone(), link.scale)).collect(),
    })
}

pub fn constraints(constraints: &moveit::Constraints) -> Constraints {
    let joints = constraints.joint_constraints.iter().map(|joint| JointConstraint {
        joint: joint.joint_name.clone(),
        position: joint.position,
        tolerance_above: joint.tolerance_above,
        tolerance_below: joint.tolerance_below,
    });
    let positions = constraints.position_constraints.iter().map(|position| {
        let (offset, region) = (&position.target_point_offset, &position.constraint_region);
        PositionConstraint {
            link: position.link_name.clone(),
            frame: Some(position.header.frame_id.clone()),
            offset: [offset.x, offset.y, offset.z],
            primitives: primitives(&region.primitives),
            primitive_poses: poses(&region.primitive_poses),
            has_meshes: !region.meshes.is_empty(),
        }
    });
    let orientations = constraints.orientation_constraints.iter().map(|turn| OrientationConstraint {
        link: turn.link_name.clone(),
        // MoveIt needs a frame for a position, but takes an orientation without one as in the planning frame.
        frame: Some(turn.header.frame_id.clone()).filter(|name| !name.is_empty()),
        orientation: Some(quaternion(&turn.orientation)),
        tolerances: [turn.absolute_x_axis_tolerance, turn.absolute_y_axis_tolerance, turn.absolute_z_axis_tolerance],
        parameterization: turn.parameterization,
    });
    Constraints {
        name: constraints.name.clone(),
        joints: joints.collect(),
        positions: positions.collect(),
        orientations: orientations.collect(),
        has_visibility: !constraints.visibility_constraints.is_empty(),
    }
}

pub fn request(request: &MotionPlanRequest) -> MotionRequest {
    MotionRequest {
        group: request.group_name.clone(),
        start: state(&request.start_state),
        goals: request.goal_constraints.iter().map(constraints).collect(),
        path: constraints(&request.path_constraints),
        has_trajectory_constraints: !request.trajectory_constraints.constraints.is_empty(),
        cartesian_speed: request.max_cartesian_speed,
        velocity_scale: request.max_velocity_scaling_factor,
        acceleration_scale: request.max_acceleration_scaling_factor,
        planner_id: request.planner_id.clone(),
        allowed_planning_time: request.allowed_planning_time,
    }
}

/// `frame` is the pose of the map's frame in the planning frame.
pub fn grid(map: &OccupancyGrid, frame: parry3d_f64::math::Pose) -> Result<Grid> {
    // Many publishers leave the origin's quaternion at zero, which is no cause for a warning with every map.
    let origin = frame * pose(&map.info.origin).to_pose("the map", &mut Vec::new())?;
    if (origin.rotation * parry3d_f64::math::Vector::Z).z < 1.0 - 1e-6 {
        return Err(Failure::bad_input("its origin is tilted, and only level maps are supported"));
    }
    Grid::new(map.info.width as usize, map.info.height as usize, map.info.resolution.into(), planar(origin), &map.data)
}

//! PlanningScene and MotionPlanRequest as YAML: as `ros2 topic echo` prints them, or in MotionBenchMaker's
//! style, which has lists for vectors and words for constants.

use std::path::Path;

use super::yaml::{self, Field};
use crate::failure::{Failure, Result};
use crate::request::{Constraints, JointConstraint, MotionRequest, OrientationConstraint, PositionConstraint};
use crate::scene::{
    AttachUpdate, FrameUpdate, Matrix, MeshUpdate, ObjectUpdate, OctomapUpdate, Operation, Primitive, RawPose,
    SceneUpdate, StateUpdate,
};

pub fn read_scene(path: &Path) -> Result<SceneUpdate> {
    yaml::read(path, |file| scene(file, false))
}

/// Reads a scene that is a diff unless it says otherwise.
pub fn read_addition(path: &Path) -> Result<SceneUpdate> {
    yaml::read(path, |file| scene(file, true))
}

pub fn read_request(path: &Path) -> Result<MotionRequest> {
    yaml::read(path, request)
}

/// Converts a PlanningScene. `is_diff` is the default for a scene that does not have that key.
pub fn scene(scene: Field, is_diff: bool) -> Result<SceneUpdate> {
    scene.only(
        "name robot_state robot_model_name fixed_frame_transforms allowed_collision_matrix link_padding link_scale \
         object_colors world is_diff",
    )?;
    let world = scene.get("world")?;
    world.only("collision_objects octomap")?;
    let by_link =
        |list, key| scene.get(list)?.list(|item| Ok((item.get("link_name")?.text()?, item.get(key)?.number()?)));
    Ok(SceneUpdate {
        is_diff: scene.get("is_diff")?.optional(Field::flag)?.unwrap_or(is_diff),
        state: state(scene.get("robot_state")?)?,
        frames: scene.get("fixed_frame_transforms")?.list(fixed_frame)?,
        objects: world.get("collision_objects")?.list(object)?,
        matrix: matrix(scene.get("allowed_collision_matrix")?)?,
        octomap: octomap(world.get("octomap")?)?,
        link_padding: by_link("link_padding", "padding")?,
        link_scale: by_link("link_scale", "scale")?,
    })
}

pub fn request(request: Field) -> Result<MotionRequest> {
    request.only(
        "workspace_parameters start_state goal_constraints path_constraints trajectory_constraints \
         reference_trajectories pipeline_id planner_id group_name num_planning_attempts allowed_planning_time \
         max_velocity_scaling_factor max_acceleration_scaling_factor cartesian_speed_limited_link \
         cartesian_speed_end_effector_link max_cartesian_speed smoothness_level",
    )?;
    let number = |key| request.get(key)?.or_default(Field::number);
    Ok(MotionRequest {
        group: request.get("group_name")?.or_default(Field::text)?,
        start: state(request.get("start_state")?)?,
        goals: request.get("goal_constraints")?.list(constraints)?,
        path: constraints(request.get("path_constraints")?)?,
        has_trajectory_constraints: request.get("trajectory_constraints")?.get("constraints")?.has_items()?,
        cartesian_speed: number("max_cartesian_speed")?,
        velocity_scale: number("max_velocity_scaling_factor")?,
        acceleration_scale: number("max_acceleration_scaling_factor")?,
        planner_id: request.get("planner_id")?.or_default(Field::text)?,
        allowed_planning_time: number("allowed_planning_time")?,
    })
}

pub fn constraints(set: Field) -> Result<Constraints> {
    set.only("name joint_constraints position_constraints orientation_constraints visibility_constraints")?;
    Ok(Constraints {
        name: set.get("name")?.or_default(Field::text)?,
        joints: set.get("joint_constraints")?.list(joint_constraint)?,
        positions: set.get("position_constraints")?.list(position_constraint)?,
        orientations: set.get("orientation_constraints")?.list(orientation_constraint)?,
        has_visibility: set.get("visibility_constraints")?.has_items()?,
    })
}

fn position_constraint(constraint: Field) -> Result<PositionConstraint> {
    constraint.only("header link_name target_point_offset constraint_region weight")?;
    let region = constraint.get("constraint_region")?;
    region.only("primitives primitive_poses meshes mesh_poses")?;
    Ok(PositionConstraint {
        link: constraint.get("link_name")?.or_default(Field::text)?,
        frame: named_frame(constraint)?,
        offset: components(constraint.get("target_point_offset")?, "x y z", [0.0; 3])?,
        primitives: region.get("primitives")?.list(primitive)?,
        primitive_poses: region.get("primitive_poses")?.list(pose)?,
        has_meshes: region.get("meshes")?.has_items()?,
    })
}

fn orientation_constraint(constraint: Field) -> Result<OrientationConstraint> {
    constraint.only(
        "header orientation link_name absolute_x_axis_tolerance absolute_y_axis_tolerance absolute_z_axis_tolerance \
         parameterization weight",
    )?;
    let tolerance = |axis| constraint.get(&format!("absolute_{axis}_axis_tolerance"))?.or_default(Field::number);
    Ok(OrientationConstraint {
        link: constraint.get("link_name")?.or_default(Field::text)?,
        frame: named_frame(constraint)?,
        orientation: Some(components(constraint.need("orientation")?, "x y z w", RawPose::default().orientation)?),
        tolerances: [tolerance('x')?, tolerance('y')?, tolerance('z')?],
        parameterization: constraint.get("parameterization")?.or_default(Field::whole)?,
    })
}

fn joint_constraint(constraint: Field) -> Result<JointConstraint> {
    constraint.only("joint_name position tolerance_above tolerance_below weight")?;
    Ok(JointConstraint {
        joint: constraint.get("joint_name")?.text()?,
        position: constraint.get("position")?.number()?,
        tolerance_above: constraint.get("tolerance_above")?.or_default(Field::number)?,
        tolerance_below: constraint.get("tolerance_below")?.or_default(Field::number)?,
    })
}

fn state(state: Field) -> Result<StateUpdate> {
    state.only("joint_state multi_dof_joint_state attached_collision_objects is_diff")?;
    let joints = state.get("joint_state")?;
    let multi_dof = state.get("multi_dof_joint_state")?;
    joints.only("header name position velocity effort")?;
    multi_dof.only("header joint_names transforms twist wrench")?;
    let attached = state.get("attached_collision_objects")?.list(|attached| {
        attached.only("link_name object touch_links detach_posture weight")?;
        Ok(AttachUpdate {
            link: attached.get("link_name")?.or_default(Field::text)?,
            object: object(attached.get("object")?)?,
            touch_links: attached.get("touch_links")?.list(Field::text)?,
        })
    })?;
    Ok(StateUpdate {
        names: joints.get("name")?.list(Field::text)?,
        positions: joints.get("position")?.list(Field::number)?,
        multi_dof_names: multi_dof.get("joint_names")?.list(Field::text)?,
        multi_dof_transforms: multi_dof.get("transforms")?.list(transform)?,
        attached,
        // A file that omits `is_diff` must not make the robot drop what it holds.
        is_diff: state.get("is_diff")?.optional(Field::flag)?.unwrap_or(true),
    })
}

fn octomap(placed: Field) -> Result<OctomapUpdate> {
    placed.only("header origin octomap")?;
    let tree = placed.get("octomap")?;
    tree.only("header binary id resolution data")?;
    // The bytes are signed in the message, and unsigned in what some tools write.
    let byte = |field: Field| match field.number()? {
        value if (-128.0..=255.0).contains(&value) && value.fract() == 0.0 => Ok(value as i16 as u8),
        value => Err(field.fault(format_args!("{value} is not a byte"))),
    };
    Ok(OctomapUpdate {
        frame: [frame_id(placed)?, frame_id(tree)?].into_iter().find(|name| !name.is_empty()),
        origin: pose(placed.get("origin")?)?,
        id: tree.get("id")?.or_default(Field::text)?,
        binary: tree.get("binary")?.or_default(Field::flag)?,
        resolution: tree.get("resolution")?.or_default(Field::number)?,
        data: tree.get("data")?.list(byte)?,
    })
}

fn matrix(matrix: Field) -> Result<Option<std::sync::Arc<Matrix>>> {
    matrix.only("entry_names entry_values default_entry_names default_entry_values")?;
    Matrix::new(
        matrix.get("entry_names")?.list(Field::text)?,
        matrix.get("entry_values")?.list(|row| unwrapped(&row, "enabled")?.list(Field::flag))?,
        matrix.get("default_entry_names")?.list(Field::text)?,
        matrix.get("default_entry_values")?.list(Field::flag)?,
    )
    .map_err(|failure| matrix.locate(failure))
}

fn fixed_frame(frame: Field) -> Result<FrameUpdate> {
    frame.only("header child_frame_id transform")?;
    Ok(FrameUpdate {
        name: frame_id(frame)?,
        parent: frame.get("child_frame_id")?.or_default(Field::text)?,
        pose: transform(frame.get("transform")?)?,
    })
}

fn object(object: Field) -> Result<ObjectUpdate> {
    let id = object.get("id")?.or_default(Field::text)?;
    let poses = |key| object.get(key)?.list(pose);
    let read = || {
        object.only(
            "header pose id type primitives primitive_poses meshes mesh_poses planes plane_poses subframe_names \
             subframe_poses operation",
        )?;
        Ok(ObjectUpdate {
            id: id.clone(),
            operation: object.get("operation")?.or_default(operation)?,
            frame: named_frame(object)?,
            pose: pose(object.get("pose")?)?,
            primitives: object.get("primitives")?.list(primitive)?,
            primitive_poses: poses("primitive_poses")?,
            meshes: object.get("meshes")?.list(mesh)?,
            mesh_poses: poses("mesh_poses")?,
            planes: object.get("planes")?.list(|plane| unwrapped(&plane, "coef")?.array(Field::number))?,
            plane_poses: poses("plane_poses")?,
            subframe_names: object.get("subframe_names")?.list(Field::text)?,
            subframe_poses: poses("subframe_poses")?,
            written_at: object.written_at(),
        })
    };
    read().map_err(|failure: Failure| failure.within(format_args!("object {id:?}")))
}

/// Reads an operation. It is a `byte`, which `ros2 topic echo` prints as a character, and PyYAML in base 64.
fn operation(field: Field) -> Result<Operation> {
    match field.text()?.trim() {
        "\0" | "AA==" | "add" | "ADD" => Ok(Operation::Add),
        "\x01" | "AQ==" | "remove" | "REMOVE" => Ok(Operation::Remove),
        "\x02" | "Ag==" | "append" | "APPEND" => Ok(Operation::Append),
        "\x03" | "Aw==" | "move" | "MOVE" => Ok(Operation::Move),
        word if field.number().is_err() => {
            Err(field.fault(format_args!("{word:?} is not add, remove, append or move")))
        }
        _ => Operation::from_code(field.whole()?).map_err(|failure| field.locate(failure)),
    }
}

fn primitive(primitive: Field) -> Result<Primitive> {
    primitive.only("type dimensions polygon")?;
    let kind = primitive.get("type")?;
    let kind = match kind.text()?.to_lowercase().as_str() {
        "box" => Primitive::BOX,
        "sphere" => Primitive::SPHERE,
        "cylinder" => Primitive::CYLINDER,
        "cone" => Primitive::CONE,
        "prism" => Primitive::PRISM,
        word => kind.whole().map_err(|_| kind.fault(format_args!("{word:?} is not box, sphere, cylinder or cone")))?,
    };
    Ok(Primitive { kind, dimensions: primitive.get("dimensions")?.list(Field::number)? })
}

fn mesh(mesh: Field) -> Result<MeshUpdate> {
    mesh.only("vertices triangles")?;
    Ok(MeshUpdate {
        vertices: mesh.get("vertices")?.list(|vertex| components(vertex, "x y z", [0.0; 3]))?,
        triangles: mesh.get("triangles")?.list(|face| unwrapped(&face, "vertex_indices")?.array(Field::whole))?,
    })
}

/// Reads the frame in a header. In a file, an empty name means the planning frame, which is `None`.
fn named_frame(stamped: Field) -> Result<Option<String>> {
    Ok(Some(frame_id(stamped)?).filter(|name| !name.is_empty()))
}

fn frame_id(stamped: Field) -> Result<String> {
    let header = stamped.get("header")?;
    header.only("frame_id stamp seq")?;
    header.get("frame_id")?.or_default(Field::text)
}

fn pose(pose: Field) -> Result<RawPose> {
    placement(pose, "position", "orientation")
}

fn transform(transform: Field) -> Result<RawPose> {
    placement(transform, "translation", "rotation")
}

fn placement(field: Field, position: &str, orientation: &str) -> Result<RawPose> {
    field.only(&format!("{position} {orientation}"))?;
    let unset = RawPose::default();
    Ok(RawPose {
        position: components(field.get(position)?, "x y z", unset.position)?,
        orientation: components(field.get(orientation)?, "x y z w", unset.orientation)?,
    })
}

/// Reads a vector from a list, or from a mapping whose missing keys keep the defaults in `values`.
fn components<const N: usize>(field: Field, keys: &str, mut values: [f64; N]) -> Result<[f64; N]> {
    if field.is_present() && !field.is_mapping() {
        return field.array(Field::number);
    }
    field.only(keys)?;
    for (value, key) in values.iter_mut().zip(keys.split(' ')) {
        *value = field.get(key)?.optional(Field::number)?.unwrap_or(*value);
    }
    Ok(values)
}

/// Returns the only field of a message. A file may also give that field's list without the message round it.
fn unwrapped<'a>(field: &'a Field, key: &'a str) -> Result<Field<'a>> {
    if field.is_mapping() { field.need(key) } else { Ok(*field) }
}

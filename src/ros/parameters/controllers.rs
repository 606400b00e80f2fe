//! Which controllers an arm has: the one named by `controller`, those that a controller manager lists, or those of
//! MoveIt's moveit_controllers.yaml.

use super::table::ParameterTable;
use crate::failure::{Failure, Result};

const SIMPLE_MANAGER: &str = "moveit_simple_controller_manager";

pub const TRAJECTORY_ACTION: &str = "follow_joint_trajectory";
pub const GRIPPER_ACTION: &str = "gripper_cmd";

/// A FollowJointTrajectory action server.
#[derive(Clone, PartialEq)]
pub struct ControllerParameters {
    pub name: String,
    pub action: String,
    /// Empty if they are not known.
    pub joints: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum GripperKind {
    #[default]
    GripperCommand,
    ParallelGripperCommand,
}

/// An action server that takes a gripper to one position.
#[derive(Clone, Default, PartialEq)]
pub struct GripperParameters {
    pub name: String,
    pub action: String,
    pub kind: GripperKind,
    pub joints: Vec<String>,
    /// The command is the sum of these joints' positions. There is at least one.
    pub command_joints: Vec<String>,
    /// With 0, these two are left to the controller.
    pub max_effort: f64,
    pub max_velocity: f64,
    /// Whether a goal that the controller aborts counts as a success. Some abort when they close on an object.
    pub allows_failure: bool,
}

/// In both lists, the default controllers come first.
#[derive(Clone, Default)]
pub struct ControllerList {
    /// With none, and no controller manager, the topic is used.
    pub trajectory: Vec<ControllerParameters>,
    pub grippers: Vec<GripperParameters>,
}

pub enum ControllerSource {
    Parameters(ControllerList),
    /// The controller manager in this namespace lists them.
    Manager {
        namespace: String,
    },
}

pub(super) fn read(table: &mut ParameterTable, warnings: &mut Vec<String>) -> Result<ControllerSource> {
    let description = "The arm's FollowJointTrajectory controller. If empty, the topic joint_trajectory is used";
    let only = table.text("controller", description)?;
    if let Some(namespace) = manager_namespace(table, warnings)?.filter(|_| only.is_none()) {
        return Ok(ControllerSource::Manager { namespace });
    }
    let mut list = simple_manager(table, only.is_none(), warnings)?;
    if let Some(name) = only.filter(|name| !name.is_empty()) {
        let action = format!("{name}/{TRAJECTORY_ACTION}");
        list.trajectory.push(ControllerParameters { name, action, joints: Vec::new() });
    }
    Ok(ControllerSource::Parameters(list))
}

/// Returns `None` unless MoveIt's plugin for ros2_control is asked for.
fn manager_namespace(table: &mut ParameterTable, warnings: &mut Vec<String>) -> Result<Option<String>> {
    let plugin = table.text("moveit_controller_manager", "MoveIt's plugin that finds the controllers")?;
    let root = r2r::ParameterValue::String("/".into());
    let namespace: String = table.or_default("ros_control_namespace", root, "The controller manager's namespace")?;
    let plugin = plugin.unwrap_or_default();
    let is_ros2_control = plugin.starts_with("moveit_ros_control_interface");
    if is_ros2_control && plugin.contains("Multi") {
        warnings
            .push(format!("{plugin} is not supported in full: only the controller manager in {namespace:?} is asked"));
    } else if !is_ros2_control && !plugin.is_empty() && !plugin.starts_with(SIMPLE_MANAGER) {
        warnings.push(format!("moveit_controller_manager {plugin:?} is unknown, so {SIMPLE_MANAGER} is read"));
    }
    Ok(is_ros2_control.then_some(namespace))
}

/// Reads the grippers and, with `wants_trajectory`, the other controllers.
fn simple_manager(
    table: &mut ParameterTable,
    wants_trajectory: bool,
    warnings: &mut Vec<String>,
) -> Result<ControllerList> {
    let description = "MoveIt's controllers. If controller is set, only the grippers are used";
    let names = table.declare(&format!("{SIMPLE_MANAGER}.controller_names"), description, "a list of text")?;
    let mut names: Vec<String> = names.unwrap_or_default();
    let mut defaults = Vec::new();
    for name in &names {
        if table.flag(&key(name, "default"), false, "Whether it is preferred to others with its joints")? {
            defaults.push(name.clone());
        }
    }
    names.sort_by_key(|name| !defaults.contains(name));
    let mut list = ControllerList::default();
    for name in names {
        let kind = match table.text(&key(&name, "type"), "The kind of the controller's action")?.as_deref() {
            Some("FollowJointTrajectory") => {
                if wants_trajectory {
                    list.trajectory.push(trajectory_controller(table, name)?);
                }
                continue;
            }
            Some("GripperCommand") => Ok(GripperKind::GripperCommand),
            Some("ParallelGripperCommand") => Ok(GripperKind::ParallelGripperCommand),
            other => Err(Failure::bad_input(format!(
                "its type is {:?}, not FollowJointTrajectory, GripperCommand or ParallelGripperCommand",
                other.unwrap_or_default()
            ))),
        };
        // As in MoveIt, the arm still works without such a controller.
        match kind.and_then(|kind| gripper(table, &name, kind)) {
            Ok(gripper) => list.grippers.push(gripper),
            Err(failure) => warnings.push(format!("controller {name:?} is not driven: {failure}")),
        }
    }
    Ok(list)
}

fn key(controller: &str, key: &str) -> String {
    format!("{SIMPLE_MANAGER}.{controller}.{key}")
}

fn action(table: &mut ParameterTable, name: &str, usual: &str) -> Result<String> {
    Ok(match table.text(&key(name, "action_ns"), "The name of its action, below its own")?.as_deref() {
        Some("") => name.to_owned(),
        suffix => format!("{name}/{}", suffix.unwrap_or(usual)),
    })
}

fn joints(table: &mut ParameterTable, name: &str) -> Result<Vec<String>> {
    let joints = table.declare(&key(name, "joints"), "All the joints that it moves", "a list of text")?;
    joints.ok_or_else(|| Failure::bad_input(format!("parameter {:?} is missing", key(name, "joints"))))
}

fn trajectory_controller(table: &mut ParameterTable, name: String) -> Result<ControllerParameters> {
    Ok(ControllerParameters { action: action(table, &name, TRAJECTORY_ACTION)?, joints: joints(table, &name)?, name })
}

fn gripper(table: &mut ParameterTable, name: &str, kind: GripperKind) -> Result<GripperParameters> {
    let joints = joints(table, name)?;
    let is_parallel = table.flag(&key(name, "parallel"), false, "Whether the command is the sum of two joints")?;
    let command_joint = table.text(&key(name, "command_joint"), "The joint whose position is the command")?;
    let command_joints = match (is_parallel && kind == GripperKind::GripperCommand, &joints[..]) {
        (true, [_, _]) => joints.clone(),
        (true, _) => return Err(Failure::bad_input(format!("{} needs exactly two joints", key(name, "parallel")))),
        (false, [first, ..]) => vec![command_joint.unwrap_or_else(|| first.clone())],
        (false, []) => return Err(Failure::bad_input(format!("{} is empty", key(name, "joints")))),
    };
    Ok(GripperParameters {
        name: name.to_owned(),
        action: action(table, name, GRIPPER_ACTION)?,
        kind,
        joints,
        command_joints,
        max_effort: table.number(&key(name, "max_effort"), 0.0, "The effort that is commanded")?,
        max_velocity: table.number(&key(name, "max_velocity"), 0.0, "The velocity in a ParallelGripperCommand")?,
        allows_failure: table.flag(&key(name, "allow_failure"), false, "Whether an aborted goal is a success")?,
    })
}

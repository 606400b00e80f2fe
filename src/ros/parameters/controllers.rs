//! Which controllers an arm has: the one named by `controller`, or else those of MoveIt's moveit_controllers.yaml.

use super::table::ParameterTable;
use crate::failure::{Failure, Result};

const MANAGER: &str = "moveit_simple_controller_manager";

const USUAL_ACTION: &str = "follow_joint_trajectory";

/// A FollowJointTrajectory action server.
pub struct ControllerParameters {
    pub name: String,
    pub action: String,
    /// Empty if they are not known.
    pub joints: Vec<String>,
}

/// The default controllers come first. An empty list means that the topic is used.
pub(super) fn read(table: &mut ParameterTable, warnings: &mut Vec<String>) -> Result<Vec<ControllerParameters>> {
    let description = "The arm's FollowJointTrajectory controller. If empty, the topic joint_trajectory is used";
    if let Some(name) = table.text("controller", description)? {
        let controller = ControllerParameters { action: format!("{name}/{USUAL_ACTION}"), name, joints: Vec::new() };
        return Ok(Some(controller).filter(|controller| !controller.name.is_empty()).into_iter().collect());
    }
    let (description, list) = ("MoveIt's controllers, used if controller is unset", "a list of text");
    let names: Option<Vec<String>> = table.declare(&format!("{MANAGER}.controller_names"), description, list)?;
    let mut found = Vec::new();
    for name in names.unwrap_or_default() {
        let key = |key: &str| format!("{MANAGER}.{name}.{key}");
        let kind = table.text(&key("type"), "The kind of the controller's action")?.unwrap_or_default();
        if kind != "FollowJointTrajectory" {
            warnings
                .push(format!("controller {name:?} is not driven: its type is {kind:?}, not FollowJointTrajectory"));
            continue;
        }
        let action = match table.text(&key("action_ns"), "The name of its action, below its own")?.as_deref() {
            Some("") => name.clone(),
            suffix => format!("{name}/{}", suffix.unwrap_or(USUAL_ACTION)),
        };
        let joints: Option<Vec<String>> = table.declare(&key("joints"), "All the joints that it moves", list)?;
        let joints = joints.ok_or_else(|| Failure::bad_input(format!("parameter {:?} is missing", key("joints"))))?;
        let is_default = table.flag(&key("default"), false, "Whether it is preferred to others with its joints")?;
        found.push((!is_default, ControllerParameters { name, action, joints }));
    }
    found.sort_by_key(|(rank, _)| *rank);
    Ok(found.into_iter().map(|(_, controller)| controller).collect())
}

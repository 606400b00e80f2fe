//! MoveIt's parameters under `robot_description_planning`: the joint limits and the padding.

use std::collections::BTreeMap;

use r2r::indexmap::IndexMap;
use serde_json::{Map, Value};

use super::table::{ParameterTable, json};
use crate::failure::{Failure, Result};
use crate::formats::{JointLimits, parse_joint_limits};
use crate::hints::did_you_mean;
use crate::model::arm::Robot;
use crate::scene::MinimumPadding;

const PREFIX: &str = "robot_description_planning.";
const JOINT_LIMITS: &str = "robot_description_planning.joint_limits.";
const LINK_PADDING: &str = "robot_description_planning.default_robot_link_padding.";

const ROBOT_PADDING: &str = "default_robot_padding";
const ATTACHED_PADDING: &str = "default_attached_padding";
const OBJECT_PADDING: &str = "default_object_padding";

/// Distances are in metres.
pub struct PaddingParameters {
    robot: f64,
    /// These links have a padding of their own instead of the robot's.
    links: BTreeMap<String, f64>,
    attached: f64,
    obstacles: f64,
}

impl PaddingParameters {
    pub fn for_robot(&self, robot: &Robot) -> Result<MinimumPadding> {
        if let Some(link) = self.links.keys().find(|link| robot.link_index(link).is_none()) {
            let hint = robot.similar_link(link);
            return Err(Failure::bad_input(format!("parameter {LINK_PADDING}{link} names no link of the robot{hint}")));
        }
        let padding_of = |name: &String| (name.clone(), self.links.get(name).copied().unwrap_or(self.robot));
        let links = robot.links.iter().map(|link| padding_of(&link.name)).filter(|(_, padding)| *padding > 0.0);
        Ok(MinimumPadding { links: links.collect(), attached: self.attached, obstacles: self.obstacles })
    }
}

pub fn padding(table: &mut ParameterTable) -> Result<PaddingParameters> {
    let named = table.parameters.keys().filter_map(|name| name.strip_prefix(LINK_PADDING));
    let mut links = BTreeMap::new();
    for link in named.map(str::to_owned).collect::<Vec<_>>() {
        let metres =
            table.number(&format!("{LINK_PADDING}{link}"), 0.0, "Metres that this link keeps from obstacles")?;
        links.insert(link, metres);
    }
    let mut metres = |key: &str, description| table.number(&format!("{PREFIX}{key}"), 0.0, description);
    Ok(PaddingParameters {
        robot: metres(ROBOT_PADDING, "Metres that every link keeps from obstacles")?,
        links,
        attached: metres(ATTACHED_PADDING, "Metres that every attached object keeps from obstacles")?,
        obstacles: metres(OBJECT_PADDING, "Metres by which every obstacle is grown")?,
    })
}

/// The parameters are named `JOINT.KEY` after the prefix, and a joint's name may hold dots of its own.
fn joint_and_key(name: &str) -> Option<(&str, &str)> {
    name.strip_prefix(JOINT_LIMITS)?.rsplit_once('.')
}

pub fn joint_limits(table: &ParameterTable, warnings: &mut Vec<String>) -> Result<JointLimits> {
    let mut joints = IndexMap::<&str, Map<String, Value>>::new();
    for (name, parameter) in table.parameters.iter() {
        if let Some((joint, key)) = joint_and_key(name) {
            joints.entry(joint).or_default().insert(key.to_owned(), json(&parameter.value));
        }
    }
    // The reader of the limits warns of unknown keys, and of jerk limits that are switched on.
    let mut warn_of = |key: &str, is_meant: fn(&Map<String, Value>) -> bool| {
        let stated = joints.iter().filter(|(_, entry)| entry.contains_key(key) && is_meant(entry));
        let names: Vec<_> = stated.map(|(joint, _)| joint).collect();
        if !names.is_empty() {
            warnings.push(format!("parameter {JOINT_LIMITS}*.{key} has no effect, and {names:?} state it"));
        }
    };
    warn_of("max_effort", |entry| entry.get("has_effort_limits") != Some(&Value::Bool(false)));
    warn_of("max_jerk", |entry| !entry.contains_key("has_jerk_limits"));
    let text = joints.into_iter().collect::<Value>().to_string();
    parse_joint_limits(&text, warnings).map_err(|failure| failure.within(format_args!("parameters {JOINT_LIMITS}*")))
}

/// Warns of each parameter under the prefix that neither `padding` nor `joint_limits` has read.
pub fn warn_of_unread(table: &ParameterTable, warnings: &mut Vec<String>) {
    for (name, parameter) in table.parameters.iter() {
        let Some(key) = name.strip_prefix(PREFIX) else { continue };
        if !parameter.description.is_empty() || joint_and_key(name).is_some() {
            continue;
        }
        let advice = match key {
            "default_velocity_scaling_factor" | "default_acceleration_scaling_factor" => {
                "; as in MoveIt, only a client's own parameter of this name counts".into()
            }
            _ if key == "default_robot_scale" || key.starts_with("default_robot_link_scale.") => {
                format!("; links are never scaled, so use {ROBOT_PADDING}")
            }
            _ => did_you_mean(key, [ROBOT_PADDING, ATTACHED_PADDING, OBJECT_PADDING]),
        };
        warnings.push(format!("parameter {name} has no effect{advice}"));
    }
}

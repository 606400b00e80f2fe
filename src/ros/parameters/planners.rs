//! The planners' own parameters, named `planners.PLANNER.PARAMETER`. A ROS name holds no hyphen, so a planner's are
//! written as underscores.

use serde_json::Value;

use super::table::{ParameterTable, json};
use crate::failure::{Failure, Result};
use crate::planners::Planner;

const PREFIX: &str = "planners.";

/// Every planner, with the values that are given for it. They last as long as the node.
pub fn read(table: &mut ParameterTable) -> Result<&'static [Planner]> {
    let mut planners: Vec<_> = Planner::all().collect();
    for (name, given) in table.parameters.iter_mut() {
        let Some(rest) = name.strip_prefix(PREFIX) else { continue };
        let named = |failure: Failure| failure.within(format_args!("parameter {name}"));
        let (planner, key) = rest.split_once('.').unwrap_or((rest, ""));
        let wanted: Planner = planner.replace('_', "-").parse().map_err(named)?;
        let value = match (&given.value, json(&given.value)) {
            (r2r::ParameterValue::Double(number), _) => number.to_string(),
            (_, Value::String(text)) => text,
            (_, other) => other.to_string(),
        };
        for planner in planners.iter_mut().filter(|planner| planner.name() == wanted.name()) {
            *planner = planner.with(key, &value).map_err(named)?;
        }
        given.description = wanted.algorithm.parameters.iter().find(|it| it.name == key).map_or("", |it| it.about);
    }
    Ok(planners.leak())
}

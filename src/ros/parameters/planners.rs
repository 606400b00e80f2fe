//! The planners' own parameters, named `planners.PLANNER.PARAMETER`. A ROS name holds no hyphen, so a planner's are
//! written as underscores.

use serde_json::Value;

use super::{Configuration, Table, json};
use crate::failure::{Failure, Result};
use crate::planners::Planner;

const PREFIX: &str = "planners.";

/// Every planner, with the values that are given for it. They last as long as the node.
pub fn read(table: &mut Table) -> Result<&'static [Planner]> {
    let mut planners: Vec<_> = Planner::all().collect();
    for (name, given) in table.0.iter_mut() {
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

impl Configuration {
    /// The planner that a request names, with the node's values for its parameters.
    pub fn planner(&self, requested: Planner) -> Planner {
        self.planners.iter().copied().find(|planner| planner.name() == requested.name()).unwrap_or(requested)
    }
}

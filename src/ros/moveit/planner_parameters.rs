//! The services that list the planners, and show and change their parameters. RViz calls all three.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use r2r::Node;
use r2r::moveit_msgs::msg::{PlannerInterfaceDescription, PlannerParams};
use r2r::moveit_msgs::srv::{GetPlannerParams, QueryPlannerInterfaces, SetPlannerParams};

use super::state::ArmState;
use crate::failure::{Failure, Result};
use crate::formats::requested_planner;
use crate::model::arm::Robot;
use crate::planners::Planner;
use crate::ros::handle::Handle;
use crate::ros::server::Sources;

/// The values that clients have set, by the planner's name, the group and the parameter's name. The empty group stands
/// for all groups.
type ClientValues = BTreeMap<(&'static str, String), BTreeMap<String, String>>;

/// The values of the planners' parameters. Clones share them.
#[derive(Clone)]
pub struct PlannerTable {
    /// The planners as the node's parameters have them.
    configured: &'static [Planner],
    client_values: Arc<Mutex<ClientValues>>,
}

impl PlannerTable {
    pub fn new(configured: &'static [Planner]) -> Self {
        Self { configured, client_values: Arc::default() }
    }

    fn client_values(&self) -> MutexGuard<'_, ClientValues> {
        self.client_values.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Gives a planner its values for a group. The group's own override those for all groups, and those the node's.
    pub fn for_group(&self, requested: Planner, group: &str) -> Planner {
        let configured = self.configured.iter().copied().find(|planner| planner.name() == requested.name());
        let client_values = self.client_values();
        let layers = ["", group].into_iter().filter_map(|group| client_values.get(&(requested.name(), group.into())));
        // Each value was checked when it was set.
        let set = |planner: Planner, (name, value): (&String, &String)| planner.with(name, value).unwrap_or(planner);
        layers.flatten().fold(configured.unwrap_or(requested), set)
    }

    /// An unknown planner has no parameters.
    fn get(&self, asked: &GetPlannerParams::Request) -> PlannerParams {
        let mut listed = PlannerParams::default();
        let Ok(planner) = known_planner(&asked.planner_config) else { return listed };
        for (parameter, value) in self.for_group(planner, &asked.group).values() {
            listed.keys.push(parameter.name.into());
            listed.values.push(value);
            listed.descriptions.push(format!("{} ({})", parameter.about, parameter.values()));
        }
        listed
    }

    /// Sets each valid value, and warns of the others, because clients also send the keys of OMPL's planners.
    fn set(&self, asked: &SetPlannerParams::Request, robot: &Robot, warnings: &mut Vec<String>) -> Result<()> {
        let planner = known_planner(&asked.planner_config)?;
        let PlannerParams { keys, values, .. } = &asked.params;
        if keys.len() != values.len() {
            return Err(Failure::bad_input("keys and values differ in length"));
        }
        if !asked.group.is_empty() && robot.groups().iter().all(|group| group.name != asked.group) {
            return Err(Failure::bad_input(format!("group {:?} is unknown", asked.group)));
        }
        let mut client_values = self.client_values();
        let stored = client_values.entry((planner.name(), asked.group.clone())).or_default();
        if asked.replace {
            stored.clear();
        }
        for (key, value) in keys.iter().zip(values) {
            match planner.with(key, value) {
                Ok(_) => _ = stored.insert(key.clone(), value.clone()),
                Err(failure) => warnings.push(format!("set_planner_params leaves a value out: {failure}")),
            }
        }
        Ok(())
    }
}

fn known_planner(id: &str) -> Result<Planner> {
    let mut warnings = Vec::new();
    let planner = requested_planner(id, &mut warnings);
    if warnings.is_empty() { Ok(planner) } else { Err(Failure::bad_input(format!("planner {id:?} is unknown"))) }
}

pub fn serve<Goal: 'static>(
    node: &mut Node,
    sources: &mut Sources<ArmState, Goal>,
    planners: &PlannerTable,
) -> Result<()> {
    sources.serve_lookup::<QueryPlannerInterfaces::Service>(node, "query_planner_interface", |_, _| {
        let planner_ids = Planner::all().map(|planner| planner.name().to_owned()).collect();
        let ours = PlannerInterfaceDescription { name: "Umbra".into(), pipeline_id: "umbra".into(), planner_ids };
        QueryPlannerInterfaces::Response { planner_interfaces: vec![ours] }
    })?;
    let table = planners.clone();
    sources.serve_lookup::<GetPlannerParams::Service>(node, "get_planner_params", move |asked, _| {
        GetPlannerParams::Response { params: table.get(asked) }
    })?;
    let table = planners.clone();
    let handle = Handle::new(node);
    sources.serve_lookup::<SetPlannerParams::Service>(node, "set_planner_params", move |asked, inputs| {
        let mut warnings = Vec::new();
        // The response has no field, so only the log can say what is wrong.
        if let Err(failure) = table.set(asked, inputs.state.robot(), &mut warnings) {
            handle.error(&format!("set_planner_params is refused: {failure}"));
        }
        handle.warn(&warnings);
        SetPlannerParams::Response::default()
    })
}

//! The node for an arm, which offers move_group's topics, services and actions.

mod actions;
mod cell;
mod descriptions;
mod first_motion;
mod goal;
mod gripper_motion;
mod interface;
mod own_plans;
mod plan;
mod planner_parameters;
mod queries;
mod scene;
mod scene_diff;
mod sensors;
mod start;
mod state;

use std::sync::Arc;

use futures::{StreamExt, stream};
use r2r::umbra_planner::srv::FollowArmGoal;
use r2r::{Node, QosProfile};

use super::controllers::ControllerDirectory;
use super::handle::Handle;
use super::parameters::{ArmParameters, Configuration};
use super::qos::{REQUESTS, STATES};
use super::server::{InputEvent, Request, Server, Sources};
use crate::api::facade::LoadedArm;
use crate::failure::Result;
use crate::formats::RobotText;
use cell::CellInterface;
pub use descriptions::await_descriptions;
use goal::MoveItGoal;
use interface::ArmInterface;
use own_plans::OwnPlans;
use plan::ArmPlanning;
use planner_parameters::PlannerTable;
use state::ArmState;

pub fn server(
    mut node: Node,
    parameters: ArmParameters,
    mut configuration: Configuration,
) -> Result<Server<ArmState, MoveItGoal>> {
    let text = RobotText {
        urdf: parameters.urdf.as_deref().unwrap_or_default(),
        srdf: parameters.srdf.as_deref().unwrap_or_default(),
        joint_limits: parameters.joint_limits.clone(),
        package_paths: parameters.package_paths.clone(),
    };
    let handle = Handle::new(&node);
    let mut warnings = Vec::new();
    let loaded = LoadedArm::from_text(&text, parameters.start_tolerance, &mut warnings);
    handle.warn(&warnings);
    let arm = loaded?;
    let state = ArmState::new(arm.model.clone());

    let mut sources = Sources::new(&mut node)?;
    let node_access = sources.node_access();
    let padding = Arc::new(parameters.padding.for_robot(arm.robot())?);
    // This event is taken in before any request is.
    sources.add_events(stream::iter([InputEvent::edit(move |inputs, _| {
        inputs.scene.minimum_padding = Some(padding);
        Ok(())
    })]));
    descriptions::publish(&mut node, &node_access, &parameters)?;
    // An arm's clients can change the planners' parameters, so each request gets them from the table instead.
    let planners = PlannerTable::new(std::mem::take(&mut configuration.planners));
    planner_parameters::serve(&mut node, &mut sources, &planners)?;
    let displays = node.create_publisher("display_planned_path", QosProfile::default())?;
    let own_plans = parameters.repairs_own_plans.then(OwnPlans::default);
    let planning = ArmPlanning { handle: handle.clone(), configuration, planners, own_plans, arm, displays };
    let (new_listeners, listeners) = futures::channel::mpsc::unbounded();
    let (directory, controllers) =
        ControllerDirectory::new(&mut node, node_access, new_listeners, parameters.controllers)?;
    sources.add_events(listeners.flatten_unordered(None).filter_map(|()| std::future::ready(None)));
    let interface = ArmInterface::new(planning.clone(), controllers, parameters.stop_then_go);
    let interface = CellInterface::new(planning.clone(), directory, interface);
    sources.add_events(node.subscribe("joint_states", STATES)?.map(InputEvent::State));
    actions::serve(&mut node, &mut sources, &planning)?;
    let read = |goal: &FollowArmGoal::Request| MoveItGoal::reaching(goal.request.clone(), Default::default());
    sources.serve_goals::<FollowArmGoal::Service>(&mut node, read, |code, message, goal_id| {
        FollowArmGoal::Response { code, message, goal_id }
    })?;
    queries::serve(&mut node, &mut sources, &planning)?;
    let calls = node.create_service("plan_kinematic_path", REQUESTS)?;
    sources.add_requests(calls.map(move |call| Request::Plan(planning.clone().job(call))));
    scene::serve(&mut node, &mut sources)?;
    sensors::subscribe(&mut node, &mut sources, parameters.clouds)?;
    let scene_publisher = scene::ScenePublisher::new(&mut node)?;
    handle.info(&format!("serving an arm whose root link is {:?}", state.robot().links[0].name));
    let server = Server::new(node, sources, state, interface, configuration)?;
    tokio::spawn(scene_publisher.run(server.watch_inputs()));
    Ok(server)
}

//! The node for a vehicle. It leads a controller along a Path of its own (`interface`), and it answers Nav2's requests
//! for paths (`planner_server`).

mod interface;
mod maps;
mod planner_server;
mod planning;
mod scan;
mod state;

use futures::StreamExt;
use r2r::umbra_planner::srv::FollowVehicleGoal::{Request as Goal, Response, Service};
use r2r::{Node, QosProfile};

use super::convert::error_codes::{code, moveit_code};
use super::parameters::{Configuration, VehicleParameters};
use super::qos::STATES;
use super::server::{InputEvent, Request, Server, Sources};
use crate::failure::Result;
use interface::VehicleInterface;
use planning::VehiclePlanning;
use state::VehicleState;

pub fn server(
    mut node: Node,
    parameters: VehicleParameters,
    configuration: Configuration,
) -> Result<Server<VehicleState, Goal>> {
    let state = VehicleState::new(&parameters.frame);
    let planning = VehiclePlanning::new(&mut node, parameters, configuration)?;
    let mut sources = Sources::new(&mut node)?;
    sources.add_events(node.subscribe("odom", STATES)?.map(InputEvent::State));
    maps::subscribe(&mut node, &mut sources)?;
    scan::subscribe(&mut node, &mut sources, &planning)?;
    planner_server::serve(&mut node, &mut sources, &planning)?;

    let handle = planning.handle.clone();
    sources.add_requests(node.subscribe("goal_pose", QosProfile::default())?.map(move |goal| {
        let handle = handle.clone();
        Request::Follow(
            Goal { goal, ..Goal::default() },
            Box::new(move |outcome| match outcome {
                Ok(receipt) => handle.log_reply("goal_pose", code::SUCCESS, &receipt.warnings),
                Err(fault) => handle.log_reply("goal_pose", moveit_code(&fault), &fault.message),
            }),
        )
    }));
    let interface = VehicleInterface::new(&mut node, &planning)?;
    sources.serve_goals::<Service>(&mut node, Goal::clone, |code, message, goal_id| Response {
        code,
        message,
        goal_id,
    })?;
    planning.handle.info(&format!("serving a vehicle in the frame {:?}", planning.parameters.frame));
    Server::new(node, sources, state, interface, configuration)
}

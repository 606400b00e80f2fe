//! The node for a vehicle. It leads a controller along a Path of its own (`driver`), and answers Nav2's requests for
//! paths (`nav2`).

mod driver;
mod maps;
mod nav2;
mod planning;
mod scan;
mod state;

use futures::StreamExt;
use r2r::umbra_planner::srv::FollowVehicleGoal::{Request as Goal, Response, Service};
use r2r::{Node, QosProfile};

use super::fault::code;
use super::parameters::{Configuration, VehicleParameters};
use super::server::{News, Request, STATES, Server, Sources};
use crate::failure::Result;
use driver::VehicleDriver;
use planning::Planning;
use state::VehicleState;

pub fn server(
    mut node: Node,
    parameters: VehicleParameters,
    configuration: Configuration,
) -> Result<Server<VehicleState, Goal>> {
    let state = VehicleState::new(&parameters.frame);
    let planning = Planning::new(&mut node, parameters, configuration)?;
    let mut sources = Sources::new(&mut node)?;
    sources.add_news(node.subscribe("odom", STATES)?.map(News::State));
    maps::subscribe(&mut node, &mut sources)?;
    scan::subscribe(&mut node, &mut sources, &planning)?;
    nav2::serve(&mut node, &mut sources, &planning)?;

    let handle = planning.handle.clone();
    sources.add_requests(node.subscribe("goal_pose", QosProfile::default())?.map(move |goal| {
        let handle = handle.clone();
        Request::Follow(
            Goal { goal, ..Goal::default() },
            Box::new(move |outcome| match outcome {
                Ok((_, remarks)) => handle.log_reply("goal_pose", code::SUCCESS, &remarks),
                Err(fault) => handle.log_reply("goal_pose", fault.code, &fault.message),
            }),
        )
    }));
    let driver = VehicleDriver::new(&mut node, &planning)?;
    sources.serve_goals::<Service>(&mut node, Goal::clone, |code, message, goal_id| Response {
        code,
        message,
        goal_id,
    })?;
    planning.handle.info(&format!("serving a vehicle in the frame {:?}", planning.parameters.frame));
    Server::new(node, sources, state, driver, configuration)
}

//! The node for an arm.

mod actions;
mod controllers;
mod driver;
mod goal;
mod plan;
mod queries;
mod scene;
mod sensors;
mod start;
mod state;

use std::sync::{Arc, PoisonError};
use std::time::{Duration, Instant};

use futures::{FutureExt, Stream, StreamExt};
use r2r::std_msgs::msg::String as Text;
use r2r::umbra_planner::srv::FollowArmGoal;
use r2r::{Node, ParameterValue, QosProfile};

use super::handle::{Handle, LATCHED};
use super::parameters::{ArmParameters, Configuration};
use super::server::{News, REQUESTS, Request, SPIN_PERIOD, STATES, Server, Sources};
use crate::collision::arm::ArmModel;
use crate::failure::Result;
use crate::formats::RobotText;
use controllers::Controllers;
use driver::ArmDriver;
use goal::ArmGoal;
use plan::Planning;
use state::ArmState;

/// An arm need not have an SRDF, so its topic is given only this long once the URDF is there.
const SRDF_WAIT: Duration = Duration::from_secs(2);

/// Fills in from their latched topics the descriptions that no parameter gives.
pub async fn await_descriptions(node: &mut Node, parameters: &mut ArmParameters) -> Result<()> {
    let handle = Handle::new(node);
    if parameters.urdf.is_none() {
        handle.info("no parameter describes a robot; waiting for an arm's URDF on the topic robot_description");
        let topic = node.subscribe("robot_description", LATCHED)?;
        parameters.urdf = first_text(node, topic, Duration::MAX).await;
    }
    if parameters.srdf.is_none() {
        let topic = node.subscribe("robot_description_semantic", LATCHED)?;
        parameters.srdf = first_text(node, topic, SRDF_WAIT).await;
    }
    if parameters.srdf.is_none() {
        handle.warn(&["there is no robot_description_semantic, so only neighbouring links may touch".into()]);
    }
    // MoveIt's clients ask the node for them.
    let mut listed = node.params.lock().unwrap_or_else(PoisonError::into_inner);
    for (name, text) in [("robot_description", &parameters.urdf), ("robot_description_semantic", &parameters.srdf)] {
        listed[name].value = text.clone().map_or(ParameterValue::NotSet, ParameterValue::String);
    }
    Ok(())
}

async fn first_text(node: &mut Node, mut topic: impl Stream<Item = Text> + Unpin, wait: Duration) -> Option<String> {
    let began = Instant::now();
    while began.elapsed() < wait {
        node.spin_once(SPIN_PERIOD);
        if let Some(text) = topic.next().now_or_never().flatten() {
            return Some(text.data);
        }
        tokio::task::yield_now().await;
    }
    None
}

pub fn server(
    mut node: Node,
    parameters: ArmParameters,
    configuration: Configuration,
) -> Result<Server<ArmState, ArmGoal>> {
    let ArmParameters { urdf, srdf, joint_limits, package_paths, start_tolerance, clouds, controllers, stop_then_go } =
        parameters;
    let (urdf, srdf) = (&urdf.unwrap_or_default(), &srdf.unwrap_or_default());
    let (handle, mut warnings) = (Handle::new(&node), Vec::new());
    let robot = RobotText { urdf, srdf, joint_limits, package_paths }.load(&mut warnings);
    handle.warn(&warnings);
    let state = ArmState::new(Arc::new(ArmModel::new(robot?)));

    let displays = node.create_publisher("display_planned_path", QosProfile::default())?;
    let planning = Planning { handle: handle.clone(), configuration, start_tolerance, displays };
    let driver = ArmDriver::new(planning.clone(), Controllers::new(&mut node, controllers)?, stop_then_go);
    let mut sources = Sources::new(&mut node)?;
    sources.add_news(node.subscribe("joint_states", STATES)?.map(News::State));
    actions::serve(&mut node, &mut sources, &planning)?;
    let read = |goal: &FollowArmGoal::Request| ArmGoal::reaching(goal.request.clone(), Default::default());
    sources.serve_goals::<FollowArmGoal::Service>(&mut node, read, |code, message, goal_id| {
        FollowArmGoal::Response { code, message, goal_id }
    })?;
    queries::serve(&mut node, &mut sources, &planning)?;
    let calls = node.create_service("plan_kinematic_path", REQUESTS)?;
    sources.add_requests(calls.map(move |call| Request::Plan(planning.clone().job(call))));
    scene::serve(&mut node, &mut sources)?;
    sensors::subscribe(&mut node, &mut sources, clouds)?;
    let monitor = scene::Monitor::new(&mut node)?;
    handle.info(&format!("serving an arm whose root link is {:?}", state.robot().links[0].name));
    let server = Server::new(node, sources, state, driver, configuration)?;
    tokio::spawn(monitor.run(server.watch_inputs()));
    Ok(server)
}

//! The node for an arm, which offers move_group's topics, services and actions.

mod actions;
mod goal;
mod interface;
mod plan;
mod queries;
mod scene;
mod scene_diff;
mod sensors;
mod start;
mod state;

use std::sync::PoisonError;
use std::time::{Duration, Instant};

use futures::{FutureExt, Stream, StreamExt};
use r2r::std_msgs::msg::String as Text;
use r2r::umbra_planner::srv::FollowArmGoal;
use r2r::{Node, ParameterValue, QosProfile};

use super::controllers::Controllers;
use super::handle::Handle;
use super::parameters::{ArmParameters, Configuration};
use super::qos::{LATCHED, REQUESTS, STATES};
use super::server::{InputEvent, Request, SPIN_PERIOD, Server, Sources};
use crate::api::facade::LoadedArm;
use crate::failure::Result;
use crate::formats::RobotText;
use goal::MoveItGoal;
use interface::ArmInterface;
use plan::ArmPlanning;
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
) -> Result<Server<ArmState, MoveItGoal>> {
    let ArmParameters { urdf, srdf, joint_limits, package_paths, start_tolerance, clouds, controllers, stop_then_go } =
        parameters;
    let text =
        RobotText { urdf: &urdf.unwrap_or_default(), srdf: &srdf.unwrap_or_default(), joint_limits, package_paths };
    let handle = Handle::new(&node);
    let mut warnings = Vec::new();
    let loaded = LoadedArm::from_text(&text, start_tolerance, &mut warnings);
    handle.warn(&warnings);
    let arm = loaded?;
    let state = ArmState::new(arm.model.clone());

    let displays = node.create_publisher("display_planned_path", QosProfile::default())?;
    let planning = ArmPlanning { handle: handle.clone(), configuration, arm, displays };
    let interface = ArmInterface::new(planning.clone(), Controllers::new(&mut node, controllers)?, stop_then_go);
    let mut sources = Sources::new(&mut node)?;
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
    sensors::subscribe(&mut node, &mut sources, clouds)?;
    let scene_publisher = scene::ScenePublisher::new(&mut node)?;
    handle.info(&format!("serving an arm whose root link is {:?}", state.robot().links[0].name));
    let server = Server::new(node, sources, state, interface, configuration)?;
    tokio::spawn(scene_publisher.run(server.watch_inputs()));
    Ok(server)
}

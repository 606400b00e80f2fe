//! The client of a GripperCommand or ParallelGripperCommand action. A command is never replaced while it runs, so
//! this client needs no thread: whoever sent the command polls it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures::FutureExt;
use futures::future::{BoxFuture, Shared, try_join3};
use r2r::action_msgs::msg::{GoalInfo, GoalStatus};
use r2r::action_msgs::srv::CancelGoal;
use r2r::control_msgs::action::{GripperCommand, ParallelGripperCommand};
use r2r::control_msgs::msg::GripperCommand as PositionAndEffort;
use r2r::sensor_msgs::msg::JointState;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::uuid::Uuid;
use r2r::{Client, Node, QosProfile, WrappedActionTypeSupport, WrappedServiceTypeSupport};

use super::action_client::{CONTROLLER_TIMEOUT, control_failed};
use crate::execution::Fault;
use crate::failure::{Failure, Result};
use crate::ros::parameters::{GripperKind, GripperParameters};
use crate::ros::waiting::wait_for;

/// Where a gripper is to go. An effort of 0 is left to the controller.
#[derive(Clone, Copy)]
pub struct GripperTarget {
    pub position: f64,
    pub effort: f64,
}

/// What differs between the two actions.
trait GripperAction:
    WrappedActionTypeSupport<
        SendGoal: WrappedServiceTypeSupport<Response: Send>,
        GetResult: WrappedServiceTypeSupport<Response: Send>,
    > + 'static
{
    fn goal(target: GripperTarget, parameters: &GripperParameters) -> Self::Goal;

    fn has_stalled(result: &Self::Result) -> bool;
}

impl GripperAction for GripperCommand::Action {
    fn goal(target: GripperTarget, _: &GripperParameters) -> GripperCommand::Goal {
        GripperCommand::Goal { command: PositionAndEffort { position: target.position, max_effort: target.effort } }
    }

    fn has_stalled(result: &GripperCommand::Result) -> bool {
        result.stalled
    }
}

impl GripperAction for ParallelGripperCommand::Action {
    fn goal(target: GripperTarget, parameters: &GripperParameters) -> ParallelGripperCommand::Goal {
        let if_set = |value: f64| if value > 0.0 { vec![value] } else { Vec::new() };
        let command = JointState {
            name: parameters.command_joints.clone(),
            position: vec![target.position],
            velocity: if_set(parameters.max_velocity),
            effort: if_set(target.effort),
            ..JointState::default()
        };
        ParallelGripperCommand::Goal { command }
    }

    fn has_stalled(result: &ParallelGripperCommand::Result) -> bool {
        result.stalled
    }
}

/// The three services of either action.
trait GripperServer: Send + Sync {
    fn found(&self) -> r2r::Result<BoxFuture<'static, bool>>;

    /// The future ends with the goal, and says what went wrong.
    fn run(self: Arc<Self>, target: GripperTarget, goal: Arc<GripperGoal>) -> BoxFuture<'static, Result<(), String>>;

    fn cancel(&self, goal: &GripperGoal);
}

struct GripperGoal {
    id: UUID,
    is_cancelled: AtomicBool,
}

struct GripperServices<T: GripperAction> {
    parameters: GripperParameters,
    goals: Client<T::SendGoal>,
    results: Client<T::GetResult>,
    cancels: Client<CancelGoal::Service>,
}

fn connect<T: GripperAction>(node: &mut Node, parameters: &GripperParameters) -> Result<Arc<dyn GripperServer>> {
    let service = |part: &str| format!("{}/_action/{part}", parameters.action);
    Ok(Arc::new(GripperServices::<T> {
        parameters: parameters.clone(),
        goals: node.create_client(&service("send_goal"), QosProfile::services_default())?,
        results: node.create_client(&service("get_result"), QosProfile::services_default())?,
        cancels: node.create_client(&service("cancel_goal"), QosProfile::services_default())?,
    }))
}

impl<T: GripperAction> GripperServer for GripperServices<T> {
    fn found(&self) -> r2r::Result<BoxFuture<'static, bool>> {
        let goals = Node::is_available(&self.goals)?;
        let all = try_join3(goals, Node::is_available(&self.results)?, Node::is_available(&self.cancels)?);
        Ok(all.map(|found| found.is_ok()).boxed())
    }

    fn run(self: Arc<Self>, target: GripperTarget, goal: Arc<GripperGoal>) -> BoxFuture<'static, Result<(), String>> {
        let unreachable = |error: r2r::Error| format!("cannot be reached: {error}");
        Box::pin(async move {
            let answer =
                self.goals.request(&T::make_goal_request_msg(goal.id.clone(), T::goal(target, &self.parameters)));
            let (is_accepted, _) =
                T::destructure_goal_response_msg(answer.map_err(unreachable)?.await.map_err(unreachable)?);
            if !is_accepted {
                return Err("rejected the command".into());
            }
            // A cancel may have overtaken the goal.
            if goal.is_cancelled.load(Ordering::Relaxed) {
                self.cancel(&goal);
            }
            let ending = self.results.request(&T::make_result_request_msg(goal.id.clone())).map_err(unreachable)?;
            let (status, result) = T::destructure_result_response_msg(ending.await.map_err(unreachable)?);
            let is_aborted = status == GoalStatus::STATUS_ABORTED as i8;
            if status == GoalStatus::STATUS_SUCCEEDED as i8 || (is_aborted && self.parameters.allows_failure) {
                Ok(())
            } else if status == GoalStatus::STATUS_CANCELED as i8 {
                Err("had the command cancelled".into())
            } else if T::has_stalled(&result) {
                Err("stalled and aborted the command; if that is a grasp, allow stalling or set allow_failure".into())
            } else {
                Err("aborted the command".into())
            }
        })
    }

    fn cancel(&self, goal: &GripperGoal) {
        let goal_info = GoalInfo { goal_id: goal.id.clone(), ..GoalInfo::default() };
        // The goal's result tells whether this worked.
        _ = self.cancels.request(&CancelGoal::Request { goal_info });
    }
}

#[derive(Clone)]
pub struct Gripper {
    pub parameters: GripperParameters,
    server: Arc<dyn GripperServer>,
}

impl Gripper {
    pub fn new(node: &mut Node, parameters: GripperParameters) -> Result<Self> {
        let server = match parameters.kind {
            GripperKind::GripperCommand => connect::<GripperCommand::Action>(node, &parameters),
            GripperKind::ParallelGripperCommand => connect::<ParallelGripperCommand::Action>(node, &parameters),
        };
        let server = server.map_err(|failure: Failure| failure.within(format!("action {:?}", parameters.action)))?;
        Ok(Self { parameters, server })
    }

    /// Waits a little for a controller that has not been discovered.
    pub fn await_server(&self, cancel: &AtomicBool) -> Result<(), Fault> {
        let mut found = self.server.found().map_err(Failure::from)?.fuse();
        wait_for(CONTROLLER_TIMEOUT, cancel, || match (&mut found).now_or_never() {
            Some(true) => Ok(()),
            _ => Err(control_failed(format!("no controller serves the action {:?}", self.parameters.action))),
        })
    }

    pub fn send(&self, target: GripperTarget) -> SentGripperCommand {
        let id = UUID { uuid: Uuid::new_v4().as_bytes().to_vec() };
        let goal = Arc::new(GripperGoal { id, is_cancelled: AtomicBool::new(false) });
        let ending = self.server.clone().run(target, goal.clone()).shared();
        let sent = SentGripperCommand { gripper: self.clone(), goal, ending };
        // The first poll sends the goal.
        sent.outcome();
        sent
    }
}

pub struct SentGripperCommand {
    gripper: Gripper,
    goal: Arc<GripperGoal>,
    ending: Shared<BoxFuture<'static, Result<(), String>>>,
}

impl SentGripperCommand {
    /// Returns `None` while the controller is at work.
    pub fn outcome(&self) -> Option<Result<(), Fault>> {
        Some(self.ending.clone().now_or_never()?.map_err(|what| self.fault(&what)))
    }

    pub fn cancel(&self) {
        if self.outcome().is_none() {
            self.goal.is_cancelled.store(true, Ordering::Relaxed);
            self.gripper.server.cancel(&self.goal);
        }
    }

    pub fn fault(&self, what: &str) -> Fault {
        control_failed(format!("the gripper at {:?} {what}", self.gripper.parameters.action))
    }
}

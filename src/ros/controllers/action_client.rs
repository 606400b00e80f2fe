//! The client of one FollowJointTrajectory action. It has a thread of its own, as a brake must not wait for the
//! spin thread.
//!
//! It calls the action's three services itself: r2r's client keeps a channel for every goal that it has ever sent, and
//! each repair is a goal.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures::FutureExt;
use futures::future::try_join3;
use r2r::action_msgs::msg::{GoalInfo, GoalStatus};
use r2r::action_msgs::srv::CancelGoal;
use r2r::control_msgs::action::FollowJointTrajectory::{GetResult, Goal, SendGoal};
use r2r::trajectory_msgs::msg::JointTrajectory;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::uuid::Uuid;
use r2r::{Client, Node, QosProfile};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::{JoinHandle, LocalSet, spawn_local};
use tokio::time::timeout;

use crate::execution::{Fault, FaultKind};
use crate::failure::{Failure, Result};
use crate::ros::handle::system_failure;

/// How long a controller may take to be discovered, or to answer.
pub const CONTROLLER_TIMEOUT: Duration = Duration::from_secs(3);

pub fn control_failed(message: String) -> Fault {
    Fault::new(FaultKind::ControllerFailed, message)
}

/// How one trajectory ended, once it has. Only the last one sent is looked at, so the abort of a goal that was
/// replaced is no failure.
type TrajectoryOutcome = Arc<OnceLock<Result<(), String>>>;

/// Why a trajectory of the present motion did not get through. The arm is then stopped, and would leap to any later one.
type DeliveryFailure = Arc<OnceLock<String>>;

enum ClientCommand {
    Follow(Box<JointTrajectory>, TrajectoryOutcome, DeliveryFailure),
    Cancel,
}

struct ActionServices {
    goals: Client<SendGoal::Service>,
    results: Client<GetResult::Service>,
    cancels: Client<CancelGoal::Service>,
}

pub struct ActionClient {
    action: String,
    services: Arc<ActionServices>,
    /// Each command holds a clone of `pending` until it has been dealt with.
    commands: UnboundedSender<(ClientCommand, Arc<()>)>,
    pending: Arc<()>,
    last: RefCell<Option<TrajectoryOutcome>>,
    delivery_failure: RefCell<DeliveryFailure>,
}

impl ActionServices {
    fn new(node: &mut Node, action: &str) -> Result<Self> {
        let (part, qos) = (|part| format!("{action}/_action/{part}"), QosProfile::services_default);
        Ok(Self {
            goals: node.create_client(&part("send_goal"), qos())?,
            results: node.create_client(&part("get_result"), qos())?,
            cancels: node.create_client(&part("cancel_goal"), qos())?,
        })
    }

    fn found(&self) -> r2r::Result<impl Future<Output = r2r::Result<((), (), ())>>> {
        let goals = Node::is_available(&self.goals)?;
        Ok(try_join3(goals, Node::is_available(&self.results)?, Node::is_available(&self.cancels)?))
    }
}

impl ActionClient {
    pub fn new(node: &mut Node, action: &str) -> Result<Self> {
        let named = |failure: Failure| failure.within(format!("action {action:?}"));
        let services = Arc::new(ActionServices::new(node, action).map_err(named)?);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().map_err(system_failure)?;
        let ((commands, received), own) = (unbounded_channel(), services.clone());
        std::thread::spawn(move || LocalSet::new().block_on(&runtime, deliver(own, received)));
        let (pending, last, delivery_failure) = Default::default();
        Ok(Self { action: action.to_owned(), services, commands, pending, last, delivery_failure })
    }

    pub fn action(&self) -> &str {
        &self.action
    }

    /// Returns a test of whether a trajectory would go out at once, to be repeated until it passes.
    pub fn readiness_test(&self) -> impl FnMut() -> Result<(), Fault> {
        let (mut found, mut is_found) = (self.services.found().map(|found| Box::pin(found.fuse())), false);
        move || {
            is_found |= matches!(found.as_mut().map(FutureExt::now_or_never), Ok(Some(Ok(_))));
            match (is_found, Arc::strong_count(&self.pending)) {
                (true, 1) => Ok(()),
                (true, _) => Err(self.fault("has yet to answer an earlier goal")),
                (false, _) => Err(control_failed(format!("no controller serves the action {:?}", self.action))),
            }
        }
    }

    pub fn send(&self, trajectory: JointTrajectory) {
        let outcome = TrajectoryOutcome::default();
        self.command(ClientCommand::Follow(
            Box::new(trajectory),
            outcome.clone(),
            self.delivery_failure.borrow().clone(),
        ));
        self.last.replace(Some(outcome));
    }

    pub fn cancel(&self) {
        self.command(ClientCommand::Cancel);
    }

    fn command(&self, command: ClientCommand) {
        if self.commands.send((command, self.pending.clone())).is_err() {
            _ = self.delivery_failure.borrow().set("cannot be reached, as its client has crashed".into());
        }
    }

    /// Forgets how the last motion went.
    pub fn forget(&self) {
        self.last.take();
        self.delivery_failure.take();
    }

    /// Returns `None` while the controller is at work.
    pub fn outcome(&self) -> Option<Result<(), Fault>> {
        let outcome = match self.delivery_failure.borrow().get() {
            Some(what) => Err(what.clone()),
            None => self.last.borrow().as_ref().map_or(Some(Ok(())), |last| last.get().cloned())?,
        };
        Some(outcome.map_err(|what| self.fault(&what)))
    }

    fn fault(&self, what: &str) -> Fault {
        control_failed(format!("the controller at {:?} {what}", self.action))
    }
}

/// A goal that the controller has accepted.
struct RunningGoal {
    id: UUID,
    outcome: TrajectoryOutcome,
    listener: JoinHandle<()>,
}

/// Each goal is answered before the next command goes out, so that a cancel knows which goal is running.
async fn deliver(services: Arc<ActionServices>, mut commands: UnboundedReceiver<(ClientCommand, Arc<()>)>) {
    let mut running: Option<RunningGoal> = None;
    while let Some((command, _pending)) = commands.recv().await {
        if let ClientCommand::Follow(trajectory, outcome, delivery_failure) = command {
            if delivery_failure.get().is_some() || !commands.is_empty() {
                _ = outcome.set(Err("was not sent a trajectory that had been overtaken".into()));
                continue;
            }
            match submit(&services, *trajectory, outcome).await {
                Ok(goal) => {
                    running.replace(goal).inspect(|replaced| replaced.listener.abort());
                    continue;
                }
                // The controller carries on with the old trajectory, which was replaced for a reason.
                Err(what) => _ = delivery_failure.set(what),
            }
        }
        if let Some(goal) = running.take() {
            spawn_local(cancel_goal(services.clone(), goal));
        }
    }
}

fn unreachable(error: r2r::Error) -> String {
    format!("cannot be reached: {error}")
}

async fn submit(
    services: &Arc<ActionServices>,
    trajectory: JointTrajectory,
    outcome: TrajectoryOutcome,
) -> Result<RunningGoal, String> {
    let id = UUID { uuid: Uuid::new_v4().as_bytes().to_vec() };
    let request = SendGoal::Request { goal_id: id.clone(), goal: Goal { trajectory, ..Goal::default() } };
    let mut answer = Box::pin(services.goals.request(&request).map_err(unreachable)?);
    let Ok(answer) = timeout(CONTROLLER_TIMEOUT, &mut answer).await else {
        // Should it take the goal after all, nobody would be watching.
        let services = services.clone();
        spawn_local(answer.map(move |_| _ = services.cancels.request(&cancel_request(id))));
        return Err(format!("did not answer within {CONTROLLER_TIMEOUT:?}"));
    };
    if !answer.map_err(unreachable)?.accepted {
        return Err("rejected the trajectory".into());
    }
    let ending = services.results.request(&GetResult::Request { goal_id: id.clone() }).map_err(unreachable)?;
    let own = outcome.clone();
    let listener = spawn_local(ending.map(move |ending| _ = own.set(ending.map_err(unreachable).and_then(outcome_of))));
    Ok(RunningGoal { id, outcome, listener })
}

fn outcome_of(GetResult::Response { status, result }: GetResult::Response) -> Result<(), String> {
    if status == GoalStatus::STATUS_SUCCEEDED as i8 && result.error_code == 0 {
        Ok(())
    } else if status == GoalStatus::STATUS_CANCELED as i8 {
        Err("had the trajectory cancelled".into())
    } else {
        Err(format!("aborted the trajectory with code {}: {:?}", result.error_code, result.error_string))
    }
}

fn cancel_request(goal_id: UUID) -> CancelGoal::Request {
    CancelGoal::Request { goal_info: GoalInfo { goal_id, ..GoalInfo::default() } }
}

/// A controller that has died, or was restarted and knows nothing of the goal, will never give a result.
async fn cancel_goal(services: Arc<ActionServices>, RunningGoal { id, outcome, listener }: RunningGoal) {
    let answer = async { services.cancels.request(&cancel_request(id))?.await };
    match timeout(CONTROLLER_TIMEOUT, answer).await {
        Ok(Ok(answer)) if answer.return_code != CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8 => {}
        _ => {
            listener.abort();
            _ = outcome.set(Err("has lost the trajectory".into()));
        }
    }
}

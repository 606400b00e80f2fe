//! The client of one FollowJointTrajectory action. It has a thread of its own: a brake must not wait for the
//! spinning thread, and r2r's futures cannot move between threads.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use futures::FutureExt;
use r2r::control_msgs::action::FollowJointTrajectory::{Action, Goal};
use r2r::trajectory_msgs::msg::JointTrajectory;
use r2r::{ActionClient, ActionClientGoal, GoalStatus, Node};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::task::{LocalSet, spawn_local};

use super::{PATIENCE, control_failed};
use crate::failure::Result;
use crate::ros::fault::Fault;
use crate::ros::system_failure;

/// How one trajectory ended, once it has. Only the last one sent is looked at, so the abort of a goal that was
/// replaced is no failure.
type Outcome = Arc<OnceLock<Result<(), String>>>;

enum Order {
    Follow(Box<JointTrajectory>, Outcome),
    Cancel,
}

pub struct Courier {
    action: String,
    client: ActionClient<Action>,
    orders: UnboundedSender<Order>,
    last: RefCell<Option<Outcome>>,
}

impl Courier {
    pub fn new(node: &mut Node, action: &str) -> Result<Self> {
        let client = node.create_action_client::<Action>(action);
        let client =
            client.map_err(|error| crate::failure::Failure::from(error).within(format!("action {action:?}")))?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().map_err(system_failure)?;
        let ((orders, received), own) = (unbounded_channel(), client.clone());
        std::thread::spawn(move || LocalSet::new().block_on(&runtime, deliver(own, received)));
        Ok(Self { action: action.to_owned(), client, orders, last: RefCell::default() })
    }

    /// A test of whether the action has a server, to be repeated until it passes.
    pub fn seek(&self) -> impl FnMut() -> Result<(), Fault> {
        let mut found = Node::is_available(&self.client).map(|found| Box::pin(found.fuse()));
        move || match found.as_mut().map(FutureExt::now_or_never) {
            Ok(Some(Ok(()))) => Ok(()),
            _ => Err(control_failed(format!("no controller serves the action {:?}", self.action))),
        }
    }

    pub fn send(&self, trajectory: JointTrajectory) {
        let outcome = Outcome::default();
        if self.orders.send(Order::Follow(Box::new(trajectory), outcome.clone())).is_err() {
            _ = outcome.set(Err("cannot be reached, as its client has crashed".into()));
        }
        self.last.replace(Some(outcome));
    }

    pub fn cancel(&self) {
        _ = self.orders.send(Order::Cancel);
    }

    /// Puts the last trajectory behind it.
    pub fn forget(&self) {
        self.last.take();
    }

    /// `None` while the controller is at work.
    pub fn outcome(&self) -> Option<Result<(), Fault>> {
        let outcome = self.last.borrow().as_ref().map_or(Some(Ok(())), |last| last.get().cloned())?;
        Some(outcome.map_err(|what| control_failed(format!("the controller at {:?} {what}", self.action))))
    }
}

/// Each goal is answered before the next order goes out, so that a cancel knows which goal is running.
async fn deliver(client: ActionClient<Action>, mut orders: UnboundedReceiver<Order>) {
    let mut running = None;
    while let Some(order) = orders.recv().await {
        if let Order::Follow(trajectory, outcome) = order {
            match submit(&client, *trajectory, outcome.clone()).await {
                Ok(goal) => {
                    running = Some(goal);
                    continue;
                }
                // The controller carries on with the old trajectory, which was replaced for a reason.
                Err(what) => _ = outcome.set(Err(what)),
            }
        }
        _ = running.take().map(|goal| goal.cancel());
    }
}

async fn submit(
    client: &ActionClient<Action>,
    trajectory: JointTrajectory,
    outcome: Outcome,
) -> Result<ActionClientGoal<Action>, String> {
    let unreachable = |error| format!("cannot be reached: {error}");
    let mut answer = Box::pin(client.send_goal_request(Goal { trajectory, ..Goal::default() }).map_err(unreachable)?);
    let (goal, ending, _) = match tokio::time::timeout(PATIENCE, &mut answer).await {
        Ok(Ok(accepted)) => accepted,
        Ok(Err(r2r::Error::RCL_RET_ACTION_GOAL_REJECTED)) => return Err("rejected the trajectory".into()),
        Ok(Err(error)) => return Err(unreachable(error)),
        Err(_) => {
            // Should it take the goal after all, nobody would be watching.
            spawn_local(answer.map(|late| _ = late.map(|(goal, ..)| goal.cancel())));
            return Err(format!("did not answer within {PATIENCE:?}"));
        }
    };
    spawn_local(ending.map(move |ending| {
        outcome.set(match ending {
            Ok((GoalStatus::Succeeded, result)) if result.error_code == 0 => Ok(()),
            Ok((GoalStatus::Canceled, _)) => Err("had the trajectory cancelled".into()),
            Ok((_, result)) => {
                Err(format!("aborted the trajectory with code {}: {:?}", result.error_code, result.error_string))
            }
            Err(error) => Err(unreachable(error)),
        })
    }));
    Ok(goal)
}

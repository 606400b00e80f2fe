//! Turns subscriptions and services into the events and requests that the spin thread takes in.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use futures::stream::{LocalBoxStream, SelectAll};
use futures::{Stream, StreamExt};
use r2r::std_srvs::srv::Trigger;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::{Node, QosProfile, ServiceRequest, WrappedServiceTypeSupport};

use super::acknowledger::Acknowledger;
use super::executor_thread::Reply;
use super::pool::PoolJob;
use crate::execution::Fault;
use crate::failure::Result;
use crate::ros::convert::error_codes::{code, moveit_code};
use crate::ros::handle::Handle;
use crate::ros::inputs::{Inputs, RobotFeedback};
use crate::ros::node_access::{NodeAccess, NodeTask};
use crate::ros::qos::{LATCHED, LOSSLESS, REQUESTS};

/// As in tf2.
const TRANSFORMS_DEPTH: usize = 100;

/// A change of the inputs, which is made on the spin thread and so must be quick. The list takes warnings.
pub type Edit<S> = Box<dyn FnOnce(&mut Inputs<S>, &mut Vec<String>) -> Result<(), Fault> + Send>;

type Lookup<S> = Box<dyn FnOnce(&Inputs<S>)>;

pub enum InputEvent<S: RobotFeedback> {
    Edit(Edit<S>),
    /// An object is attached or detached. With `needs_world`, the object is one that the scene must already hold.
    Attachment {
        edit: Edit<S>,
        needs_world: bool,
    },
    State(S::Message),
    Transforms {
        message: TFMessage,
        is_static: bool,
    },
}

impl<S: RobotFeedback> InputEvent<S> {
    pub fn edit(edit: impl FnOnce(&mut Inputs<S>, &mut Vec<String>) -> Result<(), Fault> + Send + 'static) -> Self {
        Self::Edit(Box::new(edit))
    }

    /// Topics do not keep their order among each other. Among events that arrive together, those on which
    /// others may rely go first: a frame before an object in it, and an object's release before its removal.
    pub(super) fn rank(&self) -> u8 {
        match self {
            Self::State(_) | Self::Transforms { .. } => 0,
            Self::Attachment { .. } => 1,
            Self::Edit(_) => 2,
        }
    }
}

pub enum Request<S, Goal> {
    Follow(Goal, Reply),
    /// As `Follow`, with a flag by which its client can end this goal alone.
    Act {
        goal: Goal,
        cancel: Arc<AtomicBool>,
        reply: Reply,
    },
    /// The closure is told whether there was a goal.
    Cancel(Box<dyn FnOnce(bool) + Send>),
    Plan(PoolJob<S>),
    /// The closure is told whether the edit was made, once everything else can see it.
    Edit(Edit<S>, Box<dyn FnOnce(bool)>),
    /// Answered on the spin thread, so that it never queues behind a plan.
    Lookup(Lookup<S>),
    UseNode(NodeTask),
}

/// Every subscription and service of a node, as two streams.
pub struct Sources<S: RobotFeedback, Goal> {
    pub(super) events: SelectAll<LocalBoxStream<'static, InputEvent<S>>>,
    pub(super) requests: SelectAll<LocalBoxStream<'static, Request<S, Goal>>>,
    /// The threads that accept goals for some of the requests.
    pub acknowledgers: Vec<Acknowledger>,
}

impl<S: RobotFeedback, Goal: 'static> Sources<S, Goal> {
    /// Subscribes to the topics and offers the services that every robot has.
    pub fn new(node: &mut Node) -> Result<Self> {
        let mut sources = Self { events: SelectAll::new(), requests: SelectAll::new(), acknowledgers: Vec::new() };
        let objects = node.subscribe("collision_object", LOSSLESS)?;
        sources.add_events(
            objects.map(|object| InputEvent::edit(|inputs, warnings| inputs.take_object(object, warnings))),
        );
        let scenes = node.subscribe("planning_scene", LOSSLESS)?;
        sources.add_events(
            scenes.map(|new| InputEvent::edit(|inputs, notes| inputs.take_scene("planning_scene", new, notes))),
        );
        for (topic, qos, is_static) in [("/tf", QosProfile::default(), false), ("/tf_static", LATCHED, true)] {
            let messages = node.subscribe(topic, qos.keep_last(TRANSFORMS_DEPTH))?;
            sources.add_events(messages.map(move |message| InputEvent::Transforms { message, is_static }));
        }
        sources.serve::<Trigger::Service>(node, "~/cancel_goal", |call, handle| {
            Request::Cancel(Box::new(move |had_goal| {
                let message = if had_goal { "the robot brakes" } else { "no goal was being followed" }.into();
                handle.log_failure("reply", call.respond(Trigger::Response { success: true, message }));
            }))
        })?;
        Ok(sources)
    }

    pub fn add_events(&mut self, events: impl Stream<Item = InputEvent<S>> + 'static) {
        self.events.push(events.boxed_local());
    }

    pub fn add_requests(&mut self, requests: impl Stream<Item = Request<S, Goal>> + 'static) {
        self.requests.push(requests.boxed_local());
    }

    pub fn node_access(&mut self) -> NodeAccess {
        let (access, tasks) = NodeAccess::new();
        self.add_requests(tasks.map(Request::UseNode));
        access
    }

    /// A service that changes the inputs. `response` is told whether it did.
    pub fn serve_edit<T: WrappedServiceTypeSupport<Request: Send> + 'static>(
        &mut self,
        node: &mut Node,
        name: &str,
        edit: impl Fn(T::Request, &mut Inputs<S>, &mut Vec<String>) -> Result<(), Fault> + Copy + Send + 'static,
        response: fn(bool) -> T::Response,
    ) -> Result<()> {
        self.serve::<T>(node, name, move |mut call, handle| {
            let asked = std::mem::take(&mut call.message);
            let reply = move |success| handle.log_failure("reply", call.respond(response(success)));
            Request::Edit(Box::new(move |inputs, warnings| edit(asked, inputs, warnings)), Box::new(reply))
        })
    }

    /// A service whose answer takes next to no time.
    pub fn serve_lookup<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        node: &mut Node,
        name: &str,
        answer: impl Fn(&T::Request, &Inputs<S>) -> T::Response + Clone + 'static,
    ) -> Result<()> {
        self.serve::<T>(node, name, move |call, handle| {
            let answer = answer.clone();
            Request::Lookup(Box::new(move |inputs| {
                let response = answer(&call.message, inputs);
                handle.log_failure("reply", call.respond(response));
            }))
        })
    }

    /// A service that is answered on the pool, from the newest inputs or with the reason why it got no thread.
    pub fn serve_job<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        node: &mut Node,
        name: &str,
        answer: impl Fn(&T::Request, Result<Inputs<S>, Fault>) -> T::Response + Clone + Send + 'static,
    ) -> Result<()> {
        self.serve::<T>(node, name, move |call, handle| {
            let answer = answer.clone();
            Request::Plan(PoolJob::new(move |context| {
                let response = answer(&call.message, context.map(|context| context.newest()));
                handle.log_failure("reply", call.respond(response));
            }))
        })
    }

    fn serve<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        node: &mut Node,
        name: &str,
        request: impl Fn(ServiceRequest<T>, Handle) -> Request<S, Goal> + 'static,
    ) -> Result<()> {
        let handle = Handle::new(node);
        self.add_requests(node.create_service::<T>(name, REQUESTS)?.map(move |call| request(call, handle.clone())));
        Ok(())
    }

    /// `goal` reads a request. `response` makes the reply from a code, a message and the goal's id.
    pub fn serve_goals<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        node: &mut Node,
        goal: fn(&T::Request) -> Goal,
        response: fn(i32, String, u32) -> T::Response,
    ) -> Result<()> {
        let handle = Handle::new(node);
        self.add_requests(node.create_service::<T>("~/follow_goal", REQUESTS)?.map(move |request| {
            let (goal, handle) = (goal(&request.message), handle.clone());
            let reply: Reply = Box::new(move |outcome| {
                let (code, message, id) = match outcome {
                    Ok(receipt) => (code::SUCCESS, receipt.warnings, receipt.goal_id),
                    Err(fault) => (moveit_code(&fault), fault.message, 0),
                };
                handle.log_reply("follow_goal", code, &message);
                handle.log_failure("reply", request.respond(response(code, message, id)));
            });
            Request::Follow(goal, reply)
        }));
        Ok(())
    }
}

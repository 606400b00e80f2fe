//! The spin thread. It spins r2r, takes in every message and hands requests on. It never plans.

use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, TrySendError};
use std::sync::{Arc, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use futures::{FutureExt, StreamExt};
use r2r::visualization_msgs::msg::MarkerArray;
use r2r::{Node, Publisher};
use tokio::sync::watch;

use super::controller_interface::ControllerInterface;
use super::diagnostics::Diagnostics;
use super::executor_thread::{ExecutorThread, GoalCommand};
use super::goal_queue::GoalQueue;
use super::pool::{MOST_WAITING, Pool};
use super::sources::{Edit, InputEvent, Request, Sources};
use super::status_publisher::StatusPublisher;
use crate::execution::Fault;
use crate::failure::{Failure, Result};
use crate::ros::convert::markers::{self, PlanDrawing};
use crate::ros::handle::Handle;
use crate::ros::inputs::{Inputs, RobotFeedback};
use crate::ros::parameters::Configuration;
use crate::ros::qos::LATCHED;

/// The longest wait for a message, and so the longest that a signal or a redraw is put off.
pub const SPIN_PERIOD: Duration = Duration::from_millis(50);

/// A steady stream of messages delays what came with it by no more than this.
const LONGEST_DRAIN: Duration = Duration::from_millis(10);

/// Requests wait this long at most for obstacles that are still pouring in, which were probably sent first.
const LONGEST_BACKLOG: Duration = Duration::from_millis(500);

const REDRAW_PERIOD: Duration = Duration::from_millis(200);

/// A redraw leaves the processor to the executor thread for this long after a change, unless it is a whole period late.
const HEAD_START: Duration = Duration::from_millis(2);

/// How long the last braking motion and the results of actions get to leave the process.
const FLUSH_TIME: Duration = Duration::from_millis(200);

fn is_overdue<T>(waiting: &[(Instant, T)]) -> bool {
    waiting.first().is_some_and(|(since, _)| since.elapsed() > LONGEST_BACKLOG)
}

pub struct Server<S: RobotFeedback, Goal> {
    node: Node,
    handle: Handle,
    sources: Sources<S, Goal>,
    inputs: Inputs<S>,
    snapshots: watch::Sender<Inputs<S>>,
    /// Requests that wait for the events to be drained, each with the time of its arrival.
    backlog: Vec<(Instant, Request<S, Goal>)>,
    /// Attachments that wait likewise, for the object that they name may be among those events.
    attachments: Vec<(Instant, Edit<S>)>,
    diagnostics: Diagnostics,
    executor_thread: JoinHandle<()>,
    commands: Option<mpsc::SyncSender<GoalCommand<Goal>>>,
    /// The flags of the goals that the executor thread has been given.
    cancels: Vec<Weak<AtomicBool>>,
    goal_queue: GoalQueue,
    pool: Pool<S>,
    markers: Publisher<MarkerArray>,
    drawings: watch::Receiver<PlanDrawing>,
    drawn_at: Instant,
    /// When the executor thread was last told of a change.
    changed_at: Instant,
}

impl<S: RobotFeedback, Goal: Send + 'static> Server<S, Goal> {
    pub fn new<I>(
        mut node: Node,
        sources: Sources<S, Goal>,
        state: S,
        interface: I,
        configuration: Configuration,
    ) -> Result<Self>
    where
        I: ControllerInterface<State = S, Goal = Goal> + Send + 'static,
    {
        let inputs = Inputs::new(state, configuration.sensor_timeout);
        let (snapshots, newest) = watch::channel(inputs.clone());
        let (drawing_sender, drawings) = watch::channel(PlanDrawing::default());
        let markers = node.create_publisher("~/markers", LATCHED)?;
        let (status_sender, goal_statuses) = watch::channel(None);
        let status_publisher = StatusPublisher::new(&mut node, drawing_sender, status_sender)?;
        let (commands, received_commands) = mpsc::sync_channel(MOST_WAITING);
        let pool = Pool::new(newest.clone());
        let goal_queue = GoalQueue::default();
        let shared_queue = goal_queue.clone();
        let executor_thread = std::thread::spawn(move || {
            ExecutorThread::new(interface, newest, configuration, status_publisher, shared_queue)
                .run(&received_commands);
        });
        Ok(Self {
            handle: Handle::new(&node),
            diagnostics: Diagnostics::new(&mut node, goal_statuses)?,
            node,
            sources,
            inputs,
            snapshots,
            backlog: Vec::new(),
            attachments: Vec::new(),
            executor_thread,
            commands: Some(commands),
            cancels: Vec::new(),
            goal_queue,
            pool,
            markers,
            drawings,
            drawn_at: Instant::now(),
            changed_at: Instant::now(),
        })
    }

    /// Serves until `stop` completes, and brakes the robot before it returns.
    pub async fn run(mut self, stop: impl Future<Output = ()>) -> Result<()> {
        let outcome = tokio::select! {
            () = stop => Ok(()),
            _ = AssertUnwindSafe(self.spin_while_executor_runs()).catch_unwind() => {
                Err(Failure::bad_input("Umbra has a bug, and one of the node's threads has died"))
            }
        };
        self.sources.acknowledgers.iter().for_each(|acknowledger| acknowledger.stop());
        self.commands = None;
        self.cancel_goals();
        self.executor_thread.thread().unpark();
        while !self.executor_thread.is_finished() {
            self.node.spin_once(Duration::from_millis(1));
        }
        self.pool.cancel_all();
        let began = Instant::now();
        while began.elapsed() < FLUSH_TIME {
            tokio::task::yield_now().await;
            self.node.spin_once(SPIN_PERIOD);
        }
        outcome
    }

    async fn spin_while_executor_runs(&mut self) {
        while !self.executor_thread.is_finished() {
            let is_drained = self.drain();
            if is_drained || is_overdue(&self.backlog) {
                std::mem::take(&mut self.backlog).into_iter().for_each(|(_, request)| self.dispatch(request));
            }
            self.pass_on_cancels();
            self.goal_queue.preempt_if_due();
            self.redraw();
            self.diagnostics.publish_if_due(&self.inputs);
            tokio::task::yield_now().await;
        }
    }

    /// Takes in what has arrived, and returns whether no change of the scene is left waiting.
    ///
    /// r2r drops a message when its ten-slot channel is full. A spin moves at most one message into each channel,
    /// so emptying them after every spin loses nothing: a burst waits in the middleware's own queue.
    fn drain(&mut self) -> bool {
        let next_deadline = self.pool.sweep();
        self.node.spin_once(if self.backlog.is_empty() { SPIN_PERIOD.min(next_deadline) } else { Duration::ZERO });
        let began = Instant::now();
        let mut is_changed = false;
        let is_drained = loop {
            let mut events: Vec<_> =
                std::iter::from_fn(|| self.sources.events.next().now_or_never().flatten()).collect();
            events.sort_by_key(InputEvent::rank);
            self.inputs.now = self.handle.now().as_secs_f64();
            let has_events = !events.is_empty();
            let has_change = events.last().is_some_and(|last| last.rank() > 0);
            for event in events {
                is_changed |= self.take(event);
            }
            while let Some(request) = self.sources.requests.next().now_or_never().flatten() {
                self.backlog.push((Instant::now(), request));
            }
            // Nothing that is still to come could be a reason to put off a stop.
            let is_urgent = self.backlog.iter().any(|(_, request)| matches!(request, Request::Cancel(_)));
            if is_urgent || !has_events || began.elapsed() > LONGEST_DRAIN {
                break is_urgent || !has_change;
            }
            // Even a spin that finds nothing takes as long as a repair, so the executor hears of the first change at once.
            if is_changed && self.changed_at < began && self.attachments.is_empty() {
                self.share_inputs(std::mem::take(&mut is_changed));
            }
            self.node.spin_once(Duration::ZERO);
        };
        if is_drained || is_overdue(&self.attachments) {
            for (_, edit) in std::mem::take(&mut self.attachments) {
                is_changed |= self.take(InputEvent::Edit(edit));
            }
        }
        for silence in self.inputs.check_sensors() {
            self.handle.error(&silence.message);
            is_changed = true;
        }
        self.share_inputs(is_changed);
        is_drained
    }

    fn share_inputs(&mut self, is_changed: bool) {
        self.snapshots.send_replace(self.inputs.clone());
        if is_changed {
            self.executor_thread.thread().unpark();
            self.drawings.mark_changed();
            self.changed_at = Instant::now();
        }
    }

    pub fn watch_inputs(&self) -> watch::Receiver<Inputs<S>> {
        self.snapshots.subscribe()
    }

    /// Returns whether the scene may have changed.
    fn take(&mut self, event: InputEvent<S>) -> bool {
        let (topic, outcome) = match event {
            InputEvent::Attachment { edit, needs_world } if needs_world || !self.attachments.is_empty() => {
                self.attachments.push((Instant::now(), edit));
                return false;
            }
            InputEvent::Edit(edit) | InputEvent::Attachment { edit, .. } => {
                _ = self.edit(edit);
                return true;
            }
            InputEvent::State(state) => {
                ("a state of the robot", self.inputs.state.update(&state, self.inputs.now).map(|()| false))
            }
            InputEvent::Transforms { message, is_static } => {
                ("a transform", self.inputs.take_transforms(&message, is_static))
            }
        };
        outcome.inspect_err(|failure| self.diagnostics.refuse(&format!("{topic} was refused: {failure}"))) == Ok(true)
    }

    fn edit(&mut self, edit: Edit<S>) -> Result<(), Fault> {
        let mut warnings = Vec::new();
        let outcome = edit(&mut self.inputs, &mut warnings);
        self.handle.warn(&warnings);
        outcome.inspect_err(|fault| self.diagnostics.refuse(&fault.message))
    }

    fn dispatch(&mut self, request: Request<S, Goal>) {
        match request {
            Request::Follow(goal, reply) => self.dispatch(Request::Act { goal, cancel: Arc::default(), reply }),
            Request::Act { goal, cancel, reply } => {
                self.cancels.push(Arc::downgrade(&cancel));
                self.goal_queue.push();
                self.command(GoalCommand::Follow { goal, cancel, reply });
            }
            Request::Cancel(reply) => {
                self.command(GoalCommand::Cancel(reply));
                self.cancel_goals();
            }
            Request::Edit(edit, reply) => {
                let outcome = self.edit(edit);
                self.share_inputs(true);
                reply(outcome.is_ok());
            }
            Request::Lookup(answer) => answer(&self.inputs),
            Request::UseNode(task) => task(&mut self.node),
            Request::Plan(job) => self.pool.submit(job),
        }
    }

    /// An action's cancel only sets its goal's flag, which the executor thread must be woken to see.
    fn pass_on_cancels(&mut self) {
        self.cancels.retain(|flag| match flag.upgrade().map(|flag| flag.load(Ordering::Relaxed)) {
            Some(true) => {
                self.executor_thread.thread().unpark();
                false
            }
            standing => standing.is_some(),
        });
    }

    fn cancel_goals(&mut self) {
        self.cancels.drain(..).filter_map(|flag| flag.upgrade()).for_each(|flag| flag.store(true, Ordering::Relaxed));
    }

    fn command(&self, command: GoalCommand<Goal>) {
        match self.commands.as_ref().map(|commands| commands.try_send(command)) {
            Some(Err(TrySendError::Full(GoalCommand::Follow { reply, .. }))) => {
                self.goal_queue.pop();
                reply(Err(Fault::busy(MOST_WAITING)));
            }
            // The goals' flags end them all the same.
            Some(Err(TrySendError::Full(GoalCommand::Cancel(reply)))) => reply(true),
            _ => self.executor_thread.thread().unpark(),
        }
    }

    fn redraw(&mut self) {
        let period = if self.changed_at.elapsed() < HEAD_START { 2 * REDRAW_PERIOD } else { REDRAW_PERIOD };
        if self.drawn_at.elapsed() >= period && self.drawings.has_changed().unwrap_or(false) {
            let drawing = self.drawings.borrow_and_update().clone();
            self.handle
                .publish(&self.markers, &markers::draw(&self.inputs.scene, self.inputs.state.frames(), &drawing));
            self.drawn_at = Instant::now();
        }
    }
}

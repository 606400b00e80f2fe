//! The thread that spins r2r: it takes in every message and hands requests on. It never plans.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak, mpsc};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use futures::stream::{LocalBoxStream, SelectAll};
use futures::{FutureExt, Stream, StreamExt};
use r2r::std_srvs::srv::Trigger;
use r2r::tf2_msgs::msg::TFMessage;
use r2r::visualization_msgs::msg::MarkerArray;
use r2r::{Node, Publisher, QosProfile, ServiceRequest, WrappedServiceTypeSupport};
use tokio::sync::watch;

use super::diagnostics::Diagnostics;
use super::fault::{Fault, code};
use super::handle::{Handle, LATCHED};
use super::inputs::{Inputs, Sensed};
use super::markers::{self, Sketch};
use super::parameters::Tuning;
use super::pilot::{Command, Driver, Pilot, Reply};
use super::reporter::Reporter;
use crate::failure::{Failure, Result};

/// The longest wait for a message, and so the longest that a signal or a redraw is put off.
pub const SPIN_PERIOD: Duration = Duration::from_millis(50);

/// A steady stream of messages delays what came with it by no more than this.
const LONGEST_DRAIN: Duration = Duration::from_millis(10);

/// Requests wait this long at most for obstacles that are still pouring in, which were probably sent first.
const LONGEST_BACKLOG: Duration = Duration::from_millis(500);

const REDRAW_PERIOD: Duration = Duration::from_millis(200);

/// How long the last braking motion and the results of actions get to leave the process.
const FAREWELL: Duration = Duration::from_millis(200);

pub const REQUESTS: QosProfile = QosProfile::services_default().keep_all();

/// For changes of the scene, each of which counts.
pub const LOSSLESS: QosProfile = QosProfile::default().keep_all();

/// As in tf2.
const TRANSFORMS_DEPTH: usize = 100;

/// States are taken from reliable and best-effort publishers alike. Several may each report some of the joints.
pub const STATES: QosProfile = QosProfile::sensor_data().keep_last(20);

/// Work for a thread of the pool, given the inputs and a flag that is set at shutdown.
pub type Job<S> = Box<dyn FnOnce(&watch::Receiver<Inputs<S>>, &Arc<AtomicBool>) + Send>;

/// A change of the inputs, made on the spinning thread and so quick. The list takes warnings.
pub type Edit<S> = Box<dyn FnOnce(&mut Inputs<S>, &mut Vec<String>) -> Result<(), Fault> + Send>;

type Lookup<S> = Box<dyn FnOnce(&Inputs<S>)>;

pub enum News<S: Sensed> {
    Edit(Edit<S>),
    /// Taking up or putting down an object. One that `needs_world` takes up an object from the scene.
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

impl<S: Sensed> News<S> {
    pub fn edit(edit: impl FnOnce(&mut Inputs<S>, &mut Vec<String>) -> Result<(), Fault> + Send + 'static) -> Self {
        Self::Edit(Box::new(edit))
    }

    /// Topics do not keep their order among each other. Of what arrives together, that comes first on which the
    /// rest may rely: a frame before an object in it, and an object's release before its removal.
    fn rank(&self) -> u8 {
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
    Plan(Job<S>),
    /// The closure is told whether the edit was made, once everything else can see it.
    Edit(Edit<S>, Box<dyn FnOnce(bool)>),
    /// Answered on the spinning thread, so that it never queues behind a plan.
    Lookup(Lookup<S>),
}

/// Every subscription and service of a node, as two streams.
pub struct Sources<S: Sensed, Goal> {
    news: SelectAll<LocalBoxStream<'static, News<S>>>,
    requests: SelectAll<LocalBoxStream<'static, Request<S, Goal>>>,
}

impl<S: Sensed, Goal: 'static> Sources<S, Goal> {
    /// Those that every robot has.
    pub fn new(node: &mut Node) -> Result<Self> {
        let mut sources = Self { news: SelectAll::new(), requests: SelectAll::new() };
        let objects = node.subscribe("collision_object", LOSSLESS)?;
        sources.add_news(objects.map(|object| News::edit(|inputs, warnings| inputs.take_object(object, warnings))));
        let scenes = node.subscribe("planning_scene", LOSSLESS)?;
        sources.add_news(scenes.map(|new| News::edit(|inputs, notes| inputs.take_scene("planning_scene", new, notes))));
        for (topic, qos, is_static) in [("/tf", QosProfile::default(), false), ("/tf_static", LATCHED, true)] {
            let messages = node.subscribe(topic, qos.keep_last(TRANSFORMS_DEPTH))?;
            sources.add_news(messages.map(move |message| News::Transforms { message, is_static }));
        }
        sources.serve::<Trigger::Service>(node, "~/cancel_goal", |call, handle| {
            Request::Cancel(Box::new(move |had_goal| {
                let message = if had_goal { "the robot brakes" } else { "no goal was being followed" }.into();
                handle.log_failure("reply", call.respond(Trigger::Response { success: true, message }));
            }))
        })?;
        Ok(sources)
    }

    pub fn add_news(&mut self, news: impl Stream<Item = News<S>> + 'static) {
        self.news.push(news.boxed_local());
    }

    pub fn add_requests(&mut self, requests: impl Stream<Item = Request<S, Goal>> + 'static) {
        self.requests.push(requests.boxed_local());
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
        answer: fn(&T::Request, &Inputs<S>) -> T::Response,
    ) -> Result<()> {
        self.serve::<T>(node, name, move |call, handle| {
            Request::Lookup(Box::new(move |inputs| {
                let response = answer(&call.message, inputs);
                handle.log_failure("reply", call.respond(response));
            }))
        })
    }

    /// A service that is answered on the pool, from the newest inputs.
    pub fn serve_job<T: WrappedServiceTypeSupport + 'static>(
        &mut self,
        node: &mut Node,
        name: &str,
        answer: impl Fn(&T::Request, &Inputs<S>) -> T::Response + Clone + Send + 'static,
    ) -> Result<()> {
        self.serve::<T>(node, name, move |call, handle| {
            let answer = answer.clone();
            Request::Plan(Box::new(move |inputs, _| {
                let newest = inputs.borrow().clone();
                let response = answer(&call.message, &newest);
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
                    Ok((id, remarks)) => (code::SUCCESS, remarks, id),
                    Err(fault) => (fault.code, fault.message, 0),
                };
                handle.log_reply("follow_goal", code, &message);
                handle.log_failure("reply", request.respond(response(code, message, id)));
            });
            Request::Follow(goal, reply)
        }));
        Ok(())
    }
}

fn is_overdue<T>(waiting: &[(Instant, T)]) -> bool {
    waiting.first().is_some_and(|(since, _)| since.elapsed() > LONGEST_BACKLOG)
}

pub struct Server<S: Sensed, Goal> {
    node: Node,
    handle: Handle,
    sources: Sources<S, Goal>,
    inputs: Inputs<S>,
    snapshots: watch::Sender<Inputs<S>>,
    /// Requests that wait for the news to be drained, each with the time of its arrival.
    backlog: Vec<(Instant, Request<S, Goal>)>,
    /// Attachments that wait likewise, for the object that they name may be among that news.
    attachments: Vec<(Instant, Edit<S>)>,
    diagnostics: Diagnostics,
    pilot: JoinHandle<()>,
    commands: Option<mpsc::Sender<Command<Goal>>>,
    /// The flags of the goals that the pilot has been given.
    cancels: Vec<Weak<AtomicBool>>,
    shutdown: Arc<AtomicBool>,
    markers: Publisher<MarkerArray>,
    sketches: watch::Receiver<Sketch>,
    drawn_at: Instant,
}

impl<S: Sensed, Goal: Send + 'static> Server<S, Goal> {
    pub fn new<D>(mut node: Node, sources: Sources<S, Goal>, state: S, driver: D, tuning: Tuning) -> Result<Self>
    where
        D: Driver<State = S, Goal = Goal> + Send + 'static,
    {
        let inputs = Inputs::new(state);
        let (snapshots, newest) = watch::channel(inputs.clone());
        let (sketcher, sketches) = watch::channel(Sketch::default());
        let markers = node.create_publisher("~/markers", LATCHED)?;
        let (herald, phases) = watch::channel(None);
        let reporter = Reporter::new(&mut node, sketcher, herald)?;
        let (commands, orders) = mpsc::channel();
        let pilot = std::thread::spawn(move || {
            Pilot::new(driver, newest, tuning, |goal_id, report| reporter.report(goal_id, report)).run(&orders);
        });
        Ok(Self {
            handle: Handle::new(&node),
            diagnostics: Diagnostics::new(&mut node, phases)?,
            node,
            sources,
            inputs,
            snapshots,
            backlog: Vec::new(),
            attachments: Vec::new(),
            pilot,
            commands: Some(commands),
            cancels: Vec::new(),
            shutdown: Arc::default(),
            markers,
            sketches,
            drawn_at: Instant::now(),
        })
    }

    /// Serves until `stop` completes, and brakes the robot before it returns.
    pub async fn run(mut self, stop: impl Future<Output = ()>) -> Result<()> {
        tokio::select! {
            () = stop => {}
            () = self.spin_while_piloted() => return Err(Failure::bad_input("the planning thread has died")),
        }
        self.commands = None;
        self.shutdown.store(true, Ordering::Relaxed);
        self.cancel_goals();
        self.pilot.thread().unpark();
        self.spin_while_piloted().await;
        let began = Instant::now();
        while began.elapsed() < FAREWELL {
            tokio::task::yield_now().await;
            self.node.spin_once(SPIN_PERIOD);
        }
        Ok(())
    }

    async fn spin_while_piloted(&mut self) {
        while !self.pilot.is_finished() {
            let is_drained = self.drain();
            if is_drained || is_overdue(&self.backlog) {
                std::mem::take(&mut self.backlog).into_iter().for_each(|(_, request)| self.hand_on(request));
            }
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
        self.node.spin_once(if self.backlog.is_empty() { SPIN_PERIOD } else { Duration::ZERO });
        let (began, mut is_changed) = (Instant::now(), false);
        let is_drained = loop {
            let mut news: Vec<_> = std::iter::from_fn(|| self.sources.news.next().now_or_never().flatten()).collect();
            news.sort_by_key(News::rank);
            let (has_news, has_change) = (!news.is_empty(), news.last().is_some_and(|last| last.rank() > 0));
            for each in news {
                is_changed |= self.take(each);
            }
            while let Some(request) = self.sources.requests.next().now_or_never().flatten() {
                self.backlog.push((Instant::now(), request));
            }
            // Nothing that is still to come could be a reason to put off a stop.
            let is_urgent = self.backlog.iter().any(|(_, request)| matches!(request, Request::Cancel(_)));
            if is_urgent || !has_news || began.elapsed() > LONGEST_DRAIN {
                break is_urgent || !has_change;
            }
            self.node.spin_once(Duration::ZERO);
        };
        if is_drained || is_overdue(&self.attachments) {
            for (_, edit) in std::mem::take(&mut self.attachments) {
                is_changed |= self.take(News::Edit(edit));
            }
        }
        self.share_inputs(is_changed);
        is_drained
    }

    fn share_inputs(&mut self, is_changed: bool) {
        self.snapshots.send_replace(self.inputs.clone());
        if is_changed {
            self.pilot.thread().unpark();
            self.sketches.mark_changed();
        }
    }

    pub fn watch_inputs(&self) -> watch::Receiver<Inputs<S>> {
        self.snapshots.subscribe()
    }

    /// Returns whether the scene may have changed.
    fn take(&mut self, news: News<S>) -> bool {
        let (topic, outcome) = match news {
            News::Attachment { edit, needs_world } if needs_world || !self.attachments.is_empty() => {
                self.attachments.push((Instant::now(), edit));
                return false;
            }
            News::Edit(edit) | News::Attachment { edit, .. } => {
                _ = self.edit(edit);
                return true;
            }
            News::State(state) => (
                "a state of the robot",
                self.inputs.state.update(&state, self.handle.now().as_secs_f64()).map(|()| false),
            ),
            News::Transforms { message, is_static } => {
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

    fn hand_on(&mut self, request: Request<S, Goal>) {
        match request {
            Request::Follow(goal, reply) => self.hand_on(Request::Act { goal, cancel: Arc::default(), reply }),
            Request::Act { goal, cancel, reply } => {
                self.cancels.retain(|flag| flag.strong_count() > 0);
                self.cancels.push(Arc::downgrade(&cancel));
                self.command(Command::Follow { goal, cancel, reply });
            }
            Request::Cancel(reply) => {
                self.command(Command::Cancel(reply));
                self.cancel_goals();
            }
            Request::Edit(edit, reply) => {
                let outcome = self.edit(edit);
                self.share_inputs(true);
                reply(outcome.is_ok());
            }
            Request::Lookup(answer) => answer(&self.inputs),
            Request::Plan(job) => {
                let (inputs, shutdown) = (self.snapshots.subscribe(), self.shutdown.clone());
                tokio::task::spawn_blocking(move || job(&inputs, &shutdown));
            }
        }
    }

    fn cancel_goals(&mut self) {
        self.cancels.drain(..).filter_map(|flag| flag.upgrade()).for_each(|flag| flag.store(true, Ordering::Relaxed));
    }

    fn command(&self, command: Command<Goal>) {
        if self.commands.as_ref().is_some_and(|commands| commands.send(command).is_ok()) {
            self.pilot.thread().unpark();
        }
    }

    fn redraw(&mut self) {
        if self.drawn_at.elapsed() >= REDRAW_PERIOD && self.sketches.has_changed().unwrap_or(false) {
            let sketch = self.sketches.borrow_and_update().clone();
            self.handle.publish(&self.markers, &markers::draw(&self.inputs.scene, self.inputs.state.frames(), &sketch));
            self.drawn_at = Instant::now();
        }
    }
}

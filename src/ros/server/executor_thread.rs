//! The thread that runs the executor. It takes goals, turns the newest inputs into events, and carries out the
//! executor's actions. What to do about a moving robot is the executor's decision alone.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::controller_interface::{Commanded, ControllerInterface};
use super::first_plan::{ResolvedRequest, joined_warnings};
use super::goal_queue::GoalQueue;
use super::pool::JobContext;
use super::status_publisher::StatusSink;
use crate::execution::{
    Action, CommandedTrajectory, Effort, Event, ExecutionPolicy, Executor, Fault, GoalStatus, Replanner, Report,
    RobotStatus, Snapshot,
};
use crate::failure::Reason;
use crate::ros::inputs::Inputs;
use crate::ros::panics::catch_panic;
use crate::ros::parameters::Configuration;
use crate::ros::waiting::{check_cancel, wait_for};

/// How often the robot's progress is looked at. A change of the scene wakes the thread sooner.
const WATCH_PERIOD: Duration = Duration::from_millis(20);

/// How long a new goal waits for the robot to finish braking.
const LONGEST_STOP: Duration = Duration::from_secs(30);

/// How long it waits for a robot that moves for any other reason.
const LONGEST_DRIFT: Duration = Duration::from_secs(3);

/// A plan from rest may run for this long, beside its `improve_time`, before a newer goal pre-empts it.
const PLANNING_GRACE: Duration = Duration::from_millis(200);

/// Goals that follow each other within the longest interval are a stream, as from a moving target. An interval counts
/// as no less than the shortest. Both are in seconds.
const SHORTEST_GOAL_INTERVAL: f64 = 0.04;
const LONGEST_GOAL_INTERVAL: f64 = 0.35;

pub struct GoalReceipt {
    pub goal_id: u32,
    pub warnings: String,
}

/// Tells a client that its goal is being followed, or why it is refused.
pub type Reply = Box<dyn FnOnce(Result<GoalReceipt, Fault>) + Send>;

pub enum GoalCommand<Goal> {
    Follow {
        goal: Goal,
        /// Setting this flag ends the goal, whether that is being planned or followed.
        cancel: Arc<AtomicBool>,
        reply: Reply,
    },
    /// The closure is told whether there was a goal.
    Cancel(Box<dyn FnOnce(bool) + Send>),
}

/// A client's goal.
struct ClientGoal<Goal> {
    goal: Goal,
    cancel: Arc<AtomicBool>,
    /// How many messages had been refused before this goal. To send a goal acknowledges those.
    acknowledged_refusals: u64,
    /// Whether the goal has got a motion, and with that an id. Only such a goal has a status.
    is_announced: bool,
}

/// A goal from when the executor takes it until the robot is at rest again, or another goal takes over.
struct ActiveGoal<I: ControllerInterface> {
    client: ClientGoal<I::Goal>,
    executor: Executor<I::Problem>,
}

/// A client that has not yet heard whether its goal gets a motion.
struct PendingReply {
    reply: Reply,
    warnings: Vec<String>,
}

pub struct ExecutorThread<I: ControllerInterface, S> {
    pub(super) interface: I,
    inputs: watch::Receiver<Inputs<I::State>>,
    configuration: Configuration,
    status: S,
    /// The origin of the executor's clock.
    started: Instant,
    goal_id: u32,
    goal_queue: GoalQueue,
    /// When the last goal came, in ROS seconds.
    last_goal_at: Option<f64>,
    active: Option<ActiveGoal<I>>,
    pending_reply: Option<PendingReply>,
}

impl<I: ControllerInterface, S: StatusSink> ExecutorThread<I, S> {
    pub fn new(
        interface: I,
        inputs: watch::Receiver<Inputs<I::State>>,
        configuration: Configuration,
        status: S,
        goal_queue: GoalQueue,
    ) -> Self {
        Self {
            interface,
            inputs,
            configuration,
            status,
            started: Instant::now(),
            goal_id: 0,
            goal_queue,
            last_goal_at: None,
            active: None,
            pending_reply: None,
        }
    }

    /// Runs until the sender of commands is dropped, and then brakes. Unpark the thread after any change.
    pub fn run(mut self, commands: &Receiver<GoalCommand<I::Goal>>) {
        loop {
            // The flag is read first. A command that comes with it is sent before it is set, and says more.
            let cancelled = self.active.as_ref().and_then(|active| check_cancel(&active.client.cancel).err());
            let had_command = match commands.try_recv() {
                Err(TryRecvError::Disconnected) => break,
                Err(TryRecvError::Empty) => cancelled.is_some_and(|why| self.end_goal(Event::Cancelled(why))),
                Ok(command) => {
                    self.obey(command);
                    true
                }
            };
            self.watch();
            let is_searching = self.active.as_ref().is_some_and(|active| active.executor.is_searching());
            if !had_command && !is_searching {
                std::thread::park_timeout(WATCH_PERIOD);
            }
        }
        self.end_goal(Event::Cancelled(Fault::shutdown()));
        self.send(Event::CameToRest);
    }

    pub(super) fn obey(&mut self, command: GoalCommand<I::Goal>) {
        match command {
            GoalCommand::Follow { goal, cancel, reply } => {
                let mut reply = Some(reply);
                if let Err(fault) = catch_panic(|| self.take_goal(goal, cancel, &mut reply)) {
                    // A panic may come after the executor has the goal, and a client that is refused expects no motion.
                    match reply {
                        Some(reply) => reply(Err(fault)),
                        None => _ = self.end_goal(Event::Failed(fault)),
                    }
                }
            }
            GoalCommand::Cancel(reply) => reply(self.end_goal(Event::Cancelled(Fault::cancelled()))),
        }
    }

    fn newest(&self) -> Inputs<I::State> {
        self.inputs.borrow().clone()
    }

    fn has_goal(&self) -> bool {
        self.active.as_ref().is_some_and(|active| active.executor.has_goal())
    }

    /// Sends an event that ends the goal, and returns whether there was a goal.
    fn end_goal(&mut self, event: Event<I::Problem>) -> bool {
        let had_goal = self.has_goal();
        if had_goal {
            self.send(event);
        }
        had_goal
    }

    /// Gives the executor a goal: in motion if it can take that, and otherwise from rest. This takes the reply once
    /// the executor has the goal.
    fn take_goal(&mut self, goal: I::Goal, cancel: Arc<AtomicBool>, reply: &mut Option<Reply>) -> Result<(), Fault> {
        let is_stale = self.goal_queue.pop();
        check_cancel(&cancel)?;
        if is_stale {
            return Err(Fault::preempted());
        }
        let inputs = self.newest();
        let configuration = Configuration { goal_interval: self.goal_interval(inputs.now), ..self.configuration };
        let client = ClientGoal { goal, cancel, acknowledged_refusals: inputs.refusals.count, is_announced: false };
        let mut warnings: Vec<_> = inputs.refusals.first_after(0).iter().map(|fault| fault.message.clone()).collect();
        let mut await_motion = |warnings| reply.take().map(|reply| PendingReply { reply, warnings });

        if self.active.is_some() {
            let request = self.interface.resolve(&client.goal, &inputs, &mut warnings)?;
            self.check_plausible(request.clone(), &client.cancel)?;
            let new_goal = request.clone().into_new_goal(self.policy(&client.goal), &configuration, &client.cancel);
            // A look at the robot comes first, as it may have been lost since the last.
            let robot = self.robot_status();
            if let Some(robot) = robot.filter(|robot| !robot.is_lost)
                && self.active.as_ref().is_some_and(|active| active.executor.can_take(&new_goal))
            {
                self.step(robot, Event::NewGoal(Box::new(new_goal)));
                self.interface.take_over(&request.problem, &request.scene);
                self.active = self.active.take().map(|active| ActiveGoal { client, ..active });
                self.pending_reply = await_motion(warnings);
                return Ok(());
            }
            self.end_goal(Event::Cancelled(Fault::preempted()));
        }

        let queue = self.goal_queue.clone();
        let planned = queue.prepare(&client.cancel, PLANNING_GRACE + configuration.improve, || {
            self.await_rest(&client.goal, &client.cancel)?;
            let context = JobContext::new(&self.inputs, &client.cancel);
            self.interface.plan(&client.goal, &context, &configuration, &mut warnings)
        });
        let replanner = planned.ok_or_else(Fault::preempted)??;
        let robot = self.start_tracking(&replanner, &client.cancel, client.acknowledged_refusals)?;
        // The policy depends on the kind of controller that has the motion, so it is asked for only now.
        let (executor, actions) = Executor::start(replanner, self.policy(&client.goal), robot);
        self.active = Some(ActiveGoal { client, executor });
        self.pending_reply = await_motion(warnings);
        self.perform_all(actions);
        Ok(())
    }

    fn policy(&self, goal: &I::Goal) -> ExecutionPolicy {
        let wanted = self.interface.policy(goal);
        ExecutionPolicy { recovery: self.configuration.recovery(wanted.recovery), ..wanted }
    }

    /// Returns the seconds since the goal before, if the two belong to a stream. `now` is ROS time in seconds.
    fn goal_interval(&mut self, now: f64) -> Option<f64> {
        let interval = now - self.last_goal_at.replace(now)?;
        (0.0..=LONGEST_GOAL_INTERVAL).contains(&interval).then(|| interval.max(SHORTEST_GOAL_INTERVAL))
    }

    /// Refuses a goal that is in collision, so that it leaves the old goal alone. This needs no search.
    fn check_plausible(&self, request: ResolvedRequest<I::Problem>, cancel: &Arc<AtomicBool>) -> Result<(), Fault> {
        let no_improvement = Configuration { improve: Duration::ZERO, ..self.configuration };
        match request.plan(Duration::ZERO, &no_improvement, cancel) {
            Err(failure) if failure.reason == Reason::GoalInCollision => Err(failure.into()),
            _ => Ok(()),
        }
    }

    /// A motion begins at rest, so the last one has to end first, even if it was not this node's.
    fn await_rest(&mut self, goal: &I::Goal, cancel: &AtomicBool) -> Result<(), Fault> {
        wait_for(LONGEST_STOP, cancel, || {
            self.watch_stopping();
            match self.active {
                Some(_) => Err(Fault::not_following("the robot has not come to rest at the end of its last motion")),
                None => Ok(()),
            }
        })?;
        wait_for(LONGEST_DRIFT, cancel, || self.interface.check_standing(goal, &self.newest()))
    }

    /// Begins to track a motion that was planned from rest. It is a fault if the goal was cancelled meanwhile, or if
    /// a message was refused beyond the first `acknowledged_refusals`.
    fn start_tracking(
        &mut self,
        planned: &Replanner<I::Problem>,
        cancel: &AtomicBool,
        acknowledged_refusals: u64,
    ) -> Result<RobotStatus, Fault> {
        let inputs = self.newest();
        if let Some(fault) = inputs.refusals.first_after(acknowledged_refusals) {
            return Err(fault.clone());
        }
        check_cancel(cancel)?;
        self.interface.start(planned, &inputs)?;
        let commanded: Commanded<I> = CommandedTrajectory::copied_from(planned);
        Ok(self.interface.robot_status(&commanded, &inputs))
    }

    /// Looks at the scene and the robot once.
    pub(super) fn watch(&mut self) {
        if !self.has_goal() {
            self.watch_stopping();
        } else if let Err(fault) = catch_panic(|| self.observe()) {
            self.end_goal(Event::Failed(fault));
        }
    }

    fn watch_stopping(&mut self) {
        let inputs = self.newest();
        let Some(active) = &self.active else { return };
        let commanded = active.executor.commanded();
        let robot = self.interface.robot_status(commanded, &inputs);
        if self.interface.has_stopped(commanded, &inputs) {
            self.step(robot, Event::CameToRest);
        }
    }

    /// Turns the newest inputs into an observation for the executor.
    fn observe(&mut self) -> Result<(), Fault> {
        let inputs = self.newest();
        let Some(active) = &mut self.active else { return Ok(()) };
        #[cfg(test)]
        crate::ros::fault_injection::check(&inputs.scene, "watching");
        active.executor.forget_past(|commanded| self.interface.forget_past(commanded, &inputs));
        let commanded = active.executor.commanded();
        let robot = self.interface.robot_status(commanded, &inputs);
        let snapshot = Snapshot {
            is_at_end: self.interface.is_at_end(commanded, &inputs)?,
            scene: self.interface.scene(&active.client.goal, &inputs),
            scene_fault: inputs.refusals.first_after(active.client.acknowledged_refusals).cloned(),
            joint_positions: I::joint_positions(&inputs.state),
        };
        self.step(robot, Event::Observed(snapshot));
        Ok(())
    }

    fn robot_status(&mut self) -> Option<RobotStatus> {
        let inputs = self.newest();
        Some(self.interface.robot_status(self.active.as_ref()?.executor.commanded(), &inputs))
    }

    /// Sends the executor an event, with the robot's status as it is now.
    fn send(&mut self, event: Event<I::Problem>) {
        if let Some(robot) = self.robot_status() {
            self.step(robot, event);
        }
    }

    fn step(&mut self, robot: RobotStatus, event: Event<I::Problem>) {
        let Some(active) = &mut self.active else { return };
        let actions = active.executor.step(self.started.elapsed(), robot, event);
        self.perform_all(actions);
        self.active.take_if(|active| active.executor.is_idle());
    }

    fn perform_all(&mut self, actions: Vec<Action<I::Problem>>) {
        actions.into_iter().for_each(|action| self.perform(action));
    }

    fn perform(&mut self, action: Action<I::Problem>) {
        let Some(active) = &self.active else { return };
        let commanded = active.executor.commanded();
        match action {
            Action::Publish { is_first, progress } => {
                self.interface.publish(commanded, &self.newest(), is_first, progress);
                self.redraw();
            }
            Action::Halt => {
                self.interface.halt(commanded, &self.newest());
                self.redraw();
            }
            Action::StartSearch(job) => {
                let result = Box::new(job.run());
                // If the goal's scene cannot be made, the next observation ends the goal.
                let newest = self.interface.scene(&active.client.goal, &self.newest());
                let scene = newest.unwrap_or_else(|_| result.searched_scene().clone());
                self.send(Event::SearchEnded { result, scene });
            }
            Action::PlanFromRest => self.plan_from_rest(),
            Action::Report(report) => self.report(report),
        }
    }

    /// Passes a report on to the status topics and to the goal's client. A goal's first status decides its reply.
    fn report(&mut self, report: Report) {
        let Some(ActiveGoal { client, executor }) = &mut self.active else { return };
        let mut answer = None;
        if let Report::Status(status) | Report::Finished(status) = &report
            && let Some(PendingReply { reply, warnings }) = self.pending_reply.take()
        {
            if let GoalStatus::Cancelled(why) | GoalStatus::Failed(why) = status {
                return reply(Err(why.clone()));
            }
            self.goal_id += 1;
            client.is_announced = true;
            answer = Some((reply, GoalReceipt { goal_id: self.goal_id, warnings: joined_warnings(warnings) }));
        }
        match &report {
            Report::Status(_) | Report::Finished(_) if !client.is_announced => return,
            Report::Status(status) if status.is_final() => {}
            Report::Status(status) | Report::Finished(status) => {
                self.interface.inform(&client.goal, status, executor.commanded());
            }
            _ => {}
        }
        self.status.report(self.goal_id, report, executor.replanner().effort);
        if let Some((reply, receipt)) = answer {
            reply(Ok(receipt));
        }
    }

    fn plan_from_rest(&mut self) {
        let Some(active) = &self.active else { return };
        let began = Instant::now();
        let acknowledged_refusals = active.client.acknowledged_refusals;
        let context = JobContext::new(&self.inputs, &active.client.cancel);
        let mut replanner =
            match self.interface.plan(&active.client.goal, &context, &self.configuration, &mut Vec::new()) {
                Ok(replanner) => replanner,
                Err(fault) => return self.send(Event::PlannedFromRest(Err(fault))),
            };
        replanner.effort = Effort { time: began.elapsed(), ..Effort::default() };
        match self.start_tracking(&replanner, &context.cancel, acknowledged_refusals) {
            Ok(robot) => self.step(robot, Event::PlannedFromRest(Ok(Box::new(replanner)))),
            Err(fault) => self.send(Event::Failed(fault)),
        }
    }

    fn redraw(&self) {
        let with_goal = self.active.as_ref().filter(|active| active.executor.has_goal());
        let drawing = with_goal.map(|active| self.interface.draw(active.executor.replanner()));
        self.status.draw(drawing.unwrap_or_default());
    }
}

//! The thread that follows one goal at a time: it plans, watches the scene and the robot, and repairs or brakes.

#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::{Duration, Instant};

use tokio::sync::watch;

use super::fault::{Fault, code, survive};
use super::inputs::Inputs;
use super::markers::Sketch;
use super::parameters::Tuning;
use super::task::{self, Task};
use crate::failure::Reason;
use crate::replan::{Effort, LiveGoal, Mover, Observation, Step, conflict};
use crate::world::Scene;

/// How often the robot's progress is looked at. A change of the scene wakes the pilot sooner.
const WATCH_PERIOD: Duration = Duration::from_millis(20);

/// How long a new goal waits for the robot to finish braking.
const LONGEST_STOP: Duration = Duration::from_secs(30);

/// Connects the pilot to one kind of robot.
pub trait Driver {
    type Goal;
    type State: Clone;
    type Mover: Mover + Clone;

    /// The task of reaching a goal from the measured state, which must be fresh.
    fn resolve(
        &self,
        goal: &Self::Goal,
        inputs: &Inputs<Self::State>,
        warnings: &mut Vec<String>,
    ) -> Result<Task<Self::Mover>, Fault>;

    /// Counts progress from zero, unless the robot has left the place from which the motion was planned.
    fn set_out(&mut self, course: &Course<Self::Mover>, inputs: &Inputs<Self::State>) -> Result<(), Fault>;

    /// Seconds into the motion, as well as can be told.
    fn progress(&mut self, course: &Course<Self::Mover>, inputs: &Inputs<Self::State>) -> f64;

    /// Whether the robot stands at the end of the motion. It is a fault if it is unheard of or off the motion.
    fn has_ended(&self, course: &Course<Self::Mover>, inputs: &Inputs<Self::State>) -> Result<bool, Fault>;

    /// Whether a robot that was told to brake need no longer be waited for. One that is off its motion is not.
    fn has_braked(&self, course: &Course<Self::Mover>, inputs: &Inputs<Self::State>) -> bool {
        self.has_ended(course, inputs) != Ok(false)
    }

    /// Sends the robot what remains of the motion.
    fn publish(&mut self, course: &Course<Self::Mover>, inputs: &Inputs<Self::State>);

    fn sketch(&self, live: &LiveGoal<Self::Mover>) -> Sketch;
}

/// What the robot was last sent. It is kept apart from the live goal, so that a panic there cannot spoil a brake.
pub struct Course<M: Mover> {
    pub mover: M,
    pub motion: M::Motion,
}

/// Is given a goal's id and any warnings, or the reason why it is refused.
pub type Reply = Box<dyn FnOnce(Result<(u32, String), Fault>) + Send>;

pub enum Command<Goal> {
    Follow {
        goal: Goal,
        cancel: Arc<AtomicBool>,
        reply: Reply,
    },
    /// The closure is told whether there was a goal.
    Cancel(Box<dyn FnOnce(bool) + Send>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Phase {
    Moving,
    Blocked(Fault),
    Arrived,
    Cancelled(Fault),
    Failed(Fault),
}

pub enum Report {
    Phase(Phase),
    Replanned(Effort),
    Stopped(Effort, String),
    Sketch(Sketch),
}

/// The goal being followed.
struct Mission<M: Mover> {
    live: LiveGoal<M>,
    /// The last scene in which the motion was found free. It is kept up only when replanning is off.
    proven_in: Scene,
    /// A new goal forgives the refusals that came before it.
    forgiven: u64,
    is_held: bool,
}

pub struct Pilot<D: Driver, R> {
    driver: D,
    inputs: watch::Receiver<Inputs<D::State>>,
    tuning: Tuning,
    report: R,
    goal_id: u32,
    phase: Option<Phase>,
    mission: Option<Mission<D::Mover>>,
    /// Outlives its mission until the robot has stopped.
    course: Option<Course<D::Mover>>,
}

fn cancelled(reason: &'static str, message: &str) -> Fault {
    Fault::new(code::PREEMPTED, reason, message)
}

impl<D: Driver, R: FnMut(u32, Report)> Pilot<D, R> {
    /// `report` is given the goal's id with each report.
    pub fn new(driver: D, inputs: watch::Receiver<Inputs<D::State>>, tuning: Tuning, report: R) -> Self {
        Self { driver, inputs, tuning, report, goal_id: 0, phase: None, mission: None, course: None }
    }

    /// Runs until the sender of commands is dropped, and then brakes. Unpark the thread after any news.
    pub fn run(mut self, commands: &Receiver<Command<D::Goal>>) {
        loop {
            let command = match commands.try_recv() {
                Err(TryRecvError::Disconnected) => break,
                command => command.ok(),
            };
            let had_command = command.map(|command| self.obey(command)).is_some();
            if !self.watch() && !had_command {
                std::thread::park_timeout(WATCH_PERIOD);
            }
        }
        self.give_up(Phase::Cancelled(cancelled("shutdown", "the node is shutting down")));
    }

    fn obey(&mut self, command: Command<D::Goal>) {
        match command {
            Command::Follow { goal, cancel, reply } => {
                let mut warnings = Vec::new();
                let taken = survive(|| self.take_goal(&goal, &cancel, &mut warnings));
                reply(taken.map(|()| (self.goal_id, task::remarks(warnings))));
            }
            Command::Cancel(reply) => {
                reply(self.give_up(Phase::Cancelled(cancelled("cancelled", "the goal was cancelled"))));
            }
        }
    }

    fn newest(&self) -> Inputs<D::State> {
        self.inputs.borrow().clone()
    }

    fn take_goal(&mut self, goal: &D::Goal, cancel: &Arc<AtomicBool>, warnings: &mut Vec<String>) -> Result<(), Fault> {
        let inputs = self.newest();
        if self.mission.is_some() {
            // A goal that is plainly bad leaves the old one alone. Finding that out needs no time to search.
            let trial = self.driver.resolve(goal, &inputs, warnings)?;
            match trial.start(Duration::ZERO, &Tuning { improve: Duration::ZERO, ..self.tuning }, cancel) {
                Err(failure) if failure.reason == Reason::GoalInCollision => return Err(failure.into()),
                _ => self.give_up(Phase::Cancelled(cancelled("preempted", "a new goal takes over"))),
            };
        }
        self.await_rest(cancel)?;
        let resolve = |inputs: &Inputs<D::State>| self.driver.resolve(goal, inputs, warnings);
        let (live, proven_in) = task::plan(&self.inputs, &self.tuning, cancel, resolve)?;
        let (newest, forgiven) = (self.newest(), inputs.refusals.count);
        if let Some(fault) = newest.refusals.after(forgiven) {
            return Err(fault.clone());
        }
        check_cancel(cancel)?;
        warnings.extend(newest.refusals.after(0).map(|fault| fault.message.clone()));
        let course = Course { mover: live.mover.clone(), motion: live.motion.clone() };
        self.driver.set_out(&course, &newest)?;
        (self.goal_id, self.phase, self.course) = (self.goal_id + 1, None, Some(course));
        self.mission = Some(Mission { live, proven_in, forgiven, is_held: false });
        self.send_motion();
        self.enter(Phase::Moving);
        Ok(())
    }

    /// A motion begins at rest, so the last one has to end first.
    fn await_rest(&mut self, cancel: &AtomicBool) -> Result<(), Fault> {
        let began = Instant::now();
        loop {
            self.forget_finished_course();
            if self.course.is_none() {
                return Ok(());
            }
            check_cancel(cancel)?;
            if began.elapsed() > LONGEST_STOP {
                return Err(Fault::not_following("the robot has not come to rest at the end of its last motion"));
            }
            std::thread::park_timeout(WATCH_PERIOD);
        }
    }

    fn forget_finished_course(&mut self) {
        let inputs = self.newest();
        self.course.take_if(|course| {
            self.driver.progress(course, &inputs);
            self.driver.has_braked(course, &inputs)
        });
    }

    /// Looks at the scene and the robot once. Returns whether to look again at once.
    fn watch(&mut self) -> bool {
        if self.mission.is_none() {
            self.forget_finished_course();
            return false;
        }
        survive(|| self.step()).unwrap_or_else(|fault| {
            self.give_up(Phase::Failed(fault));
            false
        })
    }

    fn step(&mut self) -> Result<bool, Fault> {
        let inputs = self.newest();
        let (Some(mission), Some(course)) = (&mut self.mission, &self.course) else { return Ok(false) };
        let progress = self.driver.progress(course, &inputs);
        let has_ended = self.driver.has_ended(course, &inputs)?;
        if has_ended && mission.live.leads_to_goal() {
            self.mission = None;
            self.enter(Phase::Arrived);
            return Ok(false);
        }
        let refusal = inputs.refusals.after(mission.forgiven);
        if !self.tuning.replan {
            return refusal.map_or_else(|| mission.check_free(inputs.scene, progress), |fault| Err(fault.clone()));
        }
        let was_held = std::mem::replace(&mut mission.is_held, refusal.is_some());
        if let Some(fault) = refusal {
            if !was_held {
                mission.live.halt(progress, "the robot was stopped for a refused message");
                self.announce_stop(Effort::default(), fault.clone());
            }
            return Ok(false);
        }
        let step = mission.live.step(|| {
            let inputs = self.inputs.borrow().clone();
            Observation { progress: self.driver.progress(course, &inputs), scene: inputs.scene }
        });
        let effort = mission.live.effort;
        Ok(self.act_on(step, effort))
    }

    fn act_on(&mut self, step: Step, effort: Effort) -> bool {
        let again = matches!(step, Step::Searching | Step::Braked(_));
        match step {
            Step::Kept | Step::Searching => {}
            Step::Replanned => {
                self.send_motion();
                (self.report)(self.goal_id, Report::Replanned(effort));
                self.enter(Phase::Moving);
            }
            Step::Braked(why) => self.announce_stop(effort, why.into()),
            Step::Waiting(why) => self.enter(Phase::Blocked(why.into())),
        }
        again
    }

    fn announce_stop(&mut self, effort: Effort, why: Fault) {
        self.send_motion();
        (self.report)(self.goal_id, Report::Stopped(effort, why.message.clone()));
        self.enter(Phase::Blocked(why));
    }

    fn send_motion(&mut self) {
        let inputs = self.newest();
        let (Some(mission), Some(course)) = (&self.mission, &mut self.course) else { return };
        course.motion = mission.live.motion.clone();
        self.driver.publish(course, &inputs);
        (self.report)(self.goal_id, Report::Sketch(self.driver.sketch(&mission.live)));
    }

    /// Drops the goal and brakes along the motion last sent. Returns whether there was a goal.
    fn give_up(&mut self, phase: Phase) -> bool {
        let inputs = self.newest();
        let (Some(_), Some(course)) = (self.mission.take(), &mut self.course) else { return false };
        let at = self.driver.progress(course, &inputs) + self.tuning.latency;
        course.motion = course.mover.brake(&course.motion, at);
        self.driver.publish(course, &inputs);
        (self.report)(self.goal_id, Report::Sketch(Sketch::default()));
        self.enter(phase);
        true
    }

    fn enter(&mut self, phase: Phase) {
        if self.phase.replace(phase.clone()).as_ref() != Some(&phase) {
            (self.report)(self.goal_id, Report::Phase(phase));
        }
    }
}

impl<M: Mover> Mission<M> {
    /// The whole of watching, when replanning is off.
    fn check_free(&mut self, scene: Scene, progress: f64) -> Result<bool, Fault> {
        let seen = Observation { scene, progress };
        if let Some(contact) = conflict(&mut self.live.mover, &self.proven_in, &seen, &self.live.motion) {
            let message = format!("the way is blocked ({contact}), and replanning is switched off");
            return Err(Fault::new(code::INVALIDATED_BY_ENVIRONMENT_CHANGE, "blocked", message));
        }
        self.proven_in = seen.scene;
        Ok(false)
    }
}

fn check_cancel(cancel: &AtomicBool) -> Result<(), Fault> {
    if cancel.load(Ordering::Relaxed) { Err(cancelled("cancelled", "the goal was cancelled")) } else { Ok(()) }
}

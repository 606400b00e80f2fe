//! The thread that follows one goal at a time: it plans, watches the scene and the robot, and repairs or brakes.

mod driver;
mod mission;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, TryRecvError};
use std::time::Duration;

use tokio::sync::watch;

use super::fault::{Fault, check_cancel, code, survive, wait_for};
use super::inputs::Inputs;
use super::markers::Sketch;
use super::parameters::Configuration;
use super::server::Turn;
use super::task;
use crate::execution::Effort;
use crate::failure::Reason;
use crate::request::PlanningProblem;
pub use driver::{Course, Driver, Remedy, Resolved, Terms};
use mission::Mission;

/// How often the robot's progress is looked at. A change of the scene wakes the pilot sooner.
const WATCH_PERIOD: Duration = Duration::from_millis(20);

/// How long a new goal waits for the robot to finish braking.
const LONGEST_STOP: Duration = Duration::from_secs(30);

/// How long it waits for a robot that moves for any other reason.
const LONGEST_DRIFT: Duration = Duration::from_secs(3);

/// Is given a goal's id and any warnings, or the reason why it is refused.
pub type Reply = Box<dyn FnOnce(Result<(u32, String), Fault>) + Send>;

pub enum Command<Goal> {
    Follow {
        goal: Goal,
        /// Once set, it ends the goal, whether that is being planned or followed.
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

impl Phase {
    pub fn is_last(&self) -> bool {
        !matches!(self, Self::Moving | Self::Blocked(_))
    }
}

pub enum Report {
    Phase(Phase),
    Replanned(Effort),
    Stopped(Effort, String),
    Sketch(Sketch),
}

pub struct Pilot<D: Driver, R> {
    driver: D,
    inputs: watch::Receiver<Inputs<D::State>>,
    configuration: Configuration,
    report: R,
    goal_id: u32,
    phase: Option<Phase>,
    mission: Option<Mission<D::Problem>>,
    /// They outlive their mission until the robot has stopped.
    course: Option<(D::Goal, Course<D::Problem>)>,
}

impl<D: Driver, R: FnMut(u32, Report)> Pilot<D, R> {
    /// `report` is given the goal's id with each report.
    pub fn new(driver: D, inputs: watch::Receiver<Inputs<D::State>>, configuration: Configuration, report: R) -> Self {
        Self { driver, inputs, configuration, report, goal_id: 0, phase: None, mission: None, course: None }
    }

    /// Runs until the sender of commands is dropped, and then brakes. Unpark the thread after any news.
    pub fn run(mut self, commands: &Receiver<Command<D::Goal>>) {
        loop {
            // A command that comes with the flag is sent before it is set, and says more.
            let withdrawn = self.mission.as_ref().and_then(|mission| check_cancel(&mission.cancel).err());
            let had_news = match commands.try_recv() {
                Err(TryRecvError::Disconnected) => break,
                Err(TryRecvError::Empty) => withdrawn.is_some_and(|why| self.give_up(Phase::Cancelled(why))),
                Ok(command) => {
                    self.obey(command);
                    true
                }
            };
            if !self.watch() && !had_news {
                std::thread::park_timeout(WATCH_PERIOD);
            }
        }
        self.give_up(Phase::Cancelled(Fault::shutdown()));
        self.forget_course();
    }

    fn obey(&mut self, command: Command<D::Goal>) {
        match command {
            Command::Follow { goal, cancel, reply } => {
                let (last_id, mut warnings) = (self.goal_id, Vec::new());
                let taken = survive(|| self.take_goal(goal, &cancel, &mut warnings));
                // A panic may come after the robot has set out, and a client that is refused expects no motion.
                if let Err(fault) = &taken
                    && self.goal_id != last_id
                {
                    self.give_up(Phase::Failed(fault.clone()));
                }
                reply(taken.map(|()| (self.goal_id, task::remarks(warnings))));
            }
            Command::Cancel(reply) => {
                reply(self.give_up(Phase::Cancelled(Fault::cancelled())));
            }
        }
    }

    fn newest(&self) -> Inputs<D::State> {
        self.inputs.borrow().clone()
    }

    fn take_goal(&mut self, goal: D::Goal, cancel: &Arc<AtomicBool>, warnings: &mut Vec<String>) -> Result<(), Fault> {
        check_cancel(cancel)?;
        let inputs = self.newest();
        if self.mission.is_some() {
            // A goal that is plainly bad leaves the old one alone. Finding that out needs no time to search.
            let trial = self.driver.resolve(&goal, &inputs, warnings)?;
            match trial.start(Duration::ZERO, &Configuration { improve: Duration::ZERO, ..self.configuration }, cancel)
            {
                Err(failure) if failure.reason == Reason::GoalInCollision => return Err(failure.into()),
                _ => self.give_up(Phase::Cancelled(Fault::new(code::PREEMPTED, "preempted", "a new goal takes over"))),
            };
        }
        self.await_rest(&goal, cancel)?;
        let live = self.driver.plan(&goal, &Turn::new(&self.inputs, cancel), &self.configuration, warnings)?;
        let mission = Mission::new(live, inputs.refusals.count, cancel.clone());
        let course = self.set_out(&mission, inputs.refusals.count)?;
        warnings.extend(self.newest().refusals.after(0).map(|fault| fault.message.clone()));
        (self.goal_id, self.phase) = (self.goal_id + 1, None);
        (self.mission, self.course) = (Some(mission), Some((goal, course)));
        self.send_motion();
        self.enter(Phase::Moving);
        Ok(())
    }

    /// Starts the count of progress, unless the mission was cancelled while it was being planned, or a message was
    /// refused beyond the first `refusals`.
    fn set_out(&mut self, mission: &Mission<D::Problem>, refusals: u64) -> Result<Course<D::Problem>, Fault> {
        let newest = self.newest();
        if let Some(fault) = newest.refusals.after(refusals) {
            return Err(fault.clone());
        }
        check_cancel(&mission.cancel)?;
        let course = Course { problem: mission.live.problem.clone(), motion: mission.live.motion.clone() };
        self.driver.set_out(&course, &newest)?;
        Ok(course)
    }

    /// A motion begins at rest, so the last one has to end first, also if it was not this node's.
    fn await_rest(&mut self, goal: &D::Goal, cancel: &AtomicBool) -> Result<(), Fault> {
        wait_for(LONGEST_STOP, cancel, || {
            self.forget_finished_course();
            let restless = Fault::not_following("the robot has not come to rest at the end of its last motion");
            self.course.as_ref().map_or(Ok(()), |_| Err(restless))
        })?;
        wait_for(LONGEST_DRIFT, cancel, || self.driver.check_standing(goal, &self.newest()))
    }

    fn forget_finished_course(&mut self) {
        let inputs = self.newest();
        let Some((_, course)) = &self.course else { return };
        self.driver.progress(course, &inputs);
        if self.driver.has_braked(course, &inputs) {
            self.forget_course();
        }
    }

    fn forget_course(&mut self) {
        if let (Some((goal, course)), Some(phase)) = (self.course.take(), &self.phase) {
            self.driver.inform(&goal, phase, &course);
        }
    }

    /// Returns whether to look again at once.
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

    fn send_motion(&mut self) {
        let inputs = self.newest();
        let (Some(mission), Some((_, course))) = (&self.mission, &mut self.course) else { return };
        course.motion = mission.live.motion.clone();
        self.driver.publish(course, &inputs);
        (self.report)(self.goal_id, Report::Sketch(self.driver.sketch(&mission.live)));
    }

    /// Drops the goal and brakes along the motion last sent. Returns whether there was a goal.
    fn give_up(&mut self, phase: Phase) -> bool {
        let inputs = self.newest();
        let (Some(_), Some((_, course))) = (self.mission.take(), &mut self.course) else { return false };
        let at = self.driver.progress(course, &inputs) + self.configuration.latency;
        course.motion = course.problem.brake(&course.motion, at);
        self.driver.publish(course, &inputs);
        (self.report)(self.goal_id, Report::Sketch(Sketch::default()));
        self.enter(phase);
        true
    }

    fn enter(&mut self, phase: Phase) {
        if self.phase.replace(phase.clone()).as_ref() != Some(&phase) {
            if let Some((goal, course)) = self.course.as_ref().filter(|_| !phase.is_last()) {
                self.driver.inform(goal, &phase, course);
            }
            (self.report)(self.goal_id, Report::Phase(phase));
        }
    }
}

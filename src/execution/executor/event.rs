//! What goes into the executor, and what comes out.

use super::policy::ExecutionPolicy;
use crate::execution::fault::Fault;
use crate::execution::replanner::Replanner;
use crate::execution::search_job::{SearchJob, SearchResult};
use crate::failure::Failure;
use crate::request::{PlanningProblem, Settings};
use crate::scene::PlanningScene;

/// Where the robot is on its commanded trajectory. Every event comes with this.
#[derive(Clone, Copy, Debug)]
pub struct RobotStatus {
    /// Seconds into the motion.
    pub progress: f64,
    /// How fast the progress grows, from `PAUSED_RATE` to 1. Speed scaling in a controller makes it less than 1.
    pub rate: f64,
    /// Whether the progress is known too roughly for a new trajectory to continue the old one.
    pub is_uncertain: bool,
    /// Whether the robot is off its trajectory, or has lost its clock or its controller. Such a robot would reach any
    /// new trajectory by a way that is not proven.
    pub is_lost: bool,
}

/// The rate of a robot that has paused. It is not 0, so that a motion at this rate still has an end.
pub const PAUSED_RATE: f64 = 0.005;

impl RobotStatus {
    /// Returns the status of a robot that follows its motion at full speed.
    pub fn at(progress: f64) -> Self {
        Self { progress, rate: 1.0, is_uncertain: false, is_lost: false }
    }

    pub fn is_paused(&self) -> bool {
        self.rate <= PAUSED_RATE
    }
}

/// A goal that takes over from the present one while the robot moves.
pub struct NewGoal<P> {
    pub problem: P,
    pub settings: Settings,
    pub policy: ExecutionPolicy,
}

/// The newest that is known of the world.
pub struct Snapshot<'a> {
    /// The scene as it is for this goal, or why there is none.
    pub scene: Result<PlanningScene, Fault>,
    /// Why the scene may lack an obstacle: a message was refused, or a sensor is silent.
    pub scene_fault: Option<Fault>,
    /// Whether the robot stands at the end of its commanded trajectory.
    pub is_at_end: bool,
    /// The measured positions of all of an arm's joints. It is empty if nothing is measured.
    pub joint_positions: &'a [f64],
}

pub enum Event<'a, P: PlanningProblem> {
    /// The scene has changed, or some time has passed. This supersedes any search or plan that is still awaited.
    Observed(Snapshot<'a>),
    /// The answer to `Action::StartSearch`, with the scene as it is afterwards.
    SearchEnded { result: Box<SearchResult<P>>, scene: PlanningScene },
    /// The answer to `Action::PlanFromRest`. With a new motion, the robot's status must refer to that motion.
    PlannedFromRest(Result<Box<Replanner<P>>, Fault>),
    /// This is ignored unless `Executor::can_take` the goal. The old goal finishes at once, and later reports are about
    /// the new one. Its first status is `Moving`, or else says why it gets no motion.
    NewGoal(Box<NewGoal<P>>),
    /// A client has cancelled the goal, a new goal needs the robot at rest, or the node shuts down.
    Cancelled(Fault),
    /// The robot, its controller or Umbra itself has failed.
    Failed(Fault),
    /// The robot has come to rest after its goal was given up, or there is no point in waiting for that.
    CameToRest,
}

pub enum Action<P: PlanningProblem> {
    /// Send the robot what remains of the commanded trajectory. Under speed scaling, the new trajectory is retimed, and
    /// `progress` says where on it the robot was when its status was taken.
    Publish {
        is_first: bool,
        progress: f64,
    },
    /// Leave it to the controller to stop the robot where it is. That stop is not proven.
    Halt,
    /// Run the job, and answer with `Event::SearchEnded`.
    StartSearch(Box<SearchJob<P>>),
    /// Plan from the robot's measured state, and answer with `Event::PlannedFromRest`.
    PlanFromRest,
    Report(Report),
}

/// What clients and the log are told.
#[derive(Clone, Debug, PartialEq)]
pub enum Report {
    /// The goal's status has changed.
    Status(GoalStatus),
    /// A new motion leads to the goal.
    Replanned,
    /// The robot brakes because no way round was found in time.
    Braked(Failure),
    /// The robot brakes, and no search was tried.
    Held(Fault),
    /// The last report for a goal. The robot is at rest, unless a new goal has taken over in motion.
    Finished(GoalStatus),
}

/// How a goal is going, as its client sees it.
#[derive(Clone, Debug, PartialEq)]
pub enum GoalStatus {
    Moving,
    Blocked(Fault),
    Arrived,
    Cancelled(Fault),
    Failed(Fault),
}

impl GoalStatus {
    pub fn is_final(&self) -> bool {
        !matches!(self, Self::Moving | Self::Blocked(_))
    }
}

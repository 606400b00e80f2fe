//! What goes into the executor, and what comes out.

use crate::execution::fault::Fault;
use crate::execution::replanner::Replanner;
use crate::execution::search_job::{SearchJob, SearchResult};
use crate::failure::Failure;
use crate::request::PlanningProblem;
use crate::scene::PlanningScene;

/// Where the robot is on its commanded trajectory. Every event comes with this.
#[derive(Clone, Copy, Debug, Default)]
pub struct RobotStatus {
    /// Seconds into the motion.
    pub progress: f64,
    /// Whether the robot is off its trajectory, or has lost its clock or its controller. Such a robot would reach any
    /// new trajectory by a way that is not proven.
    pub is_lost: bool,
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
    /// A client has cancelled the goal, a new goal takes over, or the node shuts down.
    Cancelled(Fault),
    /// The robot, its controller or Umbra itself has failed.
    Failed(Fault),
    /// The robot has come to rest after its goal was given up, or there is no point in waiting for that.
    CameToRest,
}

pub enum Action<P: PlanningProblem> {
    /// Send the robot what remains of the commanded trajectory.
    Publish {
        is_first: bool,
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
    /// The last report for a goal. The robot no longer moves for it.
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

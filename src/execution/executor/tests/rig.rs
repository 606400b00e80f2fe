//! Plays the part of the node: it keeps the clock, the scene and the controller, and it runs searches when told to.

use std::time::Duration;

use crate::collision::arm::testing::scene_of;
use crate::execution::executor::{
    Action, Event, ExecutionPolicy, Executor, ExecutorState, GoalStatus, NewGoal, PAUSED_RATE, Report, RobotStatus,
    Snapshot,
};
use crate::execution::fault::{Fault, FaultKind};
use crate::execution::search_job::SearchJob;
use crate::execution::testing::{ToyMotion, ToyProblem, toy_object, toy_settings};
use crate::scene::PlanningScene;

pub const LATENCY: f64 = 0.25;

/// What a test makes happen. The first five are followed by an observation.
#[derive(Clone, Copy, Debug)]
pub enum Stimulus {
    /// So many seconds pass.
    Wait(f64),
    /// An object appears, which the motion meets at the given time.
    Add(&'static str, f64),
    Remove(&'static str),
    SensorFallsSilent,
    SensorReturns,
    /// An object appears, and the executor does not see it before its next event.
    AddUnseen(&'static str, f64),
    /// So many seconds pass without an observation, as during a slow search.
    Stall(f64),
    /// The robot leaves its trajectory.
    Stray,
    /// The controller's speed begins to change, so that its progress is not known well.
    SpeedChanges,
    SpeedSettles,
    Pause,
    /// A new goal comes, with the same policy.
    Retarget,
    /// The search or the plan that was last asked for ends.
    Answer,
    /// The oldest search that has not been answered ends.
    AnswerOldest,
    Cancel,
    ControllerFails,
    Rest,
}

pub struct Rig {
    pub executor: Executor<ToyProblem>,
    policy: ExecutionPolicy,
    now: Duration,
    pub robot: RobotStatus,
    pub scene: PlanningScene,
    pub is_sensor_silent: bool,
    searches: Vec<SearchJob<ToyProblem>>,
    is_plan_wanted: bool,
    /// The motion that the controller follows. It is `None` after a halt.
    pub followed: Option<ToyMotion>,
}

impl Rig {
    pub fn new(policy: ExecutionPolicy) -> Self {
        let scene = PlanningScene::default();
        let replanner = ToyProblem::default().plan(&scene, LATENCY).unwrap();
        let (executor, actions) = Executor::start(replanner, policy, RobotStatus::at(0.0));
        let mut rig = Self {
            executor,
            policy,
            now: Duration::ZERO,
            robot: RobotStatus::at(0.0),
            scene,
            is_sensor_silent: false,
            searches: Vec::new(),
            is_plan_wanted: false,
            followed: None,
        };
        assert_eq!(rig.perform(actions), ["publish first", "moving"]);
        rig
    }

    pub fn state_name(&self) -> &'static str {
        match self.executor.state() {
            ExecutorState::Following => "Following",
            ExecutorState::Repairing(_) => "Repairing",
            ExecutorState::Braking(_) => "Braking",
            ExecutorState::Waiting { .. } => "Waiting",
            ExecutorState::Held { .. } => "Held",
            ExecutorState::Stopping { .. } => "Stopping",
            ExecutorState::Idle => "Idle",
        }
    }

    /// Returns the names of the actions that the executor answers with.
    pub fn apply(&mut self, stimulus: Stimulus) -> Vec<&'static str> {
        match stimulus {
            Stimulus::Wait(seconds) | Stimulus::Stall(seconds) => {
                self.now += Duration::from_secs_f64(seconds);
                self.robot.progress += seconds;
            }
            Stimulus::Add(id, time) | Stimulus::AddUnseen(id, time) => {
                self.scene.objects.retain(|object| object.id != id);
                self.scene = scene_of([self.scene.objects.clone(), vec![toy_object(id, time)]].concat());
            }
            Stimulus::Remove(id) => self.scene.objects.retain(|object| object.id != id),
            Stimulus::SensorFallsSilent => self.is_sensor_silent = true,
            Stimulus::SensorReturns => self.is_sensor_silent = false,
            Stimulus::Stray => self.robot.is_lost = true,
            Stimulus::SpeedChanges => self.robot.is_uncertain = true,
            Stimulus::SpeedSettles => self.robot.is_uncertain = false,
            Stimulus::Pause => self.robot.rate = PAUSED_RATE,
            Stimulus::Retarget => {
                let goal =
                    NewGoal { problem: ToyProblem::default(), settings: toy_settings(LATENCY), policy: self.policy };
                return self.send(Event::NewGoal(Box::new(goal)));
            }
            Stimulus::Answer if self.is_plan_wanted => return self.plan_from_rest(),
            Stimulus::Answer => return self.finish_search(self.searches.len().saturating_sub(1)),
            Stimulus::AnswerOldest => return self.finish_search(0),
            Stimulus::Cancel => return self.send(Event::Cancelled(Fault::cancelled())),
            Stimulus::ControllerFails => {
                return self.send(Event::Failed(Fault::new(FaultKind::ControllerFailed, "it aborts")));
            }
            Stimulus::Rest => return self.send(Event::CameToRest),
        }
        match stimulus {
            Stimulus::AddUnseen(..)
            | Stimulus::Stall(_)
            | Stimulus::Stray
            | Stimulus::SpeedChanges
            | Stimulus::SpeedSettles
            | Stimulus::Pause => Vec::new(),
            _ => self.observe(),
        }
    }

    fn observe(&mut self) -> Vec<&'static str> {
        self.is_plan_wanted = false;
        let duration = self.followed.as_ref().map_or(0.0, |motion| motion.duration);
        self.send(Event::Observed(Snapshot {
            scene: Ok(self.scene.clone()),
            scene_fault: self.is_sensor_silent.then(|| Fault::new(FaultKind::SilentSensor, "the camera is silent")),
            is_at_end: self.robot.progress >= duration,
            joint_positions: &[],
        }))
    }

    fn finish_search(&mut self, index: usize) -> Vec<&'static str> {
        if self.searches.is_empty() {
            return Vec::new();
        }
        let result = Box::new(self.searches.remove(index).run());
        self.send(Event::SearchEnded { result, scene: self.scene.clone() })
    }

    fn plan_from_rest(&mut self) -> Vec<&'static str> {
        self.is_plan_wanted = false;
        let planned = ToyProblem::default().plan(&self.scene, LATENCY);
        if planned.is_ok() {
            self.robot = RobotStatus::at(0.0);
        }
        self.send(Event::PlannedFromRest(planned.map(Box::new).map_err(Fault::from)))
    }

    fn send(&mut self, event: Event<ToyProblem>) -> Vec<&'static str> {
        let actions = self.executor.step(self.now, self.robot, event);
        self.perform(actions)
    }

    fn perform(&mut self, actions: Vec<Action<ToyProblem>>) -> Vec<&'static str> {
        let perform = |action| match action {
            Action::Publish { is_first, .. } => {
                self.followed = Some(self.executor.commanded().motion.clone());
                if is_first { "publish first" } else { "publish" }
            }
            Action::Halt => {
                self.followed = None;
                "halt"
            }
            Action::StartSearch(job) => {
                self.searches.push(*job);
                "search"
            }
            Action::PlanFromRest => {
                self.is_plan_wanted = true;
                "plan"
            }
            Action::Report(Report::Status(GoalStatus::Moving)) => "moving",
            Action::Report(Report::Status(GoalStatus::Blocked(_))) => "blocked",
            Action::Report(Report::Status(GoalStatus::Arrived)) => "arrived",
            Action::Report(Report::Status(GoalStatus::Cancelled(_))) => "cancelled",
            Action::Report(Report::Status(GoalStatus::Failed(_))) => "failed",
            Action::Report(Report::Replanned) => "replanned",
            Action::Report(Report::Braked(_)) => "braked",
            Action::Report(Report::Held(_)) => "held",
            Action::Report(Report::Finished(_)) => "finished",
        };
        actions.into_iter().map(perform).collect()
    }
}

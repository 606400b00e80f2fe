//! Runs the executor on the caller's thread, for the library and the command line. There is no controller and no
//! sensor here: the caller says how far the robot has got, and reads the motion when it has changed.

use std::collections::VecDeque;
use std::time::Duration;

use super::executor::{Action, Event, ExecutionPolicy, Executor, ExecutorState, Report, RobotStatus, Snapshot};
use super::monitor::Observation;
use super::replanner::{ReplanOutcome, Replanner};
use crate::failure::Failure;
use crate::request::PlanningProblem;
use crate::scene::PlanningScene;

/// What one observation, and at most one slice of search, did to the motion.
#[derive(Clone, Debug, PartialEq)]
pub enum StepResult {
    /// The motion is free and leads to the goal. There is nothing to send.
    Kept,
    /// No way to the goal has been found yet, and the search goes on. Step again at once.
    Searching,
    /// The motion now goes round, or takes a shortcut. Send it.
    Replanned,
    /// The motion now brakes. Send it, and step again at once.
    Braked(Failure),
    /// The robot brakes or stands, and only a change of the scene can help.
    Waiting(Failure),
}

pub struct InlineExecutor<P: PlanningProblem> {
    pub(super) executor: Executor<P>,
}

impl<P: PlanningProblem> InlineExecutor<P> {
    pub fn new(replanner: Replanner<P>) -> Self {
        // The first actions only send the first motion, which the caller has already.
        let (executor, _) = Executor::start(replanner, ExecutionPolicy::default(), RobotStatus::at(0.0));
        Self { executor }
    }

    pub fn replanner(&self) -> &Replanner<P> {
        self.executor.replanner()
    }

    pub fn problem(&self) -> &P {
        &self.replanner().problem
    }

    pub fn motion(&self) -> &P::Motion {
        &self.replanner().motion
    }

    /// Shows the executor one observation. If it asks for a search, runs that and calls `observe` once more.
    pub fn step(&mut self, mut observe: impl FnMut() -> Observation) -> StepResult {
        let Observation { scene, progress } = observe();
        let snapshot = Snapshot { scene: Ok(scene), scene_fault: None, is_at_end: false, joint_positions: &[] };
        let mut actions = VecDeque::from(self.send(progress, Event::Observed(snapshot)));
        while let Some(action) = actions.pop_front() {
            match action {
                Action::StartSearch(job) => {
                    let result = Box::new(job.run());
                    let Observation { scene, progress } = observe();
                    actions.extend(self.send(progress, Event::SearchEnded { result, scene }));
                }
                Action::Report(Report::Replanned) => return StepResult::Replanned,
                Action::Report(Report::Braked(why)) => return StepResult::Braked(why),
                _ => {}
            }
        }
        match self.executor.state() {
            ExecutorState::Following => StepResult::Kept,
            ExecutorState::Waiting { cause, .. } => StepResult::Waiting(cause.clone()),
            _ => StepResult::Searching,
        }
    }

    /// Brakes the robot because the scene cannot be used. It is held until the next step.
    pub fn hold(&mut self, progress: f64, why: Failure) -> StepResult {
        let scene = Ok(PlanningScene::default());
        let snapshot =
            Snapshot { scene, scene_fault: Some(why.clone().into()), is_at_end: false, joint_positions: &[] };
        let was_held = matches!(self.executor.state(), ExecutorState::Held { .. });
        self.send(progress, Event::Observed(snapshot));
        if was_held { StepResult::Waiting(why) } else { StepResult::Braked(why) }
    }

    /// Answers a change of the scene in simulated time, in which each slice of search takes its full length.
    pub fn simulate(&mut self, scene: &PlanningScene, mut progress: f64) -> ReplanOutcome {
        self.executor.replanner_mut().reset_effort();
        loop {
            let searches_before = self.replanner().searches();
            let slice = self.executor.state().next_slice(P::FIRST_SLICE);
            let observe = || Observation { scene: scene.clone(), progress };
            match self.step(observe) {
                StepResult::Kept => return ReplanOutcome::Kept,
                StepResult::Replanned => return ReplanOutcome::Replanned,
                StepResult::Waiting(why) => return ReplanOutcome::Stopped(why),
                // To go on past a thin obstacle would make a motion that hits it look repaired.
                StepResult::Braked(why) if self.stop_is_blocked(&observe()) => return ReplanOutcome::Stopped(why),
                StepResult::Searching | StepResult::Braked(_) => {}
            }
            if self.replanner().searches() > searches_before {
                progress += slice.as_secs_f64();
            }
        }
    }

    fn stop_is_blocked(&mut self, seen: &Observation) -> bool {
        let replanner = self.executor.replanner_mut();
        replanner.is_under_way(seen) && replanner.conflict(seen).is_some()
    }

    /// No goal times out here, so the executor's clock stands still.
    pub(super) fn send(&mut self, progress: f64, event: Event<P>) -> Vec<Action<P>> {
        self.executor.step(Duration::ZERO, RobotStatus::at(progress), event)
    }
}

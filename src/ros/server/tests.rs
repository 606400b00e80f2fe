//! What no message can provoke on purpose: a panic, and a change of the scene in the middle of a search.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use tokio::sync::watch;

use super::controller_interface::{Commanded, ControllerInterface};
use super::executor_thread::{ExecutorThread, GoalCommand, Reply};
use super::first_plan::ResolvedRequest;
use super::status_publisher::StatusSink;
use crate::execution::testing::{TOY_BRAKING_TIME, ToyProblem, toy_object};
use crate::execution::{Effort, Fault, GoalStatus, Replanner, Report, RobotStatus};
use crate::planners::Planner;
use crate::ros::convert::error_codes::{code, moveit_code};
use crate::ros::convert::markers::PlanDrawing;
use crate::ros::inputs::Inputs;
use crate::ros::parameters::Configuration;
use crate::scene::PlanningScene;

const CONFIGURATION: Configuration = Configuration {
    replan: true,
    latency: 0.25,
    improve: Duration::ZERO,
    state_timeout: 1.0,
    sensor_timeout: 1.0,
    tracking_tolerance: 1.0,
    goal_tolerance: 1.0,
    pause_timeout: 1.0,
    planners: &[],
    goal_interval: None,
};

/// The robot is always this many seconds into its motion.
const PROGRESS: f64 = 2.0;

/// Adds an object that is too near to stop for.
fn add_object(inputs: &watch::Sender<Inputs<()>>, id: &str) {
    inputs.send_modify(|inputs| inputs.scene.objects.push(toy_object(id, PROGRESS + 0.5)));
}

/// The robot counts as standing once its motion has less than 2 s to go.
struct ToyInterface {
    published_durations: Vec<f64>,
}

impl ControllerInterface for ToyInterface {
    type Goal = ToyProblem;
    type State = ();
    type Problem = ToyProblem;

    fn resolve(
        &self,
        goal: &ToyProblem,
        inputs: &Inputs<()>,
        _: &mut Vec<String>,
    ) -> Result<ResolvedRequest<ToyProblem>, Fault> {
        Ok(ResolvedRequest {
            problem: goal.clone(),
            scene: inputs.scene.clone(),
            planner: Planner::default(),
            time: Duration::MAX,
        })
    }

    fn check_standing(&self, _: &ToyProblem, _: &Inputs<()>) -> Result<(), Fault> {
        Ok(())
    }

    fn start(&mut self, _: &Replanner<ToyProblem>, _: &Inputs<()>) -> Result<(), Fault> {
        Ok(())
    }

    fn take_over(&mut self, _: &ToyProblem, _: &PlanningScene) {}

    fn forget_past(&mut self, _: &mut Commanded<Self>, _: &Inputs<()>) -> bool {
        false
    }

    fn robot_status(&mut self, _: &Commanded<Self>, _: &Inputs<()>) -> RobotStatus {
        RobotStatus::at(PROGRESS)
    }

    fn is_at_end(&self, commanded: &Commanded<Self>, _: &Inputs<()>) -> Result<bool, Fault> {
        Ok(commanded.motion.duration < PROGRESS + 2.0)
    }

    fn publish(&mut self, commanded: &Commanded<Self>, _: &Inputs<()>, _: bool, _: f64) {
        self.published_durations.push(commanded.motion.duration);
    }

    fn halt(&mut self, _: &Commanded<Self>, _: &Inputs<()>) {
        panic!("a robot that is on its trajectory is halted");
    }

    fn draw(&self, _: &Replanner<ToyProblem>) -> PlanDrawing {
        PlanDrawing::default()
    }
}

type LastStatus = Rc<RefCell<Option<GoalStatus>>>;

impl StatusSink for LastStatus {
    fn report(&self, _: u32, report: Report, _: Effort) {
        if let Report::Status(status) = report {
            self.replace(Some(status));
        }
    }

    fn draw(&self, _: PlanDrawing) {}
}

type ToyThread = ExecutorThread<ToyInterface, LastStatus>;

fn executor_thread() -> (ToyThread, watch::Sender<Inputs<()>>, LastStatus) {
    let (sender, inputs) = watch::channel(Inputs::new((), CONFIGURATION.sensor_timeout));
    let status = LastStatus::default();
    let interface = ToyInterface { published_durations: Vec::new() };
    (ExecutorThread::new(interface, inputs, CONFIGURATION, status.clone(), Default::default()), sender, status)
}

/// Returns the goal's id, or the code with which it is refused.
fn follow(thread: &mut ToyThread, during_search: impl Fn(&PlanningScene) + Send + Sync + 'static) -> Result<u32, i32> {
    let (sender, replies) = mpsc::channel();
    let reply: Reply = Box::new(move |outcome| sender.send(outcome).unwrap());
    let goal = ToyProblem { during_search: Some(Arc::new(during_search)) };
    thread.obey(GoalCommand::Follow { goal, cancel: Arc::default(), reply });
    // A goal that takes over in motion is answered after its search.
    thread.watch();
    replies.recv().unwrap().map(|receipt| receipt.goal_id).map_err(|fault| moveit_code(&fault))
}

#[test]
fn a_panic_while_watching_brakes_and_the_next_goal_is_served() {
    let (mut thread, inputs, status) = executor_thread();
    assert_eq!(follow(&mut thread, |_| {}), Ok(1));
    add_object(&inputs, "bug");
    thread.watch();
    assert_eq!(thread.interface.published_durations, [10.0, PROGRESS + CONFIGURATION.latency + TOY_BRAKING_TIME]);
    assert!(
        matches!(status.take(), Some(GoalStatus::Failed(fault)) if fault.message.contains("a bug in the collision check"))
    );
    assert_eq!(follow(&mut thread, |_| {}), Ok(2));
}

#[test]
fn a_panic_while_planning_a_new_goal_leaves_the_old_one_watched() {
    let (mut thread, inputs, status) = executor_thread();
    assert_eq!(follow(&mut thread, |_| {}), Ok(1));
    assert_eq!(follow(&mut thread, |_| panic!("a bug in the search")), Err(code::CRASH));
    assert_eq!(thread.interface.published_durations, [10.0]);
    add_object(&inputs, "wall");
    thread.watch();
    assert!(matches!(status.take(), Some(GoalStatus::Blocked(_))));
}

#[test]
fn a_first_motion_that_the_newest_scene_blocks_never_goes_out() {
    let (mut thread, inputs, _) = executor_thread();
    let during_search = move |scene: &PlanningScene| {
        if scene.objects.is_empty() {
            add_object(&inputs, "wall");
        }
    };
    assert_eq!(follow(&mut thread, during_search), Ok(1));
    assert_eq!(thread.interface.published_durations, [20.0]);
}

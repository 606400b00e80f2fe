//! What no message can provoke on purpose: a panic, and a change of the scene in the middle of a search.

use std::sync::mpsc;
use std::time::Instant;

use parry3d_f64::math::Pose;

use super::*;
use crate::execution::Replanner;
use crate::failure::Result;
use crate::planners::Planner;
use crate::request::{Conflict, ConflictKind, Plan, Solver};
use crate::ros::task::Task;
use crate::scene::{Change, Object, PlanningScene};
use crate::search::GoalTree;

const TUNING: Configuration = Configuration {
    replan: true,
    latency: 0.25,
    improve: Duration::ZERO,
    state_timeout: 1.0,
    sensor_timeout: 1.0,
    tracking_tolerance: 1.0,
    goal_tolerance: 1.0,
    planners: &[],
};

type Feed = watch::Sender<Inputs<()>>;

fn add_object(inputs: &Feed, id: &str) {
    inputs.send_modify(|inputs| inputs.scene.objects.push(Arc::new(Object::new(id, Pose::IDENTITY, Vec::new()))));
}

/// A motion is only its duration: 10 s, and 10 s more for each object that it was planned round. Any new object
/// blocks it, and one called "bug" panics. `meanwhile` runs during each search.
#[derive(Clone)]
struct Toy {
    meanwhile: Arc<dyn Fn(&PlanningScene) + Send + Sync>,
}

impl PlanningProblem for Toy {
    type Motion = f64;

    const FIRST_SLICE: Duration = Duration::from_millis(1);

    fn standing(&self) -> f64 {
        0.0
    }

    fn duration(motion: &f64) -> f64 {
        *motion
    }

    fn route(&mut self, scene: &PlanningScene, _: &f64, _: f64, _: Solver) -> Result<Plan<f64>> {
        (self.meanwhile)(scene);
        Ok(Plan { motion: 10.0 * (1 + scene.objects.len()) as f64, path: Vec::new(), path_found: Instant::now() })
    }

    fn brake(&self, _: &f64, at: f64) -> f64 {
        at + 1.0
    }

    fn wait(_: &mut f64, _: f64, _: f64) {}

    fn conflict(&mut self, _: &PlanningScene, change: &Change, _: &f64, _: f64) -> Option<Conflict> {
        assert!(change.added.iter().all(|object| object.id != "bug"), "a slip in the proof");
        change.added.first().map(|object| Conflict { time: 2.0, kind: ConflictKind::PathConstraint(object.id.clone()) })
    }

    fn trim(&mut self, _: &PlanningScene, _: &Change, _: &mut GoalTree) {}

    fn braking_margin(&self) -> f64 {
        0.0
    }
}

/// Is always 2 s into its motion, and stands if that has less than 2 s to go.
struct ToyDriver(Vec<f64>);

impl Driver for ToyDriver {
    type Goal = Toy;
    type State = ();
    type Problem = Toy;

    fn resolve(&self, goal: &Toy, inputs: &Inputs<()>, _: &mut Vec<String>) -> Result<Task<Toy>, Fault> {
        Ok(Task {
            problem: goal.clone(),
            scene: inputs.scene.clone(),
            planner: Planner::default(),
            time: Duration::MAX,
        })
    }

    fn check_standing(&self, _: &Toy, _: &Inputs<()>) -> Result<(), Fault> {
        Ok(())
    }

    fn forget_past(&mut self, _: &mut Course<Toy>, _: &Inputs<()>) -> bool {
        false
    }

    fn set_out(&mut self, _: &Course<Toy>, _: &Inputs<()>) -> Result<(), Fault> {
        Ok(())
    }

    fn progress(&mut self, _: &Course<Toy>, _: &Inputs<()>) -> f64 {
        2.0
    }

    fn has_ended(&self, course: &Course<Toy>, _: &Inputs<()>) -> Result<bool, Fault> {
        Ok(course.motion < 4.0)
    }

    fn publish(&mut self, course: &Course<Toy>, _: &Inputs<()>) {
        self.0.push(course.motion);
    }

    fn sketch(&self, _: &Replanner<Toy>) -> Sketch {
        Sketch::default()
    }
}

fn pilot() -> (Pilot<ToyDriver, impl FnMut(u32, Report)>, Feed) {
    let (sender, inputs) = watch::channel(Inputs::new((), TUNING.sensor_timeout));
    (Pilot::new(ToyDriver(Vec::new()), inputs, TUNING, |_, _| {}), sender)
}

/// The goal's id, or the code with which it is refused.
fn follow(
    pilot: &mut Pilot<ToyDriver, impl FnMut(u32, Report)>,
    meanwhile: impl Fn(&PlanningScene) + Send + Sync + 'static,
) -> Result<u32, i32> {
    let (sender, replies) = mpsc::channel();
    let reply: Reply = Box::new(move |outcome| sender.send(outcome).unwrap());
    pilot.obey(Command::Follow { goal: Toy { meanwhile: Arc::new(meanwhile) }, cancel: Arc::default(), reply });
    replies.recv().unwrap().map(|(id, _)| id).map_err(|fault| fault.code)
}

#[test]
fn a_panic_while_watching_brakes_and_the_next_goal_is_served() {
    let (mut pilot, inputs) = pilot();
    assert_eq!(follow(&mut pilot, |_| {}), Ok(1));
    add_object(&inputs, "bug");
    pilot.watch();
    assert_eq!(pilot.driver.0, [10.0, 2.0 + TUNING.latency + 1.0]);
    assert!(matches!(&pilot.phase, Some(Phase::Failed(fault)) if fault.message.contains("a slip in the proof")));
    assert_eq!(follow(&mut pilot, |_| {}), Ok(2));
}

#[test]
fn a_panic_while_planning_a_new_goal_leaves_the_old_one_watched() {
    let (mut pilot, inputs) = pilot();
    assert_eq!(follow(&mut pilot, |_| {}), Ok(1));
    assert_eq!(follow(&mut pilot, |_| panic!("a slip in the search")), Err(code::CRASH));
    assert_eq!(pilot.driver.0, [10.0]);
    add_object(&inputs, "wall");
    pilot.watch();
    assert!(matches!(pilot.phase, Some(Phase::Blocked(_))));
}

#[test]
fn a_first_motion_that_the_newest_scene_blocks_never_goes_out() {
    let (mut pilot, inputs) = pilot();
    let meanwhile = move |scene: &PlanningScene| {
        if scene.objects.is_empty() {
            add_object(&inputs, "wall");
        }
    };
    assert_eq!(follow(&mut pilot, meanwhile), Ok(1));
    assert_eq!(pilot.driver.0, [20.0]);
}

//! What the pilot needs of one kind of robot. The methods with defaults are for what only some robots or goals have.

use std::time::Duration;

use super::Phase;
use crate::execution::Replanner;
use crate::request::PlanningProblem;
use crate::ros::fault::Fault;
use crate::ros::inputs::Inputs;
use crate::ros::markers::Sketch;
use crate::ros::parameters::Configuration;
use crate::ros::server::Turn;
use crate::ros::task::{self, Task};
use crate::scene::PlanningScene;

/// What the robot was last sent. It is kept apart from the live goal, so that a panic there cannot spoil a brake.
pub struct Course<M: PlanningProblem> {
    pub problem: M,
    pub motion: M::Motion,
}

/// What is done about an obstacle in the way.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Remedy {
    #[default]
    GoRound,
    /// Stop, and plan anew from where the robot comes to rest.
    StopThenGo,
    GiveUp,
}

#[derive(Clone, Copy, Default)]
pub struct Terms {
    pub remedy: Remedy,
    /// How long the robot may stand before an obstacle until the goal is given up. `None` is for ever.
    pub timeout: Option<Duration>,
}

/// A task for a driver's robot, or why there is none.
pub type Resolved<D> = Result<Task<<D as Driver>::Problem>, Fault>;

/// Connects the pilot to one kind of robot.
pub trait Driver {
    type Goal;
    type State: Clone;
    type Problem: PlanningProblem + Clone;

    /// The task of reaching a goal from the measured state, which must be fresh.
    fn resolve(&self, goal: &Self::Goal, inputs: &Inputs<Self::State>, warnings: &mut Vec<String>) -> Resolved<Self>;

    /// It is a fault if a part of the robot that the goal needs is seen to move.
    fn check_standing(&self, goal: &Self::Goal, inputs: &Inputs<Self::State>) -> Result<(), Fault>;

    /// A proven motion for a robot at rest.
    fn plan(
        &mut self,
        goal: &Self::Goal,
        turn: &Turn<Self::State>,
        configuration: &Configuration,
        warnings: &mut Vec<String>,
    ) -> Result<Replanner<Self::Problem>, Fault> {
        Ok(task::plan(turn, configuration, |inputs| self.resolve(goal, inputs, warnings))?.0)
    }

    fn terms(&self, _: &Self::Goal) -> Terms {
        Terms::default()
    }

    /// The scene as it is for one goal.
    fn scene(&self, _: &Self::Goal, inputs: &Inputs<Self::State>) -> Result<PlanningScene, Fault> {
        Ok(inputs.scene.clone())
    }

    /// Tells the live goal of the robot's parts that it does not move itself.
    fn sense(&self, _: &mut Replanner<Self::Problem>, _: &Inputs<Self::State>) {}

    /// Drops what lies far behind the robot, if there is much of it, so that a goal held for days costs no more than a
    /// new one. Returns whether it did. Progress may count from a new origin afterwards.
    fn forget_past(&mut self, course: &mut Course<Self::Problem>, inputs: &Inputs<Self::State>) -> bool;

    /// Counts progress from zero, unless the robot has left the place from which the motion was planned.
    fn set_out(&mut self, course: &Course<Self::Problem>, inputs: &Inputs<Self::State>) -> Result<(), Fault>;

    /// Seconds into the motion, as well as can be told.
    fn progress(&mut self, course: &Course<Self::Problem>, inputs: &Inputs<Self::State>) -> f64;

    /// Whether the robot stands at the end of the motion. It is a fault if it is unheard of or off the motion.
    fn has_ended(&self, course: &Course<Self::Problem>, inputs: &Inputs<Self::State>) -> Result<bool, Fault>;

    /// Whether a robot that was told to brake need no longer be waited for. One that is off its motion is not.
    fn has_braked(&self, course: &Course<Self::Problem>, inputs: &Inputs<Self::State>) -> bool {
        self.has_ended(course, inputs) != Ok(false)
    }

    /// Sends the robot what remains of the motion.
    fn publish(&mut self, course: &Course<Self::Problem>, inputs: &Inputs<Self::State>);

    /// Is told each phase of a goal. The last is told when the robot has come to rest, with all that it was sent.
    fn inform(&self, _: &Self::Goal, _: &Phase, _: &Course<Self::Problem>) {}

    fn sketch(&self, live: &Replanner<Self::Problem>) -> Sketch;
}

//! What the executor thread needs of one kind of robot. The methods with defaults are for what only an arm has.

use super::first_plan::{self, ResolvedRequest};
use super::pool::JobContext;
use crate::execution::{CommandedTrajectory, ExecutionPolicy, Fault, GoalStatus, Replanner, RobotStatus};
use crate::request::PlanningProblem;
use crate::ros::convert::markers::PlanDrawing;
use crate::ros::inputs::Inputs;
use crate::ros::parameters::Configuration;
use crate::scene::PlanningScene;

/// The commanded trajectory of an interface's robot.
pub type Commanded<I> = CommandedTrajectory<<<I as ControllerInterface>::Problem as PlanningProblem>::Robot>;

/// Connects the executor to one kind of robot. It converts goals and measurements, and sends trajectories.
pub trait ControllerInterface {
    /// A goal as a client states it.
    type Goal;
    /// What the robot reports of itself.
    type State: Clone;
    type Problem: PlanningProblem;

    /// Resolves a goal from the measured state, which must be fresh.
    fn resolve(
        &self,
        goal: &Self::Goal,
        inputs: &Inputs<Self::State>,
        warnings: &mut Vec<String>,
    ) -> Result<ResolvedRequest<Self::Problem>, Fault>;

    /// It is a fault if a part of the robot that the goal needs is seen to move.
    fn check_standing(&self, goal: &Self::Goal, inputs: &Inputs<Self::State>) -> Result<(), Fault>;

    /// Plans a proven motion for a robot at rest.
    fn plan(
        &mut self,
        goal: &Self::Goal,
        context: &JobContext<Self::State>,
        configuration: &Configuration,
        warnings: &mut Vec<String>,
    ) -> Result<Replanner<Self::Problem>, Fault> {
        let resolve = |inputs: &_| self.resolve(goal, inputs, warnings);
        Ok(first_plan::plan(context, configuration, resolve)?.replanner)
    }

    fn policy(&self, _: &Self::Goal) -> ExecutionPolicy {
        ExecutionPolicy::default()
    }

    /// The scene as it is for one goal.
    fn scene(&self, _: &Self::Goal, inputs: &Inputs<Self::State>) -> Result<PlanningScene, Fault> {
        Ok(inputs.scene.clone())
    }

    /// The measured positions of all the robot's joints, if it has any.
    fn joint_positions(_: &Self::State) -> &[f64] {
        &[]
    }

    /// Begins to track a first motion. It is a fault if the robot has left the place from which that was planned.
    fn start(&mut self, planned: &Replanner<Self::Problem>, inputs: &Inputs<Self::State>) -> Result<(), Fault>;

    /// Notes that the motion which is being tracked now belongs to a new goal.
    fn take_over(&mut self, problem: &Self::Problem, scene: &PlanningScene);

    /// Drops what lies far behind the robot, so that a goal that is held for days costs no more than a new one.
    /// Returns whether it dropped anything. Progress may count from a new origin afterwards.
    fn forget_past(&mut self, commanded: &mut Commanded<Self>, inputs: &Inputs<Self::State>) -> bool;

    fn robot_status(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<Self::State>) -> RobotStatus;

    /// Whether the robot stands at the end of its motion. It is a fault if the robot is silent or off the motion.
    fn is_at_end(&self, commanded: &Commanded<Self>, inputs: &Inputs<Self::State>) -> Result<bool, Fault>;

    /// Whether a robot that was told to brake need no longer be waited for. One that is off its motion is not.
    fn has_stopped(&self, commanded: &Commanded<Self>, inputs: &Inputs<Self::State>) -> bool {
        self.is_at_end(commanded, inputs) != Ok(false)
    }

    /// Sends the robot what remains of the commanded trajectory. The arguments are those of `Action::Publish`.
    fn publish(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<Self::State>, is_first: bool, progress: f64);

    /// Tells the controller to stop the robot where it is.
    fn halt(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<Self::State>);

    /// Tells a goal's own client its status. A final status comes when the robot is at rest.
    fn inform(&self, _: &Self::Goal, _: &GoalStatus, _: &Commanded<Self>) {}

    fn draw(&self, replanner: &Replanner<Self::Problem>) -> PlanDrawing;
}

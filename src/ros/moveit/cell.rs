//! Connects the executor to all of a robot's controllers. Each goal is for a gripper, or else for `ArmInterface`.

use super::first_motion::first_motion;
use super::goal::MoveItGoal;
use super::gripper_motion::{GRIPPER_POLICY, GripperMotion};
use super::interface::ArmInterface;
use super::plan::ArmPlanning;
use super::state::ArmState;
use crate::api::facade::direct_motion;
use crate::execution::{ExecutionPolicy, Fault, GoalStatus, Replanner, RobotStatus};
use crate::request::{ArmGroup, ArmProblem, PlanningProblem};
use crate::ros::controllers::{ControllerDirectory, Gripper};
use crate::ros::convert::markers::PlanDrawing;
use crate::ros::inputs::Inputs;
use crate::ros::parameters::Configuration;
use crate::ros::server::first_plan::{FirstPlan, ResolvedRequest};
use crate::ros::server::{Commanded, ControllerInterface, JobContext};
use crate::scene::PlanningScene;

pub struct CellInterface {
    planning: ArmPlanning,
    directory: ControllerDirectory,
    arm: ArmInterface,
    /// The motion that was planned last, if it is a gripper's and has not started.
    planned_gripper: Option<GripperMotion>,
    /// The motion that started last, if it is a gripper's.
    gripper: Option<GripperMotion>,
}

impl CellInterface {
    pub fn new(planning: ArmPlanning, directory: ControllerDirectory, arm: ArmInterface) -> Self {
        Self { planning, directory, arm, planned_gripper: None, gripper: None }
    }

    /// Returns the gripper that moves a group, or `None` if trajectory controllers do.
    fn choose(&self, group: &ArmGroup, allowed: &[String]) -> Result<Option<&Gripper>, Fault> {
        let gripper = self.directory.gripper_for(group, allowed)?;
        if gripper.is_none() {
            self.arm.controllers.choose(group, allowed)?;
        }
        Ok(gripper)
    }

    /// Finds where the goal ends, and proves the straight line to there.
    fn plan_gripper(
        &self,
        goal: &MoveItGoal,
        context: &JobContext<ArmState>,
        configuration: &Configuration,
        warnings: &mut Vec<String>,
    ) -> Result<FirstPlan<ArmProblem>, Fault> {
        let resolve = |inputs: &_, warnings: &mut _| self.arm.resolve(goal, inputs, warnings);
        let motion = first_motion(goal, context, configuration, resolve, warnings)?.replanner.motion;
        let request = self.arm.resolve(goal, &context.newest(), warnings)?;
        let line = direct_motion(&request.problem, &motion)?;
        Ok(request.adopt(line, configuration, &context.cancel)?)
    }
}

impl ControllerInterface for CellInterface {
    type Goal = MoveItGoal;
    type State = ArmState;
    type Problem = ArmProblem;

    fn resolve(
        &self,
        goal: &MoveItGoal,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) -> Result<ResolvedRequest<ArmProblem>, Fault> {
        let request = self.arm.resolve(goal, inputs, warnings)?;
        if !self.directory.is_managed() {
            self.choose(&request.problem.robot(), &goal.controllers)?;
        }
        Ok(request)
    }

    fn check_standing(&self, goal: &MoveItGoal, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        self.arm.check_standing(goal, inputs)
    }

    fn plan(
        &mut self,
        goal: &MoveItGoal,
        context: &JobContext<ArmState>,
        configuration: &Configuration,
        warnings: &mut Vec<String>,
    ) -> Result<Replanner<ArmProblem>, Fault> {
        self.planned_gripper = None;
        let group = self.arm.resolve(goal, &context.newest(), warnings)?.problem.robot();
        self.directory.refresh(&group.model.robot, &mut self.arm.controllers, &context.cancel)?;
        let Some(gripper) = self.choose(&group, &goal.controllers)? else {
            return self.arm.plan(goal, context, configuration, warnings);
        };
        // The wait for the controller comes first, so that the motion is proven in a scene that is still new.
        let found = gripper.await_server(&context.cancel);
        let planned = self.plan_gripper(goal, context, configuration, warnings)?;
        let motion = GripperMotion::new(gripper, goal, &planned)?;
        if motion.needs_controller() {
            found?;
        }
        self.planned_gripper = Some(motion);
        Ok(planned.replanner)
    }

    fn policy(&self, goal: &MoveItGoal) -> ExecutionPolicy {
        if self.gripper.is_some() { GRIPPER_POLICY } else { self.arm.policy(goal) }
    }

    fn scene(&self, goal: &MoveItGoal, inputs: &Inputs<ArmState>) -> Result<PlanningScene, Fault> {
        self.arm.scene(goal, inputs)
    }

    fn joint_positions(state: &ArmState) -> &[f64] {
        ArmInterface::joint_positions(state)
    }

    fn start(&mut self, planned: &Replanner<ArmProblem>, inputs: &Inputs<ArmState>) -> Result<(), Fault> {
        self.gripper = self.planned_gripper.take();
        if self.gripper.is_some() { Ok(()) } else { self.arm.start(planned, inputs) }
    }

    fn take_over(&mut self, problem: &ArmProblem, scene: &PlanningScene) {
        self.arm.take_over(problem, scene);
    }

    fn forget_past(&mut self, commanded: &mut Commanded<Self>, inputs: &Inputs<ArmState>) -> bool {
        self.gripper.is_none() && self.arm.forget_past(commanded, inputs)
    }

    fn robot_status(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>) -> RobotStatus {
        match self.gripper {
            Some(_) => RobotStatus::at(0.0),
            None => self.arm.robot_status(commanded, inputs),
        }
    }

    fn is_at_end(&self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>) -> Result<bool, Fault> {
        let Some(gripper) = &self.gripper else { return self.arm.is_at_end(commanded, inputs) };
        let now = self.planning.handle.now();
        inputs.state.check_fresh(
            &commanded.robot.joints,
            now.as_secs_f64(),
            self.planning.configuration.state_timeout,
        )?;
        gripper.has_ended(now)
    }

    fn has_stopped(&self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>) -> bool {
        match &self.gripper {
            Some(gripper) => gripper.has_ended(self.planning.handle.now()) != Ok(false),
            None => self.arm.has_stopped(commanded, inputs),
        }
    }

    fn publish(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>, is_first: bool, progress: f64) {
        match &mut self.gripper {
            Some(gripper) => gripper.send(self.planning.handle.now()),
            None => self.arm.publish(commanded, inputs, is_first, progress),
        }
    }

    fn halt(&mut self, commanded: &Commanded<Self>, inputs: &Inputs<ArmState>) {
        match &self.gripper {
            Some(gripper) => gripper.cancel(),
            None => self.arm.halt(commanded, inputs),
        }
    }

    fn inform(&self, goal: &MoveItGoal, status: &GoalStatus, commanded: &Commanded<Self>) {
        match &self.gripper {
            Some(gripper) => gripper.inform(goal, status),
            None => self.arm.inform(goal, status, commanded),
        }
    }

    fn draw(&self, replanner: &Replanner<ArmProblem>) -> PlanDrawing {
        self.arm.draw(replanner)
    }
}

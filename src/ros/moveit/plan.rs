//! Resolves a MotionPlanRequest, and offers the service `plan_kinematic_path`, which only plans.

use std::time::{Duration, Instant};

use r2r::moveit_msgs::msg::{DisplayTrajectory, MotionPlanResponse, RobotState, RobotTrajectory};
use r2r::moveit_msgs::srv::GetMotionPlan;
use r2r::{Publisher, ServiceRequest};

use super::own_plans::OwnPlans;
use super::planner_parameters::PlannerTable;
use super::start::StartState;
use super::state::ArmState;
use crate::api::facade::LoadedArm;
use crate::execution::Fault;
use crate::failure::{Failure, Reason};
use crate::formats::requested_planner;
use crate::request::{ArmProblem, MotionRequest, PlanningProblem};
use crate::ros::convert::error_codes::{code, error_code, moveit_code};
use crate::ros::convert::trajectory::joint_trajectory;
use crate::ros::convert::{incoming, outgoing};
use crate::ros::handle::Handle;
use crate::ros::inputs::Inputs;
use crate::ros::panics::catch_panic;
use crate::ros::parameters::Configuration;
use crate::ros::server::first_plan::{self, FirstPlan, ResolvedRequest, joined_warnings};
use crate::ros::server::{JobContext, PoolJob};
use crate::scene::Change;

#[derive(Clone)]
pub struct ArmPlanning {
    pub handle: Handle,
    pub configuration: Configuration,
    pub planners: PlannerTable,
    /// `None` unless `execute_trajectory` may repair them.
    pub own_plans: Option<OwnPlans>,
    pub arm: LoadedArm,
    pub displays: Publisher<DisplayTrajectory>,
}

impl ArmPlanning {
    /// Resolves a request from the newest state, overlaid with the request's start state.
    pub fn resolve(
        &self,
        request: &MotionRequest,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) -> Result<ResolvedRequest<ArmProblem>, Fault> {
        // Pilz's planners promise a shape of path, which a client may rely on.
        if let id @ ("LIN" | "CIRC") = request.planner_id.as_str() {
            let message = format!("planner_id {id:?} is not supported; use compute_cartesian_path");
            return Err(Failure::new(Reason::InvalidGoal, message).into());
        }
        let start = StartState::new(&self.arm, &request.start, inputs, warnings)?;
        let problem = start.snapshot.problem(request, warnings)?;
        start.check_known(&problem.task.joints, warnings)?;
        let planner = self.planners.for_group(requested_planner(&request.planner_id, warnings), &request.group);
        Ok(ResolvedRequest { problem, scene: start.snapshot.scene, planner, time: request.planning_time() })
    }

    /// Shows a plan in RViz.
    pub fn display(&self, start: &RobotState, trajectory: &RobotTrajectory) {
        let (trajectory_start, trajectory) = (start.clone(), vec![trajectory.clone()]);
        self.handle.publish(&self.displays, &DisplayTrajectory { trajectory_start, trajectory, ..Default::default() });
    }

    pub fn job(self, call: ServiceRequest<GetMotionPlan::Service>) -> PoolJob<ArmState> {
        let request = incoming::request(&call.message.motion_plan_request);
        let time = request.planning_time();
        let answer = move |context| {
            let (response, code, message) = self.respond(&request, context, |inputs, _| Ok(inputs.clone()));
            self.handle.log_reply("plan_kinematic_path", code, &message);
            self.handle.log_failure("reply", call.respond(GetMotionPlan::Response { motion_plan_response: response }));
        };
        PoolJob::new(answer).within(time)
    }

    /// Plans in the inputs as `amend` has them. Also returns the response's code and message.
    pub fn respond(
        &self,
        request: &MotionRequest,
        context: Result<JobContext<ArmState>, Fault>,
        amend: impl Fn(&Inputs<ArmState>, &mut Vec<String>) -> Result<Inputs<ArmState>, Fault>,
    ) -> (MotionPlanResponse, i32, String) {
        let began = Instant::now();
        let mut warnings = Vec::new();
        let mut response = MotionPlanResponse { group_name: request.group.clone(), ..Default::default() };
        let planned = catch_panic(|| {
            let context = context?;
            let mut has_own_scene = false;
            let resolve = |inputs: &Inputs<ArmState>| {
                let amended = amend(inputs, &mut warnings)?;
                let resolved = self.resolve(request, &amended, &mut warnings)?;
                has_own_scene = !Change::between(&inputs.scene, &amended.scene).is_empty()
                    || resolved.scene.attached.iter().any(|held| inputs.scene.held(&held.object.id).is_none());
                Ok(resolved)
            };
            let FirstPlan { replanner, scene } = first_plan::plan(&context, &self.configuration, resolve)?;
            let group = replanner.problem.robot();
            response.trajectory_start = outgoing::state(self.arm.robot(), &group.positions, &scene);
            response.trajectory.joint_trajectory = joint_trajectory(&group, &replanner.motion.knots, Duration::ZERO);
            match &self.own_plans {
                // A repair would know nothing of the objects that only this request states.
                Some(plans) if has_own_scene => plans.forget(&response.trajectory.joint_trajectory),
                Some(plans) => plans.remember(&response.trajectory.joint_trajectory, request),
                None => {}
            }
            self.display(&response.trajectory_start, &response.trajectory);
            self.warn_of_old_inputs(request, &replanner.problem, &context.newest(), &mut warnings);
            Ok(())
        });
        let (code, message) = match planned {
            Ok(()) => (code::SUCCESS, joined_warnings(warnings)),
            Err(fault) => (moveit_code(&fault), fault.message),
        };
        (response.error_code, response.planning_time) = (error_code(code, &message), began.elapsed().as_secs_f64());
        (response, code, message)
    }

    /// A plan moves nothing, so what would stop a goal from being followed is only a warning here.
    fn warn_of_old_inputs(
        &self,
        request: &MotionRequest,
        problem: &ArmProblem,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) {
        let mut measured = problem.task.joints.clone();
        measured.retain(|&joint| !request.start.names.contains(&problem.model.robot.joints[joint].name));
        let fresh =
            inputs.state.check_fresh(&measured, self.handle.now().as_secs_f64(), self.configuration.state_timeout);
        warnings.extend(fresh.err().iter().chain(inputs.refusals.first_after(0)).map(|fault| fault.message.clone()));
    }
}

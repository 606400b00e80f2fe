//! From a MotionPlanRequest to a task, and the service `plan_kinematic_path`, which only plans.

use std::time::{Duration, Instant};

use r2r::builtin_interfaces::msg::Duration as DurationMessage;
use r2r::moveit_msgs::msg::{DisplayTrajectory, MotionPlanResponse, MoveItErrorCodes, RobotState, RobotTrajectory};
use r2r::moveit_msgs::srv::GetMotionPlan;
use r2r::trajectory_msgs::msg::{JointTrajectory, JointTrajectoryPoint};
use r2r::{Publisher, ServiceRequest};

use super::start::Start;
use super::state::ArmState;
use crate::failure::{Failure, Reason};
use crate::formats::requested_planner;
use crate::request::{ArmProblem, MotionRequest};
use crate::ros::fault::{Fault, code, survive};
use crate::ros::handle::{Handle, header};
use crate::ros::inputs::Inputs;
use crate::ros::parameters::Configuration;
use crate::ros::server::{Job, Turn};
use crate::ros::task::{self, Task};
use crate::ros::{incoming, outgoing};
use crate::trajectory::Knot;

#[derive(Clone)]
pub struct Planning {
    pub handle: Handle,
    pub configuration: Configuration,
    pub start_tolerance: f64,
    pub displays: Publisher<DisplayTrajectory>,
}

impl Planning {
    /// The task from the newest state, overlaid with the request's start state.
    pub fn resolve(
        &self,
        request: &MotionRequest,
        inputs: &Inputs<ArmState>,
        warnings: &mut Vec<String>,
    ) -> Result<Task<ArmProblem>, Fault> {
        // Pilz's planners promise a shape of path, which a client may rely on.
        if let id @ ("LIN" | "CIRC") = request.planner_id.as_str() {
            let message = format!("planner_id {id:?} is not supported; use compute_cartesian_path");
            return Err(Failure::new(Reason::InvalidGoal, message).into());
        }
        let start = Start::new(&request.start, inputs, warnings)?;
        let Inputs { state, scene, .. } = &start.0;
        let task = request.resolve(state.robot(), scene, &state.positions, self.start_tolerance, warnings)?;
        start.check_known(&task.joints, warnings)?;
        let Inputs { state, scene, .. } = start.0;
        let planner = requested_planner(&request.planner_id, warnings);
        Ok(Task { problem: ArmProblem::new(state.model, task), scene, planner, time: request.planning_time() })
    }

    /// Shows a plan in RViz.
    pub fn display(&self, start: &RobotState, trajectory: &RobotTrajectory) {
        let (trajectory_start, trajectory) = (start.clone(), vec![trajectory.clone()]);
        self.handle.publish(&self.displays, &DisplayTrajectory { trajectory_start, trajectory, ..Default::default() });
    }

    pub fn job(self, call: ServiceRequest<GetMotionPlan::Service>) -> Job<ArmState> {
        let request = incoming::request(&call.message.motion_plan_request);
        let time = request.planning_time();
        let answer = move |turn| {
            let (response, code, message) = self.respond(&request, turn, |inputs, _| Ok(inputs.clone()));
            self.handle.log_reply("plan_kinematic_path", code, &message);
            self.handle.log_failure("reply", call.respond(GetMotionPlan::Response { motion_plan_response: response }));
        };
        Job::new(answer).within(time)
    }

    /// Plans in the inputs as `amend` has them. Also returns the response's code and message.
    pub fn respond(
        &self,
        request: &MotionRequest,
        turn: Result<Turn<ArmState>, Fault>,
        amend: impl Fn(&Inputs<ArmState>, &mut Vec<String>) -> Result<Inputs<ArmState>, Fault>,
    ) -> (MotionPlanResponse, i32, String) {
        let (began, mut warnings) = (Instant::now(), Vec::new());
        let mut response = MotionPlanResponse { group_name: request.group.clone(), ..Default::default() };
        let planned = survive(|| {
            let turn = turn?;
            let resolve = |inputs: &_| self.resolve(request, &amend(inputs, &mut warnings)?, &mut warnings);
            let (live, scene) = task::plan(&turn, &self.configuration, resolve)?;
            response.trajectory_start =
                outgoing::state(&live.problem.model.robot, &live.problem.task.positions, &scene);
            response.trajectory.joint_trajectory = trajectory(&live.problem, &live.motion.knots, Duration::ZERO);
            self.display(&response.trajectory_start, &response.trajectory);
            self.add_doubts(request, &live.problem, &turn.newest(), &mut warnings);
            Ok(())
        });
        let (code, message) = match planned {
            Ok(()) => (code::SUCCESS, task::remarks(warnings)),
            Err(fault) => (fault.code, fault.message),
        };
        (response.error_code, response.planning_time) = (error_code(code, &message), began.elapsed().as_secs_f64());
        (response, code, message)
    }

    /// A plan moves nothing, so what would stop a goal from being followed is only a warning here.
    fn add_doubts(
        &self,
        request: &MotionRequest,
        problem: &ArmProblem,
        inputs: &Inputs<ArmState>,
        to: &mut Vec<String>,
    ) {
        let mut measured = problem.task.joints.clone();
        measured.retain(|&joint| !request.start.names.contains(&problem.model.robot.joints[joint].name));
        let fresh =
            inputs.state.check_fresh(&measured, self.handle.now().as_secs_f64(), self.configuration.state_timeout);
        to.extend(fresh.err().iter().chain(inputs.refusals.after(0)).map(|fault| fault.message.clone()));
    }
}

/// Humble's type has `val` alone. Going by the names of the fields serves every distribution.
pub fn error_code(val: i32, message: &str) -> MoveItErrorCodes {
    let fields = serde_json::json!({ "val": val, "message": message, "source": "umbra" });
    let mut codes: MoveItErrorCodes = serde_json::from_value(fields).unwrap_or_default();
    codes.val = val;
    codes
}

/// A knot's time is a whole number of nanoseconds, which this recovers exactly.
pub fn knot_time(knot: &Knot) -> Duration {
    Duration::from_nanos((knot.time * 1e9).round() as u64)
}

/// Positions and velocities alone, so that the controller draws the cubic spline that was proven. `stamp` is the
/// time of the first knot, or zero for "on receipt".
pub fn trajectory(problem: &ArmProblem, knots: &[Knot], stamp: Duration) -> JointTrajectory {
    let point = |knot: &Knot| {
        let time = knot_time(knot) - knot_time(&knots[0]);
        JointTrajectoryPoint {
            positions: knot.position.to_vec(),
            velocities: knot.velocity.to_vec(),
            time_from_start: DurationMessage { sec: time.as_secs() as i32, nanosec: time.subsec_nanos() },
            ..Default::default()
        }
    };
    let robot = &problem.model.robot;
    JointTrajectory {
        header: header(stamp, &robot.links[0].name),
        joint_names: robot.joint_names(&problem.task.joints),
        points: knots.iter().map(point).collect(),
    }
}

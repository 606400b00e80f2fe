//! The motion with which a goal begins: the one that its client gives, or else a new plan.

use super::goal::MoveItGoal;
use super::state::ArmState;
use crate::api::facade::fit_trajectory;
use crate::execution::Fault;
use crate::request::ArmProblem;
use crate::ros::inputs::Inputs;
use crate::ros::parameters::Configuration;
use crate::ros::server::JobContext;
use crate::ros::server::first_plan::{self, FirstPlan, ResolvedRequest};

/// Returns a proven motion for an arm at rest.
pub fn first_motion(
    goal: &MoveItGoal,
    context: &JobContext<ArmState>,
    configuration: &Configuration,
    resolve: impl Fn(&Inputs<ArmState>, &mut Vec<String>) -> Result<ResolvedRequest<ArmProblem>, Fault>,
    warnings: &mut Vec<String>,
) -> Result<FirstPlan<ArmProblem>, Fault> {
    let may_leave = goal.is_repairable && configuration.replan;
    let is_left_already = may_leave && goal.was_tried.replace(true);
    if let Some(given) = goal.given.as_ref().filter(|_| !is_left_already) {
        let request = resolve(&context.newest(), warnings)?;
        let motion = fit_trajectory(given, &request.problem, configuration.goal_tolerance, warnings)?;
        match request.adopt(motion, configuration, &context.cancel) {
            Err(failure) if may_leave => warnings.push(format!("a new path is planned, as {failure}")),
            adopted => return Ok(adopted?),
        }
    }
    first_plan::plan(&context.renewed(), configuration, |inputs| resolve(inputs, warnings))
}

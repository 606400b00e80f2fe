//! The first plan for a request, whether or not the robot is to follow it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::pool::JobContext;
use crate::api::facade::PlannerConfig;
use crate::execution::{ExecutionPolicy, Fault, NewGoal, Observation, Replanner, find_conflict};
use crate::failure::Failure;
use crate::planners::Planner;
use crate::request::PlanningProblem;
use crate::ros::inputs::Inputs;
use crate::ros::parameters::Configuration;
use crate::scene::PlanningScene;

/// A request that has been resolved against one snapshot of the inputs.
#[derive(Clone)]
pub struct ResolvedRequest<P> {
    pub problem: P,
    pub scene: PlanningScene,
    pub planner: Planner,
    /// The planning time that the request allows.
    pub time: Duration,
}

/// A first motion, and the newest scene in which it is known to be free.
pub struct FirstPlan<P: PlanningProblem> {
    pub replanner: Replanner<P>,
    pub scene: PlanningScene,
}

impl<P: PlanningProblem> ResolvedRequest<P> {
    /// Plans for at most `time`.
    pub fn plan(
        mut self,
        time: Duration,
        configuration: &Configuration,
        cancel: &Arc<AtomicBool>,
    ) -> Result<Replanner<P>, Failure> {
        #[cfg(test)]
        crate::ros::fault_injection::check(&self.scene, "planning");
        let config = PlannerConfig { time, ..configuration.planner_config(self.planner, self.time, cancel) };
        self.expect_next_goal(configuration);
        config.plan(self.problem, &self.scene)
    }

    /// Makes a goal that can take over from a motion which is under way.
    pub fn into_new_goal(
        mut self,
        policy: ExecutionPolicy,
        configuration: &Configuration,
        cancel: &Arc<AtomicBool>,
    ) -> NewGoal<P> {
        let settings = configuration.planner_config(self.planner, self.time, cancel).settings();
        self.expect_next_goal(configuration);
        NewGoal { problem: self.problem, settings, policy }
    }

    fn expect_next_goal(&mut self, configuration: &Configuration) {
        if let Some(interval) = configuration.goal_interval {
            self.problem.expect_next_goal(interval);
        }
    }

    /// Proves a motion that was planned elsewhere.
    pub fn adopt(
        self,
        motion: P::Motion,
        configuration: &Configuration,
        cancel: &Arc<AtomicBool>,
    ) -> Result<FirstPlan<P>, Failure> {
        let config = configuration.planner_config(self.planner, self.time, cancel);
        Ok(FirstPlan { replanner: config.adopt(self.problem, motion, &self.scene)?, scene: self.scene })
    }
}

/// Plans until it finds a motion that is still free in the newest scene, or until the request's time is over.
pub fn plan<S: Clone, P: PlanningProblem>(
    context: &JobContext<S>,
    configuration: &Configuration,
    mut resolve: impl FnMut(&Inputs<S>) -> Result<ResolvedRequest<P>, Fault>,
) -> Result<FirstPlan<P>, Fault> {
    let mut request = resolve(&context.newest())?;
    loop {
        let planned_in = request.scene.clone();
        let allowed = request.time;
        let mut replanner = request.plan(context.time_left(allowed), configuration, &context.cancel)?;
        request = resolve(&context.newest())?;
        let newest = Observation { scene: request.scene.clone(), progress: 0.0 };
        let Some(conflict) = find_conflict(&mut replanner.problem, &replanner.motion, Some(&planned_in), &newest)
        else {
            return Ok(FirstPlan { replanner, scene: newest.scene });
        };
        if context.time_left(allowed).is_zero() {
            let message = format!("the scene changed while planning, and the motion found is blocked ({conflict})");
            return Err(Fault::blocked(message));
        }
    }
}

/// The message of a successful reply, which gives each warning once.
pub fn joined_warnings(mut warnings: Vec<String>) -> String {
    warnings.sort();
    warnings.dedup();
    warnings.join("; ")
}

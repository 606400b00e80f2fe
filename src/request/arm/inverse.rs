//! Inverse kinematics queries, as MoveIt's `compute_ik` answers them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::ik_cache::IkCache;
use super::problem::ArmProblem;
use crate::collision::arm::ArmModel;
use crate::failure::{Failure, Reason, Result};
use crate::request::motion::{Constraints, MotionRequest, PoseTarget};
use crate::scene::PlanningScene;
use crate::space::Space;

/// How far a solution may be from its pose, in metres and in radians about each axis. Away from the edge of the
/// workspace, solutions are far more exact.
pub(super) const IK_TOLERANCE: f64 = 1e-5;

pub const DEFAULT_IK_TIMEOUT: Duration = Duration::from_millis(500);

/// Asks for joint positions that put links at poses.
#[derive(Clone, Debug, Default)]
pub struct IkQuery {
    pub group: String,
    pub targets: Vec<PoseTarget>,
    /// The solution must satisfy these too.
    pub constraints: Constraints,
    pub avoid_collisions: bool,
    /// Zero means the default.
    pub timeout: Duration,
}

impl IkQuery {
    /// Returns the positions of all joints at a solution: the nearest to `seed` among the first few that are found.
    pub fn solve(
        &self,
        model: &Arc<ArmModel>,
        scene: &PlanningScene,
        seed: &[f64],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let began = Instant::now();
        let timeout = if self.timeout.is_zero() { DEFAULT_IK_TIMEOUT } else { self.timeout };
        // A seed is only a hint, so it may lie outside the limits by any amount.
        let task = self.motion_request()?.resolve(&model.robot, scene, seed, f64::INFINITY, warnings)?;
        let problem = ArmProblem::new(model.clone(), task);
        let validity = &mut problem.validity(self.avoid_collisions.then_some(scene));
        let solutions = problem
            .free_goal_states(&mut IkCache::default(), validity, || began.elapsed() >= timeout)
            .map_err(|failure| Failure { reason: Reason::NoIkSolution, ..failure })?;

        let start = problem.start();
        let mut nearest = &solutions[0];
        for solution in &solutions {
            if problem.space.distance(&start, solution) < problem.space.distance(&start, nearest) {
                nearest = solution;
            }
        }
        Ok(model.robot.with_state(seed, &problem.task.joints, nearest))
    }

    /// Returns the request whose goal states are the solutions.
    fn motion_request(&self) -> Result<MotionRequest> {
        if self.targets.is_empty() {
            return Err(Failure::new(Reason::InvalidGoal, "there is no pose to solve for"));
        }
        let mut goal = self.constraints.clone();
        for target in &self.targets {
            goal.add_position(target, IK_TOLERANCE);
            goal.add_orientation(target, [IK_TOLERANCE; 3]);
        }
        Ok(MotionRequest { group: self.group.clone(), goals: vec![goal], ..Default::default() })
    }
}

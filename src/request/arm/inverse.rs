//! Joint positions for given poses, as MoveIt's `compute_ik` gives them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::ArmProblem;
use super::goal_states::Solutions;
use crate::collision::arm::ArmModel;
use crate::failure::{Failure, Reason, Result};
use crate::request::{Constraints, MotionRequest, PoseTarget};
use crate::scene::PlanningScene;
use crate::space::Space;

/// In metres and radians. Away from the edge of the workspace, a solution is far more exact.
pub(super) const EXACT: f64 = 1e-5;

pub const DEFAULT_IK_TIMEOUT: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, Default)]
pub struct IkQuery {
    pub group: String,
    pub targets: Vec<PoseTarget>,
    /// The solution keeps these too.
    pub constraints: Constraints,
    pub avoid_collisions: bool,
    /// Zero means a default.
    pub timeout: Duration,
}

impl IkQuery {
    /// The full positions of the solution nearest to `seed` among the first few that are found.
    pub fn solve(
        &self,
        model: &Arc<ArmModel>,
        scene: &PlanningScene,
        seed: &[f64],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<f64>> {
        let (began, timeout) = (Instant::now(), if self.timeout.is_zero() { DEFAULT_IK_TIMEOUT } else { self.timeout });
        if self.targets.is_empty() {
            return Err(Failure::new(Reason::InvalidGoal, "there is no pose to solve for"));
        }
        let mut goal = self.constraints.clone();
        for target in &self.targets {
            goal.add_position(target, EXACT);
            goal.add_orientation(target, [EXACT; 3]);
        }
        let request = MotionRequest { group: self.group.clone(), goals: vec![goal], ..Default::default() };
        // A seed is only a hint, so it may lie anywhere.
        let problem =
            ArmProblem::new(model.clone(), request.resolve(&model.robot, scene, seed, f64::INFINITY, warnings)?);
        let guard = &mut problem.guard(Some(scene).filter(|_| self.avoid_collisions));
        let roots = problem.roots(&mut Solutions::default(), guard, || began.elapsed() >= timeout);
        let roots = roots.map_err(|failure| Failure { reason: Reason::NoIkSolution, ..failure })?;
        let start = problem.start();
        let distance = |root: &[f64]| problem.space.distance(&start, root);
        let nearest =
            roots.iter().fold(&roots[0], |best, root| if distance(root) < distance(best) { root } else { best });
        Ok(model.robot.with_state(seed, &problem.task.joints, nearest))
    }
}

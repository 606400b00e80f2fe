//! Replanning as the papers measure it: from the start, with no robot under way and so no haste.

use std::time::Instant;

use super::{Effort, Outcome, Replanner};
use crate::request::{PlanningProblem, Settings, Solver};
use crate::scene::{Change, PlanningScene};

impl<M: PlanningProblem> Replanner<M> {
    /// Trims the tree for a change of scene, and plans the whole motion again with the whole budget. It does not mix
    /// with `step`, which keeps its own record of what has been proven.
    pub fn replan_from_start(&mut self, [before, scene]: [&PlanningScene; 2], settings: &Settings) -> Outcome {
        let (began, vertices_before) = (Instant::now(), self.tree.len());
        self.problem.trim(scene, &Change::between(before, scene), &mut self.tree);
        let vertices_kept = self.tree.len();
        self.motion = self.problem.standing();
        let Settings { planner, seed, ref budget, .. } = *settings;
        let plan = self.problem.route(scene, &self.motion, 0.0, Solver { planner, seed, budget, tree: &mut self.tree });
        self.effort = Effort { time: began.elapsed(), vertices_before, vertices_kept };
        plan.map(|plan| self.motion = plan.motion).map_or_else(Outcome::Stopped, |()| Outcome::Replanned)
    }
}

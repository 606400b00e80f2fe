//! The goal tree that is kept from one search to the next.

use super::monitor::change_since;
use crate::request::PlanningProblem;
use crate::scene::PlanningScene;
use crate::search::GoalTree;

#[derive(Default)]
pub struct KeptTree {
    pub tree: GoalTree,
    /// The scene in which every edge of the tree is known to be free, if there is one.
    pub proven_in: Option<PlanningScene>,
}

impl KeptTree {
    /// Cuts off the branches that are no longer free in a scene. Returns how many vertices it removed.
    pub fn trim(&mut self, problem: &mut impl PlanningProblem, scene: &PlanningScene) -> usize {
        let change = change_since(self.proven_in.as_ref(), scene);
        let vertices_before = self.tree.len();
        if change.may_block() && vertices_before > 0 {
            problem.trim(scene, &change, &mut self.tree);
        }
        self.proven_in = Some(scene.clone());
        vertices_before - self.tree.len()
    }
}

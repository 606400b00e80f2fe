//! What the planners keep from one solve to the next while the robot moves.

use super::{Direction, Roadmap, Tree};
use crate::collision::Validity;
use crate::space::State;

/// The shadow only guides sampling, so a few thousand states describe it well enough.
const SHADOW_CAPACITY: usize = 4096;

/// This bounds the time of a trim that comes in the middle of a long search.
const MAX_VERTICES: usize = 50_000;

/// A tree rooted at the goals, and its shadow: the states that obstacles have cut off from it.
#[derive(Clone)]
pub struct GoalTree {
    pub tree: Tree,
    pub shadow: Vec<State>,
    /// Points whose convex hull contains the positions that the newest obstacles block. It is empty if they are unknown.
    pub obstacle: Vec<[f64; 2]>,
    /// The last path that `auto` returned, divided into short edges. A trim does not change it.
    pub previous_path: Vec<State>,
    /// The roadmap planners keep this in place of a tree. It needs no trimming.
    pub roadmap: Roadmap,
}

impl Default for GoalTree {
    fn default() -> Self {
        Self {
            tree: Tree::bounded(Direction::ToRoot, MAX_VERTICES),
            shadow: Vec::new(),
            obstacle: Vec::new(),
            previous_path: Vec::new(),
            roadmap: Roadmap::default(),
        }
    }
}

impl GoalTree {
    /// The number of vertices in the tree or in the roadmap, whichever is larger.
    pub fn len(&self) -> usize {
        self.tree.len().max(self.roadmap.states.len())
    }

    /// The ends of every edge of the tree, in the order of travel.
    pub fn edges(&self) -> impl Iterator<Item = (&[f64], &[f64])> {
        (0..self.tree.len()).filter_map(|vertex| self.tree.edge(vertex))
    }

    /// Moves into the shadow each vertex whose path to its goal is no longer free. `validity` needs to know only the
    /// obstacles that are new.
    pub fn trim(&mut self, validity: &mut (impl Validity + ?Sized)) {
        let len_before = self.len();
        let removed = self.tree.prune(|tree, vertex| match tree.edge(vertex) {
            Some((from, to)) => validity.edge_is_free(from, to),
            None => validity.state_is_free(tree.state(vertex)),
        });
        self.shadow.extend(removed);
        if self.len() < len_before {
            self.obstacle = validity.corners();
        }
        while self.shadow.len() > SHADOW_CAPACITY {
            self.shadow = self.shadow.drain(..).step_by(2).collect();
        }
    }

    /// Clears the shadow. A planner calls this when the tree has regrown.
    pub fn forget_shadow(&mut self) {
        self.shadow.clear();
        self.obstacle.clear();
    }
}

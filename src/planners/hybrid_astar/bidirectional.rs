//! The main loop of Hybrid A*. It grows a tree from each end in turn, and joins them by analytic expansion.

use parry3d_f64::glamx::DVec2;

use super::coarse_grid::CoarseGrid;
use super::cost_to_go::CostToGo;
use super::tree::{HybridTree, TreeHeuristic};
use crate::search::{Clock, Direction};
use crate::space::{Space, State};

/// The search stops at a path that is at most this many times as long as the two trees expect.
const GOOD_ENOUGH_RATIO: f64 = 1.02;

/// Once there is a path, the search looks for a better one for as many steps again, and for at least this many.
const MIN_IMPROVEMENT_STEPS: usize = 100;

/// The search gives up after this many steps for each grid node that it has seen, or after this many in all.
const MAX_STEPS_PER_GRID_NODE: usize = 16;
const MAX_STEPS: usize = 50_000;

/// A search that has taken this many steps is unlikely to succeed, so it leaves half of the time to sampling.
const LONG_SEARCH_STEPS: usize = 2048;

/// This many steps count as one iteration of the budget.
const STEPS_PER_ITERATION: usize = 64;

/// A heuristic that has expanded this many nodes may be covering the whole map in search of an enclosed end. From then
/// on the opposite heuristic expands nodes too, and soon shows whether that end is enclosed.
const LONG_HEURISTIC_STEPS: usize = 2048;

/// The half of the search that begins at the start, or the half that begins at the goal.
struct HalfSearch<'s> {
    direction: Direction,
    root: &'s [f64],
    root_grid_node: usize,
    /// This leads the tree to the other end.
    cost_to_go: CostToGo,
    tree: HybridTree,
    /// The length by which the path through the tree's newest node is expected to exceed the disc's shortest path.
    expected_excess: f64,
}

impl<'s> HalfSearch<'s> {
    fn new(grid: &CoarseGrid, direction: Direction, root: &'s [f64], root_grid_node: usize, other_end: usize) -> Self {
        Self {
            direction,
            root,
            root_grid_node,
            cost_to_go: CostToGo::new(other_end, DVec2::from_slice(root)),
            tree: HybridTree::new(grid, direction, root, root_grid_node),
            expected_excess: 0.0,
        }
    }

    /// Expands the heuristic until it reaches the tree's root, and returns the cost there. Returns `None` if either end
    /// is enclosed or the time runs out.
    fn cost_to_go_at_root(&mut self, other: &mut Self, grid: &mut CoarseGrid, clock: &Clock) -> Option<f64> {
        let mut step = 0;
        while self.cost_to_go.cost(self.root_grid_node).is_none() {
            step += 1;
            let other_has_failed =
                other.cost_to_go.is_exhausted() && other.cost_to_go.cost(other.root_grid_node).is_none();
            if self.cost_to_go.is_exhausted() || other_has_failed {
                return None;
            }
            if step % STEPS_PER_ITERATION == 0 && !clock.has_time() {
                return None;
            }
            self.cost_to_go.expand_next(grid, &other.cost_to_go);
            if step > LONG_HEURISTIC_STEPS && step % 4 == 0 {
                other.cost_to_go.expand_next(grid, &self.cost_to_go);
            }
        }
        self.cost_to_go.cost(self.root_grid_node)
    }

    /// Starts the tree again, and lets it graze obstacles near its root. Returns false if it was already allowed to.
    fn restart_without_clearance(&mut self, grid: &CoarseGrid) -> bool {
        let required_clearance = self.tree.requires_clearance_at_root;
        self.tree = HybridTree::new(grid, self.direction, self.root, self.root_grid_node);
        self.tree.requires_clearance_at_root = false;
        required_clearance
    }
}

pub struct BidirectionalSearch<'s, 'a> {
    grid: &'s mut CoarseGrid<'a>,
    forward: HalfSearch<'s>,
    backward: HalfSearch<'s>,
    best_poses: Option<Vec<State>>,
    best_length: f64,
}

impl<'s, 'a> BidirectionalSearch<'s, 'a> {
    /// Returns `None` if the start or the goal lies outside the grid.
    pub fn new(grid: &'s mut CoarseGrid<'a>, start: &'s [f64], goal: &'s [f64]) -> Option<Self> {
        let start_node = grid.add_node_at(DVec2::from_slice(start))?;
        let goal_node = grid.add_node_at(DVec2::from_slice(goal))?;
        let forward = HalfSearch::new(grid, Direction::FromRoot, start, start_node, goal_node);
        let backward = HalfSearch::new(grid, Direction::ToRoot, goal, goal_node, start_node);
        Some(Self { grid, forward, backward, best_poses: None, best_length: f64::INFINITY })
    }

    /// Returns poses from the start to the goal, between which the vehicle can drive.
    pub fn run(mut self, clock: &mut Clock) -> Option<Vec<State>> {
        let from_start = self.forward.cost_to_go_at_root(&mut self.backward, self.grid, clock)?;
        let from_goal = self.backward.cost_to_go_at_root(&mut self.forward, self.grid, clock)?;
        let disc_length = from_start.min(from_goal);
        let mut last_step = MAX_STEPS;
        for step in 0.. {
            if step > last_step.min(MAX_STEPS_PER_GRID_NODE * self.grid.nodes.len()) {
                break;
            }
            if step % STEPS_PER_ITERATION == 0 && is_out_of_budget(clock, step) {
                break;
            }
            let direction = if step % 2 == 0 { Direction::FromRoot } else { Direction::ToRoot };
            if !self.step(direction, disc_length) {
                break;
            }
            let expected_length = disc_length + self.forward.expected_excess + self.backward.expected_excess;
            if self.best_length <= GOOD_ENOUGH_RATIO * expected_length {
                break;
            }
            if self.best_poses.is_some() {
                last_step = last_step.min(step + step.max(MIN_IMPROVEMENT_STEPS));
            }
        }
        if let Some(trace) = clock.trace() {
            for half in [&self.forward, &self.backward] {
                trace.extend(half.tree.edges().map(|[parent, child]| half.direction.order(parent, child)));
            }
        }
        self.best_poses
    }

    /// Expands one node of one tree, and tries to join it to the other tree. Returns false if the tree is enclosed.
    fn step(&mut self, direction: Direction, disc_length: f64) -> bool {
        let (active, other) = direction.order(&mut self.forward, &mut self.backward);
        let mut heuristic =
            TreeHeuristic { grid: self.grid, cost_to_go: &mut active.cost_to_go, opposite: &other.cost_to_go };
        let Some(index) = active.tree.expand_next(&mut heuristic) else {
            return active.restart_without_clearance(self.grid);
        };
        let node = &active.tree.nodes[index];
        active.expected_excess = (node.cost + node.cost_to_go - disc_length).max(0.0);
        if let Some(target) = analytic_expansion_target(self.grid, &other.tree, node.pose.translation) {
            let (forward_node, backward_node) = direction.order(index, target);
            self.try_analytic_expansion(forward_node, backward_node);
        }
        true
    }

    /// Joins a node of each tree by the space's shortest curve. The result becomes the best path if it is shorter and
    /// the curve has clearance.
    fn try_analytic_expansion(&mut self, forward_node: usize, backward_node: usize) {
        let checker = self.grid.checker;
        let forward = &self.forward.tree;
        let backward = &self.backward.tree;
        let from = forward.nodes[forward_node];
        let to = backward.nodes[backward_node];
        let lower_bound = from.cost + from.pose.translation.distance(to.pose.translation) + to.cost;
        if lower_bound >= self.best_length {
            return;
        }
        let curve = checker.space().curve(&from.state(), &to.state());
        let length = from.cost + curve.length() + to.cost;
        if length < self.best_length && checker.curve_has_clearance(&curve) {
            let mut poses: Vec<_> = forward.ancestry(forward_node).map(|node| forward.nodes[node].state()).collect();
            poses.reverse();
            poses.extend(backward.ancestry(backward_node).map(|node| backward.nodes[node].state()));
            self.best_poses = Some(poses);
            self.best_length = length;
        }
    }
}

/// Takes an iteration from the budget, and returns whether the search must stop.
fn is_out_of_budget(clock: &mut Clock, step: usize) -> bool {
    clock.tick().is_err() || (step >= LONG_SEARCH_STEPS && clock.is_half_spent())
}

/// Chooses the node of `tree` at which an analytic expansion from a position aims, if the tree has passed near that
/// position. The node lies far enough back along the tree's branch that the vehicle can steer into it.
fn analytic_expansion_target(grid: &CoarseGrid, tree: &HybridTree, position: DVec2) -> Option<usize> {
    let nearby = grid.known_nodes_near(position).find_map(|grid_node| tree.first_arrival(grid_node))?;
    let run_up = 2.0 * grid.checker.space().turning_radius().max(grid.cell_size);
    Some(tree.ancestor_at_distance(nearby, run_up))
}

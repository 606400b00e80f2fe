//! The search tree of Hybrid A*. It grows by motion primitives from one end of the query, keeps one pose in each cell,
//! and follows the cost-to-go heuristic towards the other end.
//!
//! Where a primitive is blocked, primitives half as long are tried on finer cells. Each resolution level has its own
//! open list, and is chosen half as often as the next coarser one. So the search finds doors and tight turns without
//! covering open ground finely.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::{DPose2, DVec2};
use parry3d_f64::utils::hashset::HashSet;

use super::coarse_grid::CoarseGrid;
use super::cost_to_go::CostToGo;
use super::open_list::OpenList;
use super::primitives::PrimitiveSet;
use crate::search::Direction;
use crate::space::dubins::pose;
use crate::space::{Axis, Space, State};

/// The weight of the heuristic, as in weighted A*. It makes the search run straight on where the heuristic is right.
const HEURISTIC_WEIGHT: f64 = 1.2;

const MAX_LEVELS: usize = 4;

const ROOT: usize = 0;

#[derive(Clone, Copy, Default)]
pub struct PoseNode {
    pub pose: DPose2,
    yaw: f64,
    /// The path length from the root.
    pub cost: f64,
    /// The estimated path length to the other end.
    pub cost_to_go: f64,
    parent: u32,
    /// The node of the coarse grid that gave the estimate.
    grid_node: u32,
    /// The level and the index of the primitive that leads here from the parent.
    level: u8,
    primitive: u8,
    /// Bit `n` is set once the successors on level `n` have been queued.
    expanded_levels: u8,
}

impl PoseNode {
    pub fn state(&self) -> State {
        State::from_slice(&[self.pose.translation.x, self.pose.translation.y, self.yaw])
    }
}

struct ResolutionLevel {
    primitives: PrimitiveSet,
    closed_cells: HashSet<u64>,
    open: OpenList,
}

/// All that a tree needs to evaluate its heuristic.
pub struct TreeHeuristic<'h, 'a> {
    pub grid: &'h mut CoarseGrid<'a>,
    pub cost_to_go: &'h mut CostToGo,
    /// The other tree's heuristic.
    pub opposite: &'h CostToGo,
}

pub struct HybridTree {
    pub nodes: Vec<PoseNode>,
    /// Whether primitives need clearance even within one turning circle's length of the root. Further out they always do.
    pub requires_clearance_at_root: bool,
    turning_radius: f64,
    /// The directions of driving that lead away from the root: 1 is forwards and -1 is backwards.
    gears: &'static [f64],
    levels: Vec<ResolutionLevel>,
    /// How many times a level has been chosen.
    level_choices: usize,
    /// For each grid node, the first node of this tree that was closed there.
    first_arrivals: Vec<Option<u32>>,
}

impl HybridTree {
    /// `grid_node` is the node of the coarse grid in whose cell the root lies.
    pub fn new(grid: &CoarseGrid, direction: Direction, root: &[f64], grid_node: usize) -> Self {
        let space = grid.checker.space();
        let gears: &[f64] = match direction {
            _ if space.reverses() => &[1.0, -1.0],
            Direction::FromRoot => &[1.0],
            Direction::ToRoot => &[-1.0],
        };
        let mut tree = Self {
            nodes: Vec::with_capacity(256),
            requires_clearance_at_root: true,
            turning_radius: space.turning_radius(),
            gears,
            levels: Vec::new(),
            level_choices: 0,
            first_arrivals: Vec::new(),
        };
        tree.nodes.push(PoseNode {
            pose: pose(root),
            yaw: root[2],
            grid_node: grid_node as u32,
            ..PoseNode::default()
        });
        tree.add_level(grid.cell_size);
        tree.levels[0].open.push(0.0, ROOT);
        tree
    }

    /// Closes and expands the most promising node that lies in a new cell and whose primitive is free. Returns that
    /// node, or `None` if all open lists are empty.
    pub fn expand_next(&mut self, heuristic: &mut TreeHeuristic) -> Option<usize> {
        loop {
            let level = self.choose_level()?;
            let index = self.levels[level].open.pop()?;
            let node = self.nodes[index];
            let cell = self.cell_key(level, node.pose.translation, node.yaw);
            if self.levels[level].closed_cells.contains(&cell) {
                continue;
            }
            if index == ROOT || self.primitive_is_free(&node, heuristic.grid) {
                self.levels[level].closed_cells.insert(cell);
                self.first_arrivals.resize(heuristic.grid.nodes.len(), None);
                self.first_arrivals[node.grid_node as usize].get_or_insert(index as u32);
                self.queue_successors(index, 0, heuristic);
                self.queue_successors(index, level, heuristic);
                return Some(index);
            }
            if level + 1 < MAX_LEVELS {
                self.queue_successors(node.parent as usize, level + 1, heuristic);
            }
        }
    }

    /// The first node of this tree that was closed at a node of the coarse grid.
    pub fn first_arrival(&self, grid_node: usize) -> Option<usize> {
        let node = self.first_arrivals.get(grid_node).copied().flatten()?;
        Some(node as usize)
    }

    /// The poses of the parent and the child, for each primitive that was found free.
    pub fn edges(&self) -> impl Iterator<Item = [State; 2]> {
        let closed = self.nodes[1..].iter().filter(|node| node.expanded_levels != 0);
        closed.map(|node| [self.nodes[node.parent as usize].state(), node.state()])
    }

    /// A node and its ancestors, up to the root.
    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| (node != ROOT).then(|| self.nodes[node].parent as usize))
    }

    /// The nearest ancestor that lies at least `distance` before a node, or else the root.
    pub fn ancestor_at_distance(&self, node: usize, distance: f64) -> usize {
        let is_far_enough = |&ancestor: &usize| self.nodes[node].cost - self.nodes[ancestor].cost >= distance;
        self.ancestry(node).find(is_far_enough).unwrap_or(ROOT)
    }

    fn add_level(&mut self, primitive_length: f64) {
        let primitives = PrimitiveSet::new(primitive_length, self.turning_radius, self.gears);
        self.levels.push(ResolutionLevel { primitives, closed_cells: HashSet::default(), open: OpenList::default() });
    }

    /// Chooses the level whose turn it is, unless a coarser level has a node that is at least as promising.
    fn choose_level(&mut self) -> Option<usize> {
        self.level_choices += 1;
        let priority = |level: usize| self.levels[level].open.min_priority();
        let coarsest = (0..self.levels.len()).find(|&level| priority(level).is_finite())?;
        let due = (coarsest + self.level_choices.trailing_zeros() as usize).min(self.levels.len() - 1);
        (coarsest..=due).min_by(|&a, &b| priority(a).total_cmp(&priority(b)))
    }

    /// Queues the successors of a node on one level, unless that has been done. Collision checking is lazy: a primitive
    /// is checked only when its node leaves the open list.
    fn queue_successors(&mut self, parent: usize, level: usize, heuristic: &mut TreeHeuristic) {
        let TreeHeuristic { grid, cost_to_go, opposite } = heuristic;
        let from = self.nodes[parent];
        if from.expanded_levels & (1 << level) != 0 {
            return;
        }
        self.nodes[parent].expanded_levels |= 1 << level;
        if level == self.levels.len() {
            self.add_level(self.levels[level - 1].primitives.length / 2.0);
        }
        let cost = from.cost + self.levels[level].primitives.length;
        for index in 0..self.levels[level].primitives.all.len() {
            let primitive = &self.levels[level].primitives.all[index];
            let pose = from.pose * primitive.motion;
            let yaw = Axis::Wrapping.difference(0.0, from.yaw + primitive.turn);
            if self.levels[level].closed_cells.contains(&self.cell_key(level, pose.translation, yaw)) {
                continue;
            }
            let grid_node = cost_to_go.node_for(grid, from.grid_node as usize, pose.translation, opposite);
            let estimate = self.estimate_cost_to_go(pose, grid_node, grid, cost_to_go);
            self.levels[level].open.push((cost + HEURISTIC_WEIGHT * estimate) as f32, self.nodes.len());
            self.nodes.push(PoseNode {
                pose,
                yaw,
                cost,
                cost_to_go: estimate,
                parent: parent as u32,
                grid_node: grid_node as u32,
                level: level as u8,
                primitive: index as u8,
                expanded_levels: 0,
            });
        }
    }

    /// Adds to the disc's cost to go the length that the vehicle loses by turning towards the disc's path.
    fn estimate_cost_to_go(&self, pose: DPose2, grid_node: usize, grid: &CoarseGrid, cost_to_go: &CostToGo) -> f64 {
        let corner = cost_to_go.corner(grid_node);
        let to_corner = grid.position(corner).distance(pose.translation);
        let corner_is_near = to_corner < grid.cell_size.max(self.turning_radius);
        let aim = if corner_is_near { cost_to_go.corner(corner) } else { corner };
        let bearing = pose.inverse_transform_point(grid.position(aim)).normalize_or(DVec2::X);
        let cosine = if let [gear] = self.gears { gear * bearing.x } else { bearing.x.abs() };
        // A turn through an angle loses that angle minus its sine, in turning radii. This polynomial approximates the
        // loss without an arc cosine.
        let turning_loss = 0.25 * (1.0 - cosine).powi(2) * (PI - 0.7 * (1.0 - cosine * cosine));
        cost_to_go.cost(corner).unwrap_or(0.0) + to_corner + self.turning_radius * turning_loss
    }

    /// Checks the primitive that leads to a node from its parent.
    fn primitive_is_free(&self, node: &PoseNode, grid: &CoarseGrid) -> bool {
        let parent = &self.nodes[node.parent as usize];
        let primitive = &self.levels[usize::from(node.level)].primitives.all[usize::from(node.primitive)];
        let curve = primitive.curve_from(parent.pose.translation, parent.yaw);
        let is_near_root = parent.cost < TAU * self.turning_radius.max(grid.cell_size);
        if is_near_root && !self.requires_clearance_at_root {
            grid.checker.curve_is_free(&curve)
        } else {
            grid.checker.curve_has_clearance(&curve)
        }
    }

    fn cell_key(&self, level: usize, position: DVec2, yaw: f64) -> u64 {
        self.levels[level].primitives.cell_key(position - self.nodes[ROOT].pose.translation, yaw)
    }
}

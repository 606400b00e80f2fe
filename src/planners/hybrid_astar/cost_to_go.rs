//! The cost-to-go heuristic of Hybrid A*: the distance from each grid node to a source node, for a disc that turns
//! freely. The literature calls it the holonomic-with-obstacles heuristic.
//!
//! It is computed by an A* search that stops as soon as it can answer a query, and resumes for the next. Paths are not
//! bound to the grid's eight directions, which would overestimate them by up to 8%. As in Theta* with angle propagation
//! (Nash, Daniel, Koenig and Felner, 2007), a path leads straight to the last corner while that corner is visible.

use parry3d_f64::glamx::{DVec2, I64Vec2, Vec2};

use super::coarse_grid::{CoarseGrid, GridNode};
use super::open_list::OpenList;

const NEIGHBOUR_OFFSETS: [[i64; 2]; 8] = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];

/// A line of sight may pass this many cell sizes nearer to an obstacle than a node's clearance allows.
const SIGHT_TOLERANCE: f64 = 0.1;

/// Two nodes are on the same side of a wall if their costs differ by at most their distance plus this many cell sizes.
const SAME_SIDE_TOLERANCE: f64 = 1.0;

/// The directions between two that are less than a half turn apart.
#[derive(Clone, Copy)]
struct VisibilityCone {
    right: Vec2,
    left: Vec2,
}

impl VisibilityCone {
    /// The directions that pass within about `half_width` of the tip of a vector.
    fn around(vector: DVec2, half_width: f64) -> Self {
        let sideways = vector.perp() * (half_width / vector.length());
        Self { right: (vector - sideways).as_vec2(), left: (vector + sideways).as_vec2() }
    }

    fn contains(self, direction: Vec2) -> bool {
        (self.right.perp_dot(direction) >= 0.0) & (direction.perp_dot(self.left) >= 0.0)
    }

    fn intersection(self, other: Self) -> Self {
        let right = if self.right.perp_dot(other.right) > 0.0 { other.right } else { self.right };
        let left = if other.left.perp_dot(self.left) > 0.0 { other.left } else { self.left };
        Self { right, left }
    }
}

/// What the search knows about one grid node.
#[derive(Clone, Copy)]
struct CostLabel {
    cost: f32,
    /// The node at which the path from here to the source first turns. Theta* calls it the parent.
    corner: u32,
    /// The neighbour whose expansion gave this label.
    predecessor: u32,
    is_closed: bool,
    /// The directions from the corner that are free as far as this node.
    visible: VisibilityCone,
}

const UNREACHED: CostLabel = CostLabel {
    cost: f32::INFINITY,
    corner: 0,
    predecessor: 0,
    is_closed: false,
    visible: VisibilityCone { right: Vec2::ZERO, left: Vec2::ZERO },
};

/// A resumable A* search from a source node. Some methods also take the `opposite` search, which runs from this one's
/// target to its source, and whose costs keep this one narrow.
pub struct CostToGo {
    source: usize,
    /// The position towards which the search expands.
    target: DVec2,
    labels: Vec<CostLabel>,
    open: OpenList,
}

impl CostToGo {
    pub fn new(source: usize, target: DVec2) -> Self {
        let mut labels = Vec::with_capacity(1024);
        labels.resize(source + 1, UNREACHED);
        labels[source] = CostLabel { cost: 0.0, corner: source as u32, predecessor: source as u32, ..UNREACHED };
        let mut open = OpenList::default();
        open.push(0.0, source);
        Self { source, target, labels, open }
    }

    /// The cost between a node and the source, if the search has reached that node.
    pub fn cost(&self, node: usize) -> Option<f64> {
        self.labels.get(node).map(|label| f64::from(label.cost)).filter(|cost| cost.is_finite())
    }

    /// The node at which the path from a reached node to the source first turns.
    pub fn corner(&self, node: usize) -> usize {
        self.labels[node].corner as usize
    }

    /// Whether the search has reached all the nodes that it can.
    pub fn is_exhausted(&self) -> bool {
        self.open.min_priority().is_infinite()
    }

    /// Returns the node whose cost stands for a point, which lies near the reached node `previous`. That is the node of
    /// the point's own cell, unless the costs of the two nodes show that a wall lies between them.
    pub fn node_for(&mut self, grid: &mut CoarseGrid, previous: usize, point: DVec2, opposite: &Self) -> usize {
        let Some(own) = grid.node_in(grid.cell_at(point)) else { return previous };
        let Some(previous_cost) = self.cost(previous) else { return previous };
        let distance = grid.position(own).distance(grid.position(previous));
        let max_difference = distance + SAME_SIDE_TOLERANCE * grid.cell_size;
        if self.cost(own).is_none() {
            let to_target = opposite.lower_bound(own, grid.position(own), self.target);
            let max_priority = previous_cost + max_difference + to_target;
            while self.cost(own).is_none() && self.open.min_priority() < max_priority {
                self.expand_next(grid, opposite);
            }
        }
        let is_same_side = self.cost(own).is_some_and(|cost| (cost - previous_cost).abs() <= max_difference);
        if is_same_side { own } else { previous }
    }

    /// Closes the most promising open node, and relaxes the edges to its neighbours.
    pub fn expand_next(&mut self, grid: &mut CoarseGrid, opposite: &Self) {
        let Some(node) = self.open.pop().filter(|&node| !self.labels[node].is_closed) else { return };
        let GridNode { cell, disc } = grid.nodes[node];
        let label = self.close(grid, node);
        let corner_position = grid.position(label.corner as usize);
        let corner_cost = self.labels[label.corner as usize].cost;
        for offset in NEIGHBOUR_OFFSETS {
            let Some(next) = grid.node_in(cell + I64Vec2::from(offset)) else { continue };
            if next >= self.labels.len() {
                self.labels.resize(next + 64, UNREACHED);
            }
            if self.labels[next].is_closed {
                continue;
            }
            let next_disc = grid.nodes[next].disc;
            let from_corner = (next_disc.position - corner_position).as_vec2();
            let (cost, corner) = if label.visible.contains(from_corner) {
                (corner_cost + from_corner.length(), label.corner)
            } else {
                (label.cost + disc.position.distance(next_disc.position) as f32, node as u32)
            };
            if cost < self.labels[next].cost && grid.are_connected(disc, next_disc) {
                self.labels[next] = CostLabel { cost, corner, predecessor: node as u32, ..UNREACHED };
                let to_target = opposite.lower_bound(next, next_disc.position, self.target) as f32;
                self.open.push(cost + to_target, next);
            }
        }
    }

    /// Marks a node as closed, computes its visibility cone, and returns its label.
    fn close(&mut self, grid: &CoarseGrid, node: usize) -> CostLabel {
        let mut label = CostLabel { is_closed: true, ..self.labels[node] };
        if node != self.source {
            let disc = grid.nodes[node].disc;
            let half_width = disc.clearance.max(0.0) + SIGHT_TOLERANCE * grid.cell_size;
            label.visible = VisibilityCone::around(disc.position - grid.position(label.corner as usize), half_width);
            if label.predecessor != label.corner {
                label.visible = label.visible.intersection(self.labels[label.predecessor as usize].visible);
            }
        }
        self.labels[node] = label;
        label
    }

    /// A lower bound on the cost of a node. No path from the source to the target through a node that is not yet closed
    /// is shorter than the lowest priority in the open list.
    fn lower_bound(&self, node: usize, position: DVec2, source_position: DVec2) -> f64 {
        match self.labels.get(node).filter(|label| label.is_closed) {
            Some(label) => label.cost.into(),
            None if self.is_exhausted() => position.distance(source_position),
            None => position.distance(source_position).max(self.open.min_priority() - position.distance(self.target)),
        }
    }
}

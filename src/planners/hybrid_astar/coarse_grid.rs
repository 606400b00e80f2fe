//! The coarse grid on which the cost-to-go heuristic is computed. Its cells are evaluated only when a search asks.
//!
//! The grid treats the vehicle as a disc: the inscribed circle of its footprint. Each cell has one node, at its centre
//! or else as near to the centre as the disc fits. The moved nodes line the obstacles and fall into doorways, so the
//! cells can be far wider than the gaps that they must find.

use parry3d_f64::glamx::{DVec2, I64Vec2};

use crate::collision::vehicle::VehicleChecker;

/// A node's clearance is measured up to this many cell sizes.
const CLEARANCE_RANGE: f64 = 0.8;

/// A node is pushed out of obstacles at most this many times, and by at most this many cell sizes in all.
const MAX_PUSHES: usize = 3;
const MAX_PUSH_DISTANCE: f64 = 0.6;

/// A gap counts as open if it has this fraction of the disc's width. An error in that direction loses no passage.
const MIN_GAP_FRACTION: f64 = 0.93;

/// The line between two nodes is bisected this many times before it counts as closed.
const MAX_BISECTIONS: u32 = 3;

/// These two bound the grid's memory: the cells along its longer side, and its nodes.
const MAX_CELLS_ACROSS: f64 = 2000.0;
const MAX_NODES: usize = 100_000;

/// The values in `CoarseGrid::cells`. A cell with a node holds `FIRST_NODE` plus the node's index.
const NOT_EVALUATED: u32 = 0;
const NO_NODE: u32 = 1;
const FIRST_NODE: u32 = 2;

/// A position at which the disc fits, or nearly fits.
#[derive(Clone, Copy)]
pub struct DiscPlacement {
    pub position: DVec2,
    /// The signed distance from the disc to the nearest obstacle.
    pub clearance: f64,
}

#[derive(Clone, Copy)]
pub struct GridNode {
    pub cell: I64Vec2,
    pub disc: DiscPlacement,
}

pub struct CoarseGrid<'a> {
    pub checker: &'a VehicleChecker,
    pub cell_size: f64,
    /// The centre of cell (0, 0).
    origin: DVec2,
    /// The number of cells in x and in y.
    size: I64Vec2,
    cells: Vec<u32>,
    pub nodes: Vec<GridNode>,
}

impl<'a> CoarseGrid<'a> {
    pub fn new(checker: &'a VehicleChecker, cell_size: f64) -> Self {
        let bounds = checker.space().floor();
        let extent = bounds.high - bounds.low;
        let cell_size = cell_size.max(extent.max_element() / MAX_CELLS_ACROSS);
        let size = (extent / cell_size).ceil().as_i64vec2().max(I64Vec2::ONE);
        let cells = vec![NOT_EVALUATED; size.x as usize * size.y as usize];
        Self { checker, cell_size, origin: bounds.low + cell_size / 2.0, size, cells, nodes: Vec::with_capacity(1024) }
    }

    pub fn cell_at(&self, point: DVec2) -> I64Vec2 {
        ((point - self.origin) / self.cell_size + 0.5).as_i64vec2()
    }

    pub fn position(&self, node: usize) -> DVec2 {
        self.nodes[node].disc.position
    }

    /// Whether the grid takes no more nodes.
    pub fn is_full(&self) -> bool {
        self.nodes.len() >= MAX_NODES
    }

    /// Makes a free position the node of its cell, unless the cell already has one. Returns the cell's node.
    pub fn add_node_at(&mut self, position: DVec2) -> Option<usize> {
        let clearance = self.checker.signed_distance(position, CLEARANCE_RANGE * self.cell_size).distance.max(0.0);
        self.node_or_insert_with(self.cell_at(position), |_| Some(DiscPlacement { position, clearance }))
    }

    /// Returns the node of a cell, if the disc fits there.
    #[inline]
    pub fn node_in(&mut self, cell: I64Vec2) -> Option<usize> {
        self.node_or_insert_with(cell, |grid| {
            let centre = grid.origin + cell.as_dvec2() * grid.cell_size;
            grid.place_disc_near(centre, MAX_PUSH_DISTANCE * grid.cell_size)
        })
    }

    /// The nodes that have been found so far in a point's cell and in the four cells beside it.
    pub fn known_nodes_near(&self, point: DVec2) -> impl Iterator<Item = usize> {
        let cell = self.cell_at(point);
        let cells = [[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]].map(|step| cell + I64Vec2::from(step));
        cells.into_iter().filter_map(|cell| self.stored_node(self.index(cell)?))
    }

    /// Estimates whether the disc can move nearly straight from one placement to another.
    pub fn are_connected(&self, from: DiscPlacement, to: DiscPlacement) -> bool {
        if self.line_is_open(from, to, MAX_BISECTIONS) {
            return true;
        }
        // A door may lie between this line and the next. It is wider than the disc, so these probes cannot miss it.
        let centre = from.position.midpoint(to.position);
        let line = to.position - from.position;
        let sideways = line.perp().normalize_or_zero();
        let spacing = (1.5 * self.checker.inscribed_radius()).max(self.cell_size / 4.0);
        let probes_per_side = (self.cell_size / 2.0 / spacing + 0.3) as u32;
        let offsets = (1..=probes_per_side).flat_map(|probe| [1.0, -1.0].map(|side| side * f64::from(probe) * spacing));
        let mut doors = offsets.filter_map(|offset| self.place_disc_midway(centre + offset * sideways, line));
        doors.any(|door| self.line_is_open(from, door, MAX_BISECTIONS) && self.line_is_open(door, to, MAX_BISECTIONS))
    }

    #[inline]
    fn node_or_insert_with(
        &mut self,
        cell: I64Vec2,
        place_disc: impl FnOnce(&Self) -> Option<DiscPlacement>,
    ) -> Option<usize> {
        let index = self.index(cell)?;
        if self.cells[index] == NOT_EVALUATED {
            self.cells[index] = match place_disc(self) {
                Some(disc) if !self.is_full() => {
                    let node = self.nodes.len() as u32;
                    self.nodes.push(GridNode { cell, disc });
                    FIRST_NODE + node
                }
                _ => NO_NODE,
            };
        }
        self.stored_node(index)
    }

    #[inline]
    fn stored_node(&self, index: usize) -> Option<usize> {
        (self.cells[index] as usize).checked_sub(FIRST_NODE as usize)
    }

    fn index(&self, cell: I64Vec2) -> Option<usize> {
        let is_inside = cell.min_element() >= 0 && cell.cmplt(self.size).all();
        is_inside.then(|| cell.y as usize * self.size.x as usize + cell.x as usize)
    }

    /// Places the disc near the middle of a line. This fails where a wall across the line pushes the disc along it.
    fn place_disc_midway(&self, middle: DVec2, line: DVec2) -> Option<DiscPlacement> {
        let disc = self.place_disc_near(middle, line.length() / 2.0)?;
        let stays_midway = (disc.position - middle).dot(line).abs() <= line.length_squared() / 4.0;
        stays_midway.then_some(disc)
    }

    /// Places the disc at a point, and pushes it out of the obstacles by no more than `max_distance`.
    fn place_disc_near(&self, point: DVec2, max_distance: f64) -> Option<DiscPlacement> {
        let allowed_overlap = (1.0 - MIN_GAP_FRACTION) * self.checker.inscribed_radius() + 1e-6;
        let mut position = point;
        for _ in 0..MAX_PUSHES {
            let clearance = self.checker.signed_distance(position, CLEARANCE_RANGE * self.cell_size);
            if clearance.distance >= -allowed_overlap {
                return Some(DiscPlacement { position, clearance: clearance.distance });
            }
            position -= clearance.distance * clearance.gradient;
            if clearance.gradient == DVec2::ZERO || position.distance_squared(point) > max_distance * max_distance {
                break;
            }
        }
        None
    }

    /// Whether the free circles around two placements, and around those that bisection puts between them, cover a strip
    /// that is wide enough for the disc.
    fn line_is_open(&self, from: DiscPlacement, to: DiscPlacement, bisections: u32) -> bool {
        let radius = self.checker.inscribed_radius();
        let line = to.position - from.position;
        let covered_length = |disc: DiscPlacement| {
            ((radius + disc.clearance).powi(2) - (MIN_GAP_FRACTION * radius).powi(2)).max(0.0).sqrt()
        };
        if (covered_length(from) + covered_length(to)).powi(2) >= line.length_squared() {
            return true;
        }
        let Some(middle) = self.place_disc_midway(from.position.midpoint(to.position), line) else { return false };
        match bisections.checked_sub(1) {
            Some(left) => self.line_is_open(from, middle, left) && self.line_is_open(middle, to, left),
            None => line.length() < 2.0 * radius,
        }
    }
}

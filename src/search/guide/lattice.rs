//! Hybrid A* (Dolgov, Thrun, Montemerlo and Diebel, 2008): a tree of short drives from one end of the query, which
//! keeps one pose in each cell of a lattice and is drawn along a field towards the other end.
//!
//! Where a drive is blocked, drives half as long are tried on a finer lattice. Each level has its own queue and half
//! the turns of the one above, so doors and tight turns are found without flooding the open floor finely.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::{DPose2, DVec2};
use parry3d_f64::utils::hashset::HashSet;

use super::drives::Drives;
use super::field::Field;
use super::mesh::Mesh;
use super::waiting::Waiting;
use crate::search::Direction;
use crate::space::dubins::pose;
use crate::space::{Axis, Space, State};

/// The cost to go counts this many times, so that the search dives where the field is right.
const GREED: f64 = 1.2;

const LEVELS: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Node {
    pub pose: DPose2,
    yaw: f64,
    /// From the root, and the estimate from here to the other end.
    pub cost: f64,
    pub to_go: f64,
    parent: u32,
    /// The spot that the estimate came from.
    spot: u32,
    /// The drive from the parent.
    level: u8,
    drive: u8,
    /// A bit for each level whose drives from here have been queued.
    expanded: u8,
}

impl Node {
    pub fn state(&self) -> State {
        State::from_slice(&[self.pose.translation.x, self.pose.translation.y, self.yaw])
    }
}

struct Level {
    drives: Drives,
    visited: HashSet<u64>,
    waiting: Waiting,
}

/// What draws a lattice on.
pub struct Guidance<'g, 'a> {
    pub mesh: &'g mut Mesh<'a>,
    pub field: &'g mut Field,
    pub opposite: &'g Field,
}

pub struct Lattice {
    pub nodes: Vec<Node>,
    /// Whether drives need room even within a turning circle's length of the root.
    pub wants_room: bool,
    radius: f64,
    /// The signs of the lengths that lead away from the root.
    gears: &'static [f64],
    levels: Vec<Level>,
    turn: usize,
    /// For each spot, the first node that was reached there.
    arrivals: Vec<Option<u32>>,
}

impl Lattice {
    pub fn new(mesh: &Mesh, direction: Direction, (root, spot): (&[f64], usize), wants_room: bool) -> Self {
        let space = mesh.checker.space();
        let gears: &[f64] = match direction {
            _ if space.reverses() => &[1.0, -1.0],
            Direction::FromRoot => &[1.0],
            Direction::ToRoot => &[-1.0],
        };
        let mut nodes = Vec::with_capacity(256);
        nodes.push(Node { pose: pose(root), yaw: root[2], spot: spot as u32, ..Node::default() });
        let radius = space.turning_radius();
        let mut lattice = Self { nodes, wants_room, radius, gears, levels: Vec::new(), turn: 0, arrivals: Vec::new() };
        lattice.add_level(mesh.side);
        lattice.levels[0].waiting.push(0.0, 0);
        lattice
    }

    fn add_level(&mut self, stride: f64) {
        let drives = Drives::new(stride, self.radius, self.gears);
        self.levels.push(Level { drives, visited: HashSet::default(), waiting: Waiting::default() });
    }

    /// Adds the most promising drive that is clear and ends in a new cell. Returns its node, unless the tree has died
    /// out.
    pub fn grow(&mut self, guidance: &mut Guidance) -> Option<usize> {
        loop {
            let level = self.next_level()?;
            let number = self.levels[level].waiting.pop()?;
            let node = self.nodes[number];
            let cell = self.cell(level, node.pose.translation, node.yaw);
            if self.levels[level].visited.contains(&cell) {
                continue;
            }
            if number == 0 || self.can_drive_to(&node, guidance.mesh) {
                self.levels[level].visited.insert(cell);
                self.arrivals.resize(guidance.mesh.spots.len(), None);
                self.arrivals[node.spot as usize].get_or_insert(number as u32);
                [0, level].into_iter().for_each(|level| self.expand(number, level, guidance));
                return Some(number);
            }
            if level + 1 < LEVELS {
                self.expand(node.parent as usize, level + 1, guidance);
            }
        }
    }

    /// The level whose turn it is, unless a coarser one has a drive that promises as much.
    fn next_level(&mut self) -> Option<usize> {
        self.turn += 1;
        let promise = |level: usize| self.levels[level].waiting.least();
        let coarsest = (0..self.levels.len()).find(|&level| promise(level).is_finite())?;
        let due = (coarsest + self.turn.trailing_zeros() as usize).min(self.levels.len() - 1);
        (coarsest..=due).min_by(|&a, &b| promise(a).total_cmp(&promise(b)))
    }

    /// Queues each drive of a level from a node. It is tested only if its turn comes.
    fn expand(&mut self, parent: usize, level: usize, Guidance { mesh, field, opposite }: &mut Guidance) {
        let from = self.nodes[parent];
        if from.expanded & 1 << level != 0 {
            return;
        }
        self.nodes[parent].expanded |= 1 << level;
        if level == self.levels.len() {
            self.add_level(self.levels[level - 1].drives.stride / 2.0);
        }
        let cost = from.cost + self.levels[level].drives.stride;
        for index in 0..self.levels[level].drives.all.len() {
            let drive = &self.levels[level].drives.all[index];
            let (pose, yaw) = (from.pose * drive.motion, Axis::Wrapping.difference(0.0, from.yaw + drive.turn));
            if self.levels[level].visited.contains(&self.cell(level, pose.translation, yaw)) {
                continue;
            }
            let spot = field.spot_after(mesh, from.spot as usize, pose.translation, opposite);
            let (to_go, (parent, spot)) = (self.to_go(pose, spot, mesh, field), (parent as u32, spot as u32));
            self.levels[level].waiting.push((cost + GREED * to_go) as f32, self.nodes.len());
            let (level, drive) = (level as u8, index as u8);
            self.nodes.push(Node { pose, yaw, cost, to_go, parent, spot, level, drive, expanded: 0 });
        }
    }

    /// The field's cost, and what it takes to turn towards where the field leads.
    fn to_go(&self, pose: DPose2, spot: usize, mesh: &Mesh, field: &Field) -> f64 {
        let corner = field.corner(spot);
        let distance = mesh.place(corner).distance(pose.translation);
        let aim = if distance < mesh.side.max(self.radius) { field.corner(corner) } else { corner };
        let way = pose.inverse_transform_point(mesh.place(aim)).normalize_or(DVec2::X);
        let cosine = if let [gear] = self.gears { gear * way.x } else { way.x.abs() };
        // A turn through an angle loses the angle less its sine, in turning radii. This is near that, with no arc
        // cosine.
        let turning = 0.25 * (1.0 - cosine).powi(2) * (PI - 0.7 * (1.0 - cosine * cosine));
        field.cost(corner).unwrap_or(0.0) + distance + self.radius * turning
    }

    fn can_drive_to(&self, node: &Node, mesh: &Mesh) -> bool {
        let (from, drives) = (&self.nodes[node.parent as usize], &self.levels[usize::from(node.level)].drives);
        let curve = drives.all[usize::from(node.drive)].from(from.pose.translation, from.yaw);
        let may_graze = !self.wants_room && from.cost < TAU * self.radius.max(mesh.side);
        if may_graze { mesh.checker.curve_is_free(&curve) } else { mesh.checker.curve_has_clearance(&curve) }
    }

    fn cell(&self, level: usize, position: DVec2, yaw: f64) -> u64 {
        self.levels[level].drives.cell(position - self.nodes[0].pose.translation, yaw)
    }

    pub fn arrival(&self, spot: usize) -> Option<usize> {
        Some((*self.arrivals.get(spot)?)? as usize)
    }

    /// The parent's and the child's pose for each drive that was found clear.
    pub fn drives(&self) -> impl Iterator<Item = [State; 2]> {
        let grown = self.nodes[1..].iter().filter(|node| node.expanded != 0);
        grown.map(|node| [self.nodes[node.parent as usize].state(), node.state()])
    }

    /// A node and its ancestors.
    pub fn ancestry(&self, node: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(node), |&node| (node != 0).then(|| self.nodes[node].parent as usize))
    }
}

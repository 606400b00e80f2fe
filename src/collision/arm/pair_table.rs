//! A look-up table of the joint positions at which two nearby links are proven apart.
//!
//! The links on either side of a wrist are closer to each other than their bounding spheres stand out, so the spheres
//! could never clear them. But only one or two joints lie between such links, and a grid over those joints is small.

use std::f64::consts::TAU;
use std::ops::Range;

use super::body::{CollisionBody, RobotPart};
use super::chain::{KinematicChain, LinkPoses, MomentArms};
use super::curve::{JointMotionBound, Span};
use super::margin::PREFERRED_CLEARANCE;
use super::narrow_phase::ShapeDetail;
use super::pair_query::PairQuery;
use crate::model::arm::{JointKind, Robot};

/// The number of cells along each axis.
const CELLS: usize = 64;

/// How far a table extends past a joint's limits, as a fraction of the joint's range.
const BORDER: f64 = 0.01;

/// A count for each cell, after a first row and a first column of zeros.
type CellCounts = [[u16; CELLS + 1]; CELLS + 1];

/// A rectangle of cells, as its rows and its columns.
type CellBlock = [Range<usize>; 2];

pub struct PairTable {
    pub links: [usize; 2],
    /// There is one axis for each joint between the links. With only one joint, all columns are alike.
    pub axes: Vec<TableAxis>,
    /// A summed-area table: `[i][j]` counts the unproven cells before row `i` and before column `j`.
    unproven_sums: Box<CellCounts>,
}

pub struct TableAxis {
    /// An index into the robot's joints.
    pub joint: usize,
    /// The position at which the first cell begins.
    lower: f64,
    cell_width: f64,
    is_revolute: bool,
}

impl TableAxis {
    fn new(robot: &Robot, joint: usize) -> Self {
        let limits = robot.joints[joint].limits;
        let is_revolute = robot.joints[joint].kind != JointKind::Prismatic;
        let border = BORDER * (limits.upper - limits.lower) + 1e-3;
        let range = limits.upper - limits.lower + 2.0 * border;
        if is_revolute && range >= TAU {
            Self { joint, lower: -0.5 * TAU, cell_width: TAU / CELLS as f64, is_revolute }
        } else {
            Self { joint, lower: limits.lower - border, cell_width: range / CELLS as f64, is_revolute }
        }
    }

    /// Returns the cells that hold every position from `low` to `high`, if the table covers them all.
    fn cells(&self, [low, high]: [f64; 2]) -> Option<Range<usize>> {
        let is_in_another_turn = self.is_revolute && !(0.0..TAU).contains(&(low - self.lower));
        let start = if is_in_another_turn { self.lower + TAU * ((low - self.lower) / TAU).floor() } else { self.lower };
        let first = (low - start) / self.cell_width;
        let last = (high - start) / self.cell_width;
        if first >= 0.0 && last < CELLS as f64 {
            return Some(first as usize..last as usize + 1);
        }
        let covers_a_whole_turn = self.is_revolute && self.cell_width * CELLS as f64 >= TAU;
        covers_a_whole_turn.then_some(0..CELLS)
    }

    fn half_width(&self, cells: &Range<usize>) -> f64 {
        0.5 * self.cell_width * cells.len() as f64
    }

    fn middle(&self, cells: &Range<usize>) -> f64 {
        self.lower + self.cell_width * cells.start as f64 + self.half_width(cells)
    }
}

impl PairTable {
    /// Builds a table if the links must not touch and have one or two joints between them, of which neither is a mimic.
    pub fn new(robot: &Robot, parts: [&RobotPart; 2]) -> Option<Self> {
        let links = parts.map(|part| part.link);
        if robot.may_touch(links[0], links[1]) {
            return None;
        }
        let joints = joints_between(robot, links);
        if !(1..=2).contains(&joints.len()) || joints.iter().any(|&joint| robot.joints[joint].mimic.is_some()) {
            return None;
        }
        let chain = KinematicChain::new(robot, &joints, &vec![0.0; robot.joints.len()]);
        let [fixed, moving] = parts.map(|part| CollisionBody::new(&chain, part.clone(), 0.0));
        let axes = joints.iter().map(|&joint| TableAxis::new(robot, joint)).collect();
        let moment_arms = moving.moment_arms_from(&chain, fixed.frame);
        let mut builder = PairTableBuilder { chain, moving, fixed, moment_arms, axes, poses: LinkPoses::default() };

        let mut sums = Box::new([[0; CELLS + 1]; CELLS + 1]);
        builder.mark_unproven([0..CELLS, 0..CELLS], &mut sums);
        for i in 1..=CELLS {
            for j in 1..=CELLS {
                sums[i][j] += sums[i - 1][j] + sums[i][j - 1] - sums[i - 1][j - 1];
            }
        }
        Some(Self { links, axes: builder.axes, unproven_sums: sums })
    }

    /// Returns whether the links keep the preferred clearance wherever each axis lies within its range.
    pub fn clears(&self, ranges: &[[f64; 2]]) -> bool {
        let cells = |index: usize| self.axes.get(index).map_or(Some(0..CELLS), |axis| axis.cells(ranges[index]));
        let Some(rows) = cells(0) else { return false };
        let Some(columns) = cells(1) else { return false };
        // The block has no unproven cell if the sums at its two pairs of opposite corners are equal.
        let sums = &self.unproven_sums;
        sums[rows.end][columns.end] + sums[rows.start][columns.start]
            == sums[rows.start][columns.end] + sums[rows.end][columns.start]
    }
}

struct PairTableBuilder {
    chain: KinematicChain,
    moving: CollisionBody,
    fixed: CollisionBody,
    moment_arms: MomentArms,
    axes: Vec<TableAxis>,
    poses: LinkPoses,
}

impl PairTableBuilder {
    /// Sets the count of each cell of a block that cannot be proven to 1. It splits the block as often as it needs to.
    fn mark_unproven(&mut self, block: CellBlock, counts: &mut CellCounts) {
        let [rows, columns] = &block;
        // A descent into the meshes is only worth its time for small blocks.
        let finest = if rows.len() <= 2 { ShapeDetail::Exact } else { ShapeDetail::ConvexHull };
        if self.proves(&block, finest) {
            return;
        }
        if rows.len() == 1 {
            for column in columns.clone() {
                counts[rows.start + 1][column + 1] = 1;
            }
            return;
        }
        let column_parts = if self.axes.len() == 2 { halves(columns).to_vec() } else { vec![columns.clone()] };
        for rows in halves(rows) {
            for columns in &column_parts {
                self.mark_unproven([rows.clone(), columns.clone()], counts);
            }
        }
    }

    /// Returns whether the links are shown to keep the preferred clearance throughout a block.
    ///
    /// A sweep follows only one direction. So the joint with the longer moment arm is swept, and the range of the
    /// other joint counts as deviation.
    fn proves(&mut self, block: &CellBlock, finest: ShapeDetail) -> bool {
        let longest = self.moment_arms.iter().max_by(|a, b| a.length.total_cmp(&b.length));
        let swept_variable = longest.map(|moment_arm| self.chain.joints[moment_arm.joint].variable);
        let bound_of = |variable: usize| {
            let position = self.axes[variable].middle(&block[variable]);
            let half_width = self.axes[variable].half_width(&block[variable]);
            if swept_variable == Some(variable) {
                JointMotionBound { position, sweep: half_width, deviation: 0.0 }
            } else {
                JointMotionBound { position, sweep: 0.0, deviation: half_width }
            }
        };
        let region: Vec<_> = (0..self.axes.len()).map(bound_of).collect();
        self.chain.forward_kinematics(&region[..], Span::WHOLE, &mut self.poses);
        let query = PairQuery::between_links(&self.poses, &self.moving, &self.fixed, ShapeDetail::Exact);
        query.sweep_keeps(PREFERRED_CLEARANCE + self.poses.linearisation_error(&self.moment_arms), finest)
    }
}

fn halves(cells: &Range<usize>) -> [Range<usize>; 2] {
    let middle = cells.start + cells.len() / 2;
    [cells.start..middle, middle..cells.end]
}

/// Returns the joints that move one link relative to another.
fn joints_between(robot: &Robot, [mut a, mut b]: [usize; 2]) -> Vec<usize> {
    let mut joints = Vec::new();
    while a != b {
        let later_link = if a > b { &mut a } else { &mut b };
        let joint = *later_link - 1;
        joints.push(joint);
        *later_link = robot.joints[joint].parent;
    }
    joints.retain(|&joint| robot.joints[joint].kind != JointKind::Fixed);
    joints
}

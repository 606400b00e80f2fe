//! Where two nearby links are proven apart, for all positions of the one or two joints between them.
//!
//! Links across a wrist sit closer than their spheres stand out, so the screen could never clear them.

use std::f64::consts::TAU;
use std::ops::Range;

use super::chain::{Chain, Levers, Posture};
use super::checker::ROOMY_GAP;
use super::curve::{Span, Travel};
use super::layout::Body;
use super::model::Part;
use super::proof::Meeting;
use crate::model::arm::{JointKind, Robot};

const CELLS: usize = 64;

/// How far a table extends past a joint's limits, as a share of their range.
const BORDER: f64 = 0.01;

pub struct PairTable {
    pub links: [usize; 2],
    pub axes: Vec<TableAxis>,
    /// At `[i][j]`, how many of the cells before `i` and before `j` are not proven. With one joint, all
    /// columns are alike.
    unproven_before: Box<[[u16; CELLS + 1]; CELLS + 1]>,
}

pub struct TableAxis {
    pub joint: usize,
    lower: f64,
    cell: f64,
    turns: bool,
}

impl TableAxis {
    fn new(robot: &Robot, joint: usize) -> Self {
        let (limits, turns) = (robot.joints[joint].limits, robot.joints[joint].kind != JointKind::Prismatic);
        let border = BORDER * (limits.upper - limits.lower) + 1e-3;
        let (lower, range) = (limits.lower - border, limits.upper - limits.lower + 2.0 * border);
        let (lower, range) = if turns && range >= TAU { (-0.5 * TAU, TAU) } else { (lower, range) };
        Self { joint, lower, cell: range / CELLS as f64, turns }
    }

    /// The cells that hold every position from `low` to `high`, if the table covers them.
    fn cells(&self, [low, high]: [f64; 2]) -> Option<Range<usize>> {
        let is_wound = self.turns && !(0.0..TAU).contains(&(low - self.lower));
        let start = if is_wound { self.lower + TAU * ((low - self.lower) / TAU).floor() } else { self.lower };
        let (first, last) = ((low - start) / self.cell, (high - start) / self.cell);
        if first >= 0.0 && last < CELLS as f64 {
            return Some(first as usize..last as usize + 1);
        }
        (self.turns && self.cell * CELLS as f64 >= TAU).then_some(0..CELLS)
    }

    fn half_width(&self, cells: &Range<usize>) -> f64 {
        0.5 * self.cell * cells.len() as f64
    }

    fn middle(&self, cells: &Range<usize>) -> f64 {
        self.lower + self.cell * cells.start as f64 + self.half_width(cells)
    }
}

impl PairTable {
    /// A table for two links that must not touch and have one or two joints between them, neither a mimic.
    pub fn new(robot: &Robot, parts: [&Part; 2]) -> Option<Self> {
        let links = parts.map(|part| part.link);
        if robot.may_touch(links[0], links[1]) {
            return None;
        }
        let joints = joints_between(robot, links);
        if !(1..=2).contains(&joints.len()) || joints.iter().any(|&joint| robot.joints[joint].mimic.is_some()) {
            return None;
        }
        let chain = Chain::new(robot, &joints, &vec![0.0; robot.joints.len()]);
        let [fixed, moving] = parts.map(|part| Body::new(&chain, part.clone(), 0.0));
        let axes: Vec<_> = joints.iter().map(|&joint| TableAxis::new(robot, joint)).collect();
        let levers = moving.levers_from(&chain, fixed.frame);
        let mut survey = Survey { chain, moving, fixed, levers, axes, posture: Posture::default() };
        let mut unproven_before = Box::new([[0; CELLS + 1]; CELLS + 1]);
        survey.mark([0..CELLS, 0..CELLS], &mut unproven_before);
        for (i, j) in (1..=CELLS).flat_map(|i| (1..=CELLS).map(move |j| (i, j))) {
            let sums = &mut unproven_before;
            sums[i][j] += sums[i - 1][j] + sums[i][j - 1] - sums[i - 1][j - 1];
        }
        Some(Self { links, axes: survey.axes, unproven_before })
    }

    /// Whether the links keep the roomy gap wherever each axis lies within its range.
    pub fn clears(&self, ranges: &[[f64; 2]]) -> bool {
        let cells = |axis: usize| self.axes.get(axis).map_or(Some(0..CELLS), |it| it.cells(ranges[axis]));
        let (Some(i), Some(j)) = (cells(0), cells(1)) else { return false };
        let sums = &self.unproven_before;
        sums[i.end][j.end] + sums[i.start][j.start] == sums[i.start][j.end] + sums[i.end][j.start]
    }
}

struct Survey {
    chain: Chain,
    moving: Body,
    fixed: Body,
    levers: Levers,
    axes: Vec<TableAxis>,
    posture: Posture,
}

impl Survey {
    /// Marks, one row and column further on, the cells of a block that cannot be proven.
    fn mark(&mut self, block: [Range<usize>; 2], marks: &mut [[u16; CELLS + 1]; CELLS + 1]) {
        let smallest = block[0].len() == 1;
        if self.proves(&block, block[0].len() <= 2) {
            return;
        }
        if smallest {
            block[1].clone().for_each(|j| marks[block[0].end][j + 1] = 1);
            return;
        }
        let halves = |r: &Range<usize>| vec![r.start..r.start + r.len() / 2, r.start + r.len() / 2..r.end];
        let columns = if self.axes.len() == 2 { halves(&block[1]) } else { vec![block[1].clone()] };
        for rows in halves(&block[0]) {
            columns.iter().for_each(|columns| self.mark([rows.clone(), columns.clone()], marks));
        }
    }

    /// A sweep follows one direction, so the joint with the longer lever sweeps and the other is slack.
    fn proves(&mut self, block: &[Range<usize>; 2], within_hulls: bool) -> bool {
        let longest = self.levers.iter().max_by(|a, b| a.reach.total_cmp(&b.reach));
        let swept = longest.map(|lever| self.chain.joints[lever.joint].variable);
        let travel = |(variable, (axis, cells)): (usize, (&TableAxis, _))| {
            let (at, half) = (axis.middle(cells), axis.half_width(cells));
            if swept == Some(variable) {
                Travel { at, sweep: half, slack: 0.0 }
            } else {
                Travel { at, sweep: 0.0, slack: half }
            }
        };
        let travels: Vec<_> = self.axes.iter().zip(block).enumerate().map(travel).collect();
        self.chain.pose(&travels[..], Span::of(0, 0, 1), &mut self.posture);
        let meeting = Meeting::of_links(&self.posture, &self.moving, &self.fixed, true);
        meeting.sweep_keeps(ROOMY_GAP + self.posture.drift(&self.levers), within_hulls)
    }
}

/// The joints that move one link relative to another.
fn joints_between(robot: &Robot, [mut a, mut b]: [usize; 2]) -> Vec<usize> {
    let mut joints = Vec::new();
    while a != b {
        let deeper = if a > b { &mut a } else { &mut b };
        joints.push(*deeper - 1);
        *deeper = robot.joints[*deeper - 1].parent;
    }
    joints.retain(|&joint| robot.joints[joint].kind != JointKind::Fixed);
    joints
}

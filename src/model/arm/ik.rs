//! Inverse kinematics: moving joints, within their ranges, until constraints on links hold.
//!
//! The descent is Levenberg-Marquardt with a damping that falls with the squared error, so it takes safe steps far
//! from a solution and converges fast near one. It finds the solution near its seed, if any; callers restart it.

use std::f64::consts::TAU;

use parry3d_f64::math::Pose;
use smallvec::{SmallVec, smallvec};

use super::{JointKind, LinkConstraint, Residual, Robot};
use crate::space::{Axis, State};

const MOST_STEPS: usize = 100;

/// The damping for each unit of squared error. It keeps a step below 1.6 radians.
const DAMPING: f64 = 0.1;
const LEAST_DAMPING: f64 = 1e-12;

/// A squared error below this is none.
const SOLVED: f64 = 1e-18;

/// A descent has stalled when this many steps in a row leave more than this share of its least squared error.
const STALL: (usize, f64) = (4, 0.9);

/// Where the targets themselves are out of reach, these shares of the tolerances are aimed at in turn.
const WIDER_SHARES: [f64; 2] = [0.7, 0.98];

/// States give the `planned` joints, each within its `ranges`. The other joints stay at `positions`.
#[derive(Clone, Copy)]
pub struct IkSolver<'a> {
    pub robot: &'a Robot,
    pub planned: &'a [usize],
    pub positions: &'a [f64],
    pub ranges: &'a [Axis],
}

/// An error, and its derivative by each planned joint.
type Row = (f64, State);

impl IkSolver<'_> {
    pub fn poses(&self, state: &[f64]) -> Vec<Pose> {
        self.robot.link_poses(&self.robot.with_state(self.positions, self.planned, state))
    }

    /// A state in which both `goal` and `path` hold, found from a seed. It uses no more than `share` of the goal's
    /// tolerances if it can; of the path's it takes what it needs.
    pub fn solve(&self, seed: &[f64], goal: &[LinkConstraint], share: f64, path: &[LinkConstraint]) -> Option<State> {
        let mut state = State::from_slice(seed);
        let all_hold = |state: &[f64]| {
            let poses = self.poses(state);
            goal.iter().chain(path).all(|constraint| constraint.holds(&poses))
        };
        self.descend(&mut state, goal.iter().map(|constraint| (constraint, share)));
        if all_hold(&state) {
            return Some(state);
        }
        let stages = [(share, WIDER_SHARES[0])].into_iter().filter(|_| !path.is_empty());
        for (of_goal, of_path) in stages.chain(WIDER_SHARES.map(|share| (share, share))) {
            let goal = goal.iter().map(|constraint| (constraint, of_goal));
            self.descend(&mut state, goal.chain(path.iter().map(|constraint| (constraint, of_path))));
            if all_hold(&state) {
                return Some(state);
            }
        }
        None
    }

    /// Moves a state until each constraint uses no more than its share, or as near as it gets.
    pub fn descend<'c>(&self, state: &mut [f64], aims: impl Iterator<Item = (&'c LinkConstraint, f64)> + Clone) {
        state.iter_mut().zip(self.ranges).for_each(|(value, range)| *value = range.nearest(*value));
        let (mut least, mut idle) = (f64::INFINITY, 0);
        let mut rows = Vec::new();
        for _ in 0..MOST_STEPS {
            let poses = self.poses(state);
            rows.clear();
            for (constraint, share) in aims.clone() {
                let residuals = constraint.residuals(poses[constraint.link], share).into_iter().flatten();
                rows.extend(residuals.map(|residual| self.row(constraint, residual, &poses)));
            }
            let error: f64 = rows.iter().map(|(error, _)| error * error).sum();
            (least, idle) = if error < STALL.1 * least { (error, 0) } else { (least, idle + 1) };
            if error < SOLVED || idle >= STALL.0 {
                return;
            }
            self.step(state, &mut rows, DAMPING * error + LEAST_DAMPING);
        }
    }

    /// Takes whole turns out of the way from `near` to a state, wherever the ranges allow and no link moves by it.
    pub fn unwind(&self, state: &mut [f64], near: &[f64]) {
        for (column, &joint) in self.planned.iter().enumerate() {
            if self.robot.joints[joint].kind != JointKind::Prismatic && !self.robot.is_mimicked(joint) {
                let nearest = near[column] + Axis::Wrapping.difference(near[column], state[column]);
                let turns = [nearest, nearest - TAU.copysign(nearest - near[column])];
                let allowed = turns.into_iter().find(|&turn| self.ranges[column].holds(turn));
                state[column] = allowed.unwrap_or(state[column]);
            }
        }
    }

    fn row(&self, constraint: &LinkConstraint, residual: Residual, poses: &[Pose]) -> Row {
        let point = poses[constraint.link] * constraint.mount.translation;
        let mut row: State = smallvec![0.0; self.planned.len()];
        for index in self.robot.joints_above(constraint.link) {
            let (joint, frame) = (&self.robot.joints[index], poses[index + 1]);
            let Some(column) = self.planned.iter().position(|&planned| planned == self.robot.leader(index)) else {
                continue;
            };
            let axis = frame.rotation * joint.axis * joint.mimic.map_or(1.0, |mimic| mimic.multiplier);
            row[column] += match joint.kind {
                JointKind::Prismatic => residual.by_velocity.dot(axis),
                _ => residual.by_velocity.dot(axis.cross(point - frame.translation)) + residual.by_spin.dot(axis),
            };
        }
        (residual.error, row)
    }

    /// A joint that a step would take out of its range stops at the end, and the others make up for it.
    fn step(&self, state: &mut [f64], rows: &mut [Row], damping: f64) {
        loop {
            let step = least_squares(rows, state.len(), damping);
            if !step.iter().all(|value| value.is_finite()) {
                return;
            }
            let end = |column: usize| self.ranges[column].nearest(state[column] + step[column]);
            let Some(stopped) = (0..state.len()).find(|&column| end(column) != state[column] + step[column]) else {
                return state.iter_mut().zip(step).for_each(|(value, step)| *value += step);
            };
            let end = end(stopped);
            for (error, row) in rows.iter_mut() {
                *error += std::mem::take(&mut row[stopped]) * (end - state[stopped]);
            }
            state[stopped] = end;
        }
    }
}

/// The step that solves (JᵀJ + damping · I) · step = −Jᵀe. The matrix is positive definite, so Gaussian
/// elimination needs no pivoting.
fn least_squares(rows: &[Row], size: usize, damping: f64) -> State {
    let (mut matrix, mut step): (SmallVec<[f64; 64]>, State) = (smallvec![0.0; size * size], smallvec![0.0; size]);
    for i in 0..size {
        matrix[i * size + i] = damping;
        for (error, row) in rows {
            step[i] -= row[i] * error;
            (i..size).for_each(|j| matrix[i * size + j] += row[i] * row[j]);
        }
    }
    for i in 0..size {
        for below in i + 1..size {
            let factor = matrix[i * size + below] / matrix[i * size + i];
            (below..size).for_each(|j| matrix[below * size + j] -= factor * matrix[i * size + j]);
            step[below] -= factor * step[i];
        }
    }
    for i in (0..size).rev() {
        let known: f64 = (i + 1..size).map(|j| matrix[i * size + j] * step[j]).sum();
        step[i] = (step[i] - known) / matrix[i * size + i];
    }
    step
}

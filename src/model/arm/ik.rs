//! Inverse kinematics: moves joints, within their ranges, until constraints on links hold.
//!
//! The descent is Levenberg-Marquardt. Its damping falls with the squared error, so it takes safe steps far from a
//! solution and converges fast near one. It finds only a solution near its seed, so callers restart it from other seeds.

use std::f64::consts::TAU;

use parry3d_f64::math::Pose;

use super::least_squares::DampedLeastSquares;
use super::{JointKind, LinkConstraint, Robot};
use crate::space::{Axis, State};

const MOST_STEPS: usize = 100;

/// The damping for each unit of squared error. It keeps a step below 1.6 radians.
const DAMPING: f64 = 0.1;
const LEAST_DAMPING: f64 = 1e-12;

/// A descent has converged when its squared error is below this.
const CONVERGED: f64 = 1e-18;

/// A step makes progress if it brings the squared error below this share of the error at the last progress.
const PROGRESS: f64 = 0.9;

/// A descent has stalled after this many steps in a row without progress.
const MOST_IDLE_STEPS: usize = 4;

/// Where the exact targets are out of reach, the solver aims at these shares of the tolerances in turn.
const WIDER_SHARES: [f64; 2] = [0.7, 0.98];

/// Solves for the `planned` joints, each within its entry of `ranges`. The other joints stay at `positions`.
#[derive(Clone, Copy)]
pub struct IkSolver<'a> {
    pub robot: &'a Robot,
    pub planned: &'a [usize],
    pub positions: &'a [f64],
    pub ranges: &'a [Axis],
}

impl IkSolver<'_> {
    /// Returns the poses of all links at a state of the planned joints.
    pub fn poses(&self, state: &[f64]) -> Vec<Pose> {
        self.robot.link_poses(&self.robot.with_state(self.positions, self.planned, state))
    }

    /// Finds a state near `seed` in which both the `goal` and the `path` constraints hold. If it can, it uses no more
    /// than `share` of the goal's tolerances. It uses as much of the path's tolerances as it needs.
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
        let with_path = (!path.is_empty()).then_some((share, WIDER_SHARES[0]));
        let widened = WIDER_SHARES.map(|share| (share, share));
        for (goal_share, path_share) in with_path.into_iter().chain(widened) {
            let goal_targets = goal.iter().map(|constraint| (constraint, goal_share));
            let path_targets = path.iter().map(|constraint| (constraint, path_share));
            self.descend(&mut state, goal_targets.chain(path_targets));
            if all_hold(&state) {
                return Some(state);
            }
        }
        None
    }

    /// Moves a state until each constraint uses no more than the share of its tolerance that comes with it, or until
    /// the descent stalls.
    pub fn descend<'c>(&self, state: &mut [f64], targets: impl Iterator<Item = (&'c LinkConstraint, f64)> + Clone) {
        for (value, range) in state.iter_mut().zip(self.ranges) {
            *value = range.nearest(*value);
        }
        let mut positions = self.positions.to_vec();
        let mut poses = Vec::with_capacity(self.robot.links.len());
        let mut system = DampedLeastSquares::new(state.len());
        let mut error_at_progress = f64::INFINITY;
        let mut idle_steps = 0;
        for _ in 0..MOST_STEPS {
            for (&joint, &value) in self.planned.iter().zip(&*state) {
                positions[joint] = value;
            }
            self.robot.write_link_poses(&positions, &mut poses);
            system.clear();
            for (constraint, share) in targets.clone() {
                self.add_rows(&mut system, constraint, share, &poses);
            }
            let error = system.squared_error();
            if error < PROGRESS * error_at_progress {
                error_at_progress = error;
                idle_steps = 0;
            } else {
                idle_steps += 1;
            }
            if error < CONVERGED || idle_steps >= MOST_IDLE_STEPS {
                return;
            }
            self.step(state, &mut system, DAMPING * error + LEAST_DAMPING);
        }
    }

    /// Removes whole turns from the motion between `near` and a state, wherever the ranges allow it and no link moves.
    pub fn unwind(&self, state: &mut [f64], near: &[f64]) {
        for (column, &joint) in self.planned.iter().enumerate() {
            if self.robot.joints[joint].kind != JointKind::Prismatic && !self.robot.is_mimicked(joint) {
                let nearest = near[column] + Axis::Wrapping.difference(near[column], state[column]);
                let second_nearest = nearest - TAU.copysign(nearest - near[column]);
                let allowed = [nearest, second_nearest].into_iter().find(|&angle| self.ranges[column].holds(angle));
                state[column] = allowed.unwrap_or(state[column]);
            }
        }
    }

    /// Adds a row of the Jacobian for each residual of a constraint.
    fn add_rows(&self, system: &mut DampedLeastSquares, constraint: &LinkConstraint, share: f64, poses: &[Pose]) {
        let residuals = constraint.residuals(poses[constraint.link], share);
        if residuals.iter().all(Option::is_none) {
            return;
        }
        let mut rows = system.add_rows(residuals.iter().flatten().map(|residual| residual.error));
        let point = poses[constraint.link] * constraint.mount.translation;
        for index in self.robot.joints_above(constraint.link) {
            let leader = self.robot.leader(index);
            let Some(column) = self.planned.iter().position(|&planned| planned == leader) else { continue };
            let joint = &self.robot.joints[index];
            let frame = poses[index + 1];
            let axis = frame.rotation * joint.axis * joint.mimic.map_or(1.0, |mimic| mimic.multiplier);
            let tangent = axis.cross(point - frame.translation);
            for (row, residual) in residuals.iter().flatten().enumerate() {
                rows[(row, column)] += match joint.kind {
                    JointKind::Prismatic => residual.by_velocity.dot(axis),
                    _ => residual.by_velocity.dot(tangent) + residual.by_spin.dot(axis),
                };
            }
        }
    }

    /// Takes one step. A joint that would leave its range stops at the limit, and the step is solved again for the others.
    fn step(&self, state: &mut [f64], system: &mut DampedLeastSquares, damping: f64) {
        while let Some(step) = system.solve(damping) {
            let clamped = |column: usize| self.ranges[column].nearest(state[column] + step[column]);
            let leaves_range = |&column: &usize| clamped(column) != state[column] + step[column];
            let Some(stopped) = (0..state.len()).find(leaves_range) else {
                for (value, change) in state.iter_mut().zip(step) {
                    *value += change;
                }
                return;
            };
            let limit = clamped(stopped);
            system.fix_unknown(stopped, limit - state[stopped]);
            state[stopped] = limit;
        }
    }
}

//! The states that satisfy one goal, whatever they collide with: its target, its ranges and its IK solutions.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};

use super::problem::ArmProblem;
use crate::model::arm::{IkSolver, JointKind};
use crate::request::motion::{JointGoal, TaskGoal};
use crate::space::{Axis, Euclidean, Rng, Space, State};

/// IK restarts in batches of this many attempts.
pub const BATCH_SIZE: u64 = 16;

/// The first batch spreads its seeds from the target out to this many radians. Later batches seed anywhere.
const FIRST_BATCH_SPREAD: f64 = 3.0;

/// For this many batches, the joints that move no constrained link stay at their targets.
const BATCHES_WITH_OTHER_JOINTS_FIXED: u64 = 32;

/// Two exact solutions that are nearer to each other than this, in joint space, count as one.
const SAME_SOLUTION: f64 = 0.02;

impl ArmProblem {
    /// Returns whether a state satisfies any of the goals.
    pub(super) fn is_at_goal(&self, state: &[f64]) -> bool {
        let is_within_range = |(column, goal): (usize, &JointGoal)| {
            let error = state[column] - self.joint_target(column, goal, state[column]);
            (goal.lower - goal.target..=goal.upper - goal.target).contains(&error)
        };
        self.task.goals.iter().any(|goal| {
            goal.joints.iter().enumerate().all(is_within_range) && self.first_broken(&goal.links, state).is_none()
        })
    }

    /// Returns the first state that a search would try for each goal that has one. It may be in collision.
    pub fn goal_states(&self) -> Vec<State> {
        let first_state = |goal: &TaskGoal| {
            if goal.links.is_empty() {
                return Some(self.target_state(goal));
            }
            (0..BATCHES_WITH_OTHER_JOINTS_FIXED).find_map(|batch| {
                let mut solutions = Vec::new();
                self.solve_ik_batch(goal, batch, &mut solutions);
                solutions.into_iter().next()
            })
        };
        self.task.goals.iter().filter_map(first_state).collect()
    }

    /// Makes one batch of IK attempts, and appends the new solutions with the nearest to the start first.
    ///
    /// Each attempt of the first batch, and every other attempt of a later one, aims at the exact target. The rest
    /// settle within a random share of the tolerances, which may be free where the target is blocked.
    pub(super) fn solve_ik_batch(&self, goal: &TaskGoal, batch: u64, solutions: &mut Vec<State>) {
        let ranges = self.goal_ranges(goal);
        let target = self.target_state(goal);
        let start = self.start();
        let ik_solver = IkSolver { ranges: &ranges.axes, ..self.ik_solver() };
        let path_constraints = &self.task.path.links;
        let moves_constrained_link = |&joint: &usize| {
            goal.links.iter().chain(path_constraints).any(|constraint| ik_solver.robot.moves(joint, constraint.link))
        };
        let is_involved: Vec<bool> = self.task.joints.iter().map(moves_constrained_link).collect();

        let mut rng = Rng::seed_from_u64(batch);
        let first_new = solutions.len();
        for attempt in 0..BATCH_SIZE {
            let mut seed = match batch {
                0 => ranges.sample_near(&target, FIRST_BATCH_SPREAD * attempt as f64 / BATCH_SIZE as f64, &mut rng),
                _ => ranges.sample(&mut rng),
            };
            let is_exact = batch == 0 || attempt % 2 == 0;
            if is_exact || batch < BATCHES_WITH_OTHER_JOINTS_FIXED {
                for column in (0..seed.len()).filter(|&column| !is_involved[column]) {
                    seed[column] = target[column];
                }
            }
            let tolerance_share = if is_exact { 0.0 } else { rng.random_range(0.0..0.98_f64).sqrt() };
            let Some(mut state) = ik_solver.solve(&seed, &goal.links, tolerance_share, path_constraints) else {
                continue;
            };
            ik_solver.unwind(&mut state, &start);
            if !is_exact || solutions.iter().all(|known| self.space.distance(known, &state) > SAME_SOLUTION) {
                solutions.push(state);
            }
        }
        let from_start = |state: &State| self.space.distance(&start, state);
        solutions[first_new..].sort_by(|a, b| from_start(a).total_cmp(&from_start(b)));
    }

    /// Returns the part of the joint space that a goal's joint constraints allow.
    pub(super) fn goal_ranges(&self, goal: &TaskGoal) -> Euclidean {
        let target = self.target_state(goal);
        let axis = |(column, goal): (usize, &JointGoal)| {
            let lower = target[column] + (goal.lower - goal.target);
            let upper = target[column] + (goal.upper - goal.target);
            match self.space.axes[column] {
                Axis::Wrapping if upper - lower >= TAU => Axis::Wrapping,
                Axis::Wrapping => Axis::Bounded { lower, upper },
                Axis::Bounded { lower: lowest, upper: highest } => {
                    Axis::Bounded { lower: lower.max(lowest), upper: upper.min(highest) }
                }
            }
        };
        Euclidean { axes: goal.joints.iter().enumerate().map(axis).collect() }
    }

    /// Returns the state that has each joint at the goal's target, in the turn that is nearest to the start.
    pub(super) fn target_state(&self, goal: &TaskGoal) -> State {
        let start = self.start();
        goal.joints.iter().enumerate().map(|(column, goal)| self.joint_target(column, goal, start[column])).collect()
    }

    /// Returns one joint's target. If the joint may turn freely, that is in the turn nearest to the position `near`.
    fn joint_target(&self, column: usize, goal: &JointGoal, near: f64) -> f64 {
        let is_continuous = self.model.robot.joints[self.task.joints[column]].kind == JointKind::Continuous;
        let turns_freely = is_continuous && self.task.path.joint_range(column).is_none();
        if turns_freely { near + Axis::Wrapping.difference(near, goal.target) } else { goal.target }
    }
}

//! An arm with a goal.

mod cartesian;
mod goal_states;
mod inverse;
mod manifold;
#[cfg(test)]
mod tests;
mod validity;

use std::f64::consts::PI;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::{ArmGroup, Conflict, ConflictKind, Plan, PlanningProblem, Solver};
use crate::collision::Validity;
use crate::collision::arm::{ArmChecker, ArmModel, Margin, PathConstraintChecker};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::{IkSolver, JointKind, Limits, LinkConstraint};
use crate::request::JointTask;
use crate::scene::{Change, PlanningScene};
use crate::search::{Budget, GoalTree};
use crate::space::{Axis, Euclidean, Space, State};
use crate::trajectory::{Knot, Spline, brake, follow, stopping_time};
pub use cartesian::{CartesianQuery, CartesianSolution, DEFAULT_CARTESIAN_STEP};
use goal_states::Solutions;
pub use inverse::{DEFAULT_IK_TIMEOUT, IkQuery};
use manifold::Manifold;
use validity::ArmValidity;

/// A moving arm's new path sets out straight ahead for this many braking distances: the first that is free.
/// A longer lead-in lets it keep more speed through the turn.
const LEAD_INS: [f64; 2] = [1.35, 1.05];

/// If no lead-in is free, the arm first brakes along the old path for these shares of the way to a stop.
const BRAKING_STAGES: [f64; 2] = [0.35, 0.7];

/// Towards a pose, the first round of search gets this long. Each later one has more roots and four times as long.
const FIRST_ROUND: Duration = Duration::from_millis(40);

/// A smaller change of a joint's position, in radians or metres, is taken for sensor noise.
const JOINT_NOISE: f64 = 2e-4;

#[derive(Clone)]
pub struct ArmProblem {
    pub model: Arc<ArmModel>,
    pub task: JointTask,
    space: Euclidean,
    /// The limits of the planned joints. Only braking uses them in full; all else keeps to the task's scales.
    limits: Vec<Limits>,
    scaled_limits: Vec<Limits>,
    solutions: Solutions,
}

impl ArmProblem {
    pub fn new(model: Arc<ArmModel>, task: JointTask) -> Self {
        let (mut axes, mut limits, mut scaled_limits) = (Vec::new(), Vec::new(), Vec::new());
        for (column, &index) in task.joints.iter().enumerate() {
            let (joint, start) = (&model.robot.joints[index], task.positions[index]);
            // A measured start, or a goal past a soft limit, widens the range.
            let ends = task.goals.iter().map(|goal| goal.joints[column].target).chain([start]);
            let (lower, upper) =
                (ends.clone().fold(joint.limits.lower, f64::min), ends.fold(joint.limits.upper, f64::max));
            let bounds = task.path.window(column).into_iter().chain([model.robot.utmost_range(index, start)]);
            let (lower, upper) =
                bounds.fold((lower, upper), |(lower, upper), [low, high]| (lower.max(low), upper.min(high)));
            axes.push(match joint.kind {
                _ if lower.is_finite() && upper.is_finite() => Axis::Bounded { lower, upper },
                // A geared follower is somewhere else after its leader's full turn.
                JointKind::Continuous if model.robot.is_mimicked(index) => {
                    Axis::Bounded { lower: lower.max(start - 2.0 * PI), upper: upper.min(start + 2.0 * PI) }
                }
                JointKind::Continuous => Axis::Wrapping,
                _ => Axis::Bounded { lower, upper },
            });
            let Limits { velocity, acceleration, .. } = joint.limits;
            limits.push(Limits { lower, upper, velocity, acceleration });
            scaled_limits.push(limits[column].scaled(task.velocity_scale, task.acceleration_scale));
        }
        Self { model, task, space: Euclidean { axes }, limits, scaled_limits, solutions: Solutions::default() }
    }

    /// The positions of all the robot's joints at a time into a motion.
    pub fn positions_at(&self, motion: &Spline, time: f64) -> Vec<f64> {
        self.model.robot.with_state(&self.task.positions, &self.task.joints, &motion.cut_point(time).position)
    }

    fn start(&self) -> State {
        self.task.joints.iter().map(|&joint| self.task.positions[joint]).collect()
    }

    fn ik_solver(&self) -> IkSolver<'_> {
        let JointTask { joints, positions, .. } = &self.task;
        IkSolver { robot: &self.model.robot, planned: joints, positions, ranges: &self.space.axes }
    }

    /// The first constraint that a state breaks.
    fn broken<'c>(&self, constraints: &'c [LinkConstraint], state: &[f64]) -> Option<&'c LinkConstraint> {
        let poses = (!constraints.is_empty()).then(|| self.ik_solver().poses(state))?;
        constraints.iter().find(|constraint| !constraint.holds(&poses))
    }

    /// Without a scene, only the path's constraints count.
    fn guard(&self, scene: Option<&PlanningScene>) -> ArmValidity<'_> {
        let (robot, task) = (&self.model.robot, &self.task);
        let corridor = PathConstraintChecker::new(robot, &task.joints, &task.positions, &task.path.links);
        ArmValidity { robot, space: &self.space, checker: scene.map(|scene| self.checker(scene, None)), corridor }
    }

    /// After a change that only added objects, nothing else needs testing again.
    fn checker<'a>(&'a self, scene: &PlanningScene, change: Option<&Change>) -> ArmChecker<'a> {
        let only = change.filter(|change| !change.robot).map(|change| &change.added[..]);
        ArmChecker::new(&self.model, &self.space, &self.task.joints, &self.task.positions, scene, only)
    }

    /// A path to a goal. Some solutions of a pose may be cut off from the start, so a miss is followed by a round
    /// with more of them.
    fn search(
        &self,
        solutions: &mut Solutions,
        guard: &mut ArmValidity,
        start: &[f64],
        solver: Solver,
    ) -> Result<Vec<State>> {
        let (began, Solver { planner, seed, budget, tree }) = (Instant::now(), solver);
        let is_overdue = || began.elapsed() >= budget.time || budget.check_wanted().is_err();
        let manifold = Manifold { space: &self.space, ik_solver: self.ik_solver(), constraints: &self.task.path.links };
        let mut round = 0;
        loop {
            let goals = self.roots(solutions, guard, is_overdue);
            budget.check_wanted()?;
            let goals = goals?;
            let in_rounds = solutions.can_widen() && budget.iterations.is_none();
            let left = if in_rounds { budget.time.saturating_sub(began.elapsed()) } else { budget.time };
            let time = if in_rounds { left.min(FIRST_ROUND * 4_u32.saturating_pow(round)) } else { left };
            let slice = Budget { time, ..budget.clone() };
            let mut solver = Solver { planner, seed: seed.wrapping_add(round.into()), budget: &slice, tree };
            let path = match manifold.constraints {
                [] => solver.solve_arm(&self.space, guard, start, &goals),
                _ => solver.solve_generic(&manifold, guard, start, &goals),
            };
            match path {
                Err(miss) if miss.reason == Reason::TimedOut && in_rounds => solutions.widen(),
                path => return path,
            }
            if time == left {
                let seconds = budget.time.as_secs_f64();
                return Err(Failure::new(Reason::TimedOut, format!("no path was found within {seconds} s")));
            }
            round += 1;
        }
    }

    fn plan(
        &self,
        solutions: &mut Solutions,
        scene: &PlanningScene,
        (motion, at): (&Spline, f64),
        solver: Solver,
    ) -> Result<Plan<Spline>> {
        let guard = &mut self.guard(Some(scene));
        guard.admit_start(&motion.cut_point(at).position)?;
        if at >= motion.end().time && self.is_at_goal(&motion.end().position) {
            let path = vec![motion.end().position.clone()];
            return Ok(Plan { motion: motion.clone(), path, path_found: Instant::now() });
        }
        let (before, first, lead_in) = self.departure(motion, at, guard);
        let start = lead_in.as_ref().unwrap_or(&first.position);
        if first.time > 0.0 {
            guard.admit_start(start)?;
        }
        let mut path = self.search(solutions, guard, start, solver)?;
        solutions.take(path.last());
        if lead_in.is_some() {
            path.insert(0, first.position.clone());
        }
        self.unwrap(&mut path);
        let path_found = Instant::now();
        Ok(Plan {
            motion: before.spliced(time_parameterize(&path, first, &self.scaled_limits, guard)?),
            path,
            path_found,
        })
    }

    /// A point straight ahead of a moving state, far enough to stop at, to which the way is free.
    fn lead_in(&self, state: &Knot, checker: &mut ArmValidity) -> Option<State> {
        let ahead = |braking_distances: f64| -> State {
            let seconds = 0.5 * braking_distances * stopping_time(state, &self.scaled_limits);
            state.position.iter().zip(&state.velocity).map(|(at, velocity)| at + velocity * seconds).collect()
        };
        let reachable = |((to, from), limits): ((&f64, &f64), &Limits)| {
            (limits.lower..=limits.upper).contains(to) && (to - from).abs() < PI
        };
        LEAD_INS.into_iter().map(ahead).find(|point| {
            point.iter().zip(&state.position).zip(&self.limits).all(reachable)
                && self.space.distance(&state.position, point) > 1e-4
                && checker.edge_is_free(&state.position, point)
        })
    }

    /// Where a new path takes over: the motion up to there, the state there, and the end of the lead-in if that
    /// state is moving. The arm slows down on the old path only as far as it must.
    fn departure(&self, motion: &Spline, at: f64, checker: &mut ArmValidity) -> (Spline, Knot, Option<State>) {
        let state = motion.cut_point(at);
        if let Some(point) = (state.speed() > 0.0).then(|| self.lead_in(&state, checker)).flatten() {
            return (motion.clone(), state, Some(point));
        }
        let braking = self.brake(motion, at);
        let stop = braking.end().clone();
        for share in BRAKING_STAGES.into_iter().filter(|_| stop.time > state.time) {
            let slower = braking.cut_point(state.time + share * (stop.time - state.time));
            if let Some(point) = self.lead_in(&slower, checker) {
                return (braking, slower, Some(point));
            }
        }
        (braking, stop, None)
    }

    /// Takes the whole turns out of a path, so that a continuous joint's positions do not jump.
    fn unwrap(&self, path: &mut [State]) {
        for index in 1..path.len() {
            for (column, axis) in self.space.axes.iter().enumerate().filter(|(_, axis)| **axis == Axis::Wrapping) {
                let before = path[index - 1][column];
                path[index][column] = before + axis.difference(before, path[index][column]);
            }
        }
    }
}

impl PlanningProblem for ArmProblem {
    type Motion = Spline;
    type Robot = ArmGroup;

    const FIRST_SLICE: Duration = Duration::from_millis(8);

    fn robot(&self) -> ArmGroup {
        ArmGroup {
            model: self.model.clone(),
            joints: self.task.joints.clone(),
            positions: self.task.positions.clone(),
            limits: self.limits.clone(),
        }
    }

    fn standing(&self) -> Spline {
        Spline::standing(&self.start())
    }

    fn duration(motion: &Spline) -> f64 {
        motion.end().time
    }

    fn route(&mut self, scene: &PlanningScene, motion: &Spline, at: f64, solver: Solver) -> Result<Plan<Spline>> {
        let mut solutions = std::mem::take(&mut self.solutions);
        let plan = self.plan(&mut solutions, scene, (motion, at), solver);
        self.solutions = solutions;
        plan
    }

    fn brake(&self, motion: &Spline, at: f64) -> Spline {
        brake(motion, at, &self.limits)
    }

    fn wait(motion: &mut Spline, at: f64, until: f64) {
        motion.wait(at, until);
    }

    fn conflict(&mut self, scene: &PlanningScene, change: &Change, motion: &Spline, from: f64) -> Option<Conflict> {
        let curve = &motion.segments_from(from)[..];
        if let Some((contact, span)) = self.checker(scene, Some(change)).find_contact(curve, Margin::Watch) {
            return Some(Conflict { time: motion.time_of(span, from), kind: ConflictKind::ArmContact(contact) });
        }
        // A joint that is not planned may have moved a constrained link.
        if !change.robot {
            return None;
        }
        let (constraint, span) = self.guard(None).corridor?.find_violation(curve, Margin::Watch)?;
        let kind = ConflictKind::PathConstraint(constraint.name(&self.model.robot));
        Some(Conflict { time: motion.time_of(span, from), kind })
    }

    fn trim(&mut self, scene: &PlanningScene, change: &Change, tree: &mut GoalTree) {
        tree.trim(&mut self.checker(scene, Some(change)));
        if change.robot && !self.task.path.links.is_empty() {
            tree.trim(&mut self.guard(None));
        }
    }

    fn braking_margin(&self) -> f64 {
        0.1
    }

    fn update_unplanned_joints(&mut self, measured: &[f64]) -> bool {
        let mut has_moved = false;
        for (joint, (assumed, &position)) in self.task.positions.iter_mut().zip(measured).enumerate() {
            let is_unplanned = self.model.robot.joints[joint].mimic.is_none() && !self.task.joints.contains(&joint);
            if is_unplanned && (position - *assumed).abs() > JOINT_NOISE {
                *assumed = position;
                has_moved = true;
            }
        }
        has_moved
    }
}

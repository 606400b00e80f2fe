//! An arm with a goal.

use std::f64::consts::PI;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::{Mover, Plan, Solver};
use crate::collision::Validity;
use crate::collision::arm::{ArmChecker, ArmModel, Gap};
use crate::failure::{Failure, Reason, Result};
use crate::robot::{JointKind, Limits};
use crate::search::GoalTree;
use crate::space::{Axis, Euclidean, Rng, Space, State};
use crate::trajectory::{Knot, Spline, brake, follow, stopping_time};
use crate::world::{Change, JointGoal, JointTask, Scene};

/// A moving arm's new path sets out straight ahead for this many braking distances: the first that is free.
/// A longer lead-in lets it keep more speed through the turn.
const LEAD_INS: [f64; 2] = [1.35, 1.05];

/// If no lead-in is free, the arm first brakes along the old path for these shares of the way to a stop.
const BRAKING_STAGES: [f64; 2] = [0.35, 0.7];

/// How many states within a goal's tolerances are tried when its target is in collision.
const GOAL_SAMPLES: usize = 200;

#[derive(Clone)]
pub struct ArmMover {
    pub model: Arc<ArmModel>,
    pub task: JointTask,
    space: Euclidean,
    /// The limits of the planned joints. Only braking uses them in full; all else keeps to the task's scales.
    limits: Vec<Limits>,
    scaled_limits: Vec<Limits>,
}

impl ArmMover {
    pub fn new(model: Arc<ArmModel>, task: JointTask) -> Self {
        let (mut axes, mut limits, mut scaled_limits) = (Vec::new(), Vec::new(), Vec::new());
        for (column, &index) in task.joints.iter().enumerate() {
            let (joint, start) = (&model.robot.joints[index], task.positions[index]);
            // A measured start, or a goal past a soft limit, widens the range.
            let ends = task.goals.iter().map(|goal| goal[column].target).chain([start]);
            let (lower, upper) =
                (ends.clone().fold(joint.limits.lower, f64::min), ends.fold(joint.limits.upper, f64::max));
            let mut followers =
                model.robot.joints.iter().filter(|other| other.mimic.is_some_and(|m| m.leader == index));
            axes.push(match joint.kind {
                // A geared follower is somewhere else after its leader's full turn.
                JointKind::Continuous if followers.next().is_some() => {
                    Axis::Bounded { lower: start - 2.0 * PI, upper: start + 2.0 * PI }
                }
                JointKind::Continuous => Axis::Wrapping,
                _ => Axis::Bounded { lower, upper },
            });
            let Limits { velocity, acceleration, .. } = joint.limits;
            limits.push(Limits { lower, upper, velocity, acceleration });
            scaled_limits.push(limits[column].scaled(task.velocity_scale, task.acceleration_scale));
        }
        Self { model, task, space: Euclidean { axes }, limits, scaled_limits }
    }

    /// The positions of all the robot's joints at a time into a motion.
    pub fn positions_at(&self, motion: &Spline, time: f64) -> Vec<f64> {
        let mut positions = self.task.positions.clone();
        self.task.joints.iter().zip(motion.cut_point(time).position).for_each(|(&joint, at)| positions[joint] = at);
        positions
    }

    /// After a change that only added objects, nothing else needs testing again.
    fn checker<'a>(&'a self, scene: &Scene, change: Option<&Change>) -> ArmChecker<'a> {
        let only = change.filter(|change| !change.robot).map(|change| &change.added[..]);
        ArmChecker::new(&self.model, &self.space, &self.task.joints, &self.task.positions, scene, only)
    }

    /// A goal's target for one joint, in the turn nearest to `near` if the joint is continuous.
    fn target(&self, column: usize, goal: &JointGoal, near: f64) -> f64 {
        let continuous = self.model.robot.joints[self.task.joints[column]].kind == JointKind::Continuous;
        if continuous { near + Axis::Wrapping.difference(near, goal.target) } else { goal.target }
    }

    fn is_at_goal(&self, state: &[f64]) -> bool {
        let within = |(column, goal): (usize, &JointGoal)| {
            let error = state[column] - self.target(column, goal, state[column]);
            (goal.lower - goal.target..=goal.upper - goal.target).contains(&error)
        };
        self.task.goals.iter().any(|goal| goal.iter().enumerate().all(within))
    }

    /// A free state for each alternative goal that has one. They depend on the scene alone, so that a repair
    /// finds the tree's roots where it left them.
    fn free_goals(&self, checker: &mut ArmChecker) -> Result<Vec<State>> {
        let (mut goals, mut contact) = (Vec::new(), None);
        for goal in &self.task.goals {
            let starts = self.task.joints.iter().map(|&joint| self.task.positions[joint]);
            let target: State =
                goal.iter().zip(starts).enumerate().map(|(i, (goal, start))| self.target(i, goal, start)).collect();
            let Err(touching) = checker.admit(&target) else {
                goals.push(target);
                continue;
            };
            contact.get_or_insert(touching);
            let tolerance = |(goal, target): (&JointGoal, &f64)| Axis::Bounded {
                lower: target + (goal.lower - goal.target).max(-PI),
                upper: target + (goal.upper - goal.target).min(PI),
            };
            let (region, mut rng) =
                (Euclidean { axes: goal.iter().zip(&target).map(tolerance).collect() }, Rng::seed_from_u64(0));
            let samples = if goal.iter().any(|goal| goal.lower < goal.upper) { GOAL_SAMPLES } else { 0 };
            goals.extend((0..samples).map(|_| region.sample(&mut rng)).find(|state| checker.admit(state).is_ok()));
        }
        match contact.filter(|_| goals.is_empty()) {
            Some(contact) => Err(Failure::new(Reason::GoalInCollision, format!("at the goal, {contact}"))),
            None => Ok(goals),
        }
    }

    /// A point straight ahead of a moving state, far enough to stop at, to which the way is free.
    fn lead_in(&self, state: &Knot, checker: &mut ArmChecker) -> Option<State> {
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
    fn departure(&self, motion: &Spline, at: f64, checker: &mut ArmChecker) -> (Spline, Knot, Option<State>) {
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

impl Mover for ArmMover {
    type Motion = Spline;

    const FIRST_SLICE: Duration = Duration::from_millis(8);

    fn standing(&self) -> Spline {
        Spline::standing(&self.task.joints.iter().map(|&joint| self.task.positions[joint]).collect::<State>())
    }

    fn duration(motion: &Spline) -> f64 {
        motion.end().time
    }

    fn route(&mut self, scene: &Scene, motion: &Spline, at: f64, mut solver: Solver) -> Result<Plan<Spline>> {
        let checker = &mut self.checker(scene, None);
        let admit_start = |checker: &mut ArmChecker, state: &[f64]| {
            checker
                .admit(state)
                .map_err(|contact| Failure::new(Reason::StartInCollision, format!("at the start, {contact}")))
        };
        admit_start(checker, &motion.cut_point(at).position)?;
        if at >= motion.end().time && self.is_at_goal(&motion.end().position) {
            return Ok(Plan {
                motion: motion.clone(),
                path: vec![motion.end().position.clone()],
                path_found: Instant::now(),
            });
        }
        let goals = self.free_goals(checker)?;
        let (before, first, lead_in) = self.departure(motion, at, checker);
        let start = lead_in.as_ref().unwrap_or(&first.position);
        if first.time > 0.0 {
            admit_start(checker, start)?;
        }
        let mut path = solver.solve(&self.space, checker, start, &goals)?;
        if lead_in.is_some() {
            path.insert(0, first.position.clone());
        }
        self.unwrap(&mut path);
        let path_found = Instant::now();
        Ok(Plan { motion: before.spliced(follow(&path, first, &self.scaled_limits, checker)?), path, path_found })
    }

    fn brake(&self, motion: &Spline, at: f64) -> Spline {
        brake(motion, at, &self.limits)
    }

    fn wait(motion: &mut Spline, at: f64, until: f64) {
        motion.wait(at, until);
    }

    fn conflict(&mut self, scene: &Scene, change: &Change, motion: &Spline, from: f64) -> Option<String> {
        let proof = self.checker(scene, Some(change)).prove(&motion.segments_from(from)[..], Gap::Watch);
        proof.err().map(|contact| contact.to_string())
    }

    fn trim(&mut self, scene: &Scene, change: &Change, tree: &mut GoalTree) {
        tree.trim(&mut self.checker(scene, Some(change)));
    }

    fn standoff(&self) -> f64 {
        0.1
    }
}

//! The states at which a task's goals are met, and which the search grows its goal tree from.

use std::f64::consts::PI;

use rand::{RngExt, SeedableRng};

use super::ArmProblem;
use super::validity::ArmValidity;
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::{IkSolver, JointKind};
use crate::request::{JointGoal, TaskGoal};
use crate::space::{Axis, Euclidean, Rng, Space, State};

/// How many states within a joint goal's tolerances are tried when its target is in collision.
const GOAL_SAMPLES: usize = 200;

/// Inverse kinematics restarts in batches, whose solutions are ranked by their distance from the start.
const BATCH: u64 = 16;

/// It gives up after this many in a row without a free solution.
const MOST_BATCHES: u64 = 256;

/// The first batch spreads its seeds from the start out to this many radians. Later ones draw from all over.
const FIRST_SPREAD: f64 = 3.0;

/// For this many batches, joints that move no constrained link stay at their targets.
const PLAIN_BYSTANDERS: u64 = 32;

/// Solutions nearer to each other than this are one.
const SAME_SOLUTION: f64 = 0.02;

/// A first search gets this many solutions of each goal. Each miss doubles that, so many times at most.
const FIRST_ROOTS: usize = 4;
const MOST_DOUBLINGS: u32 = 4;

/// Until a search misses, a solution is left out if it is this many times as far as the nearest, and more than
/// so many radians further still.
const TOO_FAR: (f64, f64) = (1.25, 0.5);

/// Of the solutions that a scene blocks, only those among the first so many are kept: each repair tests them all.
const BLOCKED_KEPT: usize = 64;

/// What inverse kinematics has found for a task. New solutions go last, so a repair finds the tree's roots where
/// it left them, and the next in line takes the place of one that is blocked.
#[derive(Clone, Default)]
pub struct Solutions {
    /// For each goal.
    found: Vec<Vec<State>>,
    /// The full positions at which they were last known to hold.
    positions: Vec<f64>,
    batches: u64,
    /// The batches since there last was a free solution, or the search for one was given up.
    fruitless: u64,
    misses: u32,
    /// Where the last path ended. It stays a root while it is free, even once nearer ones are free again.
    taken: Option<State>,
}

impl Solutions {
    /// Whether a search that missed would get other roots next time.
    pub fn can_widen(&self) -> bool {
        self.batches > 0
    }

    /// The roots so far may be cut off from the start, so the next search gets more.
    pub fn widen(&mut self) {
        self.misses += 1;
    }

    pub fn take(&mut self, root: Option<&State>) {
        self.taken = root.filter(|_| self.can_widen()).cloned();
    }

    fn is_spent(&self) -> bool {
        self.fruitless >= MOST_BATCHES
    }
}

impl ArmProblem {
    pub(super) fn is_at_goal(&self, state: &[f64]) -> bool {
        self.task.goals.iter().any(|goal| {
            let within = |(column, goal): (usize, &JointGoal)| {
                let error = state[column] - self.target(column, goal, state[column]);
                (goal.lower - goal.target..=goal.upper - goal.target).contains(&error)
            };
            goal.joints.iter().enumerate().all(within) && self.broken(&goal.links, state).is_none()
        })
    }

    /// Free states that meet a goal. Inverse kinematics goes on until there is one, or `is_overdue`.
    pub(super) fn roots(
        &self,
        solutions: &mut Solutions,
        guard: &mut ArmValidity,
        is_overdue: impl Fn() -> bool,
    ) -> Result<Vec<State>> {
        let (mut stated, mut solved, mut contact) = (Vec::new(), Vec::new(), None);
        for goal in &self.task.goals {
            if goal.links.is_empty() && self.broken(&self.task.path.links, &self.targets(goal)).is_none() {
                let state = self.free_joint_goal(goal, guard);
                stated.extend(state.map_err(|touching| contact.get_or_insert(touching)));
            } else {
                solved.push(goal);
            }
        }
        self.forget_stale(&solved, solutions);
        let doublings = solutions.misses.min(MOST_DOUBLINGS);
        let (mut free, mut tested) = (vec![Vec::new(); solved.len()], vec![0; solved.len()]);
        while !solved.is_empty() {
            for ((found, free), tested) in solutions.found.iter_mut().zip(&mut free).zip(&mut tested) {
                while *tested < found.len() && free.len() < FIRST_ROOTS << doublings {
                    let admitted = guard.admit(&found[*tested]).map_err(|touching| _ = contact.get_or_insert(touching));
                    free.extend(admitted.map(|()| found[*tested].clone()));
                    if admitted.is_ok() || *tested < BLOCKED_KEPT {
                        *tested += 1;
                    } else {
                        found.remove(*tested);
                    }
                }
            }
            let has_root = !stated.is_empty() || free.iter().any(|free| !free.is_empty());
            solutions.fruitless = if has_root { 0 } else { solutions.fruitless };
            let is_done = if has_root { solutions.batches >= 1 << doublings } else { solutions.is_spent() };
            if is_done || (solutions.batches > 0 && is_overdue()) {
                break;
            }
            for (goal, found) in solved.iter().zip(&mut solutions.found) {
                self.solve_batch(goal, solutions.batches, found);
            }
            (solutions.batches, solutions.fruitless) = (solutions.batches + 1, solutions.fruitless + 1);
        }
        let mut free = free.concat();
        if solutions.misses == 0 {
            let start = self.start();
            let nearest = free.iter().map(|root| self.space.distance(&start, root)).fold(f64::INFINITY, f64::min);
            free.retain(|root| self.space.distance(&start, root) <= TOO_FAR.0 * nearest + TOO_FAR.1);
        }
        stated.append(&mut free);
        let taken = solutions.taken.clone().filter(|taken| !stated.contains(taken));
        stated.extend(taken.filter(|taken| guard.admit(taken).is_ok()));
        if !stated.is_empty() {
            return Ok(stated);
        }
        let failure = self.no_root(&solved, solutions, contact);
        solutions.fruitless %= MOST_BATCHES;
        Err(failure)
    }

    /// A state for each goal that has one, whatever it touches: the first that a search would try.
    pub fn goal_states(&self) -> Vec<State> {
        let state = |goal: &TaskGoal| {
            let mut found = Vec::from_iter(goal.links.is_empty().then(|| self.targets(goal)));
            for batch in 0..PLAIN_BYSTANDERS {
                if found.is_empty() {
                    self.solve_batch(goal, batch, &mut found);
                }
            }
            found.into_iter().next()
        };
        self.task.goals.iter().filter_map(state).collect()
    }

    /// Starts afresh if a joint that is not planned has moved the links away.
    fn forget_stale(&self, solved: &[&TaskGoal], solutions: &mut Solutions) {
        let is_stale = |(goal, found): (&&TaskGoal, &Vec<State>)| {
            let breaks = |state: &State| self.broken(&goal.links, state).or(self.broken(&self.task.path.links, state));
            solutions.positions != self.task.positions && found.iter().any(|state| breaks(state).is_some())
        };
        if solved.len() != solutions.found.len() || solved.iter().zip(&solutions.found).any(is_stale) {
            *solutions = Solutions { found: vec![Vec::new(); solved.len()], ..Default::default() };
        }
        if solutions.positions != self.task.positions {
            solutions.taken = None;
        }
        solutions.positions.clone_from(&self.task.positions);
    }

    fn no_root(&self, solved: &[&TaskGoal], solutions: &Solutions, contact: Option<String>) -> Failure {
        let (robot, tries) = (&self.model.robot, solutions.fruitless * BATCH);
        if let Some(contact) = contact {
            if solved.is_empty() || solutions.is_spent() {
                return Failure::new(Reason::GoalInCollision, format!("at the goal, {contact}"));
            }
            let message = format!("time ran out with no free state found at the goal, where {contact}");
            return Failure::new(Reason::TimedOut, message);
        }
        let links = solved.iter().flat_map(|goal| &goal.links);
        let mut names: Vec<_> = links.map(|constraint| constraint.name(robot)).collect();
        if names.is_empty() {
            let broken = solved.iter().find_map(|goal| self.broken(&self.task.path.links, &self.targets(goal)));
            let name = broken.map(|constraint| constraint.name(robot)).unwrap_or_default();
            return Failure::new(Reason::InvalidGoal, format!("path_constraints: the goal breaks {name}"));
        }
        names.dedup();
        let has_path = !self.task.path.links.is_empty() || self.task.path.windows.iter().any(Option::is_some);
        let (names, path) = (names.join(" and "), if has_path { " within the path_constraints" } else { "" });
        Failure::new(Reason::NoIkSolution, format!("no joint positions were found for {names}{path} in {tries} tries"))
    }

    /// The target, or else a state within the tolerances.
    fn free_joint_goal(&self, goal: &TaskGoal, guard: &mut ArmValidity) -> Result<State, String> {
        let target = self.targets(goal);
        let Err(touching) = guard.admit(&target) else { return Ok(target) };
        let (region, mut rng) = (self.region(goal), Rng::seed_from_u64(0));
        let samples = if goal.joints.iter().any(|goal| goal.lower < goal.upper) { GOAL_SAMPLES } else { 0 };
        let is_fit = |state: &State| self.broken(&self.task.path.links, state).is_none() && guard.admit(state).is_ok();
        (0..samples).map(|_| region.sample(&mut rng)).find(is_fit).ok_or(touching)
    }

    /// Adds the new solutions of one batch, the nearest to the start first.
    fn solve_batch(&self, goal: &TaskGoal, batch: u64, found: &mut Vec<State>) {
        let (region, targets, start) = (self.region(goal), self.targets(goal), self.start());
        let (ik_solver, path) = (IkSolver { ranges: &region.axes, ..self.ik_solver() }, &self.task.path.links);
        let moves_a_link =
            |&joint: &usize| goal.links.iter().chain(path).any(|it| ik_solver.robot.moves(joint, it.link));
        let involved: Vec<bool> = self.task.joints.iter().map(moves_a_link).collect();
        let (mut rng, known) = (Rng::seed_from_u64(batch), found.len());
        for attempt in 0..BATCH {
            let mut seed = match batch {
                0 => region.sample_near(&targets, FIRST_SPREAD * attempt as f64 / BATCH as f64, &mut rng),
                _ => region.sample(&mut rng),
            };
            // The targets come first. If they are blocked, the rest of the tolerances and other joints may not be.
            let is_plain = batch == 0 || attempt % 2 == 0;
            (0..seed.len())
                .filter(|&at| !involved[at] && (is_plain || batch < PLAIN_BYSTANDERS))
                .for_each(|at| seed[at] = targets[at]);
            let share = if is_plain { 0.0 } else { rng.random_range(0.0..0.98_f64).sqrt() };
            if let Some(mut state) = ik_solver.solve(&seed, &goal.links, share, path) {
                ik_solver.unwind(&mut state, &start);
                if !is_plain || found.iter().all(|other| self.space.distance(other, &state) > SAME_SOLUTION) {
                    found.push(state);
                }
            }
        }
        found[known..].sort_by(|a, b| self.space.distance(&start, a).total_cmp(&self.space.distance(&start, b)));
    }

    /// The ranges that a goal leaves to the joints.
    fn region(&self, goal: &TaskGoal) -> Euclidean {
        let range = |((goal, target), axis): ((&JointGoal, f64), &Axis)| {
            let (lower, upper) = (target + (goal.lower - goal.target), target + (goal.upper - goal.target));
            match *axis {
                Axis::Wrapping if upper - lower >= 2.0 * PI => Axis::Wrapping,
                Axis::Wrapping => Axis::Bounded { lower, upper },
                Axis::Bounded { lower: lowest, upper: highest } => {
                    Axis::Bounded { lower: lower.max(lowest), upper: upper.min(highest) }
                }
            }
        };
        Euclidean { axes: goal.joints.iter().zip(self.targets(goal)).zip(&self.space.axes).map(range).collect() }
    }

    fn targets(&self, goal: &TaskGoal) -> State {
        let joints = goal.joints.iter().zip(self.start()).enumerate();
        joints.map(|(column, (goal, start))| self.target(column, goal, start)).collect()
    }

    /// A goal's target for one joint, in the turn nearest to `near` if the joint may turn freely.
    fn target(&self, column: usize, goal: &JointGoal, near: f64) -> f64 {
        let continuous = self.model.robot.joints[self.task.joints[column]].kind == JointKind::Continuous;
        let is_free = continuous && self.task.path.window(column).is_none();
        if is_free { near + Axis::Wrapping.difference(near, goal.target) } else { goal.target }
    }
}

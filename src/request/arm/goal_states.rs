//! Finds collision-free goal states, which become the roots of the goal tree.

use rand::SeedableRng;

use super::goal_region::BATCH_SIZE;
use super::ik_cache::{IkCache, MAX_FAILED_BATCHES};
use super::problem::ArmProblem;
use super::validity::ArmValidity;
use crate::failure::{Failure, Reason, Result};
use crate::request::motion::TaskGoal;
use crate::space::{Rng, Space, State};

/// When a joint goal's target is in collision, this many states within its tolerances are tried.
const GOAL_SAMPLES: usize = 200;

/// A first search gets this many IK solutions of each goal. Each search that misses doubles the number, up to a limit.
const FIRST_SOLUTIONS: usize = 4;
const MAX_DOUBLINGS: u32 = 4;

/// Until a search misses, a solution is left out if it is further from the start than this many times the distance of
/// the nearest solution, plus this many radians.
const FAR_FACTOR: f64 = 1.25;
const FAR_MARGIN: f64 = 0.5;

/// A blocked solution is kept only if it is among the first so many, since each repair tests all that are kept.
const MAX_BLOCKED_KEPT: usize = 64;

/// Tests goal states for collisions, and remembers the first contact for the message of a failure.
struct GoalChecker<'a, 'b> {
    validity: &'a mut ArmValidity<'b>,
    first_contact: Option<String>,
}

impl GoalChecker<'_, '_> {
    fn admits(&mut self, state: &[f64]) -> bool {
        let Err(contact) = self.validity.admit(state) else { return true };
        self.first_contact.get_or_insert(contact);
        false
    }
}

/// The free ones among the IK solutions of one goal.
#[derive(Clone, Default)]
struct FreeSolutions {
    states: Vec<State>,
    /// How many of the goal's solutions have been tested.
    tested: usize,
}

impl FreeSolutions {
    /// Tests further solutions until `wanted` are free, or none is left.
    fn fill(&mut self, wanted: usize, solutions: &mut Vec<State>, checker: &mut GoalChecker) {
        while self.tested < solutions.len() && self.states.len() < wanted {
            let is_free = checker.admits(&solutions[self.tested]);
            if is_free {
                self.states.push(solutions[self.tested].clone());
            }
            if is_free || self.tested < MAX_BLOCKED_KEPT {
                self.tested += 1;
            } else {
                solutions.remove(self.tested);
            }
        }
    }
}

impl ArmProblem {
    /// Finds free states that satisfy a goal. IK goes on until there is one, until it gives up, or until `is_overdue`.
    pub(super) fn free_goal_states(
        &self,
        cache: &mut IkCache,
        validity: &mut ArmValidity,
        is_overdue: impl Fn() -> bool,
    ) -> Result<Vec<State>> {
        let mut checker = GoalChecker { validity, first_contact: None };
        let mut states = Vec::new();
        let mut ik_goals = Vec::new();
        for goal in &self.task.goals {
            if goal.links.is_empty() && self.first_broken(&self.task.path.links, &self.target_state(goal)).is_none() {
                states.extend(self.free_state_of_joint_goal(goal, &mut checker));
            } else {
                ik_goals.push(goal);
            }
        }
        self.drop_stale_solutions(&ik_goals, cache);
        if !ik_goals.is_empty() {
            let mut solutions = self.free_solutions(&ik_goals, !states.is_empty(), cache, &mut checker, is_overdue);
            if cache.missed_searches == 0 {
                self.drop_far_states(&mut solutions);
            }
            states.append(&mut solutions);
        }
        if let Some(reached) = &cache.last_reached
            && !states.contains(reached)
            && checker.validity.admit(reached).is_ok()
        {
            states.push(reached.clone());
        }
        if !states.is_empty() {
            return Ok(states);
        }
        let failure = self.explain_no_goal_state(&ik_goals, cache, checker.first_contact);
        // If IK has given up, the next call begins its count again.
        cache.failed_batches %= MAX_FAILED_BATCHES;
        Err(failure)
    }

    /// Returns a joint goal's target if that is free, or else a free state within the goal's tolerances.
    fn free_state_of_joint_goal(&self, goal: &TaskGoal, checker: &mut GoalChecker) -> Option<State> {
        let target = self.target_state(goal);
        let Err(contact) = checker.validity.admit(&target) else { return Some(target) };
        let has_tolerance = goal.joints.iter().any(|joint| joint.lower < joint.upper);
        let sample_count = if has_tolerance { GOAL_SAMPLES } else { 0 };
        let ranges = self.goal_ranges(goal);
        let mut rng = Rng::seed_from_u64(0);
        let is_valid = |state: &State| {
            self.first_broken(&self.task.path.links, state).is_none() && checker.validity.admit(state).is_ok()
        };
        let found = (0..sample_count).map(|_| ranges.sample(&mut rng)).find(is_valid);
        if found.is_none() {
            checker.first_contact.get_or_insert(contact);
        }
        found
    }

    /// Returns free IK solutions of the goals. It tests those in the cache first, and solves more batches if it must.
    fn free_solutions(
        &self,
        goals: &[&TaskGoal],
        has_other_goal_state: bool,
        cache: &mut IkCache,
        checker: &mut GoalChecker,
        is_overdue: impl Fn() -> bool,
    ) -> Vec<State> {
        let doublings = cache.missed_searches.min(MAX_DOUBLINGS);
        let mut free = vec![FreeSolutions::default(); goals.len()];
        loop {
            for (free, solutions) in free.iter_mut().zip(&mut cache.solutions) {
                free.fill(FIRST_SOLUTIONS << doublings, solutions, checker);
            }
            let has_goal_state = has_other_goal_state || free.iter().any(|free| !free.states.is_empty());
            if has_goal_state {
                cache.failed_batches = 0;
            }
            let is_done = if has_goal_state { cache.batches >= 1 << doublings } else { cache.has_given_up() };
            if is_done || (cache.batches > 0 && is_overdue()) {
                return free.into_iter().flat_map(|free| free.states).collect();
            }
            for (goal, solutions) in goals.iter().zip(&mut cache.solutions) {
                self.solve_ik_batch(goal, cache.batches, solutions);
            }
            cache.batches += 1;
            cache.failed_batches += 1;
        }
    }

    /// Leaves out the states that are much further from the start than the nearest one.
    fn drop_far_states(&self, states: &mut Vec<State>) {
        let start = self.start();
        let from_start = |state: &State| self.space.distance(&start, state);
        let nearest = states.iter().map(from_start).fold(f64::INFINITY, f64::min);
        states.retain(|state| from_start(state) <= FAR_FACTOR * nearest + FAR_MARGIN);
    }

    /// Empties the cache if a joint that is not planned has moved, and a solution therefore no longer holds.
    fn drop_stale_solutions(&self, goals: &[&TaskGoal], cache: &mut IkCache) {
        let has_moved = cache.positions != self.task.positions;
        let has_broken_solution = |(goal, solutions): (&&TaskGoal, &Vec<State>)| {
            solutions.iter().any(|state| {
                self.first_broken(&goal.links, state).is_some()
                    || self.first_broken(&self.task.path.links, state).is_some()
            })
        };
        let is_stale = goals.len() != cache.solutions.len()
            || (has_moved && goals.iter().zip(&cache.solutions).any(has_broken_solution));
        if is_stale {
            *cache = IkCache { solutions: vec![Vec::new(); goals.len()], ..Default::default() };
        }
        if has_moved {
            cache.last_reached = None;
        }
        cache.positions.clone_from(&self.task.positions);
    }

    /// Says why no goal state is free: a collision, the deadline, a path constraint, or no IK solution at all.
    fn explain_no_goal_state(&self, ik_goals: &[&TaskGoal], cache: &IkCache, contact: Option<String>) -> Failure {
        if let Some(contact) = contact {
            if ik_goals.is_empty() || cache.has_given_up() {
                return Failure::new(Reason::GoalInCollision, format!("at the goal, {contact}"));
            }
            let message = format!("time ran out with no free state found at the goal, where {contact}");
            return Failure::new(Reason::TimedOut, message);
        }
        let robot = &self.model.robot;
        let path = &self.task.path;
        let constraints = ik_goals.iter().flat_map(|goal| &goal.links);
        let mut names: Vec<_> = constraints.map(|constraint| constraint.name(robot)).collect();
        if names.is_empty() {
            let broken = ik_goals.iter().find_map(|goal| self.first_broken(&path.links, &self.target_state(goal)));
            let name = broken.map(|constraint| constraint.name(robot)).unwrap_or_default();
            return Failure::new(Reason::InvalidGoal, format!("path_constraints: the goal breaks {name}"));
        }
        names.dedup();
        let names = names.join(" and ");
        let within = if path.is_empty() { "" } else { " within the path_constraints" };
        let tries = cache.failed_batches * BATCH_SIZE;
        Failure::new(
            Reason::NoIkSolution,
            format!("no joint positions were found for {names}{within} in {tries} tries"),
        )
    }
}

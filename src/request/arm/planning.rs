//! Plans an arm's motion, and checks it again when the scene changes.

use std::time::{Duration, Instant};

use super::departure::Departure;
use super::ik_cache::IkCache;
use super::manifold::Manifold;
use super::problem::ArmProblem;
use super::validity::ArmValidity;
use crate::collision::arm::Margin;
use crate::failure::{Failure, Reason, Result};
use crate::request::{ArmGroup, Conflict, ConflictKind, Plan, PlanningProblem, Solver};
use crate::scene::{Change, PlanningScene};
use crate::search::{Budget, GoalTree};
use crate::space::{Axis, State};
use crate::trajectory::{Spline, brake, glide, time_parameterize};

/// The first round of search towards IK solutions gets this long. Each later round gets four times as long as the last.
const FIRST_ROUND: Duration = Duration::from_millis(40);

/// In a stream of goals, the motion to each lasts for this many of their intervals.
const INTERVALS_PER_GLIDE: f64 = 2.5;

/// A smaller change of a joint's position, in radians or metres, is taken for sensor noise.
const JOINT_NOISE: f64 = 2e-4;

impl ArmProblem {
    /// Plans a motion that follows `motion` until the time `at` or soon after, and then leads to a goal.
    fn plan(
        &self,
        cache: &mut IkCache,
        scene: &PlanningScene,
        motion: &Spline,
        at: f64,
        solver: Solver,
    ) -> Result<Plan<Spline>> {
        let validity = &mut self.validity(Some(scene));
        validity.admit_start(&motion.cut_point(at).position)?;
        let end = motion.end();
        if at >= end.time && self.is_at_goal(&end.position) {
            return Ok(Plan { motion: motion.clone(), path: vec![end.position.clone()], path_found: Instant::now() });
        }

        let Departure { motion: old_part, knot, lead_in } = self.departure(motion, at, validity);
        let search_start = lead_in.as_ref().unwrap_or(&knot.position);
        if knot.time > 0.0 {
            validity.admit_start(search_start)?;
        }
        let mut path = self.search(cache, validity, search_start, solver)?;
        cache.note_path(&path);
        if lead_in.is_some() {
            path.insert(0, knot.position.clone());
        }
        self.unwrap_turns(&mut path);

        let path_found = Instant::now();
        if let (Some(interval), Some(goal)) = (self.goal_interval, path.last())
            && let Some(new_part) =
                glide(&motion.cut_point(at), goal, INTERVALS_PER_GLIDE * interval, &self.scaled_limits, validity)
        {
            return Ok(Plan { motion: motion.spliced(new_part), path, path_found });
        }
        let new_part = time_parameterize(&path, knot, &self.scaled_limits, validity)?;
        Ok(Plan { motion: old_part.spliced(new_part), path, path_found })
    }

    /// Searches for a path to a goal state.
    ///
    /// Some IK solutions of a pose may be cut off from the start. The search towards them therefore runs in rounds, and
    /// a round that misses is followed by a longer one with more solutions.
    fn search(
        &self,
        cache: &mut IkCache,
        validity: &mut ArmValidity,
        start: &[f64],
        solver: Solver,
    ) -> Result<Vec<State>> {
        let began = Instant::now();
        let Solver { planner, seed, budget, tree } = solver;
        let is_overdue = || began.elapsed() >= budget.time || budget.check_wanted().is_err();
        let manifold = Manifold { space: &self.space, ik_solver: self.ik_solver(), constraints: &self.task.path.links };
        let mut round = 0;
        loop {
            let goals = self.free_goal_states(cache, validity, is_overdue);
            // IK that was cancelled has found nothing, but the cause to report is the cancellation.
            budget.check_wanted()?;
            let goals = goals?;

            let has_rounds = cache.is_in_use() && budget.iterations.is_none();
            let time_left = if has_rounds { budget.time.saturating_sub(began.elapsed()) } else { budget.time };
            let time = if has_rounds { time_left.min(FIRST_ROUND * 4_u32.saturating_pow(round)) } else { time_left };
            let round_budget = Budget { time, ..budget.clone() };
            let mut solver = Solver { planner, seed: seed.wrapping_add(round.into()), budget: &round_budget, tree };
            let result = if manifold.constraints.is_empty() {
                solver.solve_arm(&self.space, validity, start, &goals)
            } else {
                solver.solve_generic(&manifold, validity, start, &goals)
            };
            match result {
                Err(miss) if miss.reason == Reason::TimedOut && has_rounds => cache.missed_searches += 1,
                result => return result,
            }
            if time == time_left {
                let seconds = budget.time.as_secs_f64();
                return Err(Failure::new(Reason::TimedOut, format!("no path was found within {seconds} s")));
            }
            round += 1;
        }
    }

    /// Moves waypoints by whole turns, so that a continuous joint's positions do not jump along the path.
    fn unwrap_turns(&self, path: &mut [State]) {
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
        // The checkers borrow the whole problem, so the cache is taken out of it while they run.
        let mut cache = std::mem::take(&mut self.ik_cache);
        let plan = self.plan(&mut cache, scene, motion, at, solver);
        self.ik_cache = cache;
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
        if let Some((contact, span)) = self.collision_checker(scene, Some(change)).find_contact(curve, Margin::Watch) {
            return Some(Conflict { time: motion.time_of(span, from), kind: ConflictKind::ArmContact(contact) });
        }
        // A path constraint can break only if the robot has changed: a joint that is not planned may have moved a link.
        if !change.robot {
            return None;
        }
        let (constraint, span) = self.validity(None).constraints?.find_violation(curve, Margin::Watch)?;
        let kind = ConflictKind::PathConstraint(constraint.name(&self.model.robot));
        Some(Conflict { time: motion.time_of(span, from), kind })
    }

    fn trim(&mut self, scene: &PlanningScene, change: &Change, tree: &mut GoalTree) {
        tree.trim(&mut self.collision_checker(scene, Some(change)));
        if change.robot && !self.task.path.links.is_empty() {
            tree.trim(&mut self.validity(None));
        }
    }

    fn braking_margin(&self) -> f64 {
        0.1
    }

    fn expect_next_goal(&mut self, after: f64) {
        self.goal_interval = Some(after);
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

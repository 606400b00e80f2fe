//! Plans a vehicle's route, and checks it again when the scene changes.

use std::time::{Duration, Instant};

use super::cost_optimiser::CostOptimiser;
use super::problem::VehicleProblem;
use crate::collision::geometric::enclosing_points;
use crate::collision::vehicle::{VehicleChecker, VehicleSpace, project};
use crate::failure::{Failure, Reason, Result};
use crate::request::{Conflict, ConflictKind, MovingVehicle, Plan, PlanningProblem, Solver};
use crate::scene::{Change, PlanningScene};
use crate::search::{Budget, Clock, GoalTree};
use crate::space::State;
use crate::trajectory::Route;

/// To name what blocks a curve, poses this many metres apart are tested, and at most this many of them.
const CONTACT_SEARCH_STEP: f64 = 0.05;
const MAX_CONTACT_SEARCH_STEPS: f64 = 1e4;

/// While it searches, a vehicle brakes at least this many metres before it has to.
const MIN_BRAKING_MARGIN: f64 = 0.2;

impl VehicleProblem {
    /// Finds a path to the goal, or to a pose within its tolerance. The path has the poses at which its curves meet.
    fn find_path(
        &self,
        scene: &PlanningScene,
        space: &VehicleSpace,
        checker: &mut VehicleChecker,
        start: &State,
        mut solver: Solver,
    ) -> Result<Vec<State>> {
        if let Some(end) = self.end_of_single_arc(space, checker, start) {
            return Ok(vec![start.clone(), end]);
        }
        // The cost optimisation gets whatever the search leaves of the whole budget.
        let whole_time = solver.budget.time.saturating_add(solver.budget.improve);
        let whole_budget = Budget { time: whole_time, ..solver.budget.clone() };
        let clock = Clock::start(&whole_budget);
        let goal = State::from_slice(&self.task.goal);
        let mut path = match checker.contact(&goal) {
            Some(contact) => self.path_to_substitute_goal(space, checker, start, &contact, solver)?,
            None => solver.solve_vehicle(space, checker, start, &[goal])?,
        };
        let weight = self.vehicle.cost_weight;
        if let Some(grid) = &scene.grid
            && weight > 0.0
        {
            let mut optimiser = CostOptimiser { space, checker, weight, resolution: grid.resolution };
            path = optimiser.cheaper_path(&path, &clock).unwrap_or(path);
        }
        clock.check_cancel()?;
        Ok(path)
    }
}

impl PlanningProblem for VehicleProblem {
    type Motion = Route;
    type Robot = MovingVehicle;

    const FIRST_SLICE: Duration = Duration::from_millis(50);

    fn robot(&self) -> MovingVehicle {
        MovingVehicle { speed: self.task.speed, deceleration: self.task.deceleration }
    }

    fn standing(&self) -> Route {
        Route::standing(&self.task.start, self.task.speed)
    }

    fn duration(motion: &Route) -> f64 {
        motion.duration()
    }

    fn route(&mut self, scene: &PlanningScene, motion: &Route, at: f64, solver: Solver) -> Result<Plan<Route>> {
        // The new part may begin in the other gear, so a vehicle that can reverse keeps to its old route for as far as
        // it needs to stop.
        let at = if self.vehicle.reverses { at + self.robot().time_to_stop() } else { at };
        let start = motion.pose_at(at);
        let (space, mut checker) = self.space_and_checker(scene, &start);
        if let Some(contact) = checker.contact(&start) {
            return Err(Failure::new(Reason::StartInCollision, format!("the start {contact}")));
        }
        let has_arrived = at >= motion.duration() && self.task.is_met_at(&start);
        let path = if has_arrived { vec![start] } else { self.find_path(scene, &space, &mut checker, &start, solver)? };
        let path_found = Instant::now();
        let mut route = motion.cut(at);
        let switch_time = route.duration();
        route.extend(&space, &path);
        Ok(Plan { motion: self.without_last_loop(route, switch_time), path, path_found })
    }

    fn wait(motion: &mut Route, at: f64, until: f64) {
        motion.wait(at, until);
    }

    fn conflict(&mut self, scene: &PlanningScene, _: &Change, motion: &Route, from: f64) -> Option<Conflict> {
        let here = motion.pose_at(from);
        let (_, mut checker) = self.space_and_checker(scene, &here);
        if let Some(conflict) = conflict_at(&mut checker, &here, from) {
            return Some(conflict);
        }
        for (leg, driven) in motion.legs_from(from) {
            let curve = leg.curve.part(driven, leg.length);
            let Some([enters, leaves]) = checker.blocked_stretch(&curve) else { continue };
            // The proof says only where the curve is blocked. A single pose in that stretch says by what.
            let time_at = |distance: f64| motion.time_at(leg, driven + distance);
            let steps = ((leaves - enters) / CONTACT_SEARCH_STEP).ceil().clamp(1.0, MAX_CONTACT_SEARCH_STEPS);
            let mut distances = (1..=steps as usize).map(|step| enters + (leaves - enters) * step as f64 / steps);
            let named =
                distances.find_map(|distance| conflict_at(&mut checker, &curve.at(distance), time_at(distance)));
            return named.or(Some(Conflict { time: time_at(enters), kind: ConflictKind::VehicleGraze }));
        }
        None
    }

    fn trim(&mut self, scene: &PlanningScene, change: &Change, tree: &mut GoalTree) {
        let goal = self.task.goal;
        let vertices_before = tree.len();
        let (_, mut checker) = self.space_and_checker(scene, &goal);
        tree.trim(&mut checker);
        if tree.len() < vertices_before {
            // The tree regrows round the new objects. If the map has changed too, they may not be what cut it.
            let objects = if change.grid { &[] } else { &change.added[..] };
            let outlines = objects.iter().flat_map(|object| project(object));
            tree.obstacle = enclosing_points(outlines, self.vehicle.outline().reach());
        }
    }

    fn braking_margin(&self) -> f64 {
        // A vehicle that cannot reverse needs room to turn away.
        let turning_room = if self.vehicle.reverses { 0.0 } else { 2.0 * self.vehicle.turning_radius };
        (MIN_BRAKING_MARGIN + turning_room) / self.task.speed
    }
}

/// Returns the conflict at a pose that a route reaches at `time`, if the footprint is not free there.
fn conflict_at(checker: &mut VehicleChecker, pose: &[f64], time: f64) -> Option<Conflict> {
    let contact = checker.contact(pose)?;
    Some(Conflict { time, kind: ConflictKind::VehicleContact { position: [pose[0], pose[1]], contact } })
}

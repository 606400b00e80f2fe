//! A vehicle with a goal.

mod costs;
mod tolerance;

use std::time::{Duration, Instant};

use super::{Conflict, ConflictKind, MovingVehicle, Plan, PlanningProblem, Solver};
use crate::collision::geometric::enclosing_points;
use crate::collision::vehicle::{CollisionMap, VehicleChecker, VehicleSpace, project};
use crate::failure::{Failure, Reason, Result};
use crate::geometry::check_coordinates;
use crate::model::vehicle::VehicleModel;
use crate::scene::{Change, PlanningScene};
use crate::search::{Budget, Clock, GoalTree};
use crate::space::State;
use crate::trajectory::Route;
use costs::Costs;
pub use tolerance::is_same_pose;

/// The obstacle that blocks a curve is sought at poses this many metres apart, and at so many at most.
const NAMING_STEP: f64 = 0.05;
const MOST_NAMING_STEPS: f64 = 1e4;

#[derive(Clone, Debug)]
pub struct VehicleTask {
    /// x, y and yaw.
    pub start: [f64; 3],
    pub goal: [f64; 3],
    /// In metres and radians. A route ends off its goal by this much at most: if that is blocked, or takes a loop.
    pub tolerance: [f64; 2],
    /// In m/s.
    pub speed: f64,
    /// When braking, in m/s².
    pub deceleration: f64,
}

#[derive(Clone)]
pub struct VehicleProblem {
    pub vehicle: VehicleModel,
    pub task: VehicleTask,
    pub ground: CollisionMap,
}

impl VehicleProblem {
    /// `ground` is this vehicle's, for any scene. The nearer that is to the one planned in, the more is reused.
    pub fn new(vehicle: VehicleModel, ground: CollisionMap, task: VehicleTask) -> Result<Self> {
        check_coordinates("the start", &task.start)?;
        check_coordinates("the goal", &task.goal)?;
        for (name, value) in [("speed", task.speed), ("deceleration", task.deceleration)] {
            if !(1e-6..=1e6).contains(&value) {
                return Err(Failure::bad_input(format!("the {name} must be a positive number, not {value}")));
            }
        }
        if !task.tolerance.iter().all(|&tolerance| tolerance >= 0.0) {
            return Err(Failure::bad_input("a goal tolerance must not be negative or NaN"));
        }
        Ok(Self { vehicle, task, ground })
    }

    pub fn survey(&mut self, scene: &PlanningScene, from: &[f64]) -> (VehicleSpace, VehicleChecker) {
        self.ground = self.ground.updated(scene);
        let space = VehicleSpace::new(&self.vehicle, scene, from, &self.task.goal);
        let checker = self.ground.checker(&space);
        (space, checker)
    }

    /// The poses between the curves from a start to the goal, or to a pose that is good enough.
    fn path(
        &self,
        scene: &PlanningScene,
        (space, checker): (&VehicleSpace, &mut VehicleChecker),
        start: &State,
        mut solver: Solver,
    ) -> Result<Vec<State>> {
        if let Some(end) = self.easy_end(space, checker, start) {
            return Ok(vec![start.clone(), end]);
        }
        let whole = Budget { time: solver.budget.time.saturating_add(solver.budget.improve), ..solver.budget.clone() };
        let (goal, clock) = (State::from_slice(&self.task.goal), Clock::start(&whole));
        let path = match checker.contact(&goal) {
            Some(contact) => self.path_to_stand_in((space, checker), start, &contact, solver)?,
            None => solver.solve_vehicle(space, checker, start, &[goal])?,
        };
        let weight = self.vehicle.cost_weight;
        let grid = scene.grid.as_ref().filter(|_| weight > 0.0);
        let costs = grid.map(|grid| Costs { space, checker, weight, resolution: grid.resolution });
        let cheaper = costs.and_then(|mut costs| costs.cheapen(&path, &clock));
        clock.check_cancel().map(|()| cheaper.unwrap_or(path))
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

    /// The new part may begin in the other gear, so a vehicle that reverses first keeps to the old route for as far
    /// as it needs to stop.
    fn route(&mut self, scene: &PlanningScene, motion: &Route, at: f64, solver: Solver) -> Result<Plan<Route>> {
        let at = if self.vehicle.reverses { at + self.robot().time_to_stop() } else { at };
        let start = motion.pose_at(at);
        let (space, mut checker) = self.survey(scene, &start);
        if let Some(contact) = checker.contact(&start) {
            return Err(Failure::new(Reason::StartInCollision, format!("the start {contact}")));
        }
        let has_arrived = at >= motion.duration() && self.task.is_met_at(&start);
        let path = if has_arrived { vec![start] } else { self.path(scene, (&space, &mut checker), &start, solver)? };
        let (path_found, mut motion) = (Instant::now(), motion.cut(at));
        let switch = motion.duration();
        motion.extend(&space, &path);
        Ok(Plan { motion: self.without_last_loop(motion, switch), path, path_found })
    }

    fn wait(motion: &mut Route, at: f64, until: f64) {
        motion.wait(at, until);
    }

    fn conflict(&mut self, scene: &PlanningScene, _: &Change, motion: &Route, from: f64) -> Option<Conflict> {
        let here = motion.pose_at(from);
        let mut checker = self.survey(scene, &here).1;
        let conflict_at = |checker: &mut VehicleChecker, pose: State, time: f64| {
            let contact = checker.contact(&pose)?;
            Some(Conflict { time, kind: ConflictKind::VehicleContact { position: [pose[0], pose[1]], contact } })
        };
        if let Some(conflict) = conflict_at(&mut checker, here, from) {
            return Some(conflict);
        }
        for (leg, driven) in motion.legs_from(from) {
            let curve = leg.curve.part(driven, leg.length);
            let Some([enters, leaves]) = checker.blocked_stretch(&curve) else { continue };
            let time_at = |distance: f64| motion.time_at(leg, driven + distance);
            let steps = ((leaves - enters) / NAMING_STEP).ceil().clamp(1.0, MOST_NAMING_STEPS);
            let mut distances = (1..=steps as usize).map(|step| enters + (leaves - enters) * step as f64 / steps);
            let named = distances.find_map(|distance| conflict_at(&mut checker, curve.at(distance), time_at(distance)));
            return named.or(Some(Conflict { time: time_at(enters), kind: ConflictKind::VehicleGraze }));
        }
        None
    }

    fn trim(&mut self, scene: &PlanningScene, change: &Change, tree: &mut GoalTree) {
        let (goal, reach, before) = (self.task.goal, self.vehicle.outline().reach(), tree.len());
        tree.trim(&mut self.survey(scene, &goal).1);
        if tree.len() < before {
            let outlines = change.added.iter().filter(|_| !change.grid).flat_map(|object| project(object));
            tree.obstacle = enclosing_points(outlines, reach);
        }
    }

    /// A vehicle that cannot reverse needs room to turn away.
    fn braking_margin(&self) -> f64 {
        (0.2 + if self.vehicle.reverses { 0.0 } else { 2.0 * self.vehicle.turning_radius }) / self.task.speed
    }
}

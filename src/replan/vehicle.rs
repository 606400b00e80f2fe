//! A vehicle with a goal.

use std::time::{Duration, Instant};

use super::{Mover, Plan, Solver};
use crate::collision::Validity;
use crate::collision::vehicle::{Ground, Vehicle, VehicleChecker, VehicleSpace};
use crate::failure::{Failure, Reason, Result};
use crate::robot::check_coordinates;
use crate::search::GoalTree;
use crate::space::{Axis, State};
use crate::trajectory::{Leg, Route};
use crate::world::{Change, Scene};

#[derive(Clone, Debug)]
pub struct VehicleTask {
    /// x, y and yaw.
    pub start: [f64; 3],
    pub goal: [f64; 3],
    /// A vehicle that already stands this near its goal, in metres and radians, does not loop round to it.
    pub tolerance: [f64; 2],
    /// In m/s.
    pub speed: f64,
    /// When braking, in m/s².
    pub deceleration: f64,
}

#[derive(Clone)]
pub struct VehicleMover {
    vehicle: Vehicle,
    task: VehicleTask,
    ground: Ground,
}

impl VehicleMover {
    /// `ground` is this vehicle's, for any scene. The nearer that is to the one planned in, the more is reused.
    pub fn new(vehicle: Vehicle, ground: Ground, task: VehicleTask) -> Result<Self> {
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

    fn survey(&mut self, scene: &Scene, from: &[f64]) -> (VehicleSpace, VehicleChecker) {
        self.ground = self.ground.updated(scene);
        let space = VehicleSpace::new(&self.vehicle, scene, from, &self.task.goal);
        let checker = self.ground.checker(&space);
        (space, checker)
    }

    fn is_at_goal(&self, pose: &[f64]) -> bool {
        let ([x, y, yaw], [distance, angle]) = (self.task.goal, self.task.tolerance);
        (pose[0] - x).hypot(pose[1] - y) <= distance && Axis::Wrapping.difference(pose[2], yaw).abs() <= angle
    }
}

/// Whether the part of a leg that is still to be driven is free. Between curves of nearly equal length, the
/// shortest path over a part can differ from the part itself; then the whole leg has to be free.
fn rest_is_free(space: &VehicleSpace, checker: &mut VehicleChecker, leg: &Leg, driven: f64) -> bool {
    let (from, to) = (leg.pose_at(driven), leg.pose_at(leg.length));
    let (part, length) = (space.curve(&from, &to), leg.length - driven);
    let agrees = |share: f64| {
        let (a, b) = (part.at(share * length), leg.curve.at(driven + share * length));
        (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-7
    };
    let same = (part.length() - length).abs() < 1e-7 && [0.25, 0.5, 0.75].into_iter().all(agrees);
    if same { checker.edge_is_free(&from, &to) } else { checker.edge_is_free(&leg.from, &leg.to) }
}

impl Mover for VehicleMover {
    type Motion = Route;

    const FIRST_SLICE: Duration = Duration::from_millis(50);

    fn standing(&self) -> Route {
        Route::standing(&self.task.start, self.task.speed)
    }

    fn duration(motion: &Route) -> f64 {
        motion.duration()
    }

    fn route(&mut self, scene: &Scene, motion: &Route, at: f64, mut solver: Solver) -> Result<Plan<Route>> {
        let (start, goal) = (motion.pose_at(at), State::from_slice(&self.task.goal));
        let (space, mut checker) = self.survey(scene, &start);
        if let Some(contact) = checker.contact(&start) {
            return Err(Failure::new(Reason::StartInCollision, format!("the start {contact}")));
        }
        let path = if at >= motion.duration() && self.is_at_goal(&start) {
            vec![start]
        } else if let Some(contact) = checker.contact(&goal) {
            return Err(Failure::new(Reason::GoalInCollision, format!("the goal {contact}")));
        } else {
            solver.solve(&space, &mut checker, &start, &[goal])?
        };
        let (path_found, mut motion) = (Instant::now(), motion.cut(at));
        motion.extend(&space, &path);
        Ok(Plan { motion, path, path_found })
    }

    /// A route's times assume full speed, at which the braking distance takes half the braking time.
    fn brake(&self, motion: &Route, at: f64) -> Route {
        motion.cut(at + 0.5 * self.task.speed / self.task.deceleration)
    }

    fn wait(motion: &mut Route, at: f64, until: f64) {
        motion.wait(at, until);
    }

    fn conflict(&mut self, scene: &Scene, _: &Change, motion: &Route, from: f64) -> Option<String> {
        let here = motion.pose_at(from);
        let (space, mut checker) = self.survey(scene, &here);
        if checker.state_is_free(&here)
            && motion.legs_from(from).all(|(leg, driven)| rest_is_free(&space, &mut checker, leg, driven))
        {
            return None;
        }
        let mut ahead =
            std::iter::once(here).chain(motion.poses().filter(|(time, _)| *time > from).map(|(_, pose)| pose));
        let named = ahead.find_map(|pose| {
            Some(format!("at ({:.2}, {:.2}) the vehicle {}", pose[0], pose[1], checker.contact(&pose)?))
        });
        Some(named.unwrap_or_else(|| "the vehicle grazes an obstacle".into()))
    }

    fn trim(&mut self, scene: &Scene, _: &Change, tree: &mut GoalTree) {
        let goal = self.task.goal;
        tree.trim(&mut self.survey(scene, &goal).1);
    }

    /// A vehicle that cannot reverse needs room to turn away.
    fn standoff(&self) -> f64 {
        (0.2 + 2.0 * self.vehicle.turning_radius) / self.task.speed
    }
}

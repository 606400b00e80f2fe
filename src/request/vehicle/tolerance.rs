//! What a goal's tolerance allows: ending short of a loop, and ending beside a goal that is blocked.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::DVec2;

use super::{VehicleProblem, VehicleTask};
use crate::collision::Validity;
use crate::collision::vehicle::{VehicleChecker, VehicleContact, VehicleSpace};
use crate::failure::{Failure, Reason, Result};
use crate::request::Solver;
use crate::search::Budget;
use crate::space::dubins::{Curve, Segment, pose};
use crate::space::{Axis, Space, State};
use crate::trajectory::Route;

/// Stand-ins for a blocked goal are sought in this many directions, and at this many distances in each.
const DIRECTIONS: u32 = 32;
const RINGS: u32 = 40;

/// Within the tolerance, a route is looked at in steps of this many metres.
const LOOP_STEP: f64 = 0.025;

/// Keeps the outermost stand-ins within the tolerance after rounding.
const INSIDE: f64 = 1.0 - 1e-6;

/// Two poses that differ by less than this, in metres and radians, are the same.
const SAME_POSE: f64 = 1e-6;

pub fn is_same_pose(a: &[f64], b: &[f64]) -> bool {
    (a[0] - b[0]).hypot(a[1] - b[1]) < SAME_POSE && Axis::Wrapping.difference(a[2], b[2]).abs() < SAME_POSE
}

impl VehicleTask {
    /// Whether a route ends on the goal, or within its tolerance.
    pub fn is_reached_by(&self, route: &Route) -> bool {
        let end = route.pose_at(f64::INFINITY);
        is_same_pose(&end, &self.goal) || self.is_met_at(&end)
    }

    pub fn is_met_at(&self, pose: &[f64]) -> bool {
        self.miss(pose) <= self.tolerance[0]
            && Axis::Wrapping.difference(pose[2], self.goal[2]).abs() <= self.tolerance[1]
    }

    fn miss(&self, pose: &[f64]) -> f64 {
        (pose[0] - self.goal[0]).hypot(pose[1] - self.goal[1])
    }

    /// The nearest free pose within the tolerance in each direction from the goal, nearest first.
    fn stand_ins(&self, checker: &mut VehicleChecker) -> Vec<State> {
        let ([x, y, yaw], [distance, angle]) = (self.goal, self.tolerance.map(|tolerance| tolerance * INSIDE));
        let nearest = |direction: u32| {
            let way = DVec2::from_angle(yaw + TAU * f64::from(direction) / f64::from(DIRECTIONS));
            let places = (0..=RINGS).map(|ring| DVec2::new(x, y) + way * distance * f64::from(ring) / f64::from(RINGS));
            let turned = |at: DVec2| [0.0, 0.5, -0.5, 1.0, -1.0].map(|share| [at.x, at.y, yaw + share * angle.min(PI)]);
            let free: Vec<_> = places.flat_map(turned).filter(|pose| checker.state_is_free(pose)).collect();
            // A pose that only just fits can seldom be driven to.
            free.iter()
                .find(|pose| checker.has_clearance_at(&pose[..]))
                .or(free.first())
                .map(|pose| State::from_slice(pose))
        };
        let mut found: Vec<_> = (0..DIRECTIONS).filter_map(nearest).collect();
        found.sort_by(|a, b| self.miss(a).total_cmp(&self.miss(b)));
        found.dedup();
        found
    }
}

impl VehicleProblem {
    /// Plans to the nearest stand-in for a goal that `contact` blocks or, failing that, to any.
    pub(super) fn path_to_stand_in(
        &self,
        (space, checker): (&VehicleSpace, &mut VehicleChecker),
        start: &[f64],
        contact: &VehicleContact,
        solver: Solver,
    ) -> Result<Vec<State>> {
        let goals = self.task.stand_ins(checker);
        if goals.is_empty() {
            let distance = self.task.tolerance[0];
            let nearby =
                if distance > 0.0 { format!(", and no pose within {distance:.3} m is free") } else { "".into() };
            return Err(Failure::new(Reason::GoalInCollision, format!("the goal {contact}{nearby}")));
        }
        let mut solver = Solver { budget: &Budget { time: solver.budget.time / 2, ..solver.budget.clone() }, ..solver };
        match solver.solve_vehicle(space, checker, start, &goals[..1]) {
            Err(Failure { reason: Reason::NoPath | Reason::TimedOut, .. }) => {
                solver.solve_vehicle(space, checker, start, &goals)
            }
            outcome => outcome,
        }
    }

    /// A pose that is good enough and one bend away, where the goal itself would take a loop or a shuffle.
    pub(super) fn easy_end(&self, space: &VehicleSpace, checker: &mut VehicleChecker, start: &[f64]) -> Option<State> {
        let (task, radius) = (&self.task, self.vehicle.turning_radius);
        if space.is_straight() {
            return None;
        }
        let goal = pose(start).inverse_transform_point(DVec2::from_slice(&task.goal));
        let turn = Axis::Wrapping.difference(start[2], task.goal[2]);
        // The arcs that pass through the goal, that come to its heading, and that do not turn.
        let ends = [2.0 * goal.y / goal.length_squared(), turn / goal.x, 0.0].map(|curvature| {
            let curvature = curvature.clamp(-1.0 / radius, 1.0 / radius);
            let abreast = (goal.x * curvature).atan2(1.0 - goal.y * curvature) / curvature;
            let length = if curvature == 0.0 { goal.x } else { abreast };
            Curve::new(start, [Segment { curvature, length }]).at(length.abs())
        });
        let exact = space.curve(start, &task.goal);
        ends.into_iter().filter(|end| task.is_met_at(end)).find(|end| {
            let easy = space.curve(start, end);
            let is_easier =
                easy.cusps().count() < exact.cusps().count() || easy.length() + PI * radius < exact.length();
            is_easier && checker.edge_has_clearance(start, end)
        })
    }

    /// Ends a route where it first passes a pose that is good enough, if only a loop is left from there.
    pub(super) fn without_last_loop(&self, route: Route, after: f64) -> Route {
        let longest_approach = 2.0 * self.task.tolerance[0] + PI * self.vehicle.turning_radius;
        let before = route.duration() - longest_approach / self.task.speed;
        // No pose is good enough before the route has covered the way to the edge of the tolerance.
        let next = |(time, pose): &(f64, State)| {
            let time = time + (self.task.miss(pose) - self.task.tolerance[0]).max(LOOP_STEP) / self.task.speed;
            (time < before).then(|| (time, route.pose_at(time)))
        };
        let poses = std::iter::successors(Some((after, route.pose_at(after))), next).skip(1);
        let good = poses.filter(|(_, pose)| self.task.is_met_at(pose));
        let best = good.min_by(|a, b| self.task.miss(&a.1).total_cmp(&self.task.miss(&b.1)));
        best.map(|(time, _)| route.cut(time)).unwrap_or(route)
    }
}

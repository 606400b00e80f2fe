//! What a goal's tolerance allows: ending beside a goal that is blocked, and ending short of a loop.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::DVec2;

use super::problem::VehicleProblem;
use crate::collision::Validity;
use crate::collision::vehicle::{VehicleChecker, VehicleContact, VehicleSpace};
use crate::failure::{Failure, Reason, Result};
use crate::request::Solver;
use crate::search::Budget;
use crate::space::dubins::{Curve, Segment, pose};
use crate::space::{Axis, Space, State};
use crate::trajectory::Route;

/// Substitutes for a blocked goal are sought in this many directions, and at this many distances in each.
const DIRECTIONS: u32 = 32;
const RINGS: u32 = 40;

/// At each of those positions, these shares of the yaw tolerance are tried, in this order.
const YAW_SHARES: [f64; 5] = [0.0, 0.5, -0.5, 1.0, -1.0];

/// Substitutes use only this share of the tolerance, so that the outermost are still within it after rounding.
const USABLE_TOLERANCE: f64 = 1.0 - 1e-6;

/// Near the goal, a route is tested against the tolerance in steps of this many metres.
const ROUTE_STEP: f64 = 0.025;

impl VehicleProblem {
    /// Plans to a free pose near a goal that `contact` blocks. Half the time goes to the nearest such pose. If there
    /// is no path to that one, the other half goes to all of them.
    pub(super) fn path_to_substitute_goal(
        &self,
        space: &VehicleSpace,
        checker: &mut VehicleChecker,
        start: &[f64],
        contact: &VehicleContact,
        solver: Solver,
    ) -> Result<Vec<State>> {
        let goals = self.substitute_goals(checker);
        if goals.is_empty() {
            let distance = self.task.tolerance.distance;
            let mut message = format!("the goal {contact}");
            if distance > 0.0 {
                message += &format!(", and no pose within {distance:.3} m is free");
            }
            return Err(Failure::new(Reason::GoalInCollision, message));
        }
        let half_budget = Budget { time: solver.budget.time / 2, ..solver.budget.clone() };
        let mut solver = Solver { budget: &half_budget, ..solver };
        match solver.solve_vehicle(space, checker, start, &goals[..1]) {
            Err(Failure { reason: Reason::NoPath | Reason::TimedOut, .. }) => {
                solver.solve_vehicle(space, checker, start, &goals)
            }
            result => result,
        }
    }

    /// Returns a free pose within the tolerance in each direction that has one, with the nearest to the goal first.
    fn substitute_goals(&self, checker: &mut VehicleChecker) -> Vec<State> {
        let task = &self.task;
        let direction = |index: u32| DVec2::from_angle(task.goal[2] + TAU * f64::from(index) / f64::from(DIRECTIONS));
        let mut goals: Vec<_> =
            (0..DIRECTIONS).filter_map(|index| self.nearest_free_pose(direction(index), checker)).collect();
        goals.sort_by(|a, b| task.distance_to_goal(a).total_cmp(&task.distance_to_goal(b)));
        goals.dedup();
        goals
    }

    /// Finds the free pose within the tolerance that is nearest to the goal in one direction. It prefers a pose with
    /// some clearance, since a pose that only just fits can seldom be driven to.
    fn nearest_free_pose(&self, direction: DVec2, checker: &mut VehicleChecker) -> Option<State> {
        let [x, y, yaw] = self.task.goal;
        let max_distance = self.task.tolerance.distance * USABLE_TOLERANCE;
        let max_turn = (self.task.tolerance.yaw * USABLE_TOLERANCE).min(PI);
        let position = |ring: u32| DVec2::new(x, y) + direction * max_distance * f64::from(ring) / f64::from(RINGS);
        let poses_at = |position: DVec2| YAW_SHARES.map(|share| [position.x, position.y, yaw + share * max_turn]);
        let poses = (0..=RINGS).map(position).flat_map(poses_at);
        let free: Vec<_> = poses.filter(|pose| checker.state_is_free(pose)).collect();
        let with_clearance = free.iter().find(|pose| checker.has_clearance_at(&pose[..]));
        with_clearance.or(free.first()).map(|pose| State::from_slice(pose))
    }

    /// Finds a pose within the tolerance that a single arc reaches, if the exact goal would take a loop or more cusps.
    pub(super) fn end_of_single_arc(
        &self,
        space: &VehicleSpace,
        checker: &mut VehicleChecker,
        start: &[f64],
    ) -> Option<State> {
        if space.is_straight() {
            return None;
        }
        let task = &self.task;
        let radius = self.vehicle.turning_radius;
        // From here on, the goal's position is in the vehicle's frame at the start.
        let goal = pose(start).inverse_transform_point(DVec2::from_slice(&task.goal));
        let through_goal = 2.0 * goal.y / goal.length_squared();
        let to_goal_yaw = Axis::Wrapping.difference(start[2], task.goal[2]) / goal.x;
        let nearest_to_goal_on_arc = |curvature: f64| {
            let curvature = curvature.clamp(-1.0 / radius, 1.0 / radius);
            let arc_length = (goal.x * curvature).atan2(1.0 - goal.y * curvature) / curvature;
            let length = if curvature == 0.0 { goal.x } else { arc_length };
            Curve::new(start, [Segment { curvature, length }]).at(length.abs())
        };
        let ends = [through_goal, to_goal_yaw, 0.0].map(nearest_to_goal_on_arc);

        let exact = space.curve(start, &task.goal);
        ends.into_iter().filter(|end| task.is_met_at(end)).find(|end| {
            let arc = space.curve(start, end);
            let is_easier = arc.cusps().count() < exact.cusps().count() || arc.length() + PI * radius < exact.length();
            is_easier && checker.edge_has_clearance(start, end)
        })
    }

    /// Cuts off a loop at the end of a route. If the route comes within the tolerance after the time `after`, and still
    /// has more than half a circle to go from there, it ends where it comes nearest to the goal.
    pub(super) fn without_last_loop(&self, route: Route, after: f64) -> Route {
        let task = &self.task;
        let longest_approach = 2.0 * task.tolerance.distance + PI * self.vehicle.turning_radius;
        let approach_begins = route.duration() - longest_approach / task.speed;
        // The route cannot be within the tolerance until it has covered the straight distance to its edge.
        let next_sample = |(time, pose): &(f64, State)| {
            let step = (task.distance_to_goal(pose) - task.tolerance.distance).max(ROUTE_STEP);
            let time = time + step / task.speed;
            (time < approach_begins).then(|| (time, route.pose_at(time)))
        };
        let samples = std::iter::successors(Some((after, route.pose_at(after))), next_sample).skip(1);
        let within_tolerance = samples.filter(|(_, pose)| task.is_met_at(pose));
        let nearest =
            within_tolerance.min_by(|(_, a), (_, b)| task.distance_to_goal(a).total_cmp(&task.distance_to_goal(b)));
        match nearest {
            Some((time, _)) => route.cut(time),
            None => route,
        }
    }
}

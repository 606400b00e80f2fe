//! Paths for a client that drives by itself and asks again and again, as Nav2 does each second. The cache answers
//! with the rest of the last path for as long as that is free.

use std::time::Instant;

use super::kept_tree::KeptTree;
use crate::collision::Validity;
use crate::collision::vehicle::{OverlapExit, VehicleChecker, find_overlap_exit};
use crate::failure::Result;
use crate::planners::Planner;
use crate::request::{PlanningProblem, Solver, VehicleProblem, is_same_pose};
use crate::scene::PlanningScene;
use crate::search::{Budget, Clock};
use crate::space::{Axis, Space, State};
use crate::trajectory::Route;

/// How far along its path a vehicle that is beside it may rejoin it, in metres or, if those are longer, turning radii.
const LOOKAHEADS: [f64; 6] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0];

/// A way back to the path may be this many times as long as the stretch that it replaces.
const LONGEST_REJOIN: f64 = 1.1;

/// How a client asks for a path.
pub struct PathQuery<'a> {
    pub planner: Planner,
    pub budget: &'a Budget,
    pub is_moving: bool,
    /// How far the vehicle may be off its last path, and still be led back to it.
    pub tracking_tolerance: f64,
}

pub struct PathAnswer {
    /// The poses begin exactly at the start, and are at most 5 cm apart.
    pub poses: Vec<State>,
    /// Whether this is what remains of the last path.
    pub is_kept: bool,
    /// How many vertices of the tree a search could begin with.
    pub vertices_kept: usize,
    /// If the start is not free, a sentence that says so, and how far that holds. The client must be told of it.
    pub overlap_warning: Option<String>,
}

/// The last path and the tree behind it, for one vehicle.
#[derive(Default)]
pub struct PathCache {
    last: Option<CachedRoute>,
    tree: KeptTree,
    searches: u64,
}

/// A route, and what it was planned for.
struct CachedRoute {
    route: Route,
    planner: Planner,
    goal: [f64; 3],
    goal_was_free: bool,
}

impl PathCache {
    /// Returns the rest of the last path if that is free and leads to the same goal. Otherwise it plans a new one.
    pub fn ask(
        &mut self,
        problem: &mut VehicleProblem,
        scene: &PlanningScene,
        query: &PathQuery,
    ) -> Result<PathAnswer> {
        let goal = problem.task.goal;
        let start = problem.task.start;
        let goal_is_free = problem.space_and_checker(scene, &start).1.state_is_free(&goal);
        let mut driven_route = None;
        if let Some(last) = &self.last {
            let is_same_query = last.planner == query.planner && is_same_pose(&last.goal, &goal);
            // A route that ends beside a blocked goal is not good enough once the goal is free.
            let goal_has_cleared = goal_is_free && !last.goal_was_free;
            if is_same_query
                && problem.task.is_reached_by(&last.route)
                && !goal_has_cleared
                && let Some(poses) = rejoin(problem, scene, &last.route, query.tracking_tolerance)
            {
                return Ok(PathAnswer {
                    poses,
                    is_kept: true,
                    vertices_kept: self.tree.tree.len(),
                    overlap_warning: None,
                });
            }
            // A new path may begin in the other gear, so a vehicle that can reverse first brakes on the old one.
            if query.is_moving && problem.vehicle.reverses {
                let braking = problem.brake(&last.route, time_nearest_start(problem, &last.route));
                let can_brake = rejoin(problem, scene, &braking, query.tracking_tolerance).is_some();
                driven_route = can_brake.then(|| last.route.clone());
            }
        }
        self.tree.trim(problem, scene);
        let vertices_kept = self.tree.tree.len();
        let (route, poses) = self.plan(problem, scene, query, driven_route)?;
        self.last = Some(CachedRoute { route, planner: query.planner, goal, goal_was_free: goal_is_free });
        Ok(PathAnswer { poses, is_kept: false, vertices_kept, overlap_warning: None })
    }

    /// As `ask`, but a start in a slight overlap is first led out of it. The problem then starts where that exit ends.
    pub fn ask_with_exit(
        &mut self,
        problem: &mut VehicleProblem,
        scene: &PlanningScene,
        query: &PathQuery,
    ) -> Result<PathAnswer> {
        let start = problem.task.start;
        let Some(contact) = problem.space_and_checker(scene, &start).1.contact(&start) else {
            return self.ask(problem, scene, query);
        };
        let began = Instant::now();
        let mut clock = Clock::start(query.budget);
        let exit = find_overlap_exit(&problem.collision_map, &problem.vehicle, start, contact, || clock.tick())?;
        let OverlapExit { mut poses, length, contact } = exit;
        if let Some(end) = poses.pop() {
            problem.task.start.copy_from_slice(&end);
        }
        let warning = format!(
            "the first {length:.2} m of the path, before pose {}, are not free: the start {contact}, \
             and the path leads out without deepening the overlap",
            poses.len()
        );
        let budget = &Budget { time: query.budget.time.saturating_sub(began.elapsed()), ..query.budget.clone() };
        let rest = self.ask(problem, scene, &PathQuery { budget, is_moving: false, ..*query })?;
        poses.extend(rest.poses);
        Ok(PathAnswer { poses, overlap_warning: Some(warning), ..rest })
    }

    /// Plans on from a route that is being driven, or else from the start.
    fn plan(
        &mut self,
        problem: &mut VehicleProblem,
        scene: &PlanningScene,
        query: &PathQuery,
        driven_route: Option<Route>,
    ) -> Result<(Route, Vec<State>)> {
        let mut search = |problem: &mut VehicleProblem, route: &Route, switch_time: f64| {
            let seed = self.searches;
            self.searches += 1;
            let solver = Solver { planner: query.planner, seed, budget: query.budget, tree: &mut self.tree.tree };
            problem.route(scene, route, switch_time, solver).map(|plan| plan.motion)
        };
        if let Some(driven) = driven_route {
            let progress = time_nearest_start(problem, &driven);
            let route = search(problem, &driven, progress)?;
            if let Some(poses) = rejoin(problem, scene, &route, query.tracking_tolerance) {
                return Ok((route, poses));
            }
        }
        let standing = problem.standing();
        let route = search(problem, &standing, 0.0)?;
        let poses = route.poses().map(|(_, pose)| pose).collect();
        Ok((route, poses))
    }
}

/// Whether all that is still to be driven at a time is free.
fn is_free_from(checker: &mut VehicleChecker, route: &Route, time: f64) -> bool {
    checker.state_is_free(&route.pose_at(time))
        && route.legs_from(time).all(|(leg, driven)| checker.curve_is_free(&leg.curve.part(driven, leg.length)))
}

/// The time at which a route is nearest to the problem's start. The heading tells apart the branches of a route that
/// crosses itself.
fn time_nearest_start(problem: &VehicleProblem, route: &Route) -> f64 {
    let [x, y, yaw] = problem.task.start;
    let distance_to = |pose: &[f64]| {
        let turn = Axis::Wrapping.difference(yaw, pose[2]).abs();
        (pose[0] - x).hypot(pose[1] - y) + problem.vehicle.turning_radius * turn
    };
    let nearest = route.poses().min_by(|(_, a), (_, b)| distance_to(a).total_cmp(&distance_to(b)));
    nearest.map_or(0.0, |(time, _)| time)
}

/// The poses from the problem's start back onto a route and along it to its end, if all of that is free.
fn rejoin(problem: &mut VehicleProblem, scene: &PlanningScene, route: &Route, tolerance: f64) -> Option<Vec<State>> {
    let start = State::from_slice(&problem.task.start);
    let progress = time_nearest_start(problem, route);
    let (space, mut checker) = problem.space_and_checker(scene, &start);
    let (times, ahead): (Vec<_>, Vec<_>) = route.poses().filter(|(time, _)| *time >= progress).unzip();
    let offset = space.straight_distance(&start, ahead.first()?);
    if offset > tolerance || !is_free_from(&mut checker, route, progress) {
        return None;
    }
    if is_same_pose(&start, &ahead[0]) {
        return Some(ahead);
    }
    let distance_along = |index: usize| (times[index] - progress) * problem.task.speed;
    let mut targets = LOOKAHEADS.map(|lookahead| {
        let wanted = lookahead * problem.vehicle.turning_radius.max(1.0);
        (0..ahead.len()).find(|&index| distance_along(index) >= wanted).unwrap_or(ahead.len() - 1)
    });
    targets.sort_by_key(|&index| space.curve(&start, &ahead[index]).cusps().count());
    let target = targets.into_iter().find(|&index| {
        let is_short = space.distance(&start, &ahead[index]) <= LONGEST_REJOIN * distance_along(index) + 2.0 * offset;
        is_short && checker.edge_is_free(&start, &ahead[index])
    })?;
    let mut way_back = problem.standing();
    way_back.extend(&space, &[start, ahead[target].clone()]);
    Some(way_back.poses().map(|(_, pose)| pose).chain(ahead.into_iter().skip(target + 1)).collect())
}

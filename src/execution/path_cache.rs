//! Paths for a client that drives by itself and asks again and again, as Nav2 does each second.

use std::f64::consts::PI;

use crate::collision::Validity;
use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::failure::Result;
use crate::planners::Planner;
use crate::request::{PlanningProblem, Solver, VehicleProblem};
use crate::scene::{Change, PlanningScene};
use crate::search::{Budget, GoalTree};
use crate::space::{Axis, Space, State};
use crate::trajectory::Route;

/// Poses that differ by less than this, in metres and radians, are the same.
const SAME_POSE: f64 = 1e-6;

/// How far along its path a vehicle that is beside it may rejoin it, in metres or, if those are longer, turning radii.
const LOOKAHEADS: [f64; 6] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0];

/// How many times as long as the stretch that it replaces a way back to the path may be.
const LONGEST_REJOIN: f64 = 1.1;

/// The step, in metres and radians, between poses of a foreign path that none of the vehicle's curves joins.
const SLIDE: f64 = 0.01;

/// How a vehicle asks for a path.
pub struct Asking<'a> {
    pub planner: Planner,
    pub budget: &'a Budget,
    pub is_moving: bool,
    /// How far it may be off its last path, and still be led back to it.
    pub stray: f64,
}

pub struct Directions {
    /// From exactly the start, at most 5 cm apart.
    pub poses: Vec<State>,
    /// Whether this is what remains of the last path.
    pub is_kept: bool,
    /// How many vertices of the tree a search could begin with.
    pub vertices_kept: usize,
}

/// The last path and the tree behind it, for one vehicle.
#[derive(Default)]
pub struct PathCache {
    last: Option<(Errand, Route)>,
    tree: GoalTree,
    /// The scene in which the tree is known to be free.
    tree_scene: PlanningScene,
    searches: u64,
}

/// What a route was planned for.
struct Errand {
    planner: Planner,
    goal: [f64; 3],
    goal_is_free: bool,
}

impl PathCache {
    /// The rest of the last path while that is free and leads to the same goal. Otherwise a new one.
    pub fn ask(&mut self, problem: &mut VehicleProblem, scene: &PlanningScene, asking: &Asking) -> Result<Directions> {
        let (start, goal) = (problem.task.start, problem.task.goal);
        let goal_is_free = problem.survey(scene, &start).1.state_is_free(&goal);
        let errand = Errand { planner: asking.planner, goal, goal_is_free };
        let mut under_way = None;
        if let Some((last, route)) = &self.last {
            let progress = problem.time_abreast(route);
            let is_same = last.planner == errand.planner && is_same_pose(&last.goal, &goal);
            if is_same
                && problem.arrives(route)
                && (last.goal_is_free || !goal_is_free)
                && let Some(poses) = problem.rejoin(scene, route, asking.stray)
            {
                return Ok(Directions { poses, is_kept: true, vertices_kept: self.tree.len() });
            }
            let must_roll_on = asking.is_moving && problem.vehicle.reverses;
            if must_roll_on && problem.rejoin(scene, &problem.brake(route, progress), asking.stray).is_some() {
                under_way = Some((route.clone(), progress));
            }
        }
        let change = Change::between(&self.tree_scene, scene);
        if change.may_block() {
            problem.trim(scene, &change, &mut self.tree);
        }
        self.tree_scene = scene.clone();
        let vertices_kept = self.tree.len();
        let (route, poses) = self.search(problem, scene, asking, under_way)?;
        self.last = Some((errand, route));
        Ok(Directions { poses, is_kept: false, vertices_kept })
    }

    /// Plans on from a route that is being driven, or else from the start.
    fn search(
        &mut self,
        problem: &mut VehicleProblem,
        scene: &PlanningScene,
        asking: &Asking,
        under_way: Option<(Route, f64)>,
    ) -> Result<(Route, Vec<State>)> {
        let mut plan = |problem: &mut VehicleProblem, route: &Route, at: f64| {
            self.searches += 1;
            let Asking { planner, budget, .. } = *asking;
            problem.route(scene, route, at, Solver { planner, seed: self.searches - 1, budget, tree: &mut self.tree })
        };
        if let Some((driven, progress)) = under_way {
            let route = plan(problem, &driven, progress)?.motion;
            if let Some(poses) = problem.rejoin(scene, &route, asking.stray) {
                return Ok((route, poses));
            }
        }
        let standing = problem.standing();
        let route = plan(problem, &standing, 0.0)?.motion;
        let poses = route.poses().map(|(_, pose)| pose).collect();
        Ok((route, poses))
    }
}

/// Whether all that is still to be driven at a time is free.
fn is_free_from(checker: &mut VehicleChecker, route: &Route, time: f64) -> bool {
    checker.state_is_free(&route.pose_at(time))
        && route.legs_from(time).all(|(leg, driven)| checker.curve_is_free(&leg.curve.part(driven, leg.length)))
}

fn is_same_pose(a: &[f64], b: &[f64]) -> bool {
    (a[0] - b[0]).hypot(a[1] - b[1]) < SAME_POSE && Axis::Wrapping.difference(a[2], b[2]).abs() < SAME_POSE
}

impl VehicleProblem {
    /// Whether a route ends on the goal, or within its tolerance.
    pub fn arrives(&self, route: &Route) -> bool {
        let end = route.pose_at(f64::INFINITY);
        is_same_pose(&end, &self.task.goal) || self.task.is_met_at(&end)
    }

    /// How far a pose is from the start. The heading tells apart the branches of a path that crosses itself.
    fn gap_to(&self, pose: &[f64]) -> f64 {
        let [x, y, yaw] = self.task.start;
        (pose[0] - x).hypot(pose[1] - y) + self.vehicle.turning_radius * Axis::Wrapping.difference(yaw, pose[2]).abs()
    }

    fn time_abreast(&self, route: &Route) -> f64 {
        route.poses().min_by(|a, b| self.gap_to(&a.1).total_cmp(&self.gap_to(&b.1))).map_or(0.0, |(time, _)| time)
    }

    /// The poses from the start back onto a route and along it to its end, if all of that is free.
    fn rejoin(&mut self, scene: &PlanningScene, route: &Route, stray: f64) -> Option<Vec<State>> {
        let (start, progress) = (State::from_slice(&self.task.start), self.time_abreast(route));
        let (space, mut checker) = self.survey(scene, &start);
        let ahead: Vec<_> = route.poses().filter(|(time, _)| *time >= progress).collect();
        let rest = |from: usize| ahead[from..].iter().map(|(_, pose)| pose.clone());
        let offset = space.straight_distance(&start, &ahead.first()?.1);
        if offset > stray || !is_free_from(&mut checker, route, progress) {
            return None;
        }
        if is_same_pose(&start, &ahead[0].1) {
            return Some(rest(0).collect());
        }
        let along = |at: usize| (ahead[at].0 - progress) * self.task.speed;
        let targets = LOOKAHEADS.map(|lookahead| lookahead * self.vehicle.turning_radius.max(1.0));
        let mut targets = targets.map(|far| (0..ahead.len()).find(|&at| along(at) >= far).unwrap_or(ahead.len() - 1));
        targets.sort_by_key(|&at| space.curve(&start, &ahead[at].1).cusps().count());
        let target = targets.into_iter().find(|&at| {
            let is_short = space.distance(&start, &ahead[at].1) <= LONGEST_REJOIN * along(at) + 2.0 * offset;
            is_short && checker.edge_is_free(&start, &ahead[at].1)
        })?;
        let mut join = self.standing();
        join.extend(&space, &[start, ahead[target].1.clone()]);
        Some(join.poses().map(|(_, pose)| pose).chain(rest(target + 1)).collect())
    }

    /// The poses of anybody's path that are blocked, or to which the way from the one before is. Those before the
    /// pose nearest the start have been passed, and do not count.
    pub fn blocked_poses(&mut self, scene: &PlanningScene, path: &[[f64; 3]]) -> Vec<usize> {
        let start = self.task.start;
        let (space, mut checker) = self.survey(scene, &start);
        let gap = |at: &usize| space.straight_distance(&start, &path[*at]);
        let first = (0..path.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
        let mut before = None;
        let is_blocked = |&at: &usize| {
            let is_free = checker.state_is_free(&path[at]);
            let from = std::mem::replace(&mut before, is_free.then_some(path[at]));
            !is_free || from.is_some_and(|from| !step_is_free(&space, &mut checker, from, path[at]))
        };
        (first..path.len()).filter(is_blocked).collect()
    }
}

/// Other planners' poses need not face along their path, and then the vehicle is slid from one to the next.
fn step_is_free(space: &VehicleSpace, checker: &mut VehicleChecker, from: [f64; 3], to: [f64; 3]) -> bool {
    let (chord, turn) = (space.straight_distance(&from, &to), Axis::Wrapping.difference(from[2], to[2]));
    if space.distance(&from, &to) <= chord * PI / 2.0 {
        return checker.edge_is_free(&from, &to);
    }
    let steps = (chord.max(turn.abs()) / SLIDE).ceil();
    (1..steps as usize).map(|step| step as f64 / steps).all(|share| {
        let between = |axis: usize| from[axis] + share * (to[axis] - from[axis]);
        checker.state_is_free(&[between(0), between(1), from[2] + share * turn])
    })
}

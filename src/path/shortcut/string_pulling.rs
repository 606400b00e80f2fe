//! String pulling: reduces a vehicle's dense sequence of poses to a path of few edges, and proves each of them free.

use crate::collision::vehicle::VehicleChecker;
use crate::path::curve_path::CurvePath;
use crate::search::Direction;
use crate::space::State;

/// The backward pass may put a waypoint at this many places along each edge of the forward pass.
const STATIONS_PER_EDGE: usize = 16;

/// The first edge that is tried from a pose leads this many poses further on.
const FIRST_STRIDE: usize = 16;

/// Returns a free path with the same ends as `poses`, or `None` if two consecutive poses that it needs have no free
/// edge between them.
///
/// The forward pass leaves each waypoint beyond the corner that it rounds. A backward pass, which may also stop between
/// those waypoints, draws it back.
pub fn pull_string(checker: &VehicleChecker, poses: &[State]) -> Option<Vec<State>> {
    let forward = keep_farthest_reachable(checker, Direction::FromRoot, poses.len(), |index| poses[index].clone())?;
    let forward = CurvePath::new(checker.space(), forward);
    let last_station = STATIONS_PER_EDGE * forward.curves.len();
    let station_from_goal = |index: usize| station(&forward, last_station - index);
    match keep_farthest_reachable(checker, Direction::ToRoot, last_station + 1, station_from_goal) {
        Some(mut backward) if backward.len() <= 2 * forward.poses.len() => {
            backward.reverse();
            Some(backward)
        }
        _ => Some(forward.poses),
    }
}

/// The pose at a station. Stations are numbered from the start, and divide each edge evenly.
fn station(path: &CurvePath, number: usize) -> State {
    let edge = number / STATIONS_PER_EDGE;
    match number % STATIONS_PER_EDGE {
        0 => path.poses[edge].clone(),
        part => path.curves[edge].at(path.curves[edge].length() * part as f64 / STATIONS_PER_EDGE as f64),
    }
}

/// Joins each pose that it keeps to a far one by an edge with clearance or, failing that, to the next one by a free
/// edge. The `count` poses are numbered from a root, which `direction` says is the start or the goal.
fn keep_farthest_reachable(
    checker: &VehicleChecker,
    direction: Direction,
    count: usize,
    pose: impl Fn(usize) -> State,
) -> Option<Vec<State>> {
    let mut path = vec![pose(0)];
    let mut from = 0;
    while from + 1 < count {
        let curve_to = |index: usize| {
            let next = pose(index);
            let (first, second) = direction.order(&path[path.len() - 1], &next);
            checker.space().curve(first, second)
        };
        let reached = exponential_search(from, count, |index| checker.curve_has_clearance(&curve_to(index)));
        if reached == from && !checker.curve_is_free(&curve_to(from + 1)) {
            return None;
        }
        from = reached.max(from + 1);
        path.push(pose(from));
    }
    Some(path)
}

/// Finds a far index in `from..count` that is reachable, or else returns `from`. The stride doubles until an index is
/// not reachable, and bisection follows. This checks few long edges, which are the expensive ones.
fn exponential_search(from: usize, count: usize, is_reachable: impl Fn(usize) -> bool) -> usize {
    let mut reached = from;
    let mut blocked = count;
    let mut stride = FIRST_STRIDE;
    while reached + 1 < blocked {
        let index = if blocked == count { (reached + stride).min(count - 1) } else { reached.midpoint(blocked) };
        if is_reachable(index) {
            reached = index;
        } else {
            blocked = index;
        }
        stride *= 2;
    }
    reached
}

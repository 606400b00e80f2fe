//! From many near poses to a path of few edges. Each edge that comes out of here has been proven here.

use super::track::Track;
use crate::collision::vehicle::VehicleChecker;
use crate::search::Direction;
use crate::space::State;

/// The second pull may put a waypoint at this many places along each edge.
const STATIONS: usize = 16;

/// An edge is first tried to the pose this many further on.
const FIRST_STRIDE: usize = 16;

/// Pulling from the start leaves each waypoint beyond the corner that it rounds. A second pull, from the goal and
/// between the old waypoints too, draws it back.
pub fn taut(checker: &VehicleChecker, poses: &[State]) -> Option<Vec<State>> {
    let first = pull(checker, Direction::FromRoot, poses.len(), |index| poses[index].clone())?;
    let track = Track::new(checker.space(), first);
    let last = STATIONS * track.curves.len();
    let station = |back: usize| match ((last - back) / STATIONS, (last - back) % STATIONS) {
        (edge, 0) => track.poses[edge].clone(),
        (edge, part) => track.curves[edge].at(track.curves[edge].length() * part as f64 / STATIONS as f64),
    };
    let second = pull(checker, Direction::ToRoot, last + 1, station).filter(|path| path.len() <= 2 * track.poses.len());
    Some(second.map_or(track.poses, |path| path.into_iter().rev().collect()))
}

/// Joins each pose that is kept to a far one by an edge with room or, failing that, to the next by a free edge. The
/// poses are numbered from a root, which is the start or the goal.
fn pull(
    checker: &VehicleChecker,
    direction: Direction,
    count: usize,
    pose: impl Fn(usize) -> State,
) -> Option<Vec<State>> {
    let (mut path, mut from) = (vec![pose(0)], 0);
    while from + 1 < count {
        let curve_to = |index: usize| {
            let next = pose(index);
            let (first, second) = direction.order(&path[path.len() - 1], &next);
            checker.space().curve(first, second)
        };
        // Strides that double find the first blocked edge soon, and long edges are the dear ones to test.
        let (mut reached, mut blocked, mut stride) = (from, count, FIRST_STRIDE);
        while reached + 1 < blocked {
            let to = if blocked == count { (reached + stride).min(count - 1) } else { reached.midpoint(blocked) };
            *(if checker.curve_has_clearance(&curve_to(to)) { &mut reached } else { &mut blocked }) = to;
            stride *= 2;
        }
        from = if reached > from { reached } else { checker.curve_is_free(&curve_to(from + 1)).then_some(from + 1)? };
        path.push(pose(from));
    }
    Some(path)
}

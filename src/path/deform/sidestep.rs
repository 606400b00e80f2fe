//! Path deformation for a vehicle: the smallest lateral offset that clears the blocked part of its path.

use parry3d_f64::glamx::DVec2;

use crate::collision::vehicle::VehicleChecker;
use crate::path::curve_path::CurvePath;
use crate::space::dubins::{Curve, pose};
use crate::space::{Space, State};

/// The first offset is this fraction of the vehicle's size. Each later offset is larger by the factor.
const FIRST_OFFSET: f64 = 0.2;
const OFFSET_GROWTH: f64 = 1.2;
const OFFSETS: i32 = 20;

/// The run-up is how far before the obstacle a detour leaves the path, and how far after it the detour rejoins. It is
/// this many offsets plus this many turning radii.
const RUN_UP_OFFSETS: f64 = 4.0;
const RUN_UP_RADII: f64 = 2.0;

/// A deformed path. The parts of old edges that it keeps have not been proven again.
pub struct Sidestep {
    pub poses: Vec<State>,
    /// The length that the detour adds, as a fraction of the old path's length.
    pub added_fraction: f64,
}

/// The arc lengths at which a path first enters an obstacle and last leaves one.
#[derive(Clone, Copy)]
struct BlockedInterval {
    enters: f64,
    leaves: f64,
}

/// A curve with clearance between the old path and the via pose.
struct DetourLeg {
    /// The arc length at which the curve meets the old path, and the pose there.
    distance: f64,
    pose: State,
    length: f64,
}

/// Returns poses from the start along `previous_path`, with a detour through one via pose if that path is blocked.
pub fn sidestep(checker: &VehicleChecker, start: &[f64], goal: &State, previous_path: &[State]) -> Option<Sidestep> {
    let old = remaining_curves(checker, start, previous_path).filter(|old| old.poses.last() == Some(goal))?;
    let Some(blocked) = blocked_interval(checker, &old) else {
        return Some(Sidestep { poses: old.poses, added_fraction: 0.0 });
    };
    let middle = old.at(blocked.enters.midpoint(blocked.leaves));
    let size = checker.reach().max((blocked.leaves - blocked.enters) / 4.0);
    let offsets = (0..OFFSETS).map(|attempt| FIRST_OFFSET * size * OFFSET_GROWTH.powi(attempt));
    offsets.flat_map(|offset| [offset, -offset]).find_map(|offset| detour(checker, &old, blocked, &middle, offset))
}

/// Tries the detour whose via pose lies `offset` to the left of `middle`.
fn detour(
    checker: &VehicleChecker,
    old: &CurvePath,
    blocked: BlockedInterval,
    middle: &[f64],
    offset: f64,
) -> Option<Sidestep> {
    let space = checker.space();
    let position = pose(middle) * DVec2::new(0.0, offset);
    let via = State::from_slice(&[position.x, position.y, middle[2]]);
    if !checker.has_clearance_at(&via) {
        return None;
    }
    let run_up = RUN_UP_OFFSETS * offset.abs() + RUN_UP_RADII * space.turning_radius();
    // The run-up may contain a corner that the detour cannot cut, so shorter ones are tried too.
    let run_ups = [run_up, run_up / 2.0, run_up / 5.0];
    let departures = run_ups.map(|run_up| (blocked.enters - run_up).max(0.0));
    let outward = first_clear_leg(checker, old, departures, |pose| space.curve(pose, &via))?;
    let arrivals = run_ups.map(|run_up| (blocked.leaves + run_up).min(old.length()));
    let inward = first_clear_leg(checker, old, arrivals, |pose| space.curve(&via, pose))?;

    let added_length = outward.length + inward.length - (inward.distance - outward.distance);
    let old_poses = || old.poses.iter().zip(&old.distances);
    let head = old_poses().filter(|(_, distance)| **distance < outward.distance).map(|(pose, _)| pose.clone());
    let tail = old_poses().filter(|(_, distance)| **distance > inward.distance).map(|(pose, _)| pose.clone());
    let poses = head.chain([outward.pose, via, inward.pose]).chain(tail).collect();
    Some(Sidestep { poses, added_fraction: added_length / old.length() })
}

/// Returns the leg for the first of some arc lengths whose curve has clearance.
fn first_clear_leg(
    checker: &VehicleChecker,
    old: &CurvePath,
    distances: [f64; 3],
    curve_for: impl Fn(&[f64]) -> Curve,
) -> Option<DetourLeg> {
    distances.into_iter().find_map(|distance| {
        let pose = old.at(distance);
        let curve = curve_for(&pose);
        checker.curve_has_clearance(&curve).then(|| DetourLeg { distance, pose, length: curve.length() })
    })
}

fn blocked_interval(checker: &VehicleChecker, path: &CurvePath) -> Option<BlockedInterval> {
    let mut intervals = path.curves.iter().zip(&path.distances).filter_map(|(curve, begin)| {
        let [enters, leaves] = checker.blocked_stretch(curve)?;
        Some(BlockedInterval { enters: begin + enters, leaves: begin + leaves })
    });
    let first = intervals.next()?;
    let last = intervals.next_back().unwrap_or(first);
    Some(BlockedInterval { enters: first.enters, leaves: last.leaves })
}

/// Returns the part of the previous path that lies beyond the start. Returns `None` if the start is so far from that
/// path, or so turned, that the vehicle would need a detour to get back on it.
fn remaining_curves(checker: &VehicleChecker, start: &[f64], previous_path: &[State]) -> Option<CurvePath> {
    let space = checker.space();
    let start_is_on = |edge: &[State]| {
        let behind = space.straight_distance(&edge[0], start);
        let ahead = space.straight_distance(start, &edge[1]);
        let chord = space.straight_distance(&edge[0], &edge[1]);
        behind.max(ahead) <= chord + 2.0 * space.turning_radius()
            && behind + space.distance(start, &edge[1]) <= space.distance(&edge[0], &edge[1]) + checker.reach()
    };
    let current_edge = previous_path.windows(2).rposition(start_is_on)?;
    let poses = std::iter::once(start.into()).chain(previous_path[current_edge + 1..].iter().cloned());
    Some(CurvePath::new(space, poses.collect()))
}

//! Mending a vehicle's path by the least step aside that clears what now blocks it.
//!
//! That step is to the side where the path already is, so repair after repair keeps to one side of a moving obstacle.

use parry3d_f64::glamx::DVec2;

use super::track::Track;
use crate::collision::vehicle::VehicleChecker;
use crate::space::dubins::{Curve, pose};
use crate::space::{Space, State};

/// The steps aside grow from the first of these shares of the vehicle's reach, by the second as a factor.
const FIRST_STEP: f64 = 0.2;
const GROWTH: f64 = 1.2;
const STEPS: i32 = 20;

/// A swerve leaves the path this many steps aside and turning radii before the obstacle, and rejoins it as far behind.
const RUN_UP: [f64; 2] = [4.0, 2.0];

/// Poses from the start along `trunk`, an earlier path, and the share by which they are longer than that was.
pub fn along(checker: &VehicleChecker, start: &[f64], goal: &State, trunk: &[State]) -> Option<(Vec<State>, f64)> {
    let space = checker.space();
    let old = ahead(checker, start, trunk).filter(|old| old.poses.last() == Some(goal))?;
    let blockage = |(curve, begin): (&Curve, &f64)| Some(checker.blocked_stretch(curve)?.map(|at| begin + at));
    let mut stretches = old.curves.iter().zip(&old.distances).filter_map(blockage);
    let Some(first) = stretches.next() else { return Some((old.poses, 0.0)) };
    let [enters, leaves] = [first[0], stretches.next_back().unwrap_or(first)[1]];
    let (middle, length) = (old.at(enters.midpoint(leaves)), old.length());
    let reach = checker.reach().max((leaves - enters) / 4.0);
    let steps = (0..STEPS).map(|step| FIRST_STEP * reach * GROWTH.powi(step));
    steps.flat_map(|step| [step, -step]).find_map(|aside| {
        let place = pose(&middle) * DVec2::new(0.0, aside);
        let via =
            Some(State::from_slice(&[place.x, place.y, middle[2]])).filter(|via| checker.has_clearance_at(via))?;
        let run_up = RUN_UP[0] * aside.abs() + RUN_UP[1] * space.turning_radius();
        // The run-up may have a bend in it that the swerve cannot cut, so shorter ones are tried too.
        let leg = |end: &dyn Fn(f64) -> f64, is_before: bool| {
            [run_up, run_up / 2.0, run_up / 5.0].map(end).into_iter().find_map(|at| {
                let there = old.at(at);
                let curve = if is_before { space.curve(&there, &via) } else { space.curve(&via, &there) };
                checker.curve_has_clearance(&curve).then(|| (at, there, curve.length()))
            })
        };
        let (from, before, way_out) = leg(&|run_up| (enters - run_up).max(0.0), true)?;
        let (to, after, way_back) = leg(&|run_up| (leaves + run_up).min(length), false)?;
        let old_poses = || old.poses.iter().cloned().zip(&old.distances);
        let head = old_poses().filter(|(_, at)| **at < from).map(|(pose, _)| pose);
        let tail = old_poses().filter(|(_, at)| **at > to).map(|(pose, _)| pose);
        let poses = head.chain([before, via.clone(), after]).chain(tail).collect();
        Some((poses, (way_out + way_back - (to - from)) / length))
    })
}

/// What is left of a trunk, unless the start is so far off it, or so turned, that it takes a detour to get back on.
fn ahead(checker: &VehicleChecker, start: &[f64], trunk: &[State]) -> Option<Track> {
    let space = checker.space();
    let is_beside = |edge: &[State]| {
        let (behind, span) = (space.straight_distance(&edge[0], start), space.straight_distance(&edge[0], &edge[1]));
        behind.max(space.straight_distance(start, &edge[1])) <= span + 2.0 * space.turning_radius()
            && behind + space.distance(start, &edge[1]) <= space.distance(&edge[0], &edge[1]) + checker.reach()
    };
    let rest = &trunk[1 + trunk.windows(2).rposition(is_beside)?..];
    Some(Track::new(space, std::iter::once(start.into()).chain(rest.iter().cloned()).collect()))
}

//! Path deformation along the clearance gradient.

use super::remainder::remaining_path;
use crate::collision::{ClearanceGradient, Obstruction};
use crate::path::elastic_band;
use crate::search::Search;
use crate::space::vector::{add_scaled, dot, normalized, shift, towards};
use crate::space::{Space, State};

const MAX_PUSHES: i32 = 14;

/// The first push is this fraction of the space's range. Each later push is longer by the factor.
const FIRST_PUSH: f64 = 0.12;
const PUSH_GROWTH: f64 = 1.2;

/// An obstruction within this fraction of an edge from a waypoint moves that waypoint. Any other gets a new waypoint.
const NEAR_WAYPOINT: f64 = 0.3;

/// The latest move of a waypoint.
struct WaypointPush {
    waypoint: usize,
    direction: State,
}

/// Returns a free path from the start along `previous_path`, whose waypoints are pushed off the obstacles.
///
/// The previous path was already short. So the elastic band only takes back what was pushed too far, by moves that each
/// save the fraction `tolerance` of the length.
pub fn push_along_gradient(
    search: &mut Search<impl Space + ?Sized, impl ClearanceGradient>,
    previous_path: &[State],
    tolerance: f64,
) -> Option<Vec<State>> {
    let space = search.space;
    let mut path = remaining_path(search, previous_path)?;
    remove_collinear_waypoints(space, &mut path);
    let mut push_lengths = (0..MAX_PUSHES).map(|push| space.range() * FIRST_PUSH * PUSH_GROWTH.powi(push));
    let mut last_push: Option<WaypointPush> = None;
    let mut edge = 0;
    while edge + 1 < path.len() {
        let Some(Obstruction { at, away }) = search.validity.obstruction(&path[edge], &path[edge + 1], false) else {
            edge += 1;
            continue;
        };
        let push_length = push_lengths.next()?;
        let along_edge = towards(space.axes(), &path[edge], &path[edge + 1]);
        let push_on_this_edge = last_push.take().filter(|push| (edge..=edge + 1).contains(&push.waypoint));
        let direction = push_direction(away, &along_edge, push_on_this_edge.as_ref().map(|push| &push.direction))?;
        let waypoint = match push_on_this_edge {
            Some(push) => push.waypoint,
            None if at < NEAR_WAYPOINT && edge > 0 => edge,
            None if at > 1.0 - NEAR_WAYPOINT && edge + 2 < path.len() => edge + 1,
            None => {
                path.insert(edge + 1, space.interpolate(&path[edge], &path[edge + 1], at));
                edge + 1
            }
        };
        shift(space.axes(), &mut path[waypoint], &direction, push_length);
        last_push = Some(WaypointPush { waypoint, direction });
        // Both edges of the moved waypoint must be checked again.
        edge = waypoint - 1;
    }
    let min_saving = tolerance * space.length(&path);
    elastic_band::contract(search, &mut path, min_saving);
    Some(path)
}

fn remove_collinear_waypoints(space: &(impl Space + ?Sized), path: &mut Vec<State>) {
    let mut waypoint = 1;
    while let Some(corner) = path.get(waypoint - 1..=waypoint + 1) {
        if space.length(corner) < space.distance(&corner[0], &corner[2]) + 1e-9 {
            path.remove(waypoint);
        } else {
            waypoint += 1;
        }
    }
}

/// Returns a unit vector that follows the part of the gradient that is perpendicular to an edge.
///
/// Where a link straddles an obstacle, its parts have opposite gradients. So the result never opposes the direction of
/// the previous push.
fn push_direction(gradient: Option<State>, along_edge: &[f64], previous: Option<&State>) -> Option<State> {
    let mut direction = gradient.or_else(|| previous.cloned())?;
    let lengthwise = dot(&direction, along_edge) / dot(along_edge, along_edge);
    add_scaled(&mut direction, along_edge, -lengthwise);
    if let Some(previous) = previous {
        let opposing = dot(&direction, previous).min(0.0);
        add_scaled(&mut direction, previous, 0.5 - opposing);
    }
    normalized(direction)
}

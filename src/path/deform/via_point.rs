//! Path deformation by one random via point, which works with any validity checker.

use rand::RngExt;

use super::remainder::remaining_path;
use crate::collision::Validity;
use crate::search::Search;
use crate::space::{Space, State};

/// Via points are drawn in a radius that grows geometrically between these multiples of the space's range.
const FIRST_RADIUS: f64 = 0.02;
const LAST_RADIUS: f64 = 2.0;
const ATTEMPTS: i32 = 160;

/// A detour leaves the path up to this many waypoints before the blocked part, and rejoins it up to as many after.
const MAX_SKIPPED_WAYPOINTS: usize = 8;

/// Returns a free path from the start along `previous_path`, with at most one new waypoint.
pub fn insert_via_point(
    search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
    previous_path: &[State],
) -> Option<Vec<State>> {
    let space = search.space;
    let mut path = remaining_path(search, previous_path)?;
    let mut is_blocked = |&edge: &usize| !search.validity.edge_is_free(&path[edge], &path[edge + 1]);
    let Some(first_blocked) = (0..path.len() - 1).find(&mut is_blocked) else { return Some(path) };
    let last_blocked = (first_blocked..path.len() - 1).rfind(&mut is_blocked)?;
    let middle_edge = (first_blocked + last_blocked) / 2;
    let middle = space.interpolate(&path[middle_edge], &path[middle_edge + 1], 0.5);
    let growth = (LAST_RADIUS / FIRST_RADIUS).powf(1.0 / f64::from(ATTEMPTS));
    for attempt in 0..ATTEMPTS {
        let radius = space.range() * FIRST_RADIUS * growth.powi(attempt);
        let from = first_blocked.saturating_sub(search.rng.random_range(0..=MAX_SKIPPED_WAYPOINTS));
        let to = (last_blocked + 1 + search.rng.random_range(0..=MAX_SKIPPED_WAYPOINTS)).min(path.len() - 1);
        let mut via = space.sample_near(&middle, radius, &mut search.rng);
        // The coordinates after the axes are the orientation, which the via point keeps.
        let axes = space.axes().len();
        via[axes..].copy_from_slice(&middle[axes..]);
        if search.clock.is_overdue() {
            return None;
        }
        let detour_length = space.distance(&path[from], &via) + space.distance(&via, &path[to]);
        let added_length = detour_length - space.length(&path[from..=to]);
        // A detour that adds more than this contains a loop.
        let max_added_length = 2.0 * space.straight_distance(&middle, &via);
        if added_length <= max_added_length
            && search.accepts_edge(&path[from], &via)
            && search.accepts_edge(&via, &path[to])
        {
            path.splice(from + 1..to, [via]);
            return Some(path);
        }
    }
    None
}

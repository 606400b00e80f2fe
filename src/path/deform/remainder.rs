//! Finds the part of the previous path that the robot has yet to travel.

use crate::collision::Validity;
use crate::search::Search;
use crate::space::{Space, State};

/// Returns the search's start, followed by the waypoints of `previous_path` that lie beyond it. Returns `None` if that
/// path does not end at one of the search's goals. Its edges must be short.
pub fn remaining_path(
    search: &Search<impl Space + ?Sized, impl Validity + ?Sized>,
    previous_path: &[State],
) -> Option<Vec<State>> {
    if !search.goals.contains(previous_path.last()?) {
        return None;
    }
    let distance = |index: usize| search.space.straight_distance(search.start, &previous_path[index]);
    let nearest = (0..previous_path.len()).min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
    let ahead = &previous_path[(nearest + 2).min(previous_path.len() - 1)..];
    Some(std::iter::once(search.start.into()).chain(ahead.iter().cloned()).collect())
}

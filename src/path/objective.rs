//! The objective that path shortening minimises. It is the space's cost, which is the length unless the space has cost
//! zones.

use crate::space::{Space, State};

/// The cost that is saved by replacing a waypoint with others. `corner` is that waypoint between its two neighbours.
pub fn saving(space: &(impl Space + ?Sized), corner: &[State], replacement: &[State]) -> f64 {
    let last = &replacement[replacement.len() - 1];
    let outer_edges = space.cost(&corner[0], &replacement[0]) + space.cost(last, &corner[2]);
    space.path_cost(corner) - outer_edges - space.path_cost(replacement)
}

/// Whether the direct edge between the ends of a path costs no more than the path. Only a cost zone can make it cost
/// more.
pub fn direct_edge_is_no_worse(space: &(impl Space + ?Sized), path: &[State]) -> bool {
    space.cost_is_distance() || space.cost(&path[0], &path[path.len() - 1]) <= space.path_cost(path)
}

/// A lower bound on the cost of every path from a start to any of some goals.
pub fn lower_bound(space: &(impl Space + ?Sized), start: &[f64], goals: &[State]) -> f64 {
    let shortest = goals.iter().map(|goal| space.distance(start, goal)).fold(f64::INFINITY, f64::min);
    space.least_cost_rate() * shortest
}

/// An upper bound on the length of every path that costs less than the given one.
pub fn max_length_of_better_path(space: &(impl Space + ?Sized), path: &[State]) -> f64 {
    space.path_cost(path) / space.least_cost_rate()
}

//! Random shortcutting, as Salzman and Halperin (2016, section I-A) apply it to any planner's path.

use rand::RngExt;

use crate::collision::Validity;
use crate::search::{Parameter, Search};
use crate::space::State;

pub const SHORTCUTS: Parameter =
    Parameter::count("shortcuts", 0, 0..=10_000, "How many random shortcuts are tried on the final path");

/// A shortcut must save this fraction of the path's cost to be worth its two new waypoints.
const MIN_SAVING: f64 = 1e-4;

/// In each attempt, picks two states along a path, and joins them directly if that edge is cheaper and free.
pub fn random_shortcuts(search: &mut Search, path: &mut Vec<State>, attempts: usize) {
    search.validity.trace = None;
    let space = search.space;
    for _ in 0..attempts {
        if path.len() < 3 || search.clock.check_cancel().is_err() {
            return;
        }
        let one_edge = search.rng.random_range(0..path.len() - 1);
        let other_edge = search.rng.random_range(0..path.len() - 1);
        let first = one_edge.min(other_edge);
        let last = one_edge.max(other_edge);
        let from = space.interpolate(&path[first], &path[first + 1], search.rng.random());
        let to = space.interpolate(&path[last], &path[last + 1], search.rng.random());
        if first == last {
            continue;
        }
        let shortcut = [path[first].clone(), from, to, path[last + 1].clone()];
        let saving = space.path_cost(&path[first..=last + 1]) - space.path_cost(&shortcut);
        if saving > MIN_SAVING * space.path_cost(path)
            && search.validity.edge_is_free(&shortcut[1], &shortcut[2])
            && search.part_is_free(&shortcut[0], &shortcut[1])
            && search.part_is_free(&shortcut[2], &shortcut[3])
        {
            path.splice(first..=last + 1, shortcut);
        }
    }
}

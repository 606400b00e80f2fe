//! A* with lazy edge tests, on a graph that is never stored.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use parry3d_f64::utils::hashmap::HashMap;

use crate::search::Clock;

/// The nodes of the cheapest way from the start to the goal, if one is found while the clock has time. `expand` is
/// given a node and its cost from the start, and names each successor with its own. An edge is put to the test
/// `edge_is_free` only when the search is about to rely on it.
pub fn lazy_a_star<N: Copy + Ord + Hash>(
    [start, goal]: [N; 2],
    clock: &Clock,
    heuristic: impl Fn(N) -> f64,
    mut expand: impl FnMut(N, f64, &mut dyn FnMut(N, f64)),
    mut edge_is_free: impl FnMut(N, N) -> bool,
) -> Option<Vec<N>> {
    // Numbers that are not negative sort as their bits do.
    let mut open = BinaryHeap::from([Reverse((0, 0, start, start))]);
    let mut parents = HashMap::default();
    while !parents.contains_key(&goal) {
        let Reverse((_, cost, node, parent)) = open.pop()?;
        if parents.contains_key(&node) || node != start && !edge_is_free(parent, node) {
            continue;
        }
        if !clock.has_time() {
            return None;
        }
        parents.insert(node, parent);
        expand(node, f64::from_bits(cost), &mut |next, cost| {
            if !parents.contains_key(&next) {
                open.push(Reverse(((cost + heuristic(next)).to_bits(), cost.to_bits(), next, node)));
            }
        });
    }
    let mut path: Vec<_> = std::iter::successors(Some(goal), |node| (*node != start).then(|| parents[node])).collect();
    path.reverse();
    Some(path)
}

//! A* with lazy collision checks, on an implicit graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use parry3d_f64::utils::hashmap::HashMap;

use crate::search::Clock;

/// Returns the nodes of the cheapest path from the start to the goal, if it finds one before the time runs out.
///
/// `expand` receives a node and its cost from the start, and calls back with each successor and that successor's cost.
/// `edge_is_free` is called only when the search is about to rely on an edge.
pub fn lazy_a_star<N: Copy + Ord + Hash>(
    [start, goal]: [N; 2],
    clock: &Clock,
    heuristic: impl Fn(N) -> f64,
    mut expand: impl FnMut(N, f64, &mut dyn FnMut(N, f64)),
    mut edge_is_free: impl FnMut(N, N) -> bool,
) -> Option<Vec<N>> {
    // An entry holds the priority, the cost, the node and its parent. Floats that are not negative sort as their bits
    // do.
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

//! Keeps `auto`'s path in the goal tree, where the next replan finds it.

use super::settings::REPLAN;
use crate::collision::Validity;
use crate::search::{GoalTree, Search};
use crate::space::{Space, State};

/// The usual length of a kept edge, as a multiple of the space's range. With short edges, a trim keeps nearly all of
/// the path that lies beyond the obstacle.
pub const SHORT_EDGE: f64 = 1.0 / 3.0;

/// A trim checks every edge while the robot moves, so a tree with more vertices than this is cut back to its roots.
const MAX_KEPT_VERTICES: usize = 4096;

/// No edge is divided into more parts than this, however far outside the space's bounds its ends lie.
const MAX_PARTS: usize = 256;

/// Adds a free path to the goal tree, and stores it as the previous path. Its edges are divided into parts no longer
/// than `max_edge` times the space's range. With `replan=afresh`, the goal tree is cleared instead.
pub fn keep_for_replan(
    search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
    kept: &mut GoalTree,
    path: &[State],
    max_edge: f64,
) {
    if search.parameters.choice(&REPLAN) == "afresh" {
        *kept = GoalTree::default();
        return;
    }
    kept.forget_shadow();
    let GoalTree { tree, previous_path, .. } = kept;
    previous_path.clear();
    if tree.len() > MAX_KEPT_VERTICES {
        tree.restart();
    }
    let Some(mut tip) = path.last().and_then(|goal| tree.root_at(goal)) else { return };
    previous_path.push(tree.state(tip).into());
    let max_length = search.space.range() * max_edge;
    for edge in path.windows(2).rev() {
        for state in subdivide(search, &edge[0], &edge[1], max_length).iter().rev().skip(1) {
            tip = tree.add(state, tip, search.space.distance(state, tree.state(tip)));
            previous_path.push(state.clone());
        }
    }
    previous_path.reverse();
}

/// Returns evenly spaced states along a free edge, ends included, that are at most `max_length` apart. If a part cannot
/// be proven free, it returns only the ends.
fn subdivide(
    search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
    from: &[f64],
    to: &[f64],
    max_length: f64,
) -> Vec<State> {
    let space = search.space;
    let parts = (space.distance(from, to) / max_length).ceil().min(MAX_PARTS as f64) as usize;
    let inner = (1..parts).map(|part| space.interpolate(from, to, part as f64 / parts as f64));
    let states: Vec<_> = [State::from_slice(from)].into_iter().chain(inner).chain([to.into()]).collect();
    if parts <= 1 || states.windows(2).all(|part| search.part_is_free(&part[0], &part[1])) {
        states
    } else {
        vec![from.into(), to.into()]
    }
}

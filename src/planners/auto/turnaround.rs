//! Half turns at full lock, which lead a tree of curves out of a dead end.
//!
//! Lattice expansion misses a turn that only just fits, because each of its cells keeps a single pose.

use std::f64::consts::PI;
use std::ops::Range;

use parry3d_f64::glamx::DVec2;
use rand::RngExt;

use super::hints::SearchHints;
use super::lattice::{curve_from, pose_after};
use crate::collision::Validity;
use crate::search::{Search, Tree, Vertex};
use crate::space::Space;
use crate::space::dubins::Segment;

const PLAIN_ATTEMPTS: usize = 48;
const SHIFTED_ATTEMPTS: usize = 4;

/// The entry of a shifted turn is tried from this many ancestors of the vertex at which the turn began.
const ENTRY_ANCESTORS: usize = 6;

/// After a turn, the tree takes this many random steps from its end.
const RANDOM_WALK_STEPS: usize = 12;

/// Curvatures as fractions of full lock. Left is positive.
const LEFT_OR_RIGHT: &[f64] = &[1.0, -1.0];
const ANY_STEERING: &[f64] = &[1.0, 0.0, -1.0];

/// Tries half turns from random vertices, and adds at most one plain turn and one shifted turn to the tree.
pub fn try_half_turns<V: Validity + ?Sized>(
    search: &mut Search<impl Space + ?Sized, V>,
    tree: &mut Tree,
    hints: impl SearchHints<V>,
) {
    if let Some(end) = (0..PLAIN_ATTEMPTS).find_map(|_| plain_turn(search, tree)) {
        random_walk(search, tree, end);
    }
    if let Some(end) = (0..SHIFTED_ATTEMPTS).find_map(|_| shifted_turn(search, tree, hints)) {
        random_walk(search, tree, end);
    }
}

/// Tries a half turn from a random vertex, and returns the vertex at its end.
fn plain_turn(search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>, tree: &mut Tree) -> Option<Vertex> {
    let vertex = search.rng.random_range(0..tree.len());
    let turn = random_segment(search, LEFT_OR_RIGHT, 0.7 * PI..PI);
    search.attach(tree, vertex, &pose_after(tree, vertex, turn))
}

/// Shifts a half turn from a random vertex off the obstacles that it touches, and enters it from an ancestor of that
/// vertex. This finds turns that fit by millimetres. Returns the vertex at the end of the turn.
fn shifted_turn<V: Validity + ?Sized>(
    search: &mut Search<impl Space + ?Sized, V>,
    tree: &mut Tree,
    hints: impl SearchHints<V>,
) -> Option<Vertex> {
    let vertex = search.rng.random_range(0..tree.len());
    let turn = random_segment(search, LEFT_OR_RIGHT, 0.8 * PI..1.2 * PI);
    let shift = hints.shift_off_obstacles(search.validity.checker, &curve_from(tree, vertex, turn))?;
    let position = DVec2::from_slice(tree.state(vertex)) + shift;
    let entry_pose = [position.x, position.y, tree.state(vertex)[2]];
    let ancestors: Vec<_> = tree.ancestry(vertex).skip(1).take(ENTRY_ANCESTORS).collect();
    let entry = ancestors.into_iter().find_map(|ancestor| search.attach(tree, ancestor, &entry_pose))?;
    search.attach(tree, entry, &pose_after(tree, entry, turn))
}

fn random_walk(search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>, tree: &mut Tree, mut tip: Vertex) {
    for _ in 0..RANDOM_WALK_STEPS {
        let pose = pose_after(tree, tip, random_segment(search, ANY_STEERING, 0.3..1.5));
        tip = search.attach(tree, tip, &pose).unwrap_or(tip);
    }
}

/// Draws one of some steering values, and a length from a range that is given in turning radii.
fn random_segment(
    search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
    steering: &[f64],
    lengths: Range<f64>,
) -> Segment {
    let radius = search.space.turning_radius();
    let curvature = steering[search.rng.random_range(0..steering.len())] / radius;
    Segment { curvature, length: radius * search.rng.random_range(lengths) }
}

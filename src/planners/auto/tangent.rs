//! Tangent extension: grows a tree along the obstacles that it meets, with the help of clearance gradients.
//!
//! A contact takes away only one of an arm's degrees of freedom, so a blocked step can nearly always continue in the
//! obstacle's tangent plane. Two trees that take turns to extend towards each other mostly meet without a single sample.

use smallvec::SmallVec;

use crate::collision::{ClearanceGradient, Obstruction};
use crate::search::{Search, Tree, Vertex};
use crate::space::vector::{add_scaled, lacking, norm, shift, towards};
use crate::space::{Space, State};

// These four lengths are multiples of the space's range.

/// The longest step straight towards a target.
const STRAIGHT_STEP: f64 = 3.0;

/// The longest step along a tangent.
const TANGENT_STEP: f64 = 1.5;

/// A blocked step ends this far before the obstacle.
const BACK_OFF: f64 = 0.08;

/// A blocked step adds a vertex only if it is still longer than this.
const MIN_STEP: f64 = 0.2;

/// A step leaves the tangent planes at this slope.
const DEPARTURE_SLOPE: f64 = 0.02;

/// An extension gives up when more than this many obstacles block it at one vertex.
const MAX_NORMALS: usize = 4;

/// An extension gives up when the projection leaves less than this fraction of the vector to its target.
const MIN_PROJECTED_FRACTION: f64 = 0.1;

/// The most steps of an extension towards a sample, and of one towards the other tree.
const STEPS_TO_SAMPLE: usize = 3;
const STEPS_TO_TREE: usize = 5;

/// `connect_trees` makes at most this many extensions.
const MAX_TURNS: usize = 6;

/// Where an extension ended.
struct ExtensionEnd {
    vertex: Vertex,
    is_target: bool,
}

/// Extends a tree from a vertex towards a sample. If the tree grew, tries to connect the other tree to its new tip.
pub fn extend_and_connect(
    search: &mut Search<impl Space + ?Sized, impl ClearanceGradient>,
    tree: &mut Tree,
    from: Vertex,
    sample: &[f64],
    other: &mut Tree,
) -> Option<Vec<State>> {
    let tip = extend(search, tree, from, sample, STEPS_TO_SAMPLE).vertex;
    if tip == from { None } else { connect_trees(search, tree, tip, other) }
}

/// Extends `other` towards the vertex `tip` of `tree`, then `tree` towards where that ended, and so on. Returns the path
/// if the trees meet.
pub fn connect_trees<'t>(
    search: &mut Search<impl Space + ?Sized, impl ClearanceGradient>,
    mut tree: &'t mut Tree,
    mut tip: Vertex,
    mut other: &'t mut Tree,
) -> Option<Vec<State>> {
    for _ in 0..MAX_TURNS {
        let nearest = other.nearest(search.space, tree.state(tip)).vertex;
        let end = extend(search, other, nearest, tree.state(tip), STEPS_TO_TREE);
        if end.is_target {
            return Some(tree.path_through(tip, other, end.vertex));
        }
        if end.vertex == nearest {
            break;
        }
        tip = end.vertex;
        std::mem::swap(&mut tree, &mut other);
    }
    None
}

/// Grows a tree from a vertex towards a target, along the tangents of the obstacles that block it.
fn extend(
    search: &mut Search<impl Space + ?Sized, impl ClearanceGradient>,
    tree: &mut Tree,
    mut vertex: Vertex,
    target: &[f64],
    max_steps: usize,
) -> ExtensionEnd {
    let space = search.space;
    let range = space.range();
    // These are the clearance gradients of the obstacles that have blocked steps from `vertex`.
    let mut normals = SmallVec::<[State; MAX_NORMALS]>::new();
    for _ in 0..max_steps {
        let from = tree.state(vertex);
        let mut direction = towards(space.axes(), from, target);
        let distance = norm(&direction);
        project_onto_tangents(&mut direction, &normals);
        let projected_length = norm(&direction);
        if projected_length < MIN_PROJECTED_FRACTION * distance {
            break;
        }
        let max_length = range * if normals.is_empty() { STRAIGHT_STEP } else { TANGENT_STEP };
        let reaches_target = normals.is_empty() && distance <= max_length;
        let mut to = State::from_slice(if reaches_target { target } else { from });
        if !reaches_target {
            shift(space.axes(), &mut to, &direction, max_length.min(2.0 * distance) / projected_length);
        }
        let length = space.distance(from, &to);
        let Some(Obstruction { at, away }) = search.validity.obstruction(from, &to, true) else {
            vertex = tree.add(&to, vertex, length);
            if reaches_target {
                return ExtensionEnd { vertex, is_target: true };
            }
            normals.clear();
            continue;
        };
        let free_length = at * length - BACK_OFF * range;
        if free_length > MIN_STEP * range {
            vertex = tree.add(&space.interpolate(from, &to, free_length / length), vertex, free_length);
            normals.clear();
        }
        match away {
            Some(normal) if normals.len() < MAX_NORMALS => normals.push(normal),
            _ => break,
        }
    }
    ExtensionEnd { vertex, is_target: false }
}

/// Removes from a vector the components that point into any obstacle. Projections onto planes that are not
/// perpendicular partly undo each other, so there are as many sweeps as there are normals.
fn project_onto_tangents(vector: &mut [f64], normals: &[State]) {
    for _ in 0..normals.len() {
        for normal in normals {
            add_scaled(vector, normal, lacking(vector, normal, DEPARTURE_SLOPE).max(0.0));
        }
    }
}

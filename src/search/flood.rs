//! Creeping out of tight places on curves.
//!
//! A vehicle that cannot reverse often has only a thin sheaf of ways out of a corner, which edges towards random
//! poses rarely follow. So each vertex also drives hard left, straight on and hard right, into cells of a lattice
//! that the tree has not visited. Whenever that flood dies out, the lattice is made finer.

use std::collections::{HashSet, VecDeque};
use std::f64::consts::{PI, TAU};
use std::ops::Range;

use parry3d_f64::glamx::DVec2;
use rand::RngExt;

use super::{Direction, Search, Tree, Vertex};
use crate::collision::Validity;
use crate::collision::vehicle::VehicleChecker;
use crate::space::dubins::{Curve, Segment};
use crate::space::{Space, State};

/// The finest cells are 1/32 of a turning radius wide.
const MOST_REFINEMENTS: i32 = 4;

const WANDERING_STEPS: usize = 12;

/// A turn is eased off obstacles at this many points, in this many passes, by this many turning radii at most, and
/// to this many metres from them.
const EASED_POINTS: u32 = 48;
const EASING_PASSES: usize = 3;
const FARTHEST_EASING: f64 = 0.3;
const EASED_GAP: f64 = 0.004;

/// The way into an eased turn is sought from this many of the vertices that lead to where it began.
const WAYS_IN: usize = 6;

#[derive(Default)]
pub struct Flood {
    refinements: i32,
    visited: HashSet<[i64; 3]>,
    waiting: VecDeque<Vertex>,
    /// The vertices below this have been entered in the lattice.
    entered: usize,
}

impl Flood {
    /// Whether the flood has died out on the finest lattice.
    pub fn is_sealed(&self) -> bool {
        self.refinements > MOST_REFINEMENTS
    }

    /// Drives on from the vertex that has waited longest.
    pub fn spread(&mut self, search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>, tree: &mut Tree) {
        let radius = search.space.turning_radius();
        // A cell is this many radians of yaw deep, and as many turning radii wide.
        let side = 0.5_f64.powi(1 + self.refinements);
        let cell = |pose: &[f64]| {
            [pose[0] / radius, pose[1] / radius, pose[2].rem_euclid(TAU)].map(|value| (value / side).floor() as i64)
        };
        let fresh = (self.entered..tree.len()).filter(|&vertex| self.visited.insert(cell(tree.state(vertex))));
        self.waiting.extend(fresh);
        let Some(vertex) = self.waiting.pop_front() else {
            // A vehicle that reverses can shuffle by steps finer than any lattice, so it is never sealed in.
            let finest = if search.space.reverses() { MOST_REFINEMENTS } else { i32::MAX };
            *self = Self { refinements: finest.min(self.refinements + 1), ..Self::default() };
            return;
        };
        let gears: &[f64] = if search.space.reverses() { &[1.0, -1.0] } else { &[1.0] };
        for (gear, turn) in gears.iter().flat_map(|&gear| [0.0, 1.0, -1.0].map(|turn| (gear, turn))) {
            // Long enough to leave the cell.
            let length = side * radius * search.rng.random_range(1.4..2.0);
            let pose = drive(tree, vertex, Segment { curvature: turn / radius, length: gear * length });
            if !self.visited.contains(&cell(&pose))
                && let Some(new) = search.attach(tree, vertex, &pose)
            {
                self.visited.insert(cell(&pose));
                self.waiting.push_back(new);
            }
        }
        self.entered = tree.len();
    }
}

/// Tries a hard half turn from a random vertex, and wanders on from its end. A turn that only just fits is lost on
/// a lattice, whose cells keep a single pose each.
pub fn turn_about(search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>, tree: &mut Tree) -> Option<Vertex> {
    let vertex = search.rng.random_range(0..tree.len());
    let turn = search.random_drive(&[1.0, -1.0], 0.7 * PI..PI);
    let turned = search.attach(tree, vertex, &drive(tree, vertex, turn))?;
    Some(search.wander(tree, turned))
}

/// As `turn_about`, but the turn is first shifted off what it touches, and then reached from further up the tree. That
/// finds one which fits by millimetres.
pub fn ease_about(search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>, tree: &mut Tree) -> Option<Vertex> {
    let (vertex, turn) =
        (search.rng.random_range(0..tree.len()), search.random_drive(&[1.0, -1.0], 0.8 * PI..1.2 * PI));
    let shift = easing(search.validity.vehicle()?, &away_from_root(tree, vertex, turn))?;
    let entry = (DVec2::from_slice(tree.state(vertex)) + shift).extend(tree.state(vertex)[2]).to_array();
    let ancestors: Vec<_> = std::iter::successors(tree.parent(vertex), |&at| tree.parent(at)).take(WAYS_IN).collect();
    let entered = ancestors.into_iter().find_map(|ancestor| search.attach(tree, ancestor, &entry))?;
    let turned = search.attach(tree, entered, &drive(tree, entered, turn))?;
    Some(search.wander(tree, turned))
}

/// A small shift after which the vehicle's core seems to clear all along a curve.
fn easing(checker: &VehicleChecker, curve: &Curve) -> Option<DVec2> {
    let (mut shift, farthest) = (DVec2::ZERO, FARTHEST_EASING * checker.space().turning_radius());
    for _ in 0..EASING_PASSES {
        let before = shift;
        for point in 0..=EASED_POINTS {
            let place = DVec2::from_slice(&curve.at(curve.length() * f64::from(point) / f64::from(EASED_POINTS)));
            let leeway = checker.signed_distance(place + shift, farthest);
            if leeway.distance < EASED_GAP / 2.0 {
                shift += leeway.gradient * (EASED_GAP - leeway.distance);
                (leeway.gradient != DVec2::ZERO && shift.length() < farthest).then_some(())?;
            }
        }
        if shift == before {
            return Some(shift);
        }
    }
    None
}

impl<S: Space + ?Sized, V: Validity + ?Sized> Search<'_, S, V> {
    /// One of some turns (1 left, 0 straight, −1 right), for a length in turning radii.
    fn random_drive(&mut self, turns: &[f64], lengths: Range<f64>) -> Segment {
        let radius = self.space.turning_radius();
        let curvature = turns[self.rng.random_range(0..turns.len())] / radius;
        Segment { curvature, length: radius * self.rng.random_range(lengths) }
    }

    fn wander(&mut self, tree: &mut Tree, from: Vertex) -> Vertex {
        (0..WANDERING_STEPS).fold(from, |tip, _| {
            let pose = drive(tree, tip, self.random_drive(&[1.0, 0.0, -1.0], 0.3..1.5));
            self.attach(tree, tip, &pose).unwrap_or(tip)
        })
    }
}

/// The pose at the end of a segment that leads away from a vertex's root.
fn drive(tree: &Tree, vertex: Vertex, segment: Segment) -> State {
    away_from_root(tree, vertex, segment).at(segment.length.abs())
}

/// A tree that leads to its root grows by driving backwards.
fn away_from_root(tree: &Tree, vertex: Vertex, Segment { curvature, length }: Segment) -> Curve {
    let gear = if tree.direction() == Direction::ToRoot { -1.0 } else { 1.0 };
    Curve::new(tree.state(vertex), [Segment { curvature: gear * curvature, length: gear * length }])
}

//! The guided search for vehicles on a floor.
//!
//! A field tells how far the goal is round the obstacles, and draws a tree of short drives from the start along it.
//! A second field and tree do the same from the goal, so each end's manoeuvre is found by a tree that begins there.
//! All of this only proposes poses. The path is made of the space's own edges between them, proven like any other.

mod drives;
mod field;
mod lattice;
mod meet;
mod mesh;
mod pull;
mod swerve;
#[cfg(test)]
mod tests;
mod track;
mod waiting;

use rand::RngExt;

use super::{Clock, Search};
use crate::collision::Validity;
use crate::collision::vehicle::VehicleChecker;
use crate::space::{Space, State};
use meet::Meeting;
use mesh::Mesh;

/// At first the floor is about this many squares across, and the ends are at least this many apart.
const SQUARES_ACROSS: f64 = 64.0;
const SQUARES_APART: f64 = 16.0;

/// A first search that finds nothing is repeated on squares half as wide, this many times at most.
const MOST_REFINEMENTS: u32 = 2;

/// A swerve is taken unless it adds more than this share to the path, in which case another way may be shorter.
const SLIGHT_DETOUR: f64 = 0.03;

/// The squares of a search for a rival are from this share of the usual width up to the whole of it.
const FINEST_RIVAL: f64 = 0.3;

impl<S: Space + ?Sized, V: Validity + ?Sized> Search<'_, S, V> {
    /// A short path, if this is a vehicle with one goal and guidance finds one. `trunk` is an earlier path, if any.
    pub fn guided_path(&mut self, trunk: &[State]) -> Option<Vec<State>> {
        let (checker, [goal]) = (self.validity.vehicle()?, self.goals) else { return None };
        self.wants_room = true;
        if checker.curve_has_clearance(&checker.space().curve(self.start, goal)) {
            return Some(vec![self.start.into(), goal.clone()]);
        }
        let swerve = swerve::along(checker, self.start, goal, trunk);
        if let Some((poses, _)) = swerve.as_ref().filter(|(_, detour)| *detour <= SLIGHT_DETOUR) {
            return pull::taut(checker, poses);
        }
        let fresh = first_search(checker, [self.start, goal], &mut self.clock);
        let paths = fresh.into_iter().chain(swerve.and_then(|(poses, _)| pull::taut(checker, &poses)));
        paths.min_by(|a, b| self.space.length(a).total_cmp(&self.space.length(b)))
    }

    /// Every other time, a vehicle's path from finer squares of a random width, which finds other gaps and turns.
    pub fn guided_rival(&mut self) -> Option<Vec<State>> {
        let (checker, [goal]) = (self.validity.vehicle()?, self.goals) else { return None };
        let side = usual_side(checker, [self.start, goal]) * self.rng.random_range(FINEST_RIVAL..1.0);
        self.rng.random_bool(0.5).then(|| search(&mut Mesh::new(checker, side), [self.start, goal], &mut self.clock))?
    }
}

fn first_search(checker: &VehicleChecker, ends: [&[f64]; 2], clock: &mut Clock) -> Option<Vec<State>> {
    let mut side = usual_side(checker, ends);
    for _ in 0..=MOST_REFINEMENTS {
        let mesh = &mut Mesh::new(checker, side);
        let path = search(mesh, ends, clock);
        if path.is_some() || mesh.is_full() || clock.is_half_spent() || side <= narrowest_side(checker) {
            return path;
        }
        side /= 2.0;
    }
    None
}

fn search(mesh: &mut Mesh, ends: [&[f64]; 2], clock: &mut Clock) -> Option<Vec<State>> {
    let poses = Meeting::new(mesh, ends)?.run(clock)?;
    pull::taut(mesh.checker, &poses)
}

fn usual_side(checker: &VehicleChecker, [from, to]: [&[f64]; 2]) -> f64 {
    let (space, floor) = (checker.space(), checker.space().floor());
    let across = (floor.high - floor.low).element_product().sqrt();
    (across / SQUARES_ACROSS).min(space.straight_distance(from, to) / SQUARES_APART).max(narrowest_side(checker))
}

/// Squares as wide as the vehicle put a spot into every passage that it fits, and it cannot follow much finer ones.
fn narrowest_side(checker: &VehicleChecker) -> f64 {
    (2.0 * checker.inscribed_radius()).max(checker.space().turning_radius() / 4.0)
}

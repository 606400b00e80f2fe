//! The elastic band: pulls a whole path tight over the obstacles that it meets.
//!
//! With no obstacles, every waypoint would move onto the straight line between the path's ends. Each move that is
//! blocked leaves a contact, which later moves may slide along but not press into. A contact deflects the path as a
//! finger deflects a string: most where it touches, and less and less towards both ends.

use crate::collision::{ClearanceGradient, Obstruction};
use crate::search::Search;
use crate::space::vector::{add_scaled, dot, lacking, norm, shift};
use crate::space::{Axis, Space, State};

const MAX_MOVES: usize = 40;

/// The step size is the fraction of the displacements that a move applies. This is its first value.
const FIRST_STEP_SIZE: f64 = 0.35;

/// The step size is multiplied by this after a move that has clearance.
const AFTER_SUCCESS: f64 = 2.0;

/// The step size is multiplied by this after a blocked move whose obstruction adds no information.
const AFTER_FAILURE: f64 = 0.5;

/// The step size is multiplied by this when the contacts leave no worthwhile move.
const AFTER_STALL: f64 = 0.25;

/// A move leaves its contacts at this slope, because obstacles are curved in joint space.
const DEPARTURE_SLOPE: f64 = 0.08;

/// An obstruction adds information if the move pressed into it at this slope or more.
const INFORMATIVE_SLOPE: f64 = 0.03;

/// This many of the newest contacts are kept after a successful move.
const CONTACTS_KEPT: usize = 8;

/// Contacts partly undo each other's forces, so the solver sweeps over them up to this many times.
const MAX_SWEEPS: usize = 3;

/// A point at which an obstacle has blocked the band.
struct BandContact {
    edge: usize,
    /// The position along the edge, from 0 to 1.
    at: f64,
    /// The clearance gradient.
    normal: State,
    /// The force along the normal, which is never negative.
    force: f64,
}

/// Moves all inner waypoints of a free path together, for as long as a move saves more length than `min_saving`.
pub fn contract(
    search: &mut Search<impl Space + ?Sized, impl ClearanceGradient>,
    path: &mut Vec<State>,
    min_saving: f64,
) {
    if path.len() < 3 {
        return;
    }
    let space = search.space;
    let last = path.len() - 1;
    let mut displacements = Displacements::default();
    let mut moved = path.clone();
    let mut contacts = Vec::<BandContact>::with_capacity(16);
    let mut step_size = FIRST_STEP_SIZE;
    let mut length = space.length(path);
    for _ in 0..MAX_MOVES {
        displacements.aim_at_straight_line(space.axes(), path, length);
        displacements.apply_contacts(&mut contacts);
        for waypoint in 1..last {
            moved[waypoint].copy_from_slice(&path[waypoint]);
            shift(space.axes(), &mut moved[waypoint], displacements.of_waypoint(waypoint), step_size);
        }
        let moved_length = space.length(&moved);
        if search.clock.is_overdue() {
            return;
        }
        if length - moved_length <= min_saving {
            // A contact may lie a whole move away, so smaller moves can still bring the path up to it.
            step_size *= AFTER_STALL;
            if contacts.is_empty() || step_size * (length - space.distance(&path[0], &path[last])) <= 2.0 * min_saving {
                return;
            }
            contacts.clear();
            continue;
        }
        // The edge that was blocked last is the likeliest to be blocked again.
        let first_edge = contacts.last().map_or(0, |contact| contact.edge);
        match find_obstruction(&mut search.validity, &moved, first_edge) {
            None => {
                std::mem::swap(path, &mut moved);
                length = moved_length;
                step_size = (AFTER_SUCCESS * step_size).min(1.0);
                contacts.drain(..contacts.len().saturating_sub(CONTACTS_KEPT));
            }
            Some((edge, Obstruction { at, away })) => {
                let displacement = displacements.on_edge(edge, at);
                let presses_into = |normal: &State| dot(normal, displacement) < -INFORMATIVE_SLOPE * norm(displacement);
                if !away.as_ref().is_some_and(presses_into) {
                    step_size *= AFTER_FAILURE;
                }
                contacts.extend(away.map(|normal| BandContact { edge, at, normal, force: 0.0 }));
            }
        }
    }
}

/// Checks the edges of a path in cyclic order from `first_edge`. Returns the first blocked one and its obstruction.
fn find_obstruction(
    validity: &mut impl ClearanceGradient,
    path: &[State],
    first_edge: usize,
) -> Option<(usize, Obstruction)> {
    let edges = path.len() - 1;
    (0..edges).find_map(|offset| {
        let edge = (first_edge + offset) % edges;
        let obstruction = validity.obstruction(&path[edge], &path[edge + 1], false)?;
        Some((edge, obstruction))
    })
}

/// The displacement that each waypoint would get in a move of step size 1.
#[derive(Default)]
struct Displacements {
    /// The position of each waypoint along the path, from 0 to 1.
    positions: Vec<f64>,
    /// The displacement vectors, one after another.
    vectors: Vec<f64>,
    /// Working space for one vector.
    scratch: Vec<f64>,
}

impl Displacements {
    /// Aims each waypoint at the point that has the same position on the straight line between the path's ends.
    fn aim_at_straight_line(&mut self, axes: &[Axis], path: &[State], length: f64) {
        self.positions.clear();
        self.vectors.clear();
        let from_start = &mut self.scratch;
        from_start.clear();
        from_start.resize(axes.len(), 0.0);
        let mut position = 0.0;
        let mut previous = &path[0];
        for waypoint in path {
            let mut squared_length = 0.0;
            for ((offset, axis), (&from, &to)) in from_start.iter_mut().zip(axes).zip(previous.iter().zip(waypoint)) {
                let difference = axis.difference(from, to);
                *offset += difference;
                squared_length += difference * difference;
            }
            position += squared_length.sqrt() / length;
            self.vectors.extend_from_slice(from_start);
            self.positions.push(position);
            previous = waypoint;
        }
        // Each vector now holds its waypoint's offset from the start.
        let start_to_end = &self.scratch;
        for (vector, position) in self.vectors.chunks_mut(axes.len()).zip(&self.positions) {
            for (component, whole) in vector.iter_mut().zip(start_to_end) {
                *component = position * whole - *component;
            }
        }
    }

    /// Adds the contact forces that keep the displacements from pressing into any contact. This is Hildreth's method,
    /// in which a contact may push but never pull.
    fn apply_contacts(&mut self, contacts: &mut [BandContact]) {
        for contact in contacts.iter_mut() {
            contact.force = 0.0;
        }
        for _ in 0..contacts.len().min(MAX_SWEEPS) {
            for contact in contacts.iter_mut() {
                self.update_force(contact);
            }
        }
    }

    fn update_force(&mut self, contact: &mut BandContact) {
        let BandContact { edge, at, ref normal, force } = *contact;
        let before = self.positions[edge];
        let after = self.positions[edge + 1];
        let peak = before + at * (after - before);
        // This is how far a string with fixed ends deflects at a position, under a unit force at the peak.
        let compliance = |position: f64| position.min(peak) * (1.0 - position.max(peak));
        let own_compliance = ((1.0 - at) * compliance(before) + at * compliance(after)).max(1e-9);
        let violation = lacking(self.on_edge(edge, at), normal, DEPARTURE_SLOPE);
        let added_force = (violation / own_compliance).max(-force);
        if added_force != 0.0 {
            for (vector, &position) in self.vectors.chunks_mut(normal.len()).zip(&self.positions) {
                add_scaled(vector, normal, added_force * compliance(position));
            }
        }
        contact.force += added_force;
    }

    fn of_waypoint(&self, waypoint: usize) -> &[f64] {
        let dimension = self.scratch.len();
        &self.vectors[waypoint * dimension..][..dimension]
    }

    /// Interpolates the displacement of a point on an edge.
    fn on_edge(&mut self, edge: usize, at: f64) -> &[f64] {
        let dimension = self.scratch.len();
        let (before, after) = self.vectors[edge * dimension..].split_at(dimension);
        for (component, (before, after)) in self.scratch.iter_mut().zip(before.iter().zip(after)) {
            *component = before + at * (after - before);
        }
        &self.scratch
    }
}

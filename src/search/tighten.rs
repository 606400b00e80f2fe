//! Pulling a whole path taut over the obstacles that it meets.
//!
//! Left alone, every waypoint would move onto the straight line between the path's ends. Each move that is blocked
//! leaves a contact, which later moves may slide along but not press into. A contact pushes the path aside as a finger
//! does a string: most where it touches, and less and less towards both ends.

use super::Search;
use crate::collision::{Obstruction, Validity};
use crate::space::vector::{add_scaled, dot, lacking, norm, shift};
use crate::space::{Axis, Space, State};

const MOST_MOVES: usize = 40;

/// The share of the wanted move that is tried first. It grows after a move that has room, and shrinks after one
/// whose obstruction tells nothing new.
const FIRST_SHARE: f64 = 0.35;
const GROWTH: f64 = 2.0;
const SHRINKAGE: f64 = 0.5;

/// It shrinks by this when the contacts leave no worthwhile move.
const CREEP: f64 = 0.25;

/// The slope at which a move leaves its contacts, since obstacles are curved in joint space.
const LIFT: f64 = 0.08;

/// An obstruction is news if the move pressed into it at this slope or more.
const NEWS: f64 = 0.03;

/// So many of the newest contacts outlast a move.
const CONTACTS_KEPT: usize = 8;

/// Contacts undo each other's pushes a little, so they take this many turns.
const SWEEPS: usize = 3;

struct Contact {
    edge: usize,
    /// As a share of the edge.
    at: f64,
    away: State,
    push: f64,
}

/// Where the waypoints of a path are to go.
#[derive(Default)]
struct Pull {
    /// How far along the path each lies, from 0 to 1.
    places: Vec<f64>,
    /// The step of each, one after another.
    steps: Vec<f64>,
    /// The step of one point between them.
    between: Vec<f64>,
}

impl<S: Space + ?Sized, V: Validity + ?Sized> Search<'_, S, V> {
    /// Moves the inner waypoints together, for as long as a move would save more than `least`.
    pub fn tighten(&mut self, path: &mut Vec<State>, least: f64) {
        if path.len() < 3 {
            return;
        }
        let (space, edges, mut pull, mut moved) = (self.space, path.len() - 1, Pull::default(), path.clone());
        let (mut contacts, mut share, mut length) =
            (Vec::<Contact>::with_capacity(16), FIRST_SHARE, space.length(path));
        for _ in 0..MOST_MOVES {
            pull.straighten(space.axes(), path, length);
            pull.respect(&mut contacts);
            for (index, step) in pull.steps.chunks(space.dimension()).enumerate().take(edges).skip(1) {
                moved[index].copy_from_slice(&path[index]);
                shift(space.axes(), &mut moved[index], step, share);
            }
            let shorter = space.length(&moved);
            if self.clock.is_overdue() {
                return;
            }
            if length - shorter <= least {
                // A contact may lie a whole move away, so smaller moves can still bring the path up to it.
                share *= CREEP;
                if contacts.is_empty() || share * (length - space.distance(&path[0], &path[edges])) <= 2.0 * least {
                    return;
                }
                contacts.clear();
                continue;
            }
            // The edge that was blocked last is the likeliest to be blocked again.
            let mut order = (0..edges).map(|edge| (edge + contacts.last().map_or(0, |last| last.edge)) % edges);
            match order.find_map(|edge| Some((edge, self.validity.blockage(&moved[edge], &moved[edge + 1], false)?))) {
                None => {
                    std::mem::swap(path, &mut moved);
                    (length, share) = (shorter, (GROWTH * share).min(1.0));
                    contacts.drain(..contacts.len().saturating_sub(CONTACTS_KEPT));
                }
                Some((edge, Obstruction { at, away })) => {
                    let step = pull.step_at(edge, at);
                    let is_news = away.as_ref().is_some_and(|away| dot(away, step) < -NEWS * norm(step));
                    share *= if is_news { 1.0 } else { SHRINKAGE };
                    contacts.extend(away.map(|away| Contact { edge, at, away, push: 0.0 }));
                }
            }
        }
    }
}

impl Pull {
    /// Sends each waypoint to the point as far along the straight line between the ends.
    fn straighten(&mut self, axes: &[Axis], path: &[State], length: f64) {
        let Self { places, steps, between: offset } = self;
        [&mut *places, &mut *steps, &mut *offset].into_iter().for_each(Vec::clear);
        offset.resize(axes.len(), 0.0);
        let mut place = 0.0;
        for (from, to) in path[..1].iter().chain(path).zip(path) {
            let mut square = 0.0;
            for ((offset, axis), (&from, &to)) in offset.iter_mut().zip(axes).zip(from.iter().zip(to)) {
                let difference = axis.difference(from, to);
                (*offset, square) = (*offset + difference, square + difference * difference);
            }
            place += square.sqrt() / length;
            steps.extend_from_slice(offset);
            places.push(place);
        }
        for (step, place) in steps.chunks_mut(axes.len()).zip(&*places) {
            step.iter_mut().zip(&*offset).for_each(|(step, whole)| *step = place * whole - *step);
        }
    }

    /// Lets each contact push, but never pull, until the path leaves it (Hildreth's method).
    fn respect(&mut self, contacts: &mut [Contact]) {
        contacts.iter_mut().for_each(|contact| contact.push = 0.0);
        for _ in 0..contacts.len().min(SWEEPS) {
            for Contact { edge, at, away, push } in contacts.iter_mut() {
                let (before, after) = (self.places[*edge], self.places[*edge + 1]);
                let peak = before + *at * (after - before);
                let give = |place: f64| place.min(peak) * (1.0 - place.max(peak));
                let own_give = ((1.0 - *at) * give(before) + *at * give(after)).max(1e-9);
                let more = (lacking(self.step_at(*edge, *at), away, LIFT) / own_give).max(-*push);
                *push += more;
                for (step, &place) in self.steps.chunks_mut(away.len()).zip(&self.places).filter(|_| more != 0.0) {
                    add_scaled(step, away, more * give(place));
                }
            }
        }
    }

    fn step_at(&mut self, edge: usize, at: f64) -> &[f64] {
        let dimension = self.between.len();
        let (before, after) = self.steps[edge * dimension..].split_at(dimension);
        self.between.iter_mut().zip(before.iter().zip(after)).for_each(|(step, (a, b))| *step = a + at * (b - a));
        &self.between
    }
}

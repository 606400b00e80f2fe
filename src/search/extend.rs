//! The steps of RRT and RRT-Connect.

use super::nearest::Neighbour;
use super::{Direction, Search, Tree, Vertex};
use crate::collision::Validity;
use crate::space::{Space, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extension {
    Trapped,
    Advanced(Vertex),
    Reached(Vertex),
}

impl Extension {
    pub fn vertex(self) -> Option<Vertex> {
        match self {
            Self::Trapped => None,
            Self::Advanced(vertex) | Self::Reached(vertex) => Some(vertex),
        }
    }
}

impl<S: Space, V: Validity> Search<'_, S, V> {
    /// The state at most `range` from a vertex on the way between it and a target.
    pub fn steer(&self, tree: &Tree, near: Neighbour, target: &[f64], range: f64) -> State {
        if near.distance <= range {
            return State::from_slice(target);
        }
        let (state, fraction) = (tree.state(near.vertex), range / near.distance);
        match tree.direction() {
            Direction::FromRoot => self.space.interpolate(state, target, fraction),
            Direction::ToRoot => self.space.interpolate(target, state, 1.0 - fraction),
        }
    }

    /// The length of the edge that would make a state the child of a vertex.
    pub fn edge_length(&self, tree: &Tree, parent: Vertex, child: &[f64]) -> f64 {
        let (from, to) = tree.direction().order(tree.state(parent), child);
        self.space.distance(from, to)
    }

    /// Whether that edge is free.
    pub fn can_join(&mut self, tree: &Tree, parent: Vertex, child: &[f64]) -> bool {
        let (from, to) = tree.direction().order(tree.state(parent), child);
        self.validity.edge_is_free(from, to)
    }

    /// Grows one step from a vertex towards a target.
    pub fn extend(&mut self, tree: &mut Tree, near: Neighbour, target: &[f64], range: f64) -> Extension {
        let state = self.steer(tree, near, target, range);
        if !self.can_join(tree, near.vertex, &state) {
            return Extension::Trapped;
        }
        let vertex = tree.add(&state, near.vertex, self.edge_length(tree, near.vertex, &state));
        if near.distance <= range { Extension::Reached(vertex) } else { Extension::Advanced(vertex) }
    }

    /// Grows from the nearest vertex towards a target until it is reached or the way is blocked.
    pub fn connect(&mut self, tree: &mut Tree, target: &[f64]) -> Option<Vertex> {
        let mut near = tree.nearest(self.space, target);
        let range = self.space.range();
        loop {
            match self.extend(tree, near, target, range) {
                Extension::Reached(vertex) => return Some(vertex),
                Extension::Advanced(vertex) if range > 0.0 && !tree.is_full() => {
                    near = Neighbour { vertex, distance: self.edge_length(tree, vertex, target) };
                }
                _ => return None,
            }
        }
    }

    /// States along a free edge, its ends included, with free edges no longer than `step` between them. Where a
    /// part cannot be proven, the ends alone.
    pub fn split(&mut self, from: &[f64], to: &[f64], step: f64) -> Vec<State> {
        let parts = (self.space.distance(from, to) / step).ceil().min(1000.0) as usize;
        let inner = (1..parts).map(|part| self.space.interpolate(from, to, part as f64 / parts as f64));
        let states: Vec<_> = [State::from_slice(from)].into_iter().chain(inner).chain([to.into()]).collect();
        if parts <= 1 || states.windows(2).all(|part| self.part_is_free(&part[0], &part[1])) {
            states
        } else {
            vec![from.into(), to.into()]
        }
    }
}

impl Tree {
    /// The path from start to goal through two trees of opposite directions, at whose given vertices they meet.
    pub fn path_through(&self, vertex: Vertex, other: &Self, other_vertex: Vertex) -> Vec<State> {
        let (mut path, rest) = self.direction().order(self.path(vertex), other.path(other_vertex));
        path.extend(rest.into_iter().skip(1));
        path
    }
}

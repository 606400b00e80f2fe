//! Shortening a free path with few edge tests.

use super::Search;
use crate::collision::Validity;
use crate::space::{Space, State};

const ROUNDS: usize = 4;

impl<S: Space, V: Validity> Search<'_, S, V> {
    /// Shortens a path between the same ends. No move is tested that would save less than `tolerance` of its length.
    pub fn shorten(&mut self, path: &mut Vec<State>, tolerance: f64) {
        self.skip_waypoints(path);
        for _ in 0..ROUNDS {
            let before = self.space.length(path);
            let least = tolerance * before;
            for corner in 1..path.len().saturating_sub(1) {
                self.straighten(path, corner, least);
            }
            for corner in (1..path.len().saturating_sub(1)).rev() {
                self.cut_corner(path, corner, 2.0 * least);
            }
            if self.space.length(path) >= before {
                break;
            }
            self.skip_waypoints(path);
        }
    }

    fn has_room(&mut self, from: &[f64], to: &[f64]) -> bool {
        !self.clock.is_overdue() && self.validity.edge_has_room(from, to)
    }

    /// Joins each waypoint to the furthest that it can. Blocked edges are the cheap ones to test.
    fn skip_waypoints(&mut self, path: &mut Vec<State>) {
        let mut from = 0;
        while from + 2 < path.len() {
            if let Some(to) = (from + 2..path.len()).rev().find(|&to| self.has_room(&path[from], &path[to])) {
                path.drain(from + 1..to);
            }
            from += 1;
        }
    }

    /// Moves a waypoint, one coordinate at a time, onto the edge that would join its neighbours.
    fn straighten(&mut self, path: &mut [State], corner: usize, least: f64) {
        let (before, after) = (path[corner - 1].clone(), path[corner + 1].clone());
        for coordinate in 0..self.space.dimension() {
            let (first, second) =
                (self.space.distance(&before, &path[corner]), self.space.distance(&path[corner], &after));
            let mut moved = path[corner].clone();
            moved[coordinate] = self.space.interpolate(&before, &after, first / (first + second))[coordinate];
            let saving = first + second - self.space.distance(&before, &moved) - self.space.distance(&moved, &after);
            if saving > least && self.has_room(&before, &moved) && self.has_room(&moved, &after) {
                path[corner] = moved;
            }
        }
    }

    /// Replaces a waypoint by two on its edges.
    fn cut_corner(&mut self, path: &mut Vec<State>, corner: usize, least: f64) {
        for depth in [0.5, 0.25, 0.125] {
            let (before, at, after) = (&path[corner - 1], &path[corner], &path[corner + 1]);
            let cut = [self.space.interpolate(before, at, 1.0 - depth), self.space.interpolate(at, after, depth)];
            let saving = self.space.length(&path[corner - 1..=corner + 1])
                - (self.space.distance(before, &cut[0])
                    + self.space.length(&cut)
                    + self.space.distance(&cut[1], after));
            if saving > least
                && self.has_room(&cut[0], &cut[1])
                && self.part_is_free(before, &cut[0])
                && self.part_is_free(&cut[1], after)
            {
                path.splice(corner..=corner, cut);
                return;
            }
        }
    }
}

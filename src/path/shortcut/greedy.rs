//! Greedy path shortening that needs few collision checks.
//!
//! Each corner slows a robot, so most moves shift a waypoint, and only corner cutting adds one. A move's saving is
//! computed first, and its edges are checked only if the saving is large enough.

use std::ops::Range;

use rand::RngExt;

use crate::collision::{ClearanceGradient, Validity};
use crate::path::{elastic_band, objective};
use crate::search::Search;
use crate::space::{Space, State};

const MAX_ROUNDS: usize = 4;

/// A round that uses the elastic band gains much more, so fewer are needed.
const MAX_ELASTIC_BAND_ROUNDS: usize = 2;

/// After a shortcut is blocked, the next one spans this fraction of its edges.
const SHORTCUT_SHRINKAGE: f64 = 0.75;

/// `perturb` tries this many random moves of each waypoint.
const PERTURBATIONS: usize = 30;

/// A move that adds a waypoint must save this many times the minimum.
const NEW_WAYPOINT_FACTOR: f64 = 3.0;

/// A move of the elastic band must save this many times the minimum, because every edge is then checked again.
const ELASTIC_BAND_FACTOR: f64 = 2.0;

/// 2⁶⁴ divided by the golden ratio, the multiplier of Fibonacci hashing.
const HASH_MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

/// Shortens a free path between the same ends, by moves that each save at least the fraction `tolerance` of its cost.
pub fn shorten(
    search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
    path: &mut Vec<State>,
    tolerance: f64,
) {
    Shortener::new(search).run(path, tolerance, MAX_ROUNDS, |shortener, path| {
        for waypoint in inner_waypoints(path) {
            shortener.slide_along_edges(corner_at(path, waypoint));
        }
    });
}

/// Shortens a path as `shorten` does, but begins each round with the elastic band, which needs clearance gradients.
pub fn shorten_with_elastic_band(
    search: &mut Search<impl Space + ?Sized, impl ClearanceGradient>,
    path: &mut Vec<State>,
    tolerance: f64,
) {
    Shortener::new(search).run(path, tolerance, MAX_ELASTIC_BAND_ROUNDS, |shortener, path| {
        elastic_band::contract(shortener.search, path, ELASTIC_BAND_FACTOR * shortener.min_saving);
    });
}

/// Tries random moves of each waypoint, and keeps those that lower the cost. They escape local minima of `shorten`.
pub fn perturb(search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>, path: &mut [State]) {
    let mut shortener = Shortener::new(search);
    for _ in 0..PERTURBATIONS {
        for waypoint in inner_waypoints(path) {
            shortener.move_at_random(corner_at(path, waypoint));
        }
    }
}

fn inner_waypoints(path: &[State]) -> Range<usize> {
    1..path.len().saturating_sub(1)
}

/// A waypoint between its two neighbours.
fn corner_at(path: &mut [State], waypoint: usize) -> &mut [State] {
    &mut path[waypoint - 1..=waypoint + 1]
}

fn edge_hash(from: &[f64], to: &[f64]) -> u64 {
    from.iter().chain(to).fold(0, |hash, value| (hash.rotate_left(29) ^ value.to_bits()).wrapping_mul(HASH_MULTIPLIER))
}

/// The moves of path shortening. Most take a `corner`, as `corner_at` gives it, and change its middle state.
struct Shortener<'s, 'a, S: ?Sized, V: ?Sized> {
    search: &'s mut Search<'a, S, V>,
    /// A move that saves no more than this is not worth a collision check.
    min_saving: f64,
    /// Hashes of the edges that lacked clearance. Later rounds would try many of them again.
    blocked_edges: Vec<u64>,
}

impl<'s, 'a, S: Space + ?Sized, V: Validity + ?Sized> Shortener<'s, 'a, S, V> {
    fn new(search: &'s mut Search<'a, S, V>) -> Self {
        Self { search, min_saving: 0.0, blocked_edges: Vec::new() }
    }

    /// Applies all moves in rounds, until a round saves too little. Each round begins with `first_move`.
    fn run(
        mut self,
        path: &mut Vec<State>,
        tolerance: f64,
        max_rounds: usize,
        first_move: impl Fn(&mut Self, &mut Vec<State>),
    ) {
        self.search.validity.trace = None;
        let space = self.search.space;
        self.skip_waypoints(path);
        for _ in 0..max_rounds {
            let cost_before = space.path_cost(path);
            self.min_saving = tolerance * cost_before;
            first_move(&mut self, path);
            for waypoint in inner_waypoints(path) {
                self.straighten_each_coordinate(corner_at(path, waypoint));
            }
            for waypoint in inner_waypoints(path).rev() {
                self.cut_corner(path, waypoint);
            }
            self.skip_waypoints(path);
            if space.path_cost(path) >= cost_before - self.min_saving {
                break;
            }
        }
    }

    /// Joins each waypoint directly to about the furthest later one that it can reach. The longest edges are tried
    /// first, because a blocked edge is cheap to check.
    fn skip_waypoints(&mut self, path: &mut Vec<State>) {
        let space = self.search.space;
        let mut from = 0;
        while from + 2 < path.len() {
            let mut span = path.len() - 1 - from;
            while span >= 2 {
                let to = from + span;
                if objective::direct_edge_is_no_worse(space, &path[from..=to])
                    && self.has_clearance(&path[from], &path[to])
                {
                    path.drain(from + 1..to);
                    break;
                }
                span = (span as f64 * SHORTCUT_SHRINKAGE) as usize;
            }
            from += 1;
        }
    }

    /// Moves a waypoint along each of its two edges in turn. Only the other edge then needs a collision check.
    fn slide_along_edges(&mut self, corner: &mut [State]) {
        let space = self.search.space;
        for fraction in [0.5, 0.25] {
            let moved = space.interpolate(&corner[1], &corner[2], fraction);
            if self.is_worthwhile(corner, &moved)
                && self.has_clearance(&corner[0], &moved)
                && self.search.part_is_free(&moved, &corner[2])
            {
                corner[1] = moved;
            }
        }
        for fraction in [0.5, 0.75] {
            let moved = space.interpolate(&corner[0], &corner[1], fraction);
            if self.is_worthwhile(corner, &moved)
                && self.has_clearance(&moved, &corner[2])
                && self.search.part_is_free(&corner[0], &moved)
            {
                corner[1] = moved;
            }
        }
    }

    /// Moves a waypoint towards the direct edge between its neighbours, one coordinate at a time. This is partial
    /// shortcutting, and it works because an obstacle seldom forces every joint out of its way.
    fn straighten_each_coordinate(&mut self, corner: &mut [State]) {
        let space = self.search.space;
        let position = space.distance(&corner[0], &corner[1]) / space.length(corner).max(f64::MIN_POSITIVE);
        let on_direct_edge = space.interpolate(&corner[0], &corner[2], position);
        for (coordinate, ideal) in on_direct_edge.into_iter().enumerate() {
            for fraction in [1.0, 0.5] {
                let mut moved = corner[1].clone();
                moved[coordinate] += fraction * space.axis(coordinate).difference(moved[coordinate], ideal);
                if !self.is_worthwhile(corner, &moved) || self.try_move(corner, moved) {
                    break;
                }
            }
        }
    }

    /// Replaces a waypoint by two, one on each of its edges.
    fn cut_corner(&mut self, path: &mut Vec<State>, waypoint: usize) {
        let space = self.search.space;
        for depth in [0.5, 0.25, 0.125] {
            let corner = corner_at(path, waypoint);
            let entry = space.interpolate(&corner[0], &corner[1], 1.0 - depth);
            let exit = space.interpolate(&corner[1], &corner[2], depth);
            let cut = [entry, exit];
            if objective::saving(space, corner, &cut) > NEW_WAYPOINT_FACTOR * self.min_saving
                && self.has_clearance(&cut[0], &cut[1])
                && self.search.part_is_free(&corner[0], &cut[0])
                && self.search.part_is_free(&cut[1], &corner[2])
            {
                path.splice(waypoint..=waypoint, cut);
                return;
            }
        }
    }

    /// Moves a waypoint to a random state within a random radius, if that lowers the cost.
    fn move_at_random(&mut self, corner: &mut [State]) {
        let space = self.search.space;
        let rng = &mut self.search.rng;
        let radius = space.range() * 0.5_f64.powf(rng.random_range(1.0..6.0));
        let mut moved = space.sample_near(&corner[1], radius, rng);
        if !space.is_straight() {
            // The yaw stays near its old value, or the curves would need a loop.
            moved[2] = space.axis(2).around(corner[1][2], radius / space.range()).sample(rng);
        }
        if self.is_worthwhile(corner, &moved) {
            self.try_move(corner, moved);
        }
    }

    fn is_worthwhile(&self, corner: &[State], moved: &State) -> bool {
        objective::saving(self.search.space, corner, std::slice::from_ref(moved)) > self.min_saving
    }

    /// Moves a waypoint if both new edges have clearance, and returns whether it did. The shorter edge is checked
    /// first, because its check is cheaper.
    fn try_move(&mut self, corner: &mut [State], moved: State) -> bool {
        let space = self.search.space;
        let mut edges = [(&corner[0], &moved), (&moved, &corner[2])];
        if space.straight_distance(&moved, &corner[2]) < space.straight_distance(&corner[0], &moved) {
            edges.reverse();
        }
        let has_clearance = edges.iter().all(|(from, to)| self.has_clearance(from, to));
        if has_clearance {
            corner[1] = moved;
        }
        has_clearance
    }

    /// Checks an edge, unless it is known to be blocked. Once the time is up, every edge counts as blocked.
    fn has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        let hash = edge_hash(from, to);
        if self.blocked_edges.contains(&hash) || self.search.clock.is_overdue() {
            return false;
        }
        let has_clearance = self.search.validity.edge_has_clearance(from, to);
        if !has_clearance {
            self.blocked_edges.push(hash);
        }
        has_clearance
    }
}

//! Shortening a free path with few edge tests.
//!
//! Each corner slows a robot, so most moves shift a waypoint and only one adds any. A move's saving is worked out
//! first, and its edges are tested only if it is worth it.

use rand::RngExt;

use super::Search;
use crate::collision::Validity;
use crate::space::{Space, State};

const MOST_ROUNDS: usize = 4;

/// Where the validity test says which way is out, a round gains much more.
const GUIDED_ROUNDS: usize = 2;

/// 2⁶⁴ over the golden ratio, which spreads the bits of a hash.
const MIX: u64 = 0x9e37_79b9_7f4a_7c15;

/// After a shortcut is blocked, the next spans this share as many edges.
const NEXT_SHORTCUT: f64 = 0.75;

/// For each waypoint, when a path is jostled.
const NUDGES: usize = 30;

/// A move that adds a waypoint must save this many times as much as one that does not.
const WAYPOINT_PRICE: f64 = 3.0;

/// As must one that has every edge tested again.
const TIGHTENING_PRICE: f64 = 2.0;

impl<S: Space + ?Sized, V: Validity + ?Sized> Search<'_, S, V> {
    /// Shortens a path between the same ends, by moves that each save at least `tolerance` of its cost.
    pub fn shorten(&mut self, path: &mut Vec<State>, tolerance: f64) {
        self.validity.trace = None;
        let is_guided = self.validity.explains();
        let mut shortener = Shortener { search: self, least: 0.0, blocked: Vec::new() };
        shortener.skip_waypoints(path);
        for _ in 0..if is_guided { GUIDED_ROUNDS } else { MOST_ROUNDS } {
            let before = shortener.search.space.path_cost(path);
            shortener.least = tolerance * before;
            if is_guided {
                shortener.search.tighten(path, TIGHTENING_PRICE * shortener.least);
            } else {
                corners(path).for_each(|corner| shortener.slide(&mut path[corner - 1..=corner + 1]));
            }
            corners(path).for_each(|corner| shortener.straighten(&mut path[corner - 1..=corner + 1]));
            corners(path).rev().for_each(|corner| shortener.cut(path, corner));
            shortener.skip_waypoints(path);
            if shortener.search.space.path_cost(path) >= before - shortener.least {
                break;
            }
        }
    }

    /// Tries random shifts of each waypoint. They slip past an obstacle where the moves of `shorten` are stuck.
    pub fn jostle(&mut self, path: &mut [State]) {
        let mut shortener = Shortener { search: self, least: 0.0, blocked: Vec::new() };
        for _ in 0..NUDGES {
            corners(path).for_each(|corner| shortener.nudge(&mut path[corner - 1..=corner + 1]));
        }
    }
}

fn corners(path: &[State]) -> std::ops::Range<usize> {
    1..path.len().saturating_sub(1)
}

/// Its moves take a `bend`: a waypoint between its two neighbours.
struct Shortener<'s, 'a, S: ?Sized, V: ?Sized> {
    search: &'s mut Search<'a, S, V>,
    /// The least saving that is worth a test.
    least: f64,
    /// Hashes of the edges that had no room, since later rounds would try many of them again.
    blocked: Vec<u64>,
}

impl<S: Space + ?Sized, V: Validity + ?Sized> Shortener<'_, '_, S, V> {
    fn has_room(&mut self, from: &[f64], to: &[f64]) -> bool {
        let key =
            from.iter().chain(to).fold(0_u64, |key, value| (key.rotate_left(29) ^ value.to_bits()).wrapping_mul(MIX));
        if self.blocked.contains(&key) || self.search.clock.is_overdue() {
            return false;
        }
        let has_room = self.search.validity.edge_has_clearance(from, to);
        self.blocked.extend((!has_room).then_some(key));
        has_room
    }

    /// What is saved by putting other waypoints in the middle of a bend.
    fn saving(&self, bend: &[State], instead: &[State]) -> f64 {
        let space = self.search.space;
        let ends = space.cost(&bend[0], &instead[0]) + space.cost(&instead[instead.len() - 1], &bend[2]);
        space.path_cost(bend) - ends - space.path_cost(instead)
    }

    fn is_worthwhile(&self, bend: &[State], moved: &State) -> bool {
        self.saving(bend, std::slice::from_ref(moved)) > self.least
    }

    /// Moves the middle of a bend if both new edges have room. The shorter is the cheaper to test.
    fn try_move(&mut self, bend: &mut [State], moved: State) -> bool {
        let mut edges = [(&bend[0], &moved), (&moved, &bend[2])];
        if self.search.space.straight_distance(&moved, &bend[2]) < self.search.space.straight_distance(&bend[0], &moved)
        {
            edges.reverse();
        }
        let has_room = edges.iter().all(|(from, to)| self.has_room(from, to));
        if has_room {
            bend[1] = moved;
        }
        has_room
    }

    /// Joins each waypoint to about the furthest that it can. Blocked edges are the cheap ones to test.
    fn skip_waypoints(&mut self, path: &mut Vec<State>) {
        let (space, mut from) = (self.search.space, 0);
        while from + 2 < path.len() {
            let spans = std::iter::successors(Some(path.len() - 1 - from), |&edges| {
                Some((edges as f64 * NEXT_SHORTCUT) as usize)
            });
            let mut ends = spans.take_while(|&edges| edges >= 2).map(|edges| from + edges);
            let saves = |to: usize| {
                space.cost_is_distance() || space.cost(&path[from], &path[to]) <= space.path_cost(&path[from..=to])
            };
            if let Some(to) = ends.find(|&to| saves(to) && self.has_room(&path[from], &path[to])) {
                path.drain(from + 1..to);
            }
            from += 1;
        }
    }

    /// Moves a waypoint along each of its edges in turn, which leaves only the other edge to test.
    fn slide(&mut self, bend: &mut [State]) {
        for along in [1, 0] {
            for share in [0.5, 0.25] {
                let fraction = if along == 1 { share } else { 1.0 - share };
                let moved = self.search.space.interpolate(&bend[along], &bend[along + 1], fraction);
                let edges = [(&bend[0], &moved), (&moved, &bend[2])];
                let (kept, new) = (edges[along], edges[1 - along]);
                if self.is_worthwhile(bend, &moved)
                    && self.has_room(new.0, new.1)
                    && self.search.part_is_free(kept.0, kept.1)
                {
                    bend[1] = moved;
                }
            }
        }
    }

    /// Moves a waypoint, one coordinate at a time, towards the edge that would join its neighbours. An obstacle
    /// seldom forces every joint out of its way.
    fn straighten(&mut self, bend: &mut [State]) {
        let space = self.search.space;
        let fraction = space.distance(&bend[0], &bend[1]) / space.length(bend).max(f64::MIN_POSITIVE);
        for (coordinate, ideal) in space.interpolate(&bend[0], &bend[2], fraction).into_iter().enumerate() {
            for share in [1.0, 0.5] {
                let mut moved = bend[1].clone();
                moved[coordinate] += share * space.axis(coordinate).difference(moved[coordinate], ideal);
                if !self.is_worthwhile(bend, &moved) || self.try_move(bend, moved) {
                    break;
                }
            }
        }
    }

    /// Replaces a waypoint by two on its edges.
    fn cut(&mut self, path: &mut Vec<State>, corner: usize) {
        let (space, bend) = (self.search.space, &path[corner - 1..=corner + 1]);
        let at_depth = |depth: f64| {
            [space.interpolate(&bend[0], &bend[1], 1.0 - depth), space.interpolate(&bend[1], &bend[2], depth)]
        };
        let cut = [0.5, 0.25, 0.125].into_iter().map(at_depth).find(|cut| {
            self.saving(bend, cut) > WAYPOINT_PRICE * self.least
                && self.has_room(&cut[0], &cut[1])
                && self.search.part_is_free(&bend[0], &cut[0])
                && self.search.part_is_free(&cut[1], &bend[2])
        });
        if let Some(cut) = cut {
            path.splice(corner..=corner, cut);
        }
    }

    /// Shifts a waypoint by a random amount of a random size.
    fn nudge(&mut self, bend: &mut [State]) {
        let (space, rng) = (self.search.space, &mut self.search.rng);
        let radius = space.range() * 0.5_f64.powf(rng.random_range(1.0..6.0));
        let mut moved = space.sample_near(&bend[1], radius, rng);
        if !space.is_straight() {
            moved[2] = space.axis(2).around(bend[1][2], radius / space.range()).sample(rng);
        }
        if self.is_worthwhile(bend, &moved) {
            self.try_move(bend, moved);
        }
    }
}

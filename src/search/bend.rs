//! Mending a blocked path by the smallest bend that clears it.
//!
//! The nearest way round an obstacle that has crept onto a path is on the side where the path already is, so
//! repair after repair keeps to that side. A search that starts afresh might take the other side each time.

use rand::RngExt;

use super::Search;
use crate::collision::{Obstruction, Validity};
use crate::space::vector::{add_scaled, dot, normalized, shift, towards};
use crate::space::{Space, State};

/// Bends are tried from the first size to the last, as shares of the space's range.
const BEND_SIZES: [f64; 2] = [0.02, 2.0];
const TRIES: i32 = 160;

/// A bend leaves the path up to this many waypoints before the blocked part, and rejoins it as far behind.
const WIDEST: usize = 8;

/// A path is pushed aside this often at most, first by this share of the space's range and then ever harder.
const PUSHES: i32 = 14;
const FIRST_PUSH: f64 = 0.12;
const HARDER: f64 = 1.2;

/// An obstruction within this share of an edge from a waypoint moves that waypoint. Any other gets one of its own.
const NEAR_WAYPOINT: f64 = 0.3;

impl<S: Space + ?Sized, V: Validity + ?Sized> Search<'_, S, V> {
    /// A free path from the start along `trunk`, an earlier path in short edges, with at most one new waypoint.
    pub fn bend_trunk(&mut self, trunk: &[State]) -> Option<Vec<State>> {
        let space = self.space;
        let mut path = self.trunk_ahead(trunk)?;
        let mut is_blocked = |&edge: &usize| !self.validity.edge_is_free(&path[edge], &path[edge + 1]);
        let Some(first) = (0..path.len() - 1).find(&mut is_blocked) else { return Some(path) };
        let last = (first..path.len() - 1).rfind(&mut is_blocked)?;
        let middle = space.interpolate(&path[(first + last) / 2], &path[(first + last) / 2 + 1], 0.5);
        let growth = (BEND_SIZES[1] / BEND_SIZES[0]).powf(1.0 / f64::from(TRIES));
        for size in (0..TRIES).map(|attempt| space.range() * BEND_SIZES[0] * growth.powi(attempt)) {
            let from = first.saturating_sub(self.rng.random_range(0..=WIDEST));
            let to = (last + 1 + self.rng.random_range(0..=WIDEST)).min(path.len() - 1);
            let mut via = space.sample_near(&middle, size, &mut self.rng);
            // A vehicle keeps its heading, and a bend that would take it a loop is no small one.
            via[space.axes().len()..].copy_from_slice(&middle[space.axes().len()..]);
            let extra =
                space.distance(&path[from], &via) + space.distance(&via, &path[to]) - space.length(&path[from..=to]);
            if self.clock.is_overdue() {
                return None;
            }
            if extra <= 2.0 * space.straight_distance(&middle, &via)
                && self.accepts(&path[from], &via)
                && self.accepts(&via, &path[to])
            {
                path.splice(from + 1..to, [via]);
                return Some(path);
            }
        }
        None
    }

    /// As `bend_trunk`, where the validity test says which way is out. The trunk was taut, so the path needs no
    /// more shortening than to take back what was pushed too far, where that saves `tolerance` of its length.
    pub fn push_trunk_aside(&mut self, trunk: &[State], tolerance: f64) -> Option<Vec<State>> {
        let space = self.validity.explains().then_some(self.space)?;
        let mut path = corners(space, self.trunk_ahead(trunk)?);
        let mut sizes = (0..PUSHES).map(|push| space.range() * FIRST_PUSH * HARDER.powi(push));
        let (mut edge, mut pushed): (_, Option<(usize, State)>) = (0, None);
        while edge + 1 < path.len() {
            let Some(Obstruction { at, away }) = self.validity.blockage(&path[edge], &path[edge + 1], false) else {
                edge += 1;
                continue;
            };
            let (size, along) = (sizes.next()?, towards(space.axes(), &path[edge], &path[edge + 1]));
            let before = pushed.take().filter(|(waypoint, _)| (edge..=edge + 1).contains(waypoint));
            let way = way_aside(away, &along, before.as_ref().map(|(_, way)| way))?;
            let waypoint = match before {
                Some((waypoint, _)) => waypoint,
                None if at < NEAR_WAYPOINT && edge > 0 => edge,
                None if at > 1.0 - NEAR_WAYPOINT && edge + 2 < path.len() => edge + 1,
                None => {
                    path.insert(edge + 1, space.interpolate(&path[edge], &path[edge + 1], at));
                    edge + 1
                }
            };
            shift(space.axes(), &mut path[waypoint], &way, size);
            (edge, pushed) = (waypoint - 1, Some((waypoint, way)));
        }
        let least = tolerance * space.length(&path);
        self.tighten(&mut path, least);
        Some(path)
    }

    /// The start, and the waypoints of a trunk that lie beyond it, if the trunk still ends at a goal.
    fn trunk_ahead(&self, trunk: &[State]) -> Option<Vec<State>> {
        trunk.last().filter(|end| self.goals.contains(end))?;
        let away = |&index: &usize| self.space.straight_distance(self.start, &trunk[index]);
        let nearest = (0..trunk.len()).min_by(|a, b| away(a).total_cmp(&away(b)))?;
        let ahead = &trunk[(nearest + 2).min(trunk.len() - 1)..];
        Some(std::iter::once(self.start.into()).chain(ahead.iter().cloned()).collect())
    }
}

/// The ends of a path and the waypoints at which it turns.
fn corners(space: &(impl Space + ?Sized), mut path: Vec<State>) -> Vec<State> {
    let mut index = 1;
    while let Some(bend) = path.get(index - 1..=index + 1) {
        if space.length(bend) < space.distance(&bend[0], &bend[2]) + 1e-9 {
            path.remove(index);
        } else {
            index += 1;
        }
    }
    path
}

/// A unit vector across an edge. The parts of a link that straddle an obstacle each have their own way out, so it
/// never goes back on the way taken `before`.
fn way_aside(away: Option<State>, along: &[f64], before: Option<&State>) -> Option<State> {
    let mut way = away.or_else(|| before.cloned())?;
    let lengthwise = dot(&way, along) / dot(along, along);
    add_scaled(&mut way, along, -lengthwise);
    if let Some(before) = before {
        let against = dot(&way, before).min(0.0);
        add_scaled(&mut way, before, 0.5 - against);
    }
    normalized(way)
}

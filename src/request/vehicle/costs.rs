//! The preference for cells of low cost.
//!
//! The planners know only length. Where their path crosses costly cells, a search over a lattice finds the cheapest
//! line for a disc that turns on the spot. Poses along that line and along the path make a roadmap, whose edges are
//! the vehicle's own curves, proven like any other. The path is in the roadmap, so the answer is never dearer.

use parry3d_f64::glamx::{DVec2, I64Vec2};
use parry3d_f64::utils::{hashmap::HashMap, hashset::HashSet};

use crate::collision::Validity;
use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::search::{Clock, lazy_a_star};
use crate::space::dubins::Curve;
use crate::space::{Space, State};

/// The lattice is as fine as the map, unless the path is longer than this many of its steps.
const MOST_STEPS: f64 = 160.0;

/// Lattice steps between the poses of the roadmap.
const STEPS_A_POSE: usize = 4;

/// An edge of the roadmap spans at most this many poses, or else what it takes to turn round.
const POSES_AN_EDGE: f64 = 8.0;

/// A knight's moves too, since with eight directions a line's length is misjudged by up to 8%.
const MOVES: [[i64; 2]; 4] = [[1, 0], [1, 1], [2, 1], [1, 2]];

/// A longer edge is worth this share more than the short ones that it replaces, as it has fewer kinks.
const SMOOTHING: f64 = 0.002;

/// Bounds the work on a curve that is vast for its map.
const MOST_STATIONS: f64 = 1e4;

pub struct Costs<'a> {
    pub space: &'a VehicleSpace,
    pub checker: &'a mut VehicleChecker,
    /// A metre over the dearest cells counts as one metre and this many more.
    pub weight: f64,
    /// The side of a cell.
    pub resolution: f64,
}

impl Costs<'_> {
    /// A cheaper path between the same ends, if one is found while the clock has time.
    pub fn cheapen(&mut self, path: &[State], clock: &Clock) -> Option<Vec<State>> {
        let curves: Vec<_> = path.windows(2).map(|edge| self.space.curve(&edge[0], &edge[1])).collect();
        let toll: f64 = curves.iter().map(|curve| self.toll(curve)).sum();
        if toll == 0.0 {
            return None;
        }
        let length = self.space.length(path);
        let step = self.resolution.max(length / MOST_STEPS);
        let line = self.cheapest_line(&curves, step, clock)?;
        let cheaper = self.along_roadmap(path, &line, STEPS_A_POSE as f64 * step, clock)?;
        let cheaper = self.smoothed(&cheaper, clock);
        (self.cost(&cheaper) < length + toll).then_some(cheaper)
    }

    pub fn cost(&self, path: &[State]) -> f64 {
        path.windows(2).map(|edge| self.edge_cost(&edge[0], &edge[1])).sum()
    }

    fn edge_cost(&self, from: &[f64], to: &[f64]) -> f64 {
        let curve = self.space.curve(from, to);
        curve.length() + self.toll(&curve)
    }

    /// What the cells under the vehicle's origin add to a curve's length.
    fn toll(&self, curve: &Curve) -> f64 {
        let (stride, places) = stations(curve, self.resolution);
        self.weight * stride * places.map(|pose| self.checker.cost_at(DVec2::from_slice(&pose))).sum::<f64>()
    }

    /// The points near the known path count as open, so that a door narrower than a step does not close.
    fn cheapest_line(&self, curves: &[Curve], step: f64, clock: &Clock) -> Option<Vec<DVec2>> {
        let (origin, last) = (DVec2::from_slice(&curves.first()?.start), curves.last()?);
        let node = |pose: State| ((DVec2::from_slice(&pose) - origin) / step).round().as_i64vec2();
        let (place, goal) = (|node: I64Vec2| origin + node.as_dvec2() * step, node(last.at(last.length())));
        let on_path = curves.iter().flat_map(|curve| stations(curve, step / 2.0).1).map(node);
        let known: HashSet<_> = on_path.chain([goal]).collect();
        let rate = |point: DVec2| 1.0 + self.weight * self.checker.cost_at(point);
        let moves = MOVES.map(I64Vec2::from).map(|way| [way, way.perp(), -way, -way.perp()]);
        let mut least = HashMap::default();
        let line = lazy_a_star(
            [[0, 0], goal.to_array()],
            clock,
            |node| I64Vec2::from(node).as_dvec2().distance(goal.as_dvec2()),
            |from, so_far, reach| {
                let from = I64Vec2::from(from);
                if !known.contains(&from) && !self.checker.may_stand_at(place(from)) {
                    return;
                }
                let here = rate(place(from));
                for &way in moves.as_flattened() {
                    let cost = so_far + way.as_dvec2().length() * here.midpoint(rate(place(from + way)));
                    let least = least.entry(from + way).or_insert(f64::INFINITY);
                    if cost < *least {
                        *least = cost;
                        reach((from + way).to_array(), cost);
                    }
                }
            },
            |_, _| true,
        )?;
        Some(line.into_iter().map(|node| place(node.into())).collect())
    }

    fn along_roadmap(&mut self, path: &[State], line: &[DVec2], spacing: f64, clock: &Clock) -> Option<Vec<State>> {
        let (space, mut poses) = (self.space, Vec::new());
        for edge in path.windows(2) {
            poses.push(edge[0].clone());
            poses.extend(stations(&space.curve(&edge[0], &edge[1]), 2.0 * spacing).1);
        }
        poses.push(path.last()?.clone());
        let goal = poses.len() - 1;
        for stretch in line.windows(STEPS_A_POSE + 1).step_by(STEPS_A_POSE / 2) {
            let (at, way) = (stretch[STEPS_A_POSE / 2], stretch[STEPS_A_POSE] - stretch[0]);
            poses.push(State::from_slice(&[at.x, at.y, way.to_angle()]));
        }
        let span = (POSES_AN_EDGE * spacing).max(4.0 * space.turning_radius());
        let mut prover = self.checker.clone();
        let way = lazy_a_star(
            [0, goal],
            clock,
            |at| space.straight_distance(&poses[at], &poses[goal]),
            |from, so_far, reach| {
                let near = (0..poses.len()).filter(|&to| space.straight_distance(&poses[from], &poses[to]) <= span);
                near.filter(|&to| to != from)
                    .for_each(|to| reach(to, so_far + self.edge_cost(&poses[from], &poses[to])));
            },
            // The path may itself be short of room.
            |from, to| match (&poses[from], &poses[to]) {
                (a, b) if to == from + 1 && to <= goal => prover.edge_is_free(a, b),
                (a, b) => prover.edge_has_clearance(a, b),
            },
        )?;
        Some(way.into_iter().map(|at| poses[at].clone()).collect())
    }

    /// Skips each run of waypoints that a single edge does as well.
    fn smoothed(&mut self, path: &[State], clock: &Clock) -> Vec<State> {
        let (mut kept, mut from) = (path[..1].to_vec(), 0);
        while from + 1 < path.len() {
            let mut to = from + 1;
            while to + 1 < path.len()
                && clock.has_time()
                && self.edge_cost(&path[from], &path[to + 1]) <= (1.0 + SMOOTHING) * self.cost(&path[from..=to + 1])
                && self.checker.edge_has_clearance(&path[from], &path[to + 1])
            {
                to += 1;
            }
            kept.push(path[to].clone());
            from = to;
        }
        kept
    }
}

/// Cuts a curve into equal parts of at most `longest`. Returns their length, and the pose in the middle of each.
fn stations(curve: &Curve, longest: f64) -> (f64, impl Iterator<Item = State>) {
    let parts = (curve.length() / longest).ceil().clamp(1.0, MOST_STATIONS);
    let stride = curve.length() / parts;
    (stride, (0..parts as usize).map(move |part| curve.at((part as f64 + 0.5) * stride)))
}

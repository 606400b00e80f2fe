//! Moves a vehicle's path off the costly cells of a costmap.
//!
//! The planners minimise only length. If their path crosses costly cells, three more steps follow:
//!
//! 1. A* on a lattice finds the cheapest line for a disc that turns on the spot.
//! 2. Poses along that line and along the path make a roadmap, whose edges are the vehicle's own curves. A lazy A*
//!    finds the cheapest way through it, and proves the edges that it takes.
//! 3. Shortcuts remove the waypoints that save no cost.
//!
//! The result replaces the path only if it costs less.

use parry3d_f64::glamx::{DVec2, I64Vec2};
use parry3d_f64::utils::{hashmap::HashMap, hashset::HashSet};

use crate::collision::Validity;
use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::search::{Clock, lazy_a_star};
use crate::space::dubins::Curve;
use crate::space::{Space, State};

/// The lattice is as fine as the map, unless the path would then be longer than this many of its steps.
const MAX_LATTICE_STEPS: f64 = 160.0;

/// The lattice's moves, each of which is also made in the other three quadrants. They include a knight's moves, since
/// eight directions alone misjudge a line's length by up to 8%.
const LATTICE_MOVES: [[i64; 2]; 4] = [[1, 0], [1, 1], [2, 1], [1, 2]];

/// The roadmap's spacing, in steps of the lattice. A pose on the line takes its yaw from a stretch of this length.
const STEPS_PER_SPACING: usize = 4;

/// An edge of the roadmap spans at most this many spacings, or else the distance that it takes to turn round.
const SPACINGS_PER_EDGE: f64 = 8.0;

/// A shortcut may cost this share more than the edges that it replaces, since it has fewer kinks.
const SHORTCUT_ALLOWANCE: f64 = 0.002;

/// A curve gets at most this many samples, which bounds the work on one that is very long for its map.
const MAX_SAMPLES: f64 = 1e4;

pub struct CostOptimiser<'a> {
    pub space: &'a VehicleSpace,
    pub checker: &'a mut VehicleChecker,
    /// A metre over the most costly cells counts as one metre and this many more.
    pub weight: f64,
    /// The side of the map's cells, in metres.
    pub resolution: f64,
}

impl CostOptimiser<'_> {
    /// Returns a cheaper path between the same ends, if one is found while the clock has time.
    pub fn cheaper_path(&mut self, path: &[State], clock: &Clock) -> Option<Vec<State>> {
        let curves: Vec<_> = path.windows(2).map(|edge| self.space.curve(&edge[0], &edge[1])).collect();
        let cell_cost: f64 = curves.iter().map(|curve| self.cell_cost(curve)).sum();
        if cell_cost == 0.0 {
            return None;
        }
        let length = self.space.length(path);
        let lattice_step = self.resolution.max(length / MAX_LATTICE_STEPS);
        let line = self.search_lattice(&curves, lattice_step, clock)?;
        let through_roadmap = self.search_roadmap(path, &line, STEPS_PER_SPACING as f64 * lattice_step, clock)?;
        let candidate = self.shortcut(&through_roadmap, clock);
        (self.path_cost(&candidate) < length + cell_cost).then_some(candidate)
    }

    fn path_cost(&self, path: &[State]) -> f64 {
        path.windows(2).map(|edge| self.edge_cost(&edge[0], &edge[1])).sum()
    }

    fn edge_cost(&self, from: &[f64], to: &[f64]) -> f64 {
        let curve = self.space.curve(from, to);
        curve.length() + self.cell_cost(&curve)
    }

    /// Returns what the cells under the vehicle's origin add to a curve's length.
    fn cell_cost(&self, curve: &Curve) -> f64 {
        let samples = CurveSamples::new(curve, self.resolution);
        let sum: f64 = samples.poses().map(|pose| self.checker.cost_at(DVec2::from_slice(&pose))).sum();
        self.weight * samples.spacing * sum
    }

    /// Finds the cheapest line between the ends of the curves, on a lattice whose nodes are `step` metres apart.
    fn search_lattice(&self, curves: &[Curve], step: f64, clock: &Clock) -> Option<Vec<DVec2>> {
        let origin = DVec2::from_slice(&curves.first()?.start);
        let node_at = |pose: State| ((DVec2::from_slice(&pose) - origin) / step).round().as_i64vec2();
        let position_of = |node: I64Vec2| origin + node.as_dvec2() * step;
        let last_curve = curves.last()?;
        let goal = node_at(last_curve.at(last_curve.length()));
        // The nodes along the known path count as free, so that a door narrower than a step stays open.
        let on_path = curves.iter().flat_map(|curve| CurveSamples::new(curve, step / 2.0).poses()).map(node_at);
        let known_free: HashSet<_> = on_path.chain([goal]).collect();

        let cost_per_step = |node: I64Vec2| 1.0 + self.weight * self.checker.cost_at(position_of(node));
        let moves = LATTICE_MOVES.map(I64Vec2::from).map(|offset| [offset, offset.perp(), -offset, -offset.perp()]);
        let mut best_costs = HashMap::default();
        let nodes = lazy_a_star(
            [[0, 0], goal.to_array()],
            clock,
            |node| I64Vec2::from(node).as_dvec2().distance(goal.as_dvec2()),
            |from, cost_so_far, reach| {
                let from = I64Vec2::from(from);
                if !known_free.contains(&from) && !self.checker.may_stand_at(position_of(from)) {
                    return;
                }
                let cost_here = cost_per_step(from);
                for &offset in moves.as_flattened() {
                    let to = from + offset;
                    let cost = cost_so_far + offset.as_dvec2().length() * cost_here.midpoint(cost_per_step(to));
                    let best_cost = best_costs.entry(to).or_insert(f64::INFINITY);
                    if cost < *best_cost {
                        *best_cost = cost;
                        reach(to.to_array(), cost);
                    }
                }
            },
            |_, _| true,
        )?;
        Some(nodes.into_iter().map(|node| position_of(node.into())).collect())
    }

    /// Finds the cheapest proven path through poses along the old path and along the lattice's line.
    fn search_roadmap(&mut self, path: &[State], line: &[DVec2], spacing: f64, clock: &Clock) -> Option<Vec<State>> {
        let space = self.space;
        // The old path's poses come first and in order, so they run from index 0 to the goal.
        let mut poses = Vec::new();
        for edge in path.windows(2) {
            poses.push(edge[0].clone());
            poses.extend(CurveSamples::new(&space.curve(&edge[0], &edge[1]), 2.0 * spacing).poses());
        }
        poses.push(path.last()?.clone());
        let goal = poses.len() - 1;
        for stretch in line.windows(STEPS_PER_SPACING + 1).step_by(STEPS_PER_SPACING / 2) {
            let middle = stretch[STEPS_PER_SPACING / 2];
            let heading = stretch[STEPS_PER_SPACING] - stretch[0];
            poses.push(State::from_slice(&[middle.x, middle.y, heading.to_angle()]));
        }

        let longest_edge = (SPACINGS_PER_EDGE * spacing).max(4.0 * space.turning_radius());
        let mut checker = self.checker.clone();
        let indices = lazy_a_star(
            [0, goal],
            clock,
            |index| space.straight_distance(&poses[index], &poses[goal]),
            |from, cost_so_far, reach| {
                for to in 0..poses.len() {
                    if to != from && space.straight_distance(&poses[from], &poses[to]) <= longest_edge {
                        reach(to, cost_so_far + self.edge_cost(&poses[from], &poses[to]));
                    }
                }
            },
            |from, to| {
                // The old path may itself lack the preferred clearance, so its edges need only be free.
                let is_on_old_path = to == from + 1 && to <= goal;
                if is_on_old_path {
                    checker.edge_is_free(&poses[from], &poses[to])
                } else {
                    checker.edge_has_clearance(&poses[from], &poses[to])
                }
            },
        )?;
        Some(indices.into_iter().map(|index| poses[index].clone()).collect())
    }

    /// Replaces each run of edges by a single edge, as far as that has clearance and costs next to no more.
    fn shortcut(&mut self, path: &[State], clock: &Clock) -> Vec<State> {
        let mut kept = path[..1].to_vec();
        let mut from = 0;
        while from + 1 < path.len() {
            let mut to = from + 1;
            while to + 1 < path.len() && clock.has_time() && self.can_shortcut(&path[from..=to + 1]) {
                to += 1;
            }
            kept.push(path[to].clone());
            from = to;
        }
        kept
    }

    fn can_shortcut(&mut self, run: &[State]) -> bool {
        let first = &run[0];
        let last = &run[run.len() - 1];
        self.edge_cost(first, last) <= (1.0 + SHORTCUT_ALLOWANCE) * self.path_cost(run)
            && self.checker.edge_has_clearance(first, last)
    }
}

/// A curve that is cut into equal parts, with a sample in the middle of each.
#[derive(Clone, Copy)]
struct CurveSamples<'a> {
    curve: &'a Curve,
    count: usize,
    /// The length of each part, in metres.
    spacing: f64,
}

impl<'a> CurveSamples<'a> {
    fn new(curve: &'a Curve, max_spacing: f64) -> Self {
        let count = (curve.length() / max_spacing).ceil().clamp(1.0, MAX_SAMPLES);
        Self { curve, count: count as usize, spacing: curve.length() / count }
    }

    fn poses(self) -> impl Iterator<Item = State> {
        (0..self.count).map(move |index| self.curve.at((index as f64 + 0.5) * self.spacing))
    }
}

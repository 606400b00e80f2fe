//! Grows the two lattices until they meet.

use parry3d_f64::glamx::DVec2;

use super::field::Field;
use super::lattice::{Guidance, Lattice};
use super::mesh::Mesh;
use crate::search::{Clock, Direction};
use crate::space::{Space, State};

/// The first lattice grows from the start, and the second from the goal.
const DIRECTIONS: [Direction; 2] = [Direction::FromRoot, Direction::ToRoot];

/// A path is good enough if it is no more than this many times as long as the two trees expect.
const GOOD_ENOUGH: f64 = 1.02;

/// Once there is a path, a better one is sought for as many steps again, and at least this many.
const LEAST_PATIENCE: usize = 100;

/// The search gives up after this many steps for each spot that it has seen, and this many in all.
const STEPS_A_SPOT: usize = 16;
const MOST_STEPS: usize = 50_000;

/// A search of this many steps is in trouble, and leaves half of the time to sampling.
const LONG_SEARCH: usize = 2048;

/// This many steps count as one iteration of the budget.
const STEPS_A_TICK: usize = 64;

/// A field that has taken this many steps may be flooding the floor in search of an end that is shut in. From then
/// on the other takes steps too, which soon shows that.
const LONG_FLOOD: usize = 2048;

pub struct Meeting<'m, 'a> {
    mesh: &'m mut Mesh<'a>,
    /// The start and the goal, each with its spot.
    ends: [(&'m [f64], usize); 2],
    /// Each leads the lattice of the same number to the other end.
    fields: [Field; 2],
    lattices: [Lattice; 2],
    /// By how much the newest node of each expects to exceed the way of a disc that turns freely.
    excess: [f64; 2],
    /// The poses of the shortest path so far, and its length.
    best: Option<Vec<State>>,
    length: f64,
}

impl<'m, 'a> Meeting<'m, 'a> {
    pub fn new(mesh: &'m mut Mesh<'a>, [from, to]: [&'m [f64]; 2]) -> Option<Self> {
        let places = [from, to].map(DVec2::from_slice);
        let ends = [(from, mesh.pin(places[0])?), (to, mesh.pin(places[1])?)];
        let fields = [0, 1].map(|end| Field::new(ends[1 - end].1, places[end]));
        let lattices = [0, 1].map(|end| Lattice::new(mesh, DIRECTIONS[end], ends[end], true));
        Some(Self { mesh, ends, fields, lattices, excess: [0.0; 2], best: None, length: f64::INFINITY })
    }

    /// Poses from the start to the goal, between which the vehicle can drive.
    pub fn run(mut self, clock: &mut Clock) -> Option<Vec<State>> {
        let least = self.spread_field(0, clock)?.min(self.spread_field(1, clock)?);
        let mut last_step = MOST_STEPS;
        for step in 0.. {
            let is_spent = step > last_step.min(STEPS_A_SPOT * self.mesh.spots.len());
            let mut is_late = || clock.tick().is_err() || step >= LONG_SEARCH && clock.is_half_spent();
            if is_spent || step % STEPS_A_TICK == 0 && is_late() || !self.step(step % 2, least) {
                break;
            }
            if self.length <= GOOD_ENOUGH * (least + self.excess[0] + self.excess[1]) {
                break;
            }
            if self.best.is_some() {
                last_step = last_step.min(step + step.max(LEAST_PATIENCE));
            }
        }
        if let Some(trace) = clock.trace() {
            for (lattice, direction) in self.lattices.iter().zip(DIRECTIONS) {
                trace.extend(lattice.drives().map(|[parent, child]| direction.order(parent, child)));
            }
        }
        self.best
    }

    /// Grows a field as far as the root of its lattice, and returns the cost there.
    fn spread_field(&mut self, end: usize, clock: &Clock) -> Option<f64> {
        let [field, opposite] = self.fields.get_disjoint_mut([end, 1 - end]).ok()?;
        let ([own_root, other_root], mut step) = ([end, 1 - end].map(|end| self.ends[end].1), 0);
        while field.cost(own_root).is_none() {
            step += 1;
            let is_shut_in = field.is_spent() || opposite.is_spent() && opposite.cost(other_root).is_none();
            if is_shut_in || step % STEPS_A_TICK == 0 && !clock.has_time() {
                return None;
            }
            field.grow(self.mesh, opposite);
            if step > LONG_FLOOD && step % 4 == 0 {
                opposite.grow(self.mesh, field);
            }
        }
        field.cost(own_root)
    }

    /// Adds a node to one lattice and tries to join it to the other. One that dies out begins again without asking for
    /// room near its root. Returns false if it is sealed in even so.
    fn step(&mut self, end: usize, least: f64) -> bool {
        let Ok([field, opposite]) = self.fields.get_disjoint_mut([end, 1 - end]) else { return false };
        let lattice = &mut self.lattices[end];
        let Some(node) = lattice.grow(&mut Guidance { mesh: self.mesh, field, opposite }) else {
            let dead = std::mem::replace(lattice, Lattice::new(self.mesh, DIRECTIONS[end], self.ends[end], false));
            return dead.wants_room;
        };
        self.excess[end] = (lattice.nodes[node].cost + lattice.nodes[node].to_go - least).max(0.0);
        if let Some(target) = self.target_near(end, node) {
            self.connect(end, node, target);
        }
        true
    }

    /// If the other lattice has been near a node: the node that it came by, far enough back to steer into.
    fn target_near(&self, end: usize, node: usize) -> Option<usize> {
        let (position, other) = (self.lattices[end].nodes[node].pose.translation, &self.lattices[1 - end]);
        let met = self.mesh.known_spots_near(position).find_map(|spot| other.arrival(spot))?;
        let run_up = 2.0 * self.mesh.checker.space().turning_radius().max(self.mesh.side);
        other.ancestry(met).find(|&at| at == 0 || other.nodes[met].cost - other.nodes[at].cost >= run_up)
    }

    /// Takes the path through a node of one lattice and a node of the other, if it is shorter and has room.
    fn connect(&mut self, end: usize, node: usize, target: usize) {
        let (checker, [ahead, behind]) = (self.mesh.checker, &self.lattices);
        let (first, second) = DIRECTIONS[end].order(node, target);
        let (from, to) = (ahead.nodes[first], behind.nodes[second]);
        if from.cost + from.pose.translation.distance(to.pose.translation) + to.cost >= self.length {
            return;
        }
        let curve = checker.space().curve(&from.state(), &to.state());
        let length = from.cost + curve.length() + to.cost;
        if length < self.length && checker.curve_has_clearance(&curve) {
            let mut poses: Vec<_> = ahead.ancestry(first).map(|at| ahead.nodes[at].state()).collect();
            poses.reverse();
            poses.extend(behind.ancestry(second).map(|at| behind.nodes[at].state()));
            (self.best, self.length) = (Some(poses), length);
        }
    }
}

//! Sampling around a set of states: NewPointPathSet, Algorithm 5 of Boardman, Harden and Martínez (2018).

use crate::search::{Parameter, Search, max_step};
use crate::space::{Axis, State};

pub const WIDTH: Parameter = Parameter::number(
    "width",
    0.0,
    0.0..=1e6,
    "How far a focused sample may lie from the states that it is drawn about; 0 is a third of the range",
);

pub struct PathSet {
    /// The paper's ε.
    width: f64,
    states: Vec<State>,
    /// For each axis, the indices of the states in order along it.
    orders: Vec<Vec<usize>>,
    /// The axis along which the next sample is uniform.
    k: usize,
}

impl PathSet {
    pub fn new(search: &Search) -> Self {
        let width = search.parameters.length_or(&WIDTH, max_step(search) / 3.0);
        Self { width, states: Vec::new(), orders: vec![Vec::new(); search.space.axes().len()], k: 0 }
    }

    pub fn set(&mut self, states: Vec<State>) {
        for (k, order) in self.orders.iter_mut().enumerate() {
            order.clear();
            order.extend(0..states.len());
            order.sort_by(|&a, &b| states[a][k].total_cmp(&states[b][k]));
        }
        self.states = states;
    }

    /// Draws one coordinate uniformly over the set's extent, and the others around the state that is nearest in that
    /// coordinate. Returns `None` if the set is empty.
    pub fn sample(&mut self, search: &mut Search) -> Option<State> {
        let space = search.space;
        let k = self.k;
        let order = self.orders.get(k)?;
        let along = |&state: &usize| self.states[state][k];
        let lower = along(order.first()?) - self.width;
        let upper = along(order.last()?) + self.width;
        let [lower, upper] = [lower, upper].map(|end| space.axes()[k].nearest(end));
        let value = Axis::Bounded { lower, upper }.sample(&mut search.rng);
        let above = order.partition_point(|state| along(state) < value);
        let beside = order[above.saturating_sub(1)..].iter().take(2);
        let nearest = beside.min_by(|a, b| (along(a) - value).abs().total_cmp(&(along(b) - value).abs()))?;
        let mut state = space.sample_near(&self.states[*nearest], self.width, &mut search.rng);
        state[k] = value;
        self.k = (k + 1) % self.orders.len();
        Some(space.project(state))
    }
}

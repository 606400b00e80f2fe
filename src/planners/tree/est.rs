//! Expansive-Space Trees (Hsu, Latombe and Motwani, 1997). A tree grows from each end. A vertex's weight is the number
//! of vertices around it. Growth favours light vertices, so a tree spreads into space that it has not seen.

use rand::RngExt;

use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{NeighbourList, Parameter, RANGE, Search, Tree, Vertex, sample_ball};
use crate::space::{Rng, State};

pub const EST: Algorithm = Algorithm {
    name: "est",
    about: "Expansive-Space Trees: two trees that grow where they are sparse",
    parameters: &[RANGE, NEIGHBOURHOOD, SHORTCUTS],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

const NEIGHBOURHOOD: Parameter = Parameter::number(
    "neighbourhood",
    0.0,
    0.0..=1e6,
    "The radius within which vertices count towards a weight; 0 chooses one to suit the step and the dimension",
);

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let step = search.parameters.length_or(&RANGE, search.space.range());
    // In many dimensions a ball of one step holds only a vertex's parent and children, and all weights would be alike.
    let radius =
        search.parameters.length_or(&NEIGHBOURHOOD, step * (search.space.degrees_of_freedom() as f64 / 2.0).sqrt());
    let [mut active, mut other] = [search.start_tree(), search.goal_tree()].map(WeightedTree::new);
    loop {
        search.begin_iteration(active.tree.len() + other.tree.len(), active.tree.is_full())?;
        if let Some(new) = active.expand(search, step, radius)
            && let Some(path) = connect(search, &active.tree, new, &other.tree)
        {
            return Ok(path);
        }
        std::mem::swap(&mut active, &mut other);
    }
}

/// The connection step: tries the edge between a new vertex and the nearest vertex of the other tree.
fn connect(search: &mut Search, tree: &Tree, new: Vertex, other: &Tree) -> Option<Vec<State>> {
    let state = tree.state(new);
    let met = other.nearest(search.space, state).vertex;
    search.can_attach(other, met, state).then(|| {
        let (mut path, rest) = tree.direction().order(tree.path(new), other.path(met));
        path.extend(rest);
        path
    })
}

struct WeightedTree {
    tree: Tree,
    weights: Vec<u32>,
}

impl WeightedTree {
    fn new(tree: Tree) -> Self {
        Self { weights: vec![1; tree.len()], tree }
    }

    /// The expansion step: draws a state around a light vertex, and keeps it with a probability that is the inverse of
    /// its weight.
    fn expand(&mut self, search: &mut Search, step: f64, radius: f64) -> Option<Vertex> {
        let space = search.space;
        let tree = &self.tree;
        let vertex = self.pick(&mut search.rng);
        let sample = sample_ball(space, tree.state(vertex), step, &mut search.rng);
        let state = tree.steer(search.space, tree.neighbour(search.space, vertex, &sample), &sample, step);
        let near = tree.neighbours(space, &state, tree.direction(), NeighbourList::new(tree.len(), radius)).found;
        let weight = near.len() as u32 + 1;
        if !search.rng.random_ratio(1, weight) {
            return None;
        }
        let new = search.attach(&mut self.tree, vertex, &state)?;
        near.iter().for_each(|near| self.weights[near.vertex] += 1);
        self.weights.push(weight);
        Some(new)
    }

    /// Picks a vertex with a probability in inverse proportion to its weight.
    fn pick(&self, rng: &mut Rng) -> Vertex {
        loop {
            let vertex = rng.random_range(0..self.weights.len());
            if rng.random_ratio(1, self.weights[vertex]) {
                return vertex;
            }
        }
    }
}

//! Worlds and budgets for the tests of search and planners.

use std::time::Duration;

use super::{Budget, GraphEdge};
use crate::collision::Validity;
use crate::space::{Axis, Euclidean, Space};

pub fn cube(dimension: usize) -> Euclidean {
    Euclidean { axes: vec![Axis::Bounded { lower: -5.0, upper: 5.0 }; dimension] }
}

/// A budget that only its iterations end.
pub fn iterations(count: u64, improve: bool) -> Budget {
    let improve = if improve { Duration::MAX } else { Duration::ZERO };
    Budget {
        time: Duration::MAX,
        improve,
        iterations: Some(count),
        cancel: Default::default(),
        journal: None,
        watch: None,
    }
}

/// Balls in the first two coordinates, each x, y and radius, tested every centimetre of an edge.
pub struct Balls<'a, S: ?Sized>(pub &'a S, pub &'a [[f64; 3]]);

impl<S: Space + ?Sized> Validity for Balls<'_, S> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.1.iter().all(|[x, y, radius]| (state[0] - x).powi(2) + (state[1] - y).powi(2) > radius * radius)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        let steps = (self.0.distance(from, to) / 0.01).ceil().max(1.0);
        (0..=steps as usize).all(|step| self.state_is_free(&self.0.interpolate(from, to, step as f64 / steps)))
    }
}

/// The cost of each vertex from vertex 0, by the textbook's algorithm with no heap.
pub fn dijkstra(vertices: usize, edges: impl IntoIterator<Item = GraphEdge>) -> Vec<f64> {
    let mut leaving = vec![Vec::new(); vertices];
    edges.into_iter().for_each(|edge| leaving[edge.from].push(edge));
    let (mut costs, mut open) = (vec![f64::INFINITY; vertices], Vec::from_iter(0..vertices));
    costs[0] = 0.0;
    while let Some(place) = (0..open.len()).min_by(|&a, &b| costs[open[a]].total_cmp(&costs[open[b]])) {
        for edge in &leaving[open.swap_remove(place)] {
            costs[edge.to] = costs[edge.to].min(costs[edge.from] + edge.cost);
        }
    }
    costs
}

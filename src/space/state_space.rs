//! The interface through which planners see every state space.

use super::{Axis, Rng, State};

/// A space whose states are joined by shortest paths. Distance need not be symmetric, so every argument
/// order is the direction of travel.
pub trait Space {
    /// How many numbers a state has.
    fn dimension(&self) -> usize;

    /// The `d` in the formulas for connection radii. A rotation in space counts as three, though it has four numbers.
    /// The heading of a vehicle that turns on the spot does not count.
    fn degrees_of_freedom(&self) -> usize {
        if self.is_straight() { self.axes().len() } else { self.dimension() }
    }

    /// The volume of the whole space, in the units of `distance`. It bounds that of the free space.
    fn measure(&self) -> f64 {
        let headings = if self.is_straight() { 1.0 } else { Axis::Wrapping.width() * self.turning_radius() };
        headings * self.axes().iter().map(|axis| axis.width()).product::<f64>()
    }

    /// The length of the shortest path.
    fn distance(&self, from: &[f64], to: &[f64]) -> f64;

    /// The cost that planners minimise along the shortest path. It differs from the length only where there are cost
    /// zones, and there a detour can be cheaper than the direct edge.
    fn cost(&self, from: &[f64], to: &[f64]) -> f64 {
        self.distance(from, to)
    }

    /// Whether `cost` equals `distance`. Then a known distance can serve as the cost, and the triangle inequality holds.
    fn cost_is_distance(&self) -> bool {
        true
    }

    /// The least that a unit of length costs anywhere.
    fn least_cost_rate(&self) -> f64 {
        1.0
    }

    /// A lower bound on the cost of any path between two states. It is an admissible and consistent heuristic.
    fn least_cost(&self, from: &[f64], to: &[f64]) -> f64 {
        self.least_cost_rate() * self.distance(from, to)
    }

    /// The state at `fraction` of the shortest path's length.
    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State;

    /// Draws a state uniformly.
    fn sample(&self, rng: &mut Rng) -> State;

    /// Maps a point of the unit cube, which has an axis for each degree of freedom, to a state. Uniform points give
    /// uniform states.
    fn at_unit(&self, point: &[f64]) -> State {
        let share = |coordinate| point.get(coordinate).copied().unwrap_or(0.5);
        (0..self.dimension()).map(|coordinate| self.axis(coordinate).at_unit(share(coordinate))).collect()
    }

    /// Projects a state that was put together from coordinates onto the space's constraints, if it has any.
    fn project(&self, state: State) -> State {
        state
    }

    /// The leading coordinates of a state, over which a straight line is never longer than the shortest path:
    /// all of an arm's joints, or a vehicle's x and y.
    fn axes(&self) -> &[Axis];

    /// The axis of any coordinate. Those after `axes` are headings.
    fn axis(&self, coordinate: usize) -> Axis {
        self.axes().get(coordinate).copied().unwrap_or(Axis::Wrapping)
    }

    /// It is zero if shortest paths are straight lines over the axes. Otherwise states are poses, and paths are Dubins curves.
    fn turning_radius(&self) -> f64;

    /// Whether curves may also be driven backwards, which makes them Reeds-Shepp curves.
    fn reverses(&self) -> bool {
        false
    }

    /// Whether shortest paths are straight lines, which makes the distance symmetric.
    fn is_straight(&self) -> bool {
        self.turning_radius() == 0.0
    }

    /// Whether the edges between states that `interpolate` gives are certain to be parts of the whole edge.
    fn edges_divide(&self) -> bool {
        self.is_straight()
    }

    /// How far a tree should grow in one step.
    fn range(&self) -> f64;

    /// Draws a state within `radius` of `centre` along each of the axes. The centre needs no other coordinates.
    fn sample_near(&self, centre: &[f64], radius: f64, rng: &mut Rng) -> State {
        let mut state = self.sample(rng);
        for ((value, axis), &centre) in state.iter_mut().zip(self.axes()).zip(centre) {
            *value = axis.around(centre, radius).sample(rng);
        }
        state
    }

    /// The length of the straight line over the axes.
    fn straight_distance(&self, from: &[f64], to: &[f64]) -> f64 {
        let pairs = self.axes().iter().zip(from.iter().zip(to));
        pairs.map(|(axis, (&from, &to))| axis.difference(from, to).powi(2)).sum::<f64>().sqrt()
    }

    /// The length of a path through waypoints.
    fn length(&self, path: &[State]) -> f64 {
        path.windows(2).map(|edge| self.distance(&edge[0], &edge[1])).sum()
    }

    /// The cost of a path through waypoints.
    fn path_cost(&self, path: &[State]) -> f64 {
        path.windows(2).map(|edge| self.cost(&edge[0], &edge[1])).sum()
    }
}

//! Control-based RRT (LaValle, 1998; "Control-Based Sampling" in Faigl's lecture). The tree grows by integrating
//! the equations of motion, under the control that ends nearest to the sample. Only the last edge is steered, since
//! no sequence of random controls ends exactly at the goal.

use rand::RngExt;

use crate::failure::{Failure, Result};
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{
    Extension, GOAL_BIAS, Growth, Parameter, RANGE, SAMPLER, Search, Tree, ZOOM_AFTER, max_step, on_unit_sphere,
};
use crate::space::{Axis, Control, Rng, Space, State};

pub const RRT_CONTROL: Algorithm = Algorithm {
    name: "rrt-control",
    about: "RRT that applies controls instead of steering",
    parameters: &[RANGE, GOAL_BIAS, ZOOM_AFTER, SAMPLER, CONTROLS, DURATION],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

const CONTROLS: Parameter = Parameter::count("controls", 20, 1..=1000, "How many random controls each step tries");

const DURATION: Parameter = Parameter::number(
    "duration",
    0.0,
    0.0..=1e6,
    "The longest that a control is held, at speed 1; 0 is half the range",
);

/// A control is held for at least this fraction of the longest duration.
const MIN_DURATION_FRACTION: f64 = 0.1;

/// One control turns through at most this many radians.
const MAX_TURN: f64 = 2.0;

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let space = search.space;
    let controls = search.parameters.count(&CONTROLS);
    if space.degrees_of_freedom() > space.axes().len() && space.degrees_of_freedom() < space.dimension() {
        return Err(Failure::bad_input("rrt-control has no equations of motion for a body that rotates in space"));
    }
    let duration = search.parameters.length_or(&DURATION, max_step(search) / 2.0);
    let mut tree = search.start_tree();
    let mut growth = Growth::new(search, &tree);
    while growth.next_iteration(search, &tree) && growth.best(&tree).is_none() {
        if let Some(last) = growth.step_to_target(search, &tree) {
            last.add_to(search.space, &mut tree);
        } else {
            let sample = growth.sample(search, &tree);
            extend(search, &mut tree, &sample, controls, duration);
        }
    }
    growth.path(&tree)
}

fn extend(search: &mut Search, tree: &mut Tree, sample: &[f64], controls: usize, duration: f64) {
    let space = search.space;
    let nearest = tree.nearest(space, sample).vertex;
    let ends = (0..controls).map(|_| random_control(space, duration, &mut search.rng).propagate(tree.state(nearest)));
    let within = ends.filter(|end| space.axes().iter().zip(end).all(|(axis, &value)| axis.holds(value)));
    let closest = within.map(|end| (space.distance(&end, sample), end)).min_by(|a, b| a.0.total_cmp(&b.0));
    if let Some((_, state)) = closest.filter(|(_, end)| search.can_attach(tree, nearest, end)) {
        Extension { nearest: tree.neighbour(space, nearest, &state), state }.add_to(space, tree);
    }
}

/// Draws a control whose motion is also the space's shortest path between its ends, so that the proven edge is the
/// motion itself. For that, a car steers straight or at full lock, and no angle changes by half a turn.
fn random_control(space: &dyn Space, longest: f64, rng: &mut Rng) -> Control {
    let fraction = rng.random_range(MIN_DURATION_FRACTION..=1.0);
    let radius = space.turning_radius();
    if space.is_straight() {
        let axes = || (0..space.degrees_of_freedom()).map(|at| space.axis(at));
        let direction = on_unit_sphere(space.degrees_of_freedom(), rng);
        let velocity = axes().zip(direction).map(|(axis, rate)| if axis.width() > 0.0 { rate } else { 0.0 }).collect();
        let wraps = axes().any(|axis| axis == Axis::Wrapping);
        return Control::Glide { velocity, duration: fraction * if wraps { longest.min(MAX_TURN) } else { longest } };
    }
    let speed = if space.reverses() && rng.random() { -1.0 } else { 1.0 };
    let curvature = f64::from(rng.random_range(-1..=1)) / radius;
    Control::Drive { speed, curvature, duration: fraction * longest.min(MAX_TURN / curvature.abs()) }
}

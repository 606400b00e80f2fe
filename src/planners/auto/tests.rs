//! The steps that follow the way out of an obstruction, on a ball, round which shortest paths have a closed form.

use super::tangent::connect_trees;
use crate::collision::{ClearanceGradient, Obstruction, Validity};
use crate::path::deform::push_along_gradient;
use crate::path::elastic_band;
use crate::search::testing::{cube, iterations};
use crate::search::{Query, Search};
use crate::space::vector::{dot, norm, towards};
use crate::space::{Euclidean, Space, State};

/// Of radius 1.
struct Ball<'a> {
    space: &'a Euclidean,
    centre: [f64; 3],
}

impl Validity for Ball<'_> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.space.distance(state, &self.centre) > 1.0
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.obstruction(from, to, false).is_none()
    }
}

impl ClearanceGradient for Ball<'_> {
    fn obstruction(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        let (step, inwards) = (towards(&self.space.axes, from, to), towards(&self.space.axes, from, &self.centre));
        let nearest = dot(&step, &inwards) / dot(&step, &step);
        let outwards = |at: f64| towards(&self.space.axes, &self.centre, &self.space.interpolate(from, to, at));
        let half_chord = (1.0 - norm(&outwards(nearest)).powi(2)).sqrt() / norm(&step);
        let at = if first { nearest - half_chord } else { nearest }.clamp(0.0, 1.0);
        let away = outwards(at).iter().map(|value| value / norm(&outwards(at))).collect();
        (norm(&outwards(nearest.clamp(0.0, 1.0))) <= 1.0).then_some(Obstruction { at, away: Some(away) })
    }
}

const START: [f64; 3] = [-3.0, 0.0, 0.0];
const GOAL: [f64; 3] = [3.0, 0.0, 0.0];

/// Gives the path that a step makes with the ball at `centre`, having checked that it is free and joins the ends.
fn round_a_ball(centre: [f64; 3], step: impl FnOnce(&mut Search<Euclidean, Ball>) -> Option<Vec<State>>) -> Vec<State> {
    let (space, budget, goals) = (&cube(3), iterations(0, false), [GOAL[..].into()]);
    let ball = &mut Ball { space, centre };
    let path = step(&mut Search::new(space, ball, &Query { start: &START, goals: &goals, seed: 0, budget: &budget }));
    let path = path.unwrap();
    assert!(path[0][..] == START && path[path.len() - 1][..] == GOAL);
    let along = |edge: &[State], step: i32| space.interpolate(&edge[0], &edge[1], f64::from(step) / 500.0);
    assert!(path.windows(2).all(|edge| (0..=500).all(|step| ball.state_is_free(&along(edge, step)))));
    path
}

#[test]
fn two_trees_slide_round_a_ball_to_meet_without_a_sample() {
    round_a_ball([0.0, 0.2, 0.1], |search| {
        let mut start_tree = search.start_tree();
        let mut goal_tree = search.goal_tree();
        connect_trees(search, &mut start_tree, 0, &mut goal_tree)
    });
}

#[test]
fn a_slack_path_is_pulled_nearly_as_taut_as_a_string() {
    let slack = [START, [-2.0, 4.0, 3.0], [0.0, 2.0, 4.0], [1.0, 4.5, -1.0], GOAL];
    let path = round_a_ball([0.0; 3], |search| {
        let mut path = slack.iter().map(|state| state[..].into()).collect();
        elastic_band::contract(search, &mut path, 1e-3);
        Some(path)
    });
    let string = 2.0 * 8.0_f64.sqrt() + 2.0 * (1.0_f64 / 3.0).asin();
    assert!((string..1.02 * string).contains(&cube(3).length(&path)), "{path:?}");
}

#[test]
fn a_deformed_path_stays_on_its_side_of_the_ball() {
    let previous_path: Vec<_> =
        (0..=12).map(|step| cube(3).interpolate(&START, &GOAL, f64::from(step) / 12.0)).collect();
    for side in [-1.0, 1.0] {
        let path = round_a_ball([0.5, -0.6 * side, 0.0], |search| push_along_gradient(search, &previous_path, 1e-3));
        assert!(path.len() == 3 && (0.4..0.6).contains(&(side * path[1][1])), "{path:?}");
    }
}

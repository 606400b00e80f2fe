use std::sync::atomic::Ordering;
use std::time::Duration;

use smallvec::smallvec;

use super::Planner;
use crate::collision::Validity;
use crate::collision::geometric::{World, WorldRobot, WorldShape};
use crate::failure::{Reason, Result};
use crate::search::testing::{Balls, cube, iterations};
use crate::search::{Budget, GoalTree, Query};
use crate::space::{Axis, Euclidean, Space, State};

const BALL: [[f64; 3]; 1] = [[0.0, 0.0, 2.0]];

fn solve(
    planner: Planner,
    world: &mut Balls<impl Space>,
    [start, goal]: [&[f64]; 2],
    (seed, budget): (u64, &Budget),
    tree: &mut GoalTree,
) -> Result<Vec<State>> {
    let path = planner.solve_generic(world.0, world, &Query { start, goals: &[goal.into()], seed, budget }, tree)?;
    assert_eq!([&path[0][..], &path[path.len() - 1][..]], [start, goal], "{planner:?}");
    // Other samples than the search's may fall a little deeper.
    let shrunk: Vec<_> = world.1.iter().map(|&[x, y, radius]| [x, y, radius - 1e-3]).collect();
    let mut world = Balls(world.0, &shrunk);
    assert!(path.windows(2).all(|edge| world.edge_is_free(&edge[0], &edge[1])), "{planner:?}");
    assert!(tree.edges().all(|(from, to)| world.edge_is_free(from, to)), "{planner:?}");
    Ok(path)
}

fn round_the_ball(planner: Planner, seed: u64, budget: &Budget) -> Result<Vec<State>> {
    solve(planner, &mut Balls(&cube(2), &BALL), [&[-4.0, 0.0], &[4.0, 0.0]], (seed, budget), &mut GoalTree::default())
}

#[test]
fn improving_comes_near_the_closed_form() {
    let optimum = 2.0 * 12.0_f64.sqrt() + 2.0 * std::f64::consts::FRAC_PI_3;
    for planner in Planner::all().filter(|planner| planner.algorithm.is_optimal || planner.name() == "auto") {
        let length = cube(2).length(&round_the_ball(planner, 1, &iterations(1500, true)).unwrap());
        assert!((optimum - 1e-3..optimum * 1.03).contains(&length), "{planner:?}: {length}");
    }
}

#[test]
fn round_a_wall_optimal_planners_come_within_3_percent_and_none_reports_less() {
    let world = World { bounds: vec![[0.0, 10.0]; 2], robot: WorldRobot::Point { radius: 0.0 }, zones: Vec::new() };
    let wall = [WorldShape::Box(vec![[4.0, 6.0], [0.0, 7.0]])];
    for (planner, seed) in Planner::all().flat_map(|planner| (0..2).map(move |seed| (planner, seed))) {
        let (is_optimal, goals) = (planner.algorithm.is_optimal, &[smallvec![9.0, 3.0]]);
        let query = Query { start: &[1.0, 3.0], goals, seed, budget: &iterations(6000, is_optimal) };
        let path =
            planner.solve_dyn(world.space().as_ref(), world.checker(&wall).as_mut(), &query, &mut GoalTree::default());
        // Up to one corner, across the top, and down from the other.
        let excess = world.space().length(&path.unwrap()) / (5.0 + 2.0 + 5.0) - 1.0;
        assert!(excess >= 0.0 && (excess < 0.03 || !is_optimal), "{planner}: {excess}");
    }
}

#[test]
fn a_seed_fixes_the_answer() {
    for planner in Planner::all() {
        let run = |seed| round_the_ball(planner, seed, &iterations(3000, false)).unwrap();
        assert_eq!(run(3), run(3));
        assert_ne!(run(3), run(4));
    }
}

#[test]
fn a_walled_in_goal_ends_with_the_budget() {
    let (space, wall) = (cube(2), [[4.0, 5.0, 0.9], [4.0, 4.0, 0.9], [5.0, 4.0, 0.9]]);
    let cancelled = iterations(u64::MAX, false);
    cancelled.cancel.store(true, Ordering::Relaxed);
    let timed = Budget { time: Duration::from_millis(5), iterations: None, ..iterations(0, false) };
    for planner in Planner::all() {
        for (budget, reason) in
            [(&iterations(200, false), Reason::NoPath), (&timed, Reason::TimedOut), (&cancelled, Reason::Cancelled)]
        {
            let ends: [&[f64]; 2] = [&[0.0, 0.0], &[5.0, 5.0]];
            let result = solve(planner, &mut Balls(&space, &wall), ends, (0, budget), &mut GoalTree::default());
            assert_eq!(result.unwrap_err().reason, reason, "{planner:?}");
        }
    }
}

#[test]
fn a_trimmed_tree_regrows_in_slices_from_a_moving_start() {
    let space = cube(2);
    for planner in Planner::all().filter(|planner| planner.keeps_tree()) {
        let (mut tree, goal) = (GoalTree::default(), [4.0, 0.0]);
        solve(planner, &mut Balls(&space, &[]), [&[-4.5, 0.0], &goal], (0, &iterations(200, true)), &mut tree).unwrap();
        let before = tree.len();
        tree.trim(&mut Balls(&space, &BALL));
        assert!((2..before).contains(&tree.len()), "{planner:?} kept {} of {before}", tree.len());
        let found = (0..20).any(|slice| {
            let start = [-4.0 + 0.05 * slice as f64, 0.0];
            solve(planner, &mut Balls(&space, &BALL), [&start, &goal], (slice, &iterations(20, false)), &mut tree)
                .is_ok()
        });
        assert!(found, "{planner:?}");
    }
}

#[test]
fn a_tree_for_another_goal_is_not_followed() {
    let (space, mut tree) = (cube(2), GoalTree::default());
    for planner in Planner::all() {
        for goal in [[4.0, 0.0], [3.0, 3.0], [-4.0, 0.0]] {
            let budget = iterations(2000, false);
            solve(planner, &mut Balls(&space, &BALL), [&[-4.0, 0.0], &goal], (0, &budget), &mut tree).unwrap();
        }
    }
}

#[test]
fn any_of_several_goals_will_do() {
    let (space, wall) = (cube(2), [[0.0, 4.0, 3.0], [0.0, -1.0, 3.0], [0.0, -5.0, 3.0]]);
    let goals = [smallvec![4.0, 0.0], smallvec![-4.0, -4.5]];
    for planner in Planner::all() {
        let query = Query { start: &[-2.5, 1.5], goals: &goals, seed: 0, budget: &iterations(5000, false) };
        let path = planner.solve_generic(&space, &mut Balls(&space, &wall), &query, &mut GoalTree::default()).unwrap();
        assert_eq!(path.last(), goals.last(), "{planner:?}");
    }
}

#[test]
fn wrapping_and_locked_axes_and_a_start_past_a_limit() {
    let mut axes = cube(2).axes;
    axes.extend([Axis::Wrapping, Axis::Bounded { lower: 0.3, upper: 0.3 }]);
    let space = Euclidean { axes };
    let ends: [&[f64]; 2] = [&[-5.000001, 0.0, 9.3, 0.3], &[4.0, 0.0, -3.0, 0.3]];
    for planner in Planner::all() {
        let budget = iterations(1000, true);
        let path = solve(planner, &mut Balls(&space, &BALL), ends, (0, &budget), &mut GoalTree::default()).unwrap();
        assert!(path.iter().all(|state| state[0] >= -5.000001 && state[3] == 0.3), "{planner:?}");
        assert!(!planner.algorithm.is_optimal || space.length(&path) < 12.5, "{planner:?}: {}", space.length(&path));
    }
}

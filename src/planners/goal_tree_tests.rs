//! The kept tree under random sequences of changes and solves.

use rand::{RngExt, SeedableRng};

use crate::collision::Validity;
use crate::collision::vehicle::VehicleSpace;
use crate::collision::vehicle::testing::disc;
use crate::planners::Planner;
use crate::search::testing::{Balls, cube, iterations};
use crate::search::{GoalTree, Query};
use crate::space::{Rng, Space, State};

/// Each branch ends at a goal by free edges, its cost is its length, and a query finds its vertex.
fn assert_invariants(space: &impl Space, kept: &GoalTree, goals: &[State], balls: &[[f64; 3]]) {
    // `Balls` samples an edge, and so may miss a hair of a ball that it finds on a part of that edge.
    let cores: Vec<_> = balls.iter().map(|&[x, y, radius]| [x, y, radius - 1e-3]).collect();
    let (tree, mut world) = (&kept.tree, Balls(space, &cores));
    for vertex in 0..tree.len() {
        assert!(
            std::iter::successors(Some(vertex), |&vertex| tree.parent(vertex)).nth(tree.len()).is_none(),
            "a cycle"
        );
        let (state, branch) = (tree.state(vertex), tree.path(vertex));
        assert!(goals.contains(&branch[branch.len() - 1]) && world.state_is_free(state));
        assert!(tree.edge(vertex).is_none_or(|(from, to)| world.edge_is_free(from, to)));
        assert!((tree.cost(vertex) - space.length(&branch)).abs() < 1e-6);
        assert!(tree.nearest(space, state).distance < 1e-6);
    }
}

/// Returns how many vertices the changes cut off, and how many they left.
fn churn(space: &impl Space, planner: Planner, rng: &mut Rng) -> [usize; 2] {
    let (mut kept, mut balls, mut counts) = (GoalTree::default(), Vec::new(), [0; 2]);
    let goals = [space.sample(rng), space.sample(rng)];
    for _ in 0..30 {
        // A move is a removal and an addition, and a trim is told only of what is new.
        let (removes, adds) = [(true, false), (true, true), (false, true), (false, true)][rng.random_range(0..4)];
        if removes && !balls.is_empty() {
            balls.swap_remove(rng.random_range(0..balls.len()));
        }
        if adds {
            let (centre, before) = (space.sample(rng), kept.len());
            balls.push([centre[0], centre[1], rng.random_range(0.1..0.9)]);
            kept.trim(&mut Balls(space, &balls[balls.len() - 1..]));
            counts = [counts[0] + before - kept.len(), counts[1] + kept.len()];
        }
        let (world, start) = (&mut Balls(space, &balls), space.sample(rng));
        let free: Vec<_> = goals.iter().filter(|goal| world.state_is_free(goal)).cloned().collect();
        if rng.random() && world.state_is_free(&start) && !free.is_empty() {
            let budget = &iterations(25, rng.random() && space.is_straight());
            // A search that fails keeps what it grew, which must be as sound.
            _ = planner.solve_generic(
                space,
                world,
                &Query { start: &start, goals: &free, seed: rng.random(), budget },
                &mut kept,
            );
        }
        assert_invariants(space, &kept, &goals, &balls);
    }
    counts
}

#[test]
fn the_tree_keeps_its_invariants_under_any_order_of_add_move_and_remove() {
    let curves = VehicleSpace::new(&disc(0.0, 0.5), &Default::default(), &[-1.0; 3], &[1.0; 3]);
    for planner in Planner::all().filter(|planner| planner.keeps_tree()) {
        let rng = &mut Rng::seed_from_u64(0);
        let runs: Vec<_> = (0..3).flat_map(|_| [churn(&cube(3), planner, rng), churn(&curves, planner, rng)]).collect();
        let [cut, left] = [0, 1].map(|which| runs.iter().map(|counts| counts[which]).sum::<usize>());
        assert!(cut > 20 && left > cut, "{planner:?} had {cut} vertices cut off and {left} left");
    }
}

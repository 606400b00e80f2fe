use rand::SeedableRng;

use super::rewire::{Rewiring, connect_grandparent};
use crate::collision::Validity;
use crate::collision::vehicle::VehicleSpace;
use crate::collision::vehicle::testing::disc;
use crate::search::testing::{Balls, cube, iterations};
use crate::search::{GoalTree, Growth, Query, Search, Tree};
use crate::space::{Rng, Space};

fn dubins(turning_radius: f64, offset: f64) -> VehicleSpace {
    VehicleSpace::new(&disc(0.0, turning_radius), &Default::default(), &[offset; 3], &[offset + 1.0; 3])
}

/// A rewired tree in which every sample comes twice.
fn grown(space: &impl Space, grandparents: bool, roots: usize, seed: u64) -> GoalTree {
    let (rng, budget) = (&mut Rng::seed_from_u64(seed), iterations(0, false));
    let goals: Vec<_> = (0..roots).map(|_| space.sample(rng)).collect();
    let validity = &mut Balls(space, &[]);
    let mut search: Search =
        Search::new(space, validity, &Query { start: &goals[0], goals: &goals, seed, budget: &budget });
    let mut tree = search.goal_tree();
    let (mut growth, mut near) = (Growth::towards(&search, &tree, &[]), Rewiring::new(&search));
    for sample in (0..150).flat_map(|_| std::iter::repeat_n(space.sample(rng), 2)) {
        let Some(new) = growth.step_with(&mut search, &tree, |_| Some(sample)) else { continue };
        let mut parent = near.choose_parent(&mut search, &tree, &new);
        if grandparents {
            parent = connect_grandparent(&mut search, &tree, &new.state, parent);
        }
        near.insert(&mut search, &mut tree, &new.state, parent);
    }
    GoalTree { tree, ..GoalTree::default() }
}

fn assert_consistent(space: &impl Space, tree: &Tree) {
    for vertex in 0..tree.len() {
        assert!(std::iter::successors(Some(vertex), |&vertex| tree.parent(vertex)).nth(tree.len()).is_none());
        assert!((tree.cost(vertex) - space.length(&tree.path(vertex))).abs() < 1e-9);
    }
}

#[test]
fn rewiring_keeps_costs_true_and_makes_no_cycle() {
    for seed in 0..3 {
        let space = dubins(2.0, 0.0);
        assert_consistent(&space, &grown(&space, false, 2, seed).tree);
    }
}

#[test]
fn in_open_space_the_grandparent_rule_joins_every_vertex_to_the_root() {
    let deep = |rule| {
        let tree = grown(&cube(3), rule, 1, 0).tree;
        (0..tree.len()).filter(|&vertex| tree.path(vertex).len() > 2).count()
    };
    assert_eq!(deep(true), 0);
    assert!(deep(false) > 0);
}

fn assert_trims_exactly(space: &impl Space) {
    for seed in 0..4 {
        let mut kept = grown(space, false, 2, seed);
        // Odd seeds cover a root.
        let centre = kept.tree.state(if seed % 2 == 1 { 0 } else { 20 });
        let balls = [[centre[0], centre[1], 0.7]];
        let mut world = Balls(space, &balls);
        let paths = (0..kept.len()).map(|vertex| kept.tree.path(vertex));
        let (free, cut): (Vec<_>, Vec<_>) = paths.partition(|path| {
            world.state_is_free(&path[0]) && path.windows(2).all(|edge| world.edge_is_free(&edge[0], &edge[1]))
        });
        kept.trim(&mut world);
        let left: Vec<_> = (0..kept.len()).map(|vertex| kept.tree.path(vertex)).collect();
        assert!(!cut.is_empty() && left.len() == free.len() && free.iter().all(|path| left.contains(path)));
        assert!(kept.shadow.iter().eq(cut.iter().map(|path| &path[0])));
        assert!(free.iter().all(|path| kept.tree.nearest(space, &path[0]).distance < 1e-9));
        assert_consistent(space, &kept.tree);
    }
}

#[test]
fn a_trim_removes_exactly_the_blocked_branches() {
    assert_trims_exactly(&cube(2));
    assert_trims_exactly(&dubins(0.5, 0.0));
}

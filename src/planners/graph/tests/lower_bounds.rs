use super::*;
use crate::planners::graph::lazy_lbt_rrt::LazyLbtRrt;
use crate::planners::graph::lbt_rrt::LbtRrt;

const ITERATIONS: u64 = 200;

/// Runs LBT-RRT, and shows `check` each iteration beside RRG's costs after the same one. Returns the tree.
fn run(case: &GraphProblem, epsilon: f64, rrg: &[Vec<f64>], check: impl Fn(&LbtRrt, &[f64])) -> Tree {
    case.search(&format!("lbt-rrt epsilon={epsilon}"), ITERATIONS, |search| {
        let mut lbt = LbtRrt::new(search);
        for costs in rrg {
            assert!(lbt.growth.next_iteration(search, &lbt.lower.graph));
            lbt.iterate(search);
            assert_eq!(lbt.growth.tree.len(), costs.len());
            check(&lbt, costs);
        }
        lbt.growth.tree
    })
}

#[test]
fn both_invariants_hold_after_every_iteration() {
    for case in cases() {
        let rrg = case.rrg_costs("rrg", ITERATIONS);
        // With ε = 0 the invariants leave the tree no costs but RRG's.
        for epsilon in [0.0, 0.05, 0.4] {
            let tree = run(&case, epsilon, &rrg, |LbtRrt { growth, lower, .. }, rrg| {
                let edges = (0..rrg.len()).flat_map(|vertex| lower.graph.outgoing(vertex)).map(|(_, edge)| edge);
                for (vertex, bound) in dijkstra(rrg.len(), edges).into_iter().enumerate() {
                    assert_eq!(lower.cost(vertex), bound);
                    assert!(bound <= rrg[vertex] + 1e-9);
                    assert!((rrg[vertex] - 1e-9..=(1.0 + epsilon) * bound + 1e-9).contains(&growth.tree.cost(vertex)));
                }
            });
            for vertex in 1..tree.len() {
                assert!(case.is_free(tree.states(), case.edge(tree.states(), tree.parent(vertex).unwrap(), vertex)));
                assert!(is_close(case.space.length(&tree.path(vertex)), tree.cost(vertex)));
            }
        }
    }
}

#[test]
fn without_a_bound_it_is_rrts_tree() {
    for case in cases() {
        let (tree, rrt) =
            (run(&case, f64::INFINITY, &case.rrg_costs("rrg", ITERATIONS), |_, _| {}), case.rrt(ITERATIONS));
        assert!(tree.len() == rrt.len() && (0..rrt.len()).all(|vertex| tree.path(vertex) == rrt.path(vertex)));
    }
}

#[test]
fn the_lazy_form_keeps_both_invariants_at_the_goal() {
    for case in cases() {
        let rrg = case.rrg_costs("rrg", ITERATIONS);
        for epsilon in [0.0, 0.05, 0.4] {
            case.search(&format!("lazy-lbt-rrt epsilon={epsilon}"), ITERATIONS, |search| {
                let mut lazy = LazyLbtRrt::new(search);
                for costs in &rrg {
                    assert!(lazy.growth.next_iteration(search, &lazy.lower.graph));
                    lazy.iterate(search);
                    let Some(goal) = case.goal_in(&lazy.growth.tree) else { continue };
                    let (cost, (_, bound)) = (lazy.growth.tree.cost(goal), lazy.lower.shortest_path().unwrap());
                    assert!(bound <= costs[goal] + 1e-6);
                    assert!((costs[goal] - 1e-9..=(1.0 + epsilon) * bound + 1e-9).contains(&cost));
                }
                let (path, mut world) = (lazy.growth.path().unwrap(), Balls(&*case.space, &BALLS));
                assert!(path.windows(2).all(|edge| world.edge_is_free(&edge[0], &edge[1])));
            });
        }
    }
}

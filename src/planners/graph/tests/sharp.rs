use super::*;
use crate::planners::graph::rrt_sharp::{InclusionKeys, RrtSharp};
use crate::planners::graph::{rrt_sharp_v1, rrt_sharp_v2, rrt_sharp_v3};

const RULES: [fn(&InclusionKeys) -> bool; 4] =
    [|_| true, rrt_sharp_v1::includes, rrt_sharp_v2::includes, rrt_sharp_v3::includes];

/// The paper's key, from its definition.
fn key(case: &GraphProblem, state: &[f64], cost: f64) -> (f64, f64) {
    (cost + case.space.distance(state, &case.goal), cost)
}

fn key_of(case: &GraphProblem, sharp: &RrtSharp, vertex: usize) -> (f64, f64) {
    key(case, sharp.growth.tree.state(vertex), sharp.estimates.g[vertex].min(sharp.estimates.lmc[vertex]))
}

fn goal_key(case: &GraphProblem, sharp: &RrtSharp) -> (f64, f64) {
    case.goal_in(&sharp.growth.tree).map_or((f64::INFINITY, f64::INFINITY), |goal| key_of(case, sharp, goal))
}

/// Runs a variant. Each new vertex is judged here as section 6 says, with all its edges tested, and after each
/// iteration the estimates are compared with Dijkstra's costs. Returns how many were rejected, and the last costs.
fn run_checked(case: &GraphProblem, variant: usize, count: u64) -> (usize, Vec<f64>) {
    case.search("rrt-sharp", count, |search| {
        let (mut sharp, mut edges, mut rejected, mut costs) = (RrtSharp::new(search), Vec::new(), 0, Vec::new());
        while sharp.growth.next_iteration(search, &sharp.graph) {
            let Some(new) = sharp.growth.propose_vertex(search) else { continue };
            let mut states = sharp.growth.tree.states().clone();
            states.push(&new.state);
            let near = new.near.all().filter(|&edge| case.is_free(&states, edge));
            let free: Vec<_> = new.free_edge.directions(search.space).chain(near).collect();
            let offers = free.iter().filter(|edge| edge.to == new.vertex);
            let offers = offers.map(|edge| (sharp.estimates.g[edge.from] + edge.cost, edge.from));
            let (lmc, parent) = offers.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            let goal = goal_key(case, &sharp);
            let has_parent = lmc.is_finite();
            let verdicts = [
                true,
                has_parent,
                has_parent && key_of(case, &sharp, parent) < goal,
                key(case, &new.state, lmc) < goal,
            ];
            sharp.extend(search, new, RULES[variant]);
            sharp.reduce_inconsistency(search);
            assert_eq!(sharp.graph.vertex_count() == states.len(), verdicts[variant]);
            if verdicts[variant] {
                edges.extend(free)
            } else {
                rejected += 1
            }
            costs = dijkstra(sharp.graph.vertex_count(), edges.iter().copied());
            assert_consistent(case, &sharp, &costs);
        }
        assert!(case.goal_in(&sharp.growth.tree).is_some());
        (rejected, costs)
    })
}

fn assert_consistent(case: &GraphProblem, sharp: &RrtSharp, costs: &[f64]) {
    let (tree, goal) = (&sharp.growth.tree, goal_key(case, sharp));
    for (vertex, &cost) in costs.iter().enumerate() {
        if key_of(case, sharp, vertex) < goal {
            assert_eq!(sharp.estimates.g[vertex], sharp.estimates.lmc[vertex]);
        }
        if key(case, tree.state(vertex), cost).0 < goal.0 - 1e-6 {
            assert!(is_close(sharp.estimates.g[vertex], cost));
        }
    }
    if let Some(goal) = case.goal_in(tree) {
        assert!((case.space.length(&tree.path(goal)) - costs[goal]).abs() < 1e-6);
    }
}

#[test]
fn rrt_sharp_keeps_promising_vertices_consistent_on_rrgs_graph() {
    for case in cases() {
        let ((rejected, costs), rrg) = (run_checked(&case, 0, 200), case.rrg_costs("rrg", 200).pop().unwrap());
        assert!(rejected == 0 && costs.len() == rrg.len() && costs.iter().zip(rrg).all(|(&a, b)| is_close(a, b)));
    }
}

#[test]
fn each_variant_rejects_what_the_paper_says() {
    let rejected = [1, 2, 3].map(|variant| cases().map(|case| run_checked(&case, variant, 250).0).sum::<usize>());
    assert!(0 < rejected[0] && rejected[0] < rejected[1] && rejected[1] < rejected[2], "{rejected:?}");
}

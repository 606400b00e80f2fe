use rand::SeedableRng;

use super::*;
use crate::search::{Budget, GoalTree, Journal};
use crate::space::Rng;

const PLANNERS: [&str; 6] = ["prm", "prm k=12", "sprm", "sprm k=12", "prm-star", "prm-star near=radius"];

/// A path that is checked here, and how many edges the planner tested for it.
fn query(
    planner: &str,
    (case, balls): (&GraphProblem, &[[f64; 3]]),
    [start, goal]: [&State; 2],
    budget: Budget,
    kept: &mut GoalTree,
) -> (Vec<State>, u64) {
    let (journal, world) = (Journal::default(), &mut Balls(&*case.space, balls));
    let budget = &Budget { journal: Some(journal.clone()), ..budget };
    let query = Query { start, goals: std::slice::from_ref(goal), seed: kept.roadmap.states.len() as u64, budget };
    let path =
        parse(planner).solve_dyn(&*case.space, world, &query, kept).unwrap_or_else(|no| panic!("{planner}: {no}"));
    assert_eq!([&path[0], &path[path.len() - 1]], [start, goal]);
    assert!(path.windows(2).all(|edge| world.edge_is_free(&edge[0], &edge[1])), "{planner}");
    (path, journal.take()[0].last().unwrap().checks.edges)
}

#[test]
fn one_roadmap_answers_many_queries_with_no_further_samples() {
    for (case, planner) in
        Vec::from_iter(cases().take(2)).iter().flat_map(|case| PLANNERS.map(|planner| (case, planner)))
    {
        let mut kept = GoalTree::default();
        // A goal that nothing reaches keeps even PRM learning to the end of its budget.
        let (budget, mut walled) = (&iterations(700, false), case.goal.clone());
        walled[..2].fill(0.0);
        let learn = Query { start: &case.start, goals: &[walled], seed: 0, budget };
        parse(planner).solve_dyn(&*case.space, &mut Balls(&*case.space, &BALLS), &learn, &mut kept).unwrap_err();
        let (learnt, rng) = (kept.roadmap.states.len(), &mut Rng::seed_from_u64(9));
        for asked in 1..=6 {
            let ends = [&case.start, &case.goal].map(|end| case.space.sample_near(end, 0.5, rng));
            let (_, tested) = query(planner, (case, &BALLS), [&ends[0], &ends[1]], iterations(0, false), &mut kept);
            assert!(kept.roadmap.states.len() == learnt + 2 * asked && tested < 600, "{planner}: {tested}");
        }
    }
}

#[test]
fn a_kept_roadmap_finds_its_way_round_obstacles_that_it_is_not_told_of() {
    for case in cases().take(2) {
        for planner in PLANNERS {
            let (mut kept, mut balls, ends) = (GoalTree::default(), vec![BALLS[0]], [&case.start, &case.goal]);
            let (mut path, _) = query(planner, (&case, &balls), ends, iterations(600, false), &mut kept);
            for _ in 0..3 {
                let (before, middle) = (kept.roadmap.states.len(), path.len() / 2);
                let centre = case.space.interpolate(&path[middle - 1], &path[middle], 0.5);
                balls.push([centre[0], centre[1], 0.25]);
                (path, _) = query(planner, (&case, &balls), ends, iterations(3000, false), &mut kept);
                assert!(kept.roadmap.states.len() >= before);
            }
        }
    }
}

#[test]
fn one_batch_gives_the_shortest_path_of_the_listings_graph() {
    for case in cases().take(2) {
        for planner in ["sprm radius=3", "sprm k=12", "prm-star", "prm-star near=radius"] {
            let (planner, mut kept) = (format!("{planner} batch=150"), GoalTree::default());
            let (path, _) =
                query(&planner, (&case, &BALLS), [&case.start, &case.goal], iterations(999, false), &mut kept);
            let rule = |search: &mut Search| {
                if planner.starts_with("sprm") { NearRule::fixed(search) } else { NearRule::new(search, f64::INFINITY) }
            };
            let states = &kept.roadmap.states;
            let edges = case.batch_edges(states, case.search(&planner, 0, rule));
            let costs = dijkstra(states.len(), edges.into_iter().filter(|&edge| case.is_free(states, edge)));
            assert!(states.len() == 152 && is_close(case.space.length(&path), costs[1]), "{planner}");
        }
    }
}

#[test]
fn prm_builds_a_forest() {
    let (case, mut kept) = (cases().next().unwrap(), GoalTree::default());
    query("prm", (&case, &BALLS), [&case.start, &case.goal], iterations(999, true), &mut kept);
    let (count, mut labels): (_, Vec<_>) = (kept.roadmap.states.len(), (0..kept.roadmap.states.len()).collect());
    let edges = (0..count).flat_map(|vertex| kept.roadmap.graph.outgoing(vertex));
    for (_, edge) in edges.filter(|(_, edge)| edge.from < edge.to) {
        let (from, to) = (labels[edge.from], labels[edge.to]);
        assert_ne!(from, to);
        labels.iter_mut().filter(|label| **label == from).for_each(|label| *label = to);
    }
    assert_eq!(labels[0], labels[1]);
}

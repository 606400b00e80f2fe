//! The queue and both dynamic searches, against plain Dijkstra on random graphs.

use rand::{RngExt, SeedableRng};

use crate::search::testing::dijkstra;
use crate::search::{EdgeId, EdgeStatus, Graph, GraphEdge, LpaStar, ShortestPaths, VertexQueue};
use crate::space::Rng;

const VERTICES: usize = 30;

fn edges_of(graph: &Graph) -> Vec<(EdgeId, GraphEdge)> {
    (0..graph.vertex_count()).flat_map(|vertex| graph.outgoing(vertex)).collect()
}

/// Vertices stand at their numbers on a line. Whole costs make many ties, and some edges cost nothing.
fn random_edge(rng: &mut Rng) -> GraphEdge {
    let [from, to] = [(); 2].map(|()| rng.random_range(0..VERTICES));
    GraphEdge { from, to, cost: (from / 2).abs_diff(to / 2) as f64 * f64::from(rng.random_range(1..4)) }
}

/// An edge to delete, half the time, and then mostly one that a path uses.
fn victim(graph: &Graph, via: &[Option<EdgeId>], rng: &mut Rng) -> Option<EdgeId> {
    let edges = edges_of(graph);
    let any = (edges.len() > 40 && rng.random()).then(|| edges[rng.random_range(0..edges.len())].0)?;
    Some(via[rng.random_range(0..VERTICES)].unwrap_or(any))
}

#[test]
fn a_queue_gives_the_least_of_the_present_keys() {
    let (rng, mut queue, mut keys) = (&mut Rng::seed_from_u64(0), VertexQueue::default(), [None; VERTICES]);
    for _ in 0..3000 {
        let vertex = rng.random_range(0..VERTICES);
        match rng.random_range(0..4) {
            0 => (_, keys[vertex]) = (queue.remove(vertex), None),
            1 => {
                let least = (0..VERTICES).filter_map(|vertex| Some((keys[vertex]?, vertex))).min();
                assert_eq!(queue.pop(), least.map(|(_, vertex)| vertex));
                least.into_iter().for_each(|(_, vertex)| keys[vertex] = None);
            }
            _ => queue.set(vertex, f64::from(*keys[vertex].insert(rng.random_range(0..9_u8)))),
        }
        assert_eq!(queue.contains(vertex), keys[vertex].is_some());
    }
}

#[test]
fn shortest_paths_follow_insertions_and_deletions() {
    let (rng, mut paths) = (&mut Rng::seed_from_u64(0), ShortestPaths::default());
    (1..VERTICES).for_each(|_| _ = paths.add_vertex());
    for _ in 0..3000 {
        let before: Vec<_> = (0..VERTICES).map(|vertex| paths.cost(vertex)).collect();
        match victim(&paths.graph, paths.via(), rng) {
            Some(id) => paths.delete_edge(id),
            None => paths.insert_edge(random_edge(rng), EdgeStatus::Untested),
        }
        let costs = dijkstra(VERTICES, edges_of(&paths.graph).into_iter().map(|(_, edge)| edge));
        for vertex in 0..VERTICES {
            assert_eq!(paths.cost(vertex), costs[vertex]);
            assert!(costs[vertex] == before[vertex] || paths.changed().contains(&vertex));
            let way: f64 = paths.graph.edges_to_root(paths.via(), vertex).map(|id| paths.graph.edge(id).cost).sum();
            assert!(costs[vertex].is_infinite() || (way - costs[vertex]).abs() < 1e-12);
        }
    }
}

#[test]
fn lpa_star_follows_insertions_and_deletions() {
    // The last heuristic overestimates, as rounding may. The path need not be the shortest then, but it must exist.
    for weight in [0.0, 1.0, 3.0] {
        let (rng, goals) = (&mut Rng::seed_from_u64(1), [VERTICES - 2, VERTICES - 1]);
        let heuristics = (0..VERTICES).map(|vertex| weight * (goals[0] / 2 - vertex / 2) as f64);
        let mut lpa = LpaStar::new(Graph::with_vertices(VERTICES), 0, heuristics);
        lpa.goals = goals.to_vec();
        for _ in 0..3000 {
            match victim(&lpa.graph, lpa.via(), rng) {
                Some(id) => lpa.delete_edge(id),
                None => _ = lpa.insert_edge(random_edge(rng), EdgeStatus::Untested),
            }
            let costs = dijkstra(VERTICES, edges_of(&lpa.graph).into_iter().map(|(_, edge)| edge));
            let (least, found) = (costs[goals[0]].min(costs[goals[1]]), lpa.shortest_path());
            assert_eq!(found.is_some(), least.is_finite());
            let Some((goal, cost)) = found else { continue };
            assert!(weight > 1.0 || (cost - least).abs() < 1e-7);
            let way: Vec<_> = lpa.graph.edges_to_root(lpa.via(), goal).take(VERTICES).collect();
            assert!(way.iter().all(|&id| lpa.graph.status(id) != EdgeStatus::Blocked));
            assert_eq!(way.last().map(|&id| lpa.graph.edge(id).from), Some(0));
            assert!((way.iter().map(|&id| lpa.graph.edge(id).cost).sum::<f64>() - cost).abs() < 1e-12);
        }
    }
}

#[test]
fn lpa_star_stops_when_told_and_takes_up_where_it_stopped() {
    let last = 2000;
    let mut lpa = LpaStar::new(Graph::with_vertices(last + 1), 0, vec![0.0; last + 1]);
    lpa.goals = vec![last];
    (0..last).for_each(|from| _ = lpa.insert_edge(GraphEdge { from, to: from + 1, cost: 1.0 }, EdgeStatus::Free));
    assert_eq!(lpa.shortest_path_while(|| false), None);
    assert_eq!((0..last).find_map(|_| lpa.shortest_path_while(|| false)), Some((last, 2000.0)));
}

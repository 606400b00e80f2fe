use super::*;
use crate::planners::graph::batch::SampleBatch;
use crate::planners::graph::fmt_star::fast_marching_tree;
use crate::planners::graph::lbt_afmt::{EdgeCheckCache, march_with_cache};

/// Algorithm 8 word for word, on lists. Gives the cost of vertex 1.
fn plain_fmt(case: &GraphProblem, states: &StateStore, edges: &[GraphEdge]) -> f64 {
    let (mut costs, mut open, mut z) = (vec![f64::INFINITY; states.len()], vec![0], 0);
    costs[0] = 0.0;
    while z != 1 {
        let mut joined = Vec::new();
        for x in edges.iter().filter(|edge| edge.from == z && costs[edge.to].is_infinite()).map(|edge| edge.to) {
            let ways = edges.iter().filter(|edge| edge.to == x && open.contains(&edge.from));
            let best = ways.min_by(|a, b| (costs[a.from] + a.cost).total_cmp(&(costs[b.from] + b.cost))).unwrap();
            joined.extend(case.is_free(states, *best).then_some((x, costs[best.from] + best.cost)));
        }
        open.retain(|&vertex| vertex != z);
        for (x, cost) in joined {
            open.push(x);
            costs[x] = cost;
        }
        z = open.iter().copied().min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap();
    }
    costs[1]
}

#[test]
fn fmt_matches_its_listing() {
    for (case, planner) in cases().zip(["fmt", "fmt", "fmt near=radius", "fmt near=radius"]) {
        case.search(planner, 1000, |search| {
            let mut batch = SampleBatch::new(search);
            assert!(batch.fill(search, 150) && batch.states.len() == 152);
            let edges = case.batch_edges(&batch.states, NearRule::new(search, f64::INFINITY));
            assert_eq!(batch.graph.edge_count(), edges.len());
            let expected = plain_fmt(&case, &batch.states, &edges);
            fast_marching_tree(search, &mut batch);
            assert!(is_close(case.space.length(&batch.finish(search).unwrap()), expected));
        });
    }
}

#[test]
fn lbt_afmt_stays_within_its_bound_and_tests_fewer_edges_the_looser_that_is() {
    for case in cases() {
        let tested = [0.0, 0.5].map(|epsilon| {
            case.search(&format!("lbt-afmt epsilon={epsilon}"), 10_000, |search| {
                let (mut batch, mut cache) = (SampleBatch::new(search), EdgeCheckCache::new());
                let bounds = [50, 100, 200, 400].map(|samples| {
                    assert!(batch.fill(search, samples));
                    march_with_cache(search, &mut batch, &mut cache).unwrap_or(f64::INFINITY)
                });
                let (path, mut world) = (batch.finish(search).unwrap(), Balls(&*case.space, &BALLS));
                assert!(path.windows(2).all(|edge| world.edge_is_free(&edge[0], &edge[1])));
                assert!(bounds.iter().all(|bound| case.space.length(&path) <= (1.0 + epsilon) * bound + 1e-9));
                cache.iter().map(Vec::len).sum::<usize>()
            })
        });
        assert!(tested[1] < tested[0], "{tested:?}");
    }
}

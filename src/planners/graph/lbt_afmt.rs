//! LBT-aFMT* (Salzman and Halperin, appendix A-E): anytime FMT* that keeps its samples and its collision tests. A
//! vertex takes an edge that is already known to be free if that is within 1 + ε of its lower bound.

use super::afmt::FIRST_SAMPLES;
use super::batch::SampleBatch;
use super::lbt_rrt::EPSILON;
use crate::failure::Result;
use crate::path::shortcut::SHORTCUTS;
use crate::planners::algorithm::{Algorithm, Solve};
use crate::search::{GraphEdge, NEAR, NEAR_FACTOR, SAMPLER, Search, Vertex};
use crate::space::State;

pub const LBT_AFMT: Algorithm = Algorithm {
    name: "lbt-afmt",
    about: "Anytime FMT* that reuses tested edges, within 1 + epsilon of a lower bound",
    parameters: &[EPSILON, FIRST_SAMPLES, SAMPLER, NEAR, NEAR_FACTOR, SHORTCUTS],
    is_optimal: false,
    solve: Solve::Afresh(solve),
};

/// For each vertex, the vertices whose edge to it has been tested, and whether that was free.
pub type EdgeCheckCache = Vec<Vec<(Vertex, bool)>>;

fn solve(search: &mut Search) -> Result<Vec<State>> {
    let mut batch = SampleBatch::new(search);
    let mut samples = search.parameters.count(&FIRST_SAMPLES);
    let mut cache = EdgeCheckCache::new();
    while batch.fill(search, samples) {
        march_with_cache(search, &mut batch, &mut cache);
        samples *= 2;
    }
    batch.finish(search)
}

/// Marches over a batch once, and returns the lower bound on the goal's cost (lines 6 to 29 of Algorithm 9). The
/// wavefront's costs are those of the lower-bound tree.
pub fn march_with_cache(search: &mut Search, batch: &mut SampleBatch, cache: &mut EdgeCheckCache) -> Option<f64> {
    let factor = 1.0 + search.parameters.number(&EPSILON);
    let count = batch.states.len();
    let (mut costs, mut via, mut bounds) = (vec![0.0; count], vec![None; count], vec![0.0; count]);
    cache.resize(count, Vec::new());
    let goal = batch.march(search, |search, front, x| {
        let (lower_id, lower_edge) = front.cheapest_edge_from_open(&batch.graph, x)?;
        let bound = front.costs[lower_edge.from] + lower_edge.cost;
        let cost_by = |edge: GraphEdge| costs[edge.from] + edge.cost;
        let known_free =
            front.edges_from_open(&batch.graph, x).filter(|(_, edge)| cache[x].contains(&(edge.from, true)));
        let (id, edge) = match known_free.min_by(|(_, a), (_, b)| cost_by(*a).total_cmp(&cost_by(*b))) {
            Some((id, edge)) if cost_by(edge) <= factor * bound => (id, edge),
            _ if is_free(search, batch, &mut cache[x], lower_edge) => (lower_id, lower_edge),
            _ => return None,
        };
        costs[x] = cost_by(edge);
        via[x] = Some(id);
        bounds[x] = bound;
        Some(bound)
    })?;
    batch.offer(search, &via, goal);
    Some(bounds[goal])
}

fn is_free(search: &mut Search, batch: &SampleBatch, tested: &mut Vec<(Vertex, bool)>, edge: GraphEdge) -> bool {
    if let Some(&(_, is_free)) = tested.iter().find(|(from, _)| *from == edge.from) {
        return is_free;
    }
    let is_free = edge.is_free(&mut search.validity, &batch.states);
    tested.push((edge.from, is_free));
    is_free
}

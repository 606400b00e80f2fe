//! A roadmap that answers one query after another, while the world may change between them.
//!
//! No query trusts an earlier one's proofs. It proves again the edges that its answer would use, deletes those that
//! are now blocked, and looks again. So a change costs only the edges that matter, and needs no notice.

use super::best_path::BestPath;
use super::near_edges::{NearEdges, PairwiseEdges};
use crate::collision::Validity;
use crate::failure::{Failure, Result};
use crate::search::{
    Direction, EdgeId, EdgeStatus, Graph, GraphEdge, LpaStar, NearRule, NeighbourList, Sampler, Search, StateStore,
    Vertex,
};
use crate::space::State;

/// A query begins with a search of the whole roadmap, so one with more edges than this is not kept.
const MAX_KEPT_EDGES: usize = 1 << 19;

/// Equal states are no further apart than this, even on curves.
const SAME_STATE_RADIUS: f64 = 1e-5;

/// What is kept between queries.
#[derive(Clone, Default)]
pub struct Roadmap {
    pub states: StateStore,
    pub graph: Graph,
}

/// The start or a goal. It is tried against every new vertex that is as near as its present neighbours, since a
/// state in a corner is seldom among the nearest of any other.
#[derive(Clone, Copy)]
struct QueryEnd {
    vertex: Vertex,
    /// A start's edges leave it.
    direction: Direction,
    near_radius: f64,
}

/// A roadmap during one query, which adds to it.
pub struct RoadmapQuery {
    states: StateStore,
    paths: LpaStar,
    near: NearRule,
    sampler: Sampler,
    ends: Vec<QueryEnd>,
    pairing: PairwiseEdges,
    /// The vertices below this have been offered their edges, apart from the ends.
    connected: usize,
    best: BestPath,
    failure: Option<Failure>,
}

impl RoadmapQuery {
    /// Takes over a roadmap, and adds the start and the goals to it.
    pub fn resume(search: &Search, roadmap: &mut Roadmap, near: NearRule) -> Self {
        let Roadmap { mut states, mut graph } = std::mem::take(roadmap);
        if states.len() == 0 || states.state(0).len() != search.start.len() {
            (states, graph) = (StateStore::new(search.space, search.start), Graph::default());
        }
        graph.forget_proofs();
        let mut end = |state: &[f64], direction| {
            let same =
                states.neighbours(search.space, state, direction, NeighbourList::new(usize::MAX, SAME_STATE_RADIUS));
            let known = same.found.iter().map(|near| near.vertex).find(|&vertex| states.state(vertex) == state);
            let vertex = known.unwrap_or_else(|| {
                graph.add_vertex();
                states.push(state)
            });
            QueryEnd { vertex, direction, near_radius: f64::INFINITY }
        };
        let mut ends = vec![end(search.start, Direction::FromRoot)];
        ends.extend(search.goals.iter().map(|goal| end(goal, Direction::ToRoot)));
        let heuristics = (0..states.len()).map(|vertex| search.heuristic(states.state(vertex)));
        let mut paths = LpaStar::new(graph, ends[0].vertex, heuristics);
        paths.goals = ends[1..].iter().map(|end| end.vertex).collect();
        let (connected, sampler) = (states.len(), Sampler::new(search));
        Self {
            states,
            paths,
            near,
            sampler,
            ends,
            pairing: PairwiseEdges::starting_at(connected),
            connected,
            best: BestPath::default(),
            failure: None,
        }
    }

    pub fn graph(&self) -> &Graph {
        &self.paths.graph
    }

    /// The edges between the ends and the roadmap as it was taken over, which it does not have yet.
    pub fn edges_of_ends(&mut self, search: &Search) -> Vec<GraphEdge> {
        let mut edges = Vec::new();
        for index in 0..self.ends.len() {
            for edge in self.update_end(search, index).distinct() {
                if self.graph().find(edge.from, edge.to).is_none() {
                    push_unless_listed(search, &mut edges, edge);
                }
            }
        }
        edges
    }

    /// Adds so many free samples as vertices, or as many as the budget allows. Says whether there are any to connect.
    pub fn sample_free(&mut self, search: &mut Search, count: usize) -> bool {
        (self.connected, self.pairing) = (self.states.len(), PairwiseEdges::starting_at(self.states.len()));
        while self.states.len() < self.connected + count && self.failure.is_none() {
            self.failure = if self.graph().is_full() { Some(Graph::overflow()) } else { search.clock.tick().err() };
            let best = self.best.cost();
            if self.failure.is_none()
                && let Some(state) = self.sampler.explore_free(search, best)
            {
                self.states.push(&state);
                self.paths.add_vertex(search.heuristic(&state));
            }
        }
        self.states.len() > self.connected
    }

    /// The edges to try for the next of those samples, shortest first. A test of one settles its `ways_along`.
    pub fn next_edges(&mut self, search: &Search) -> Option<Vec<GraphEdge>> {
        if self.connected == self.states.len() || self.graph().is_full() || !search.clock.has_time() {
            return None;
        }
        let vertex = self.connected;
        self.connected += 1;
        let list = self.near.empty_list(self.states.len() - 1);
        let mut edges: Vec<_> = self.pairing.next_edges(search.space, &self.states, list).distinct().collect();
        for index in 0..self.ends.len() {
            let QueryEnd { vertex: end, direction, near_radius } = self.ends[index];
            let (from, to) = direction.order(end, vertex);
            let [from_state, to_state] = [from, to].map(|vertex| self.states.state(vertex));
            if search.space.straight_distance(from_state, to_state) <= near_radius
                && search.space.distance(from_state, to_state) <= near_radius
            {
                push_unless_listed(
                    search,
                    &mut edges,
                    GraphEdge { from, to, cost: search.space.cost(from_state, to_state) },
                );
                self.update_end(search, index);
            }
        }
        Some(edges)
    }

    /// Adds an edge if it is free and there is still time, and says so.
    pub fn try_edge(&mut self, search: &mut Search, edge: GraphEdge) -> bool {
        let is_free = search.clock.has_time() && edge.is_free(&mut search.validity, &self.states);
        if is_free {
            for directed in edge.directions(search.space) {
                self.paths.insert_edge(directed, EdgeStatus::Free);
            }
        }
        is_free
    }

    /// The query phase: keeps the shortest path whose edges are all proven. Says whether it deleted any.
    pub fn query(&mut self, search: &mut Search) -> bool {
        let mut has_deleted = false;
        while (!has_deleted || search.clock.has_time())
            && let Some((goal, cost)) = self.paths.shortest_path_while(|| search.clock.has_time())
            && cost < self.best.cost()
        {
            let path_edges: Vec<_> = self.graph().edges_to_root(self.paths.via(), goal).collect();
            // Every edge is checked, so that all the blocked ones are deleted in one pass.
            let blocked_edges = path_edges.iter().filter(|&&id| !self.check_edge(search, id)).count();
            if blocked_edges == 0 {
                let vertices = path_edges.iter().rev().map(|&id| self.graph().edge(id).from).chain([goal]);
                self.best.set(vertices, &self.states, cost);
            } else {
                has_deleted = true;
            }
        }
        search.report(self.best.cost(), self.states.len());
        has_deleted
    }

    pub fn has_path(&self) -> bool {
        self.best.exists()
    }

    /// Hands the roadmap back, and gives the best path or why there is none.
    pub fn finish(self, roadmap: &mut Roadmap) -> Result<Vec<State>> {
        if self.graph().edge_count() <= MAX_KEPT_EDGES {
            *roadmap = Roadmap { states: self.states, graph: self.paths.graph };
        }
        self.best.into_states().ok_or_else(|| self.failure.unwrap_or_else(Graph::overflow))
    }

    fn update_end(&mut self, search: &Search, index: usize) -> NearEdges {
        let (QueryEnd { vertex, direction, .. }, list) =
            (self.ends[index], self.near.empty_list(self.states.len() - 1));
        let edges = NearEdges::near(search.space, &self.states, vertex, self.states.state(vertex), list, |_, _| true);
        self.ends[index].near_radius = match direction {
            Direction::FromRoot => edges.radii.outgoing,
            Direction::ToRoot => edges.radii.incoming,
        };
        edges
    }

    /// Whether an edge is free in today's world. If not, it goes, and so do all those of a vertex that is covered.
    fn check_edge(&mut self, search: &mut Search, id: EdgeId) -> bool {
        if self.graph().status(id) == EdgeStatus::Blocked {
            return false;
        }
        if self.paths.graph.check_once(id, &mut search.validity, &self.states) {
            return true;
        }
        let (graph, edge, mut blocked) = (self.graph(), self.graph().edge(id), vec![id]);
        blocked.extend(edge.directions(search.space).skip(1).filter_map(|back| graph.find(back.from, back.to)));
        for vertex in [edge.from, edge.to] {
            if !search.validity.state_is_free(self.states.state(vertex)) {
                blocked.extend(graph.incoming(vertex).chain(graph.outgoing(vertex)).map(|(id, _)| id));
            }
        }
        blocked.into_iter().for_each(|id| self.paths.delete_edge(id));
        false
    }
}

/// Adds an edge to those that are to be tested, unless one of them will settle it.
fn push_unless_listed(search: &Search, edges: &mut Vec<GraphEdge>, edge: GraphEdge) {
    let is_listed =
        |directed: GraphEdge| edges.iter().any(|other| (other.from, other.to) == (directed.from, directed.to));
    if !edge.directions(search.space).any(is_listed) {
        edges.push(edge);
    }
}

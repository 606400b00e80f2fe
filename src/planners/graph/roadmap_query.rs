//! One query on a roadmap, which is kept from query to query while the scene may change.
//!
//! No query trusts the collision checks of an earlier one. It checks again the edges that its answer would use, deletes
//! those that are now blocked, and searches again. So a change of the scene needs no notice, and costs only the edges
//! that matter.

use super::best_path::BestPath;
use super::near_edges::{NearEdges, PairwiseEdges};
use crate::collision::Validity;
use crate::failure::{Failure, Result};
use crate::search::{
    Direction, EdgeId, EdgeStatus, Graph, GraphEdge, LpaStar, NearRule, NeighbourList, Roadmap, Sampler, Search,
    StateStore, Vertex,
};
use crate::space::State;

/// A query begins with a search of the whole roadmap, so one with more edges than this is not kept.
const MAX_KEPT_EDGES: usize = 1 << 19;

/// The computed distance between equal states is at most this, even on curves.
const SAME_STATE_RADIUS: f64 = 1e-5;

/// The start or a goal. It tries an edge to every new vertex that is as near as its present neighbours, because a state
/// in a corner is seldom among the nearest neighbours of any other.
#[derive(Clone, Copy)]
struct QueryEnd {
    vertex: Vertex,
    /// This is `FromRoot` for the start, whose edges leave it, and `ToRoot` for a goal.
    direction: Direction,
    near_radius: f64,
}

/// A roadmap during one query, which adds samples and edges to it.
pub struct RoadmapQuery {
    states: StateStore,
    paths: LpaStar,
    near: NearRule,
    sampler: Sampler,
    ends: Vec<QueryEnd>,
    pairing: PairwiseEdges,
    /// The first sample whose edges have not yet been tried.
    connected: usize,
    best: BestPath,
    failure: Option<Failure>,
}

impl RoadmapQuery {
    /// Takes over a roadmap, and adds the start and the goals to it.
    pub fn resume(search: &Search, roadmap: &mut Roadmap, near: NearRule) -> Self {
        let Roadmap { mut states, mut graph } = std::mem::take(roadmap);
        if states.len() == 0 || states.state(0).len() != search.start.len() {
            states = StateStore::new(search.space, search.start);
            graph = Graph::default();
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
        let connected = states.len();
        let sampler = Sampler::new(search);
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

    /// The edges between the query's ends and the kept roadmap that the roadmap does not have yet.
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

    /// Adds `count` free samples as vertices, or as many as the budget allows. Returns whether it added any.
    pub fn sample_free(&mut self, search: &mut Search, count: usize) -> bool {
        self.connected = self.states.len();
        self.pairing = PairwiseEdges::starting_at(self.states.len());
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

    /// The edges to try for the next new sample, shortest first. One check decides all the `directions` of an edge.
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

    /// Adds an edge if it is free and there is still time, and returns whether it did.
    pub fn try_edge(&mut self, search: &mut Search, edge: GraphEdge) -> bool {
        let is_free = search.clock.has_time() && edge.is_free(&mut search.validity, &self.states);
        if is_free {
            for directed in edge.directions(search.space) {
                self.paths.insert_edge(directed, EdgeStatus::Free);
            }
        }
        is_free
    }

    /// PRM's query phase: finds and keeps the shortest path whose edges are all free. Returns whether it deleted any
    /// edge.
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
                let vertices = path_edges.iter().rev().map(|&id| self.paths.graph.edge(id).from).chain([goal]);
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
        let QueryEnd { vertex, direction, .. } = self.ends[index];
        let list = self.near.empty_list(self.states.len() - 1);
        let edges = NearEdges::near(search.space, &self.states, vertex, self.states.state(vertex), list, |_, _| true);
        self.ends[index].near_radius = match direction {
            Direction::FromRoot => edges.radii.outgoing,
            Direction::ToRoot => edges.radii.incoming,
        };
        edges
    }

    /// Returns whether an edge is free in the present scene. If it is not, deletes it, and also all edges of an end
    /// vertex that is in collision.
    fn check_edge(&mut self, search: &mut Search, id: EdgeId) -> bool {
        if self.graph().status(id) == EdgeStatus::Blocked {
            return false;
        }
        if self.paths.graph.check_once(id, &mut search.validity, &self.states) {
            return true;
        }
        let graph = self.graph();
        let edge = self.graph().edge(id);
        let mut blocked = vec![id];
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

/// Adds an edge to a list of edges to check, unless the check of a listed one will decide it.
fn push_unless_listed(search: &Search, edges: &mut Vec<GraphEdge>, edge: GraphEdge) {
    let is_listed =
        |directed: GraphEdge| edges.iter().any(|other| (other.from, other.to) == (directed.from, directed.to));
    if !edge.directions(search.space).any(is_listed) {
        edges.push(edge);
    }
}

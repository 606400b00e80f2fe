//! What the three forms of FMT* share: a batch of samples with the edges between near ones, and the wavefront that
//! marches over it. Line numbers refer to Algorithm 8 of Salzman and Halperin's paper on LBT-RRT.

use super::best_path::BestPath;
use super::near_edges::PairwiseEdges;
use crate::failure::{Failure, Result};
use crate::search::{EdgeId, EdgeStatus, Graph, GraphEdge, NearRule, Sampler, Search, StateStore, Vertex, VertexQueue};
use crate::space::State;

/// The vertices and edges of FMT*. Vertex 0 is the start, the goals come next, and free samples follow.
pub struct SampleBatch {
    pub states: StateStore,
    /// All the edges of this graph are untested.
    pub graph: Graph,
    first_sample: usize,
    /// The size of the largest batch so far.
    max_vertices: usize,
    sampler: Sampler,
    near: NearRule,
    best: BestPath,
    failure: Option<Failure>,
}

/// The open set H, and the cost of each vertex that has left the unvisited set W.
pub struct Wavefront {
    open: VertexQueue,
    /// The cost of each vertex, which is infinite while the vertex is in W.
    pub costs: Vec<f64>,
}

impl Wavefront {
    /// The edges that lead to a vertex from H (line 9).
    pub fn edges_from_open(&self, graph: &Graph, vertex: Vertex) -> impl Iterator<Item = (EdgeId, GraphEdge)> {
        graph.incoming(vertex).filter(|(_, edge)| self.open.contains(edge.from))
    }

    /// The edge from H that gives a vertex the least cost, whether or not it is free (line 10).
    pub fn cheapest_edge_from_open(&self, graph: &Graph, vertex: Vertex) -> Option<(EdgeId, GraphEdge)> {
        let cost = |(_, edge): &(EdgeId, GraphEdge)| self.costs[edge.from] + edge.cost;
        self.edges_from_open(graph, vertex).min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }
}

impl SampleBatch {
    pub fn new(search: &Search) -> Self {
        Self {
            states: start_and_goals(search),
            graph: Graph::default(),
            first_sample: 1 + search.goals.len(),
            max_vertices: 0,
            sampler: Sampler::new(search),
            near: NearRule::new(search, f64::INFINITY),
            best: BestPath::default(),
            failure: None,
        }
    }

    pub fn forget_samples(&mut self, search: &Search) {
        self.states = start_and_goals(search);
    }

    /// Draws free samples until the batch has `samples` of them or the budget ends, and finds their neighbours (lines 1
    /// to 4). Returns whether the batch is ready for a march.
    pub fn fill(&mut self, search: &mut Search, samples: usize) -> bool {
        let before = self.states.len();
        while self.states.len() - self.first_sample < samples && self.failure.is_none() {
            self.failure = search.clock.tick().err();
            if self.failure.is_none()
                && let Some(state) = self.sampler.explore_free(search, self.best.cost())
            {
                self.states.push(&state);
            }
        }
        self.max_vertices = self.max_vertices.max(self.states.len());
        search.report(self.best.cost(), self.max_vertices);
        self.states.len() > before && self.find_neighbours(search)
    }

    /// Expands the wavefront until it reaches a goal, and returns that goal (lines 5 to 18). `join` receives each
    /// vertex of W that is next to the cheapest vertex of H, and returns the cost at which it joins the tree, if it
    /// does.
    pub fn march(
        &self,
        search: &mut Search,
        mut join: impl FnMut(&mut Search, &Wavefront, Vertex) -> Option<f64>,
    ) -> Option<Vertex> {
        let mut front = Wavefront { open: VertexQueue::default(), costs: vec![f64::INFINITY; self.states.len()] };
        front.costs[0] = 0.0;
        front.open.set(0, 0.0);
        let mut joined = Vec::new();
        loop {
            let (_, z) = front.open.peek().filter(|_| search.clock.has_time())?;
            if (1..self.first_sample).contains(&z) {
                return Some(z);
            }
            for (_, GraphEdge { to: x, .. }) in self.graph.outgoing(z) {
                if front.costs[x].is_infinite()
                    && let Some(cost) = join(search, &front, x)
                {
                    front.costs[x] = cost;
                    joined.push(x);
                }
            }
            front.open.remove(z);
            joined.drain(..).for_each(|x| front.open.set(x, front.costs[x]));
        }
    }

    /// Keeps a tree's path to a goal if it is the best so far. `via` gives each vertex's edge from its parent.
    pub fn offer(&mut self, search: &mut Search, via: &[Option<EdgeId>], goal: Vertex) {
        let mut path_edges: Vec<_> = self.graph.edges_to_root(via, goal).map(|id| self.graph.edge(id)).collect();
        path_edges.reverse();
        let cost = path_edges.iter().map(|edge| edge.cost).sum();
        if cost < self.best.cost() {
            let vertices = path_edges.iter().map(|edge| edge.from).chain([goal]);
            self.best.set(vertices, &self.states, cost);
            search.report(cost, self.states.len());
        }
    }

    pub fn has_path(&self) -> bool {
        self.best.exists()
    }

    /// The best path, or why there is none.
    pub fn finish(self, search: &mut Search) -> Result<Vec<State>> {
        let failure = || self.failure.or_else(|| search.clock.tick().err()).unwrap_or_else(Graph::overflow);
        self.best.into_states().ok_or_else(failure)
    }

    fn find_neighbours(&mut self, search: &Search) -> bool {
        self.graph = Graph::with_vertices(self.states.len());
        let mut pairing = PairwiseEdges::starting_at(0);
        let list = self.near.empty_list(self.states.len() - 1);
        (0..self.states.len()).all(|_| {
            for edge in pairing.next_edges(search.space, &self.states, list.clone()).all() {
                self.graph.add_edge(edge, EdgeStatus::Untested);
            }
            search.clock.has_time() && !self.graph.is_full()
        })
    }
}

fn start_and_goals(search: &Search) -> StateStore {
    let mut states = StateStore::new(search.space, search.start);
    states.push(search.start);
    for goal in search.goals {
        states.push(goal);
    }
    states
}

//! Lifelong Planning A* (Koenig, Likhachev and Furcy, 2004): the shortest path from a source to the nearest of some
//! goals, in a graph whose edges come and go. Its first search is A*, and later ones redo only what has changed.

use crate::search::{CostEstimates, EdgeId, EdgeStatus, Graph, GraphEdge, Vertex};

/// The search asks whether to go on after this many expansions.
const EXPANSIONS_PER_POLL: usize = 128;

pub struct LpaStar {
    pub graph: Graph,
    pub goals: Vec<Vertex>,
    estimates: CostEstimates,
    /// Whether an estimate has changed since the path was last walked.
    has_changed: bool,
}

impl LpaStar {
    /// Starts a search on a graph. `heuristics` holds a value for each vertex that the graph already has.
    pub fn new(graph: Graph, source: Vertex, heuristics: impl IntoIterator<Item = f64>) -> Self {
        let mut estimates = CostEstimates::default();
        heuristics.into_iter().for_each(|heuristic| estimates.push(heuristic));
        estimates.set_lmc(source, 0.0, None);
        Self { graph, goals: Vec::new(), estimates, has_changed: true }
    }

    /// The last edge of the shortest path to each vertex on the path that `shortest_path` last found.
    pub fn via(&self) -> &[Option<EdgeId>] {
        &self.estimates.via
    }

    pub fn add_vertex(&mut self, heuristic: f64) -> Vertex {
        self.estimates.push(heuristic);
        self.graph.add_vertex()
    }

    /// Inserts an edge, and returns whether it may have changed the shortest path.
    pub fn insert_edge(&mut self, edge: GraphEdge, status: EdgeStatus) -> bool {
        let id = self.graph.add_edge(edge, status);
        let is_cheaper = relax(&mut self.estimates, id, self.graph.edge(id));
        self.has_changed |= is_cheaper;
        is_cheaper
    }

    pub fn delete_edge(&mut self, id: EdgeId) {
        self.graph.set_status(id, EdgeStatus::Blocked);
        stop_relying_on(&self.graph, &mut self.estimates, id);
        self.has_changed = true;
    }

    /// Returns the goal that is cheapest to reach, and its cost.
    pub fn shortest_path(&mut self) -> Option<(Vertex, f64)> {
        self.shortest_path_while(|| true)
    }

    /// Does what `shortest_path` does, but a long search returns `None` once `go_on` returns false. The next call
    /// resumes it.
    pub fn shortest_path_while(&mut self, go_on: impl Fn() -> bool) -> Option<(Vertex, f64)> {
        let mut expansions = 0;
        loop {
            expansions += 1;
            if expansions % EXPANSIONS_PER_POLL == 0 && !go_on() {
                return None;
            }
            let goal = self.estimates.with_min_key(&self.goals)?;
            match self.estimates.find_min() {
                Some((key, vertex)) if key <= self.estimates.key(goal) || !self.path_is_consistent(goal) => {
                    self.expand(vertex)
                }
                _ => return Some((goal, self.estimates.g[goal])).filter(|(_, cost)| cost.is_finite()),
            }
        }
    }

    /// Whether every vertex on the path to a goal is consistent. The order of the keys guarantees that in exact
    /// arithmetic. But rounding in the heuristic can break the order, and the path could then contain a deleted edge or
    /// a cycle.
    fn path_is_consistent(&mut self, goal: Vertex) -> bool {
        let mut path = self.graph.edges_to_root(&self.estimates.via, goal).take(self.graph.vertex_count());
        if self.has_changed && path.all(|id| self.estimates.is_consistent(self.graph.edge(id).from)) {
            self.has_changed = false;
        }
        !self.has_changed
    }

    fn expand(&mut self, vertex: Vertex) {
        let Self { graph, estimates, .. } = self;
        if estimates.g[vertex] > estimates.lmc[vertex] {
            estimates.set_g(vertex, estimates.lmc[vertex]);
            for (id, edge) in graph.outgoing(vertex) {
                relax(estimates, id, edge);
            }
        } else {
            estimates.set_g(vertex, f64::INFINITY);
            graph.outgoing(vertex).for_each(|(id, _)| stop_relying_on(graph, estimates, id));
        }
        self.has_changed = true;
    }
}

/// Makes an edge the route to its end vertex if that is cheaper, and returns whether it did.
fn relax(estimates: &mut CostEstimates, id: EdgeId, edge: GraphEdge) -> bool {
    let cost = estimates.g[edge.from] + edge.cost;
    let is_cheaper = cost < estimates.lmc[edge.to];
    if is_cheaper {
        estimates.set_lmc(edge.to, cost, Some(id));
    }
    is_cheaper
}

/// Finds another route to the end vertex of an edge, if that vertex was reached by this edge.
fn stop_relying_on(graph: &Graph, estimates: &mut CostEstimates, id: EdgeId) {
    let vertex = graph.edge(id).to;
    if estimates.via[vertex] == Some(id) {
        let (via, cost) = graph.cheapest_incoming(vertex, &estimates.g).unzip();
        estimates.set_lmc(vertex, cost.unwrap_or(f64::INFINITY), via);
    }
}

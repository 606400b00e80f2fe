//! Shortest paths from one source to every vertex, kept up to date as edges come and go (Ramalingam and Reps, 1996).
//! Each change runs Dijkstra's algorithm over just the vertices that it affects.

use crate::search::{EdgeId, EdgeStatus, Graph, GraphEdge, Vertex, VertexQueue};

/// A graph, with the shortest path from its vertex 0 to every other vertex.
pub struct ShortestPaths {
    pub graph: Graph,
    costs: Vec<f64>,
    /// The last edge of the shortest path to each vertex.
    via: Vec<Option<EdgeId>>,
    queue: VertexQueue,
    changed: Vec<Vertex>,
}

impl Default for ShortestPaths {
    fn default() -> Self {
        let graph = Graph::with_vertices(1);
        let queue = VertexQueue::default();
        Self { graph, costs: vec![0.0], via: vec![None], queue, changed: Vec::new() }
    }
}

impl ShortestPaths {
    /// The cost of the shortest path to a vertex. It is infinite if there is no path.
    pub fn cost(&self, vertex: Vertex) -> f64 {
        self.costs[vertex]
    }

    /// The last edge of the shortest path to each vertex.
    pub fn via(&self) -> &[Option<EdgeId>] {
        &self.via
    }

    /// The vertices whose cost the last insertion lowered, or the last deletion may have raised.
    pub fn changed(&self) -> &[Vertex] {
        &self.changed
    }

    /// Sorts edges by the cost that they give their end. If they are inserted in this order, the later ones seldom
    /// change anything.
    pub fn sort_by_cost(&self, edges: &mut [GraphEdge]) {
        edges.sort_unstable_by_key(|edge| (self.costs[edge.from] + edge.cost).to_bits());
    }

    pub fn add_vertex(&mut self) -> Vertex {
        self.costs.push(f64::INFINITY);
        self.via.push(None);
        self.graph.add_vertex()
    }

    pub fn insert_edge(&mut self, edge: GraphEdge, status: EdgeStatus) {
        let id = self.graph.add_edge(edge, status);
        self.changed.clear();
        let edge = self.graph.edge(id);
        if self.costs[edge.from] + edge.cost < self.costs[edge.to] {
            self.costs[edge.to] = self.costs[edge.from] + edge.cost;
            self.via[edge.to] = Some(id);
            self.queue.set(edge.to, self.costs[edge.to]);
            self.dijkstra();
        }
    }

    /// Deletes an edge. Only the vertices that were reached through it can change, and each of them starts again from
    /// its best other neighbour.
    pub fn delete_edge(&mut self, id: EdgeId) {
        self.graph.set_status(id, EdgeStatus::Blocked);
        let orphans = self.reached_through(id);
        for &orphan in &orphans {
            self.costs[orphan] = f64::INFINITY;
            self.via[orphan] = None;
        }
        for &orphan in &orphans {
            if let Some((id, cost)) = self.graph.cheapest_incoming(orphan, &self.costs) {
                self.costs[orphan] = cost;
                self.via[orphan] = Some(id);
                self.queue.set(orphan, cost);
            }
        }
        self.dijkstra();
        self.changed = orphans;
    }

    fn reached_through(&self, id: EdgeId) -> Vec<Vertex> {
        let child = |(id, edge): (EdgeId, GraphEdge)| (self.via[edge.to] == Some(id)).then_some(edge.to);
        let mut found = Vec::from_iter(child((id, self.graph.edge(id))));
        let mut next = 0;
        while let Some(&vertex) = found.get(next) {
            found.extend(self.graph.outgoing(vertex).filter_map(child));
            next += 1;
        }
        found
    }

    fn dijkstra(&mut self) {
        while let Some(vertex) = self.queue.pop() {
            self.changed.push(vertex);
            for (id, GraphEdge { to, cost, .. }) in self.graph.outgoing(vertex) {
                let cost = self.costs[vertex] + cost;
                if cost < self.costs[to] {
                    self.costs[to] = cost;
                    self.via[to] = Some(id);
                    self.queue.set(to, cost);
                }
            }
        }
    }
}

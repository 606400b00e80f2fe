//! A directed graph in flat buffers. Each direction between two vertices is a separate edge, with its own cost and its
//! own collision check, as Dubins curves need.

use crate::collision::Validity;
use crate::failure::{Failure, Reason};
use crate::search::budget::MEMORY_LIMIT;
use crate::search::{StateStore, Vertex};
use crate::space::Space;

/// No edge costs less than this, because LPA* is wrong on a cycle that costs nothing.
const MIN_COST: f64 = 1e-9;

/// The memory that a planner keeps for a vertex, apart from its edges: the state, its index entry, costs and queue
/// entries.
const VERTEX_BYTES: usize = 320;

/// The index that ends a linked list of edges.
const END: u32 = u32::MAX;

/// A motion from one vertex to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GraphEdge {
    pub from: Vertex,
    pub to: Vertex,
    pub cost: f64,
}

impl GraphEdge {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }

    /// The directed edges that one collision check of this edge decides: itself, and its reverse if edges are straight.
    pub fn directions(self, space: &dyn Space) -> impl Iterator<Item = Self> + use<> {
        std::iter::once(self).chain(space.is_straight().then(|| self.reversed()))
    }

    pub fn is_free(self, validity: &mut impl Validity, states: &StateStore) -> bool {
        validity.edge_is_free(states.state(self.from), states.state(self.to))
    }
}

/// The index of an edge in a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct EdgeId(u32);

/// The result of an edge's collision check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeStatus {
    Untested,
    Free,
    /// The edge is no longer part of the graph.
    Blocked,
}

/// An edge, with its links in the outgoing list of one vertex and the incoming list of the other.
#[derive(Clone, Copy)]
struct EdgeSlot {
    from: u32,
    to: u32,
    next_outgoing: u32,
    next_incoming: u32,
    cost: f64,
}

#[derive(Clone, Default)]
pub struct Graph {
    slots: Vec<EdgeSlot>,
    statuses: Vec<EdgeStatus>,
    /// For each vertex, its newest outgoing and its newest incoming edge.
    heads: Vec<[u32; 2]>,
}

impl Graph {
    pub fn with_vertices(count: usize) -> Self {
        Self { heads: vec![[END; 2]; count], ..Self::default() }
    }

    pub fn vertex_count(&self) -> usize {
        self.heads.len()
    }

    /// The number of edges. Blocked edges count too, because they keep their memory.
    pub fn edge_count(&self) -> usize {
        self.slots.len()
    }

    /// Whether planners must stop growing the graph. They may still finish the current step.
    pub fn is_full(&self) -> bool {
        self.edge_count() * (size_of::<EdgeSlot>() + size_of::<EdgeStatus>()) + self.vertex_count() * VERTEX_BYTES
            >= MEMORY_LIMIT
    }

    /// The failure of a search that has filled its graph without finding a path.
    pub fn overflow() -> Failure {
        Failure::new(
            Reason::NoPath,
            format!("no path was found before the graph filled its {} MB", MEMORY_LIMIT / 1_000_000),
        )
    }

    pub fn add_vertex(&mut self) -> Vertex {
        self.heads.push([END; 2]);
        self.heads.len() - 1
    }

    #[inline]
    pub fn add_edge(&mut self, GraphEdge { from, to, cost }: GraphEdge, status: EdgeStatus) -> EdgeId {
        let id = self.slots.len() as u32;
        let next_outgoing = std::mem::replace(&mut self.heads[from][0], id);
        let next_incoming = std::mem::replace(&mut self.heads[to][1], id);
        let cost = cost.max(MIN_COST);
        self.slots.push(EdgeSlot { from: from as u32, to: to as u32, next_outgoing, next_incoming, cost });
        self.statuses.push(status);
        EdgeId(id)
    }

    #[inline]
    pub fn edge(&self, id: EdgeId) -> GraphEdge {
        let EdgeSlot { from, to, cost, .. } = self.slots[id.0 as usize];
        GraphEdge { from: from as Vertex, to: to as Vertex, cost }
    }

    #[inline]
    pub fn status(&self, id: EdgeId) -> EdgeStatus {
        self.statuses[id.0 as usize]
    }

    pub fn set_status(&mut self, id: EdgeId, status: EdgeStatus) {
        self.statuses[id.0 as usize] = status;
    }

    /// Returns whether an edge is free, and checks it only the first time. A blocked edge leaves the graph.
    pub fn check_once(&mut self, id: EdgeId, validity: &mut impl Validity, states: &StateStore) -> bool {
        if self.status(id) == EdgeStatus::Untested {
            let is_free = self.edge(id).is_free(validity, states);
            self.set_status(id, if is_free { EdgeStatus::Free } else { EdgeStatus::Blocked });
        }
        self.status(id) == EdgeStatus::Free
    }

    /// Marks all free edges as untested again, because the scene may have changed.
    pub fn forget_proofs(&mut self) {
        for status in &mut self.statuses {
            if *status == EdgeStatus::Free {
                *status = EdgeStatus::Untested;
            }
        }
    }

    /// The edges that leave a vertex and are not blocked.
    #[inline]
    pub fn outgoing(&self, vertex: Vertex) -> impl Iterator<Item = (EdgeId, GraphEdge)> {
        self.list(self.heads[vertex][0], |slot| slot.next_outgoing)
    }

    /// The edges that end at a vertex and are not blocked.
    #[inline]
    pub fn incoming(&self, vertex: Vertex) -> impl Iterator<Item = (EdgeId, GraphEdge)> {
        self.list(self.heads[vertex][1], |slot| slot.next_incoming)
    }

    /// The edge from one vertex to another, unless there is none or it is blocked.
    pub fn find(&self, from: Vertex, to: Vertex) -> Option<EdgeId> {
        self.outgoing(from).find_map(|(id, edge)| (edge.to == to).then_some(id))
    }

    /// Returns the edge by which a vertex is reached most cheaply, and the cost that it gives the vertex. `costs` holds
    /// the cost of reaching each other vertex.
    pub fn cheapest_incoming(&self, vertex: Vertex, costs: &[f64]) -> Option<(EdgeId, f64)> {
        let costs_by_edge = self.incoming(vertex).map(|(id, edge)| (id, costs[edge.from] + edge.cost));
        costs_by_edge.filter(|(_, cost)| cost.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The edges of the path from a root to a vertex, last edge first. `via` holds the edge by which each vertex is
    /// reached.
    pub fn edges_to_root(&self, via: &[Option<EdgeId>], vertex: Vertex) -> impl Iterator<Item = EdgeId> {
        std::iter::successors(via[vertex], |&id| via[self.edge(id).from])
    }

    #[inline]
    fn list(&self, mut at: u32, next: impl Fn(&EdgeSlot) -> u32) -> impl Iterator<Item = (EdgeId, GraphEdge)> {
        std::iter::from_fn(move || {
            loop {
                let id = EdgeId(at);
                at = next(self.slots.get(at as usize)?);
                if self.status(id) != EdgeStatus::Blocked {
                    return Some((id, self.edge(id)));
                }
            }
        })
    }
}

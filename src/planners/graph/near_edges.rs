//! The edges between a vertex and its near set, which all graph planners consider.

use crate::search::{Direction, GraphEdge, Neighbour, NeighbourList, StateStore, Vertex};
use crate::space::Space;

/// The radii of a vertex's two near sets, which differ where edges are curves.
#[derive(Clone, Copy)]
pub struct NearRadii {
    pub incoming: f64,
    pub outgoing: f64,
}

pub struct NearEdges {
    /// The edges that end at the vertex, shortest first.
    pub incoming: Vec<GraphEdge>,
    /// The edges that leave the vertex, if edges are curves. Straight ones are the incoming edges reversed.
    curves_out: Vec<GraphEdge>,
    is_symmetric: bool,
    /// How far the near sets reach, towards the vertex and away from it.
    pub radii: NearRadii,
}

impl NearEdges {
    /// Finds the edges between a vertex and the near set that `list` bounds. `wanted` filters them: it receives the
    /// other vertex, and whether the edge leaves `vertex`.
    pub fn near(
        space: &dyn Space,
        states: &StateStore,
        vertex: Vertex,
        state: &[f64],
        list: NeighbourList,
        wanted: impl Fn(Neighbour, bool) -> bool,
    ) -> Self {
        let is_symmetric = space.is_straight();
        let cost_is_distance = space.cost_is_distance();
        let list = if vertex < states.len() { list.with_one_more() } else { list };
        let find = |direction: Direction| {
            let list = states.neighbours(space, state, direction, list.clone());
            let mut edges = Vec::with_capacity(list.found.len() + 1);
            for &near in list.found.iter() {
                if near.vertex != vertex && wanted(near, direction == Direction::ToRoot) {
                    let (from, to) = direction.order(near.vertex, vertex);
                    let (from_state, to_state) = direction.order(states.state(near.vertex), state);
                    let cost = if cost_is_distance { near.distance } else { space.cost(from_state, to_state) };
                    edges.push(GraphEdge { from, to, cost });
                }
            }
            (edges, list.radius())
        };
        let (incoming, radius_in) = find(Direction::FromRoot);
        let (curves_out, radius_out) = if is_symmetric { (Vec::new(), radius_in) } else { find(Direction::ToRoot) };
        Self { incoming, curves_out, is_symmetric, radii: NearRadii { incoming: radius_in, outgoing: radius_out } }
    }

    pub fn outgoing(&self) -> impl Iterator<Item = GraphEdge> {
        let mirrored = if self.is_symmetric { &self.incoming[..] } else { &[] };
        mirrored.iter().map(|edge| edge.reversed()).chain(self.curves_out.iter().copied())
    }

    pub fn all(&self) -> impl Iterator<Item = GraphEdge> {
        self.incoming.iter().copied().chain(self.outgoing())
    }

    /// The edges that each need their own collision check. `GraphEdge::directions` gives the edges that one check
    /// decides.
    pub fn distinct(&self) -> impl Iterator<Item = GraphEdge> {
        self.incoming.iter().chain(&self.curves_out).copied()
    }
}

/// Gives the near edges of consecutive vertices, whose near sets contain later vertices as well as earlier ones. Each
/// pair of vertices that are near each other is given only once.
pub struct PairwiseEdges {
    first: Vertex,
    radii: Vec<NearRadii>,
}

impl PairwiseEdges {
    pub fn starting_at(first: Vertex) -> Self {
        Self { first, radii: Vec::new() }
    }

    pub fn next_edges(&mut self, space: &dyn Space, states: &StateStore, list: NeighbourList) -> NearEdges {
        let vertex = self.first + self.radii.len();
        let is_new = |near: Neighbour, leaves: bool| {
            let earlier = near.vertex.checked_sub(self.first).and_then(|place| self.radii.get(place));
            earlier.is_none_or(|radii| near.distance > if leaves { radii.incoming } else { radii.outgoing })
        };
        let edges = NearEdges::near(space, states, vertex, states.state(vertex), list, is_new);
        self.radii.push(edges.radii);
        edges
    }
}

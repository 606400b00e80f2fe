//! A search tree in flat buffers, with one or more roots.

use std::num::NonZeroU32;

use super::budget::MEMORY_LIMIT;
use super::{Direction, Neighbour, NeighbourList, StateStore, Vertex};
use crate::space::{Space, State};

/// `roughly_nearest` chooses among this many vertices.
const ROUGH_CANDIDATES: usize = 8;

#[derive(Clone, Copy, Debug, Default)]
struct TreeNode {
    parent: Option<u32>,
    /// Vertex 0 is always a root, so no child has the index 0.
    first_child: Option<NonZeroU32>,
    next_sibling: Option<NonZeroU32>,
    /// The length of the edge to the parent. Planners that minimise a cost store the edge's cost here instead.
    length: f64,
    /// This is always the parent's cost plus `length`, so it is never less than an ancestor's, even after rounding.
    cost: f64,
}

#[derive(Clone)]
pub struct Tree {
    direction: Direction,
    states: StateStore,
    nodes: Vec<TreeNode>,
    max_vertices: usize,
}

impl Tree {
    /// An empty tree that only the memory limit bounds.
    pub fn new(direction: Direction) -> Self {
        Self::bounded(direction, usize::MAX)
    }

    pub fn bounded(direction: Direction, max_vertices: usize) -> Self {
        Self { direction, states: StateStore::default(), nodes: Vec::new(), max_vertices }
    }

    pub fn direction(&self) -> Direction {
        self.direction
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Whether planners must stop growing the tree. They may still finish the current step.
    pub fn is_full(&self) -> bool {
        self.len() >= self.max_vertices
            || self.len() * (size_of::<TreeNode>() + self.states.bytes_per_state()) >= MEMORY_LIMIT
    }

    pub fn states(&self) -> &StateStore {
        &self.states
    }

    pub fn state(&self, vertex: Vertex) -> &[f64] {
        self.states.state(vertex)
    }

    pub fn parent(&self, vertex: Vertex) -> Option<Vertex> {
        self.nodes[vertex].parent.map(|parent| parent as Vertex)
    }

    /// The cost of the path between a vertex and its root.
    pub fn cost(&self, vertex: Vertex) -> f64 {
        self.nodes[vertex].cost
    }

    pub fn roots(&self) -> impl Iterator<Item = Vertex> {
        (0..self.len()).filter(|&vertex| self.parent(vertex).is_none())
    }

    /// The ends of the edge between a vertex and its parent, in the order of travel.
    pub fn edge(&self, vertex: Vertex) -> Option<(&[f64], &[f64])> {
        Some(self.direction.order(self.state(self.parent(vertex)?), self.state(vertex)))
    }

    /// A vertex and its ancestors, up to its root.
    pub fn ancestry(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        std::iter::successors(Some(vertex), |&vertex| self.parent(vertex))
    }

    /// The states between a vertex and its root, in the order of travel.
    pub fn path(&self, vertex: Vertex) -> Vec<State> {
        let mut path: Vec<_> = self.ancestry(vertex).map(|vertex| State::from_slice(self.state(vertex))).collect();
        if self.direction == Direction::FromRoot {
            path.reverse();
        }
        path
    }

    /// The path from the start to a goal through two trees of opposite directions. The two vertices have the same state.
    pub fn path_through(&self, vertex: Vertex, other: &Self, other_vertex: Vertex) -> Vec<State> {
        let (mut path, rest) = self.direction.order(self.path(vertex), other.path(other_vertex));
        path.extend(rest.into_iter().skip(1));
        path
    }

    /// RRT's Steer: the state on the edge from a vertex to a target that is at most `range` from the vertex.
    pub fn steer(&self, space: &(impl Space + ?Sized), near: Neighbour, target: &[f64], range: f64) -> State {
        if near.distance <= range {
            return State::from_slice(target);
        }
        let state = self.state(near.vertex);
        let fraction = range / near.distance;
        match self.direction {
            Direction::FromRoot => space.interpolate(state, target, fraction),
            Direction::ToRoot => space.interpolate(target, state, 1.0 - fraction),
        }
    }

    /// The length of the edge that would make a state the child of a vertex.
    pub fn edge_length(&self, space: &(impl Space + ?Sized), parent: Vertex, child: &[f64]) -> f64 {
        let (from, to) = self.direction.order(self.state(parent), child);
        space.distance(from, to)
    }

    /// The cost of the edge that would make a state the child of a vertex whose distance is known.
    pub fn edge_cost(&self, space: &(impl Space + ?Sized), parent: Neighbour, child: &[f64]) -> f64 {
        let (from, to) = self.direction.order(self.state(parent.vertex), child);
        if space.cost_is_distance() { parent.distance } else { space.cost(from, to) }
    }

    /// A vertex, with its distance as the parent of a state.
    pub fn neighbour(&self, space: &(impl Space + ?Sized), vertex: Vertex, child: &[f64]) -> Neighbour {
        Neighbour { vertex, distance: self.edge_length(space, vertex, child) }
    }

    /// The root that has exactly a given state.
    pub fn root_at(&self, state: &[f64]) -> Option<Vertex> {
        self.roots().find(|&root| self.state(root) == state)
    }

    /// Makes some states the only roots. It adds those that are missing, and removes other roots with their branches.
    pub fn set_roots(&mut self, space: &(impl Space + ?Sized), roots: &[State]) {
        let is_wanted = |state: &[f64]| roots.iter().any(|root| root[..] == *state);
        if !self.roots().all(|root| is_wanted(self.state(root))) {
            self.prune(|tree, vertex| tree.parent(vertex).is_some() || is_wanted(tree.state(vertex)));
        }
        for root in roots {
            if self.root_at(root).is_none() {
                self.add_root(space, root);
            }
        }
    }

    pub fn add_root(&mut self, space: &(impl Space + ?Sized), state: &[f64]) -> Vertex {
        if self.nodes.is_empty() {
            self.states = StateStore::new(space, state);
        }
        self.push(state)
    }

    /// Adds a state as the child of a vertex. `length` is the length or the cost of the edge between them.
    pub fn add(&mut self, state: &[f64], parent: Vertex, length: f64) -> Vertex {
        let vertex = self.push(state);
        self.attach(vertex, parent, length);
        vertex
    }

    /// Gives a vertex a parent that lowers its cost, and passes the saving on to its descendants. No descendant can
    /// lower that cost, so no cycle can arise.
    pub fn reparent(&mut self, vertex: Vertex, parent: Vertex, length: f64) {
        debug_assert!(self.cost(parent) + length < self.cost(vertex));
        self.detach(vertex);
        self.attach(vertex, parent, length);
        let mut at = vertex;
        while let Some(next) = self.next_descendant(vertex, at) {
            self.nodes[next].cost = self.parent(next).map_or(0.0, |parent| self.cost(parent)) + self.nodes[next].length;
            at = next;
        }
    }

    /// Removes the vertices that fail a test, and their descendants without testing them. Returns the removed states.
    /// The remaining vertices get new numbers.
    pub fn prune(&mut self, mut keep: impl FnMut(&Self, Vertex) -> bool) -> Vec<State> {
        let mut kept = Vec::with_capacity(self.len());
        kept.extend(self.roots().filter(|&root| keep(self, root)));
        let mut next = 0;
        while let Some(&vertex) = kept.get(next) {
            kept.extend(self.children(vertex).filter(|&child| keep(self, child)));
            next += 1;
        }
        if kept.len() == self.len() { Vec::new() } else { self.rebuild(&kept) }
    }

    /// The vertex that would be the nearest parent of a state. The tree must not be empty.
    pub fn nearest(&self, space: &(impl Space + ?Sized), state: &[f64]) -> Neighbour {
        self.neighbours(space, state, self.direction, NeighbourList::new(1, f64::INFINITY)).found[0]
    }

    /// Approximates `nearest` by the best of the few vertices that are nearest in a straight line. On curves this is
    /// far cheaper, because thousands of vertices in a dense tree may lie within the length of a turning loop.
    pub fn roughly_nearest(&self, space: &(impl Space + ?Sized), state: &[f64]) -> Neighbour {
        if space.is_straight() {
            return self.nearest(space, state);
        }
        let near = self.states.straight_neighbours(space, state, NeighbourList::new(ROUGH_CANDIDATES, f64::INFINITY));
        let mut best = NeighbourList::new(1, f64::INFINITY);
        for Neighbour { vertex, .. } in near.found {
            let (from, to) = self.direction.order(self.state(vertex), state);
            best.offer(vertex, space.distance(from, to));
        }
        best.found[0]
    }

    /// The nearest vertices to a state, measured as its parents in a tree of the given direction.
    pub fn neighbours(
        &self,
        space: &(impl Space + ?Sized),
        state: &[f64],
        direction: Direction,
        list: NeighbourList,
    ) -> NeighbourList {
        self.states.neighbours(space, state, direction, list)
    }

    fn children(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        std::iter::successors(linked(self.nodes[vertex].first_child), |&child| linked(self.nodes[child].next_sibling))
    }

    /// The vertex after another in a depth-first walk over the descendants of `top`.
    fn next_descendant(&self, top: Vertex, at: Vertex) -> Option<Vertex> {
        let mut ancestors = self.ancestry(at).take_while(|&at| at != top);
        linked(self.nodes[at].first_child.or_else(|| ancestors.find_map(|at| self.nodes[at].next_sibling)))
    }

    fn push(&mut self, state: &[f64]) -> Vertex {
        self.nodes.push(TreeNode::default());
        self.states.push(state)
    }

    fn attach(&mut self, vertex: Vertex, parent: Vertex, length: f64) {
        let next_sibling = std::mem::replace(&mut self.nodes[parent].first_child, NonZeroU32::new(vertex as u32));
        let cost = self.cost(parent) + length;
        self.nodes[vertex] = TreeNode { parent: Some(parent as u32), next_sibling, length, cost, ..self.nodes[vertex] };
    }

    fn detach(&mut self, vertex: Vertex) {
        let Some(parent) = self.parent(vertex) else { return };
        let before = self.children(parent).take_while(|&child| child != vertex).last();
        let after = self.nodes[vertex].next_sibling;
        match before {
            Some(before) => self.nodes[before].next_sibling = after,
            None => self.nodes[parent].first_child = after,
        }
    }

    /// Keeps the listed vertices, among which parents come before their children, and returns the other states.
    fn rebuild(&mut self, kept: &[Vertex]) -> Vec<State> {
        let empty = Self { states: self.states.emptied(), ..Self::bounded(self.direction, self.max_vertices) };
        let old = std::mem::replace(self, empty);
        let mut renumbered = vec![None; old.len()];
        for &vertex in kept {
            let new = self.push(old.state(vertex));
            renumbered[vertex] = Some(new);
            if let Some(parent) = old.parent(vertex).and_then(|parent| renumbered[parent]) {
                self.attach(new, parent, old.nodes[vertex].length);
            }
        }
        (0..old.len()).filter(|&vertex| renumbered[vertex].is_none()).map(|vertex| old.state(vertex).into()).collect()
    }

    /// Removes everything but the roots, so that a search can go on after the tree has filled up.
    pub fn restart(&mut self) {
        self.prune(|tree, vertex| tree.parent(vertex).is_none());
    }
}

fn linked(link: Option<NonZeroU32>) -> Option<Vertex> {
    link.map(|vertex| vertex.get() as Vertex)
}

//! The steps of RRT*, numbered as in Boardman, Harden and Martínez, "Improved Performance of Asymptotically
//! Optimal Rapidly-Exploring Random Trees", 2018.

use std::f64::consts::E;

use super::nearest::{Neighbour, Shortlist};
use super::{Direction, Search, Tree, Vertex};
use crate::collision::Validity;
use crate::space::{Space, State};

/// A new parent must save at least this much, so that rounding alone never causes an edge test.
const LEAST_SAVING: f64 = 1e-9;

/// Which vertices a new one may take as its parent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParentRule {
    /// Algorithm 2: the near ones.
    Near,
    /// Algorithm 6: also the parent of the best of those, and so on up while the edge is free.
    Grandparent,
}

/// An RRT* that grows until it holds one of some targets, and then goes on to lower their cost.
pub struct Star<'a> {
    tree: &'a mut Tree,
    rule: ParentRule,
    targets: &'a [State],
    /// The vertex of each target that is in the tree.
    reached: Vec<Option<Vertex>>,
}

impl<'a> Star<'a> {
    /// Joins at once the targets that the tree is already near.
    pub fn new(
        search: &mut Search<impl Space, impl Validity>,
        tree: &'a mut Tree,
        rule: ParentRule,
        targets: &'a [State],
    ) -> Self {
        let reached = targets.iter().map(|target| search.reach(tree, target, rule)).collect();
        Self { tree, rule, targets, reached }
    }

    /// Algorithm 1, on the given samples and now and then a target, until the budget ends.
    pub fn grow<S: Space, V: Validity>(
        mut self,
        search: &mut Search<S, V>,
        mut sample: impl FnMut(&mut Search<S, V>) -> State,
    ) -> crate::failure::Result<Vec<State>> {
        loop {
            let best = self.reached.iter().flatten().min_by(|a, b| self.tree.cost(**a).total_cmp(&self.tree.cost(**b)));
            match best.copied() {
                Some(best) => {
                    search.clock.path_found();
                    if self.tree.is_full() || search.clock.tick().is_err() {
                        return Ok(self.tree.path(best));
                    }
                }
                None if self.tree.is_full() => self.tree.restart(),
                None => search.clock.tick()?,
            }
            let state = search.sample_target(self.targets).unwrap_or_else(|| sample(search));
            if let Some(vertex) = search.extend_and_rewire(self.tree, &state, self.rule) {
                self.reach_targets_from(search, vertex);
            }
        }
    }

    /// A target is a single state, which a sample hits only by design. So each new vertex tries those in range.
    fn reach_targets_from(&mut self, search: &mut Search<impl Space, impl Validity>, vertex: Vertex) {
        for (target, reached) in self.targets.iter().zip(&mut self.reached).filter(|(_, reached)| reached.is_none()) {
            let distance = search.edge_length(self.tree, vertex, target);
            if *self.tree.state(vertex) == target[..] {
                *reached = Some(vertex);
            } else if distance <= search.star_range() && search.can_join(self.tree, vertex, target) {
                *reached = search.insert(self.tree, target, Neighbour { vertex, distance }, self.rule);
            }
        }
    }
}

impl<S: Space, V: Validity> Search<'_, S, V> {
    /// One iteration of Algorithm 1.
    pub fn extend_and_rewire(&mut self, tree: &mut Tree, sample: &[f64], rule: ParentRule) -> Option<Vertex> {
        let nearest = tree.nearest(self.space, sample);
        let state = self.steer(tree, nearest, sample, self.star_range());
        if nearest.distance == 0.0 || !self.validity.state_is_free(&state) {
            return None;
        }
        let distance = self.edge_length(tree, nearest.vertex, &state);
        self.insert(tree, &state, Neighbour { distance, ..nearest }, rule)
    }

    /// The paper's ε. Rewiring gains from longer steps than plain growth does.
    fn star_range(&self) -> f64 {
        3.0 * self.space.range()
    }

    /// The vertex at a state, which is added if it can be joined to the tree within range.
    fn reach(&mut self, tree: &mut Tree, state: &[f64], rule: ParentRule) -> Option<Vertex> {
        let nearest = tree.nearest(self.space, state);
        if tree.state(nearest.vertex) == state {
            return Some(nearest.vertex);
        }
        if nearest.distance <= self.star_range() { self.insert(tree, state, nearest, rule) } else { None }
    }

    /// Adds a state under its best parent, and rewires. `known` is a candidate whether or not it is near.
    fn insert(&mut self, tree: &mut Tree, state: &[f64], known: Neighbour, rule: ParentRule) -> Option<Vertex> {
        let mut near = self.near(tree, state, tree.direction());
        if near.iter().all(|other| other.vertex != known.vertex) {
            near.push(known);
        }
        let mut parent = self.best_parent(tree, state, &mut near)?;
        if rule == ParentRule::Grandparent {
            parent = self.best_ancestor(tree, state, parent);
        }
        // On curves, the vertices that are near as children are others than those near as parents.
        if !self.space.is_straight() {
            near = self.near(tree, state, tree.direction().reversed());
        }
        let vertex = tree.add(state, parent.vertex, parent.distance);
        self.rewire(tree, vertex, &near);
        Some(vertex)
    }

    /// Karaman and Frazzoli's k-nearest rule, which needs no measure of the free space and suits samples that are
    /// denser in the shadow.
    fn near(&self, tree: &Tree, state: &[f64], direction: Direction) -> Vec<Neighbour> {
        let count = 1.1 * E * (1.0 + 1.0 / self.space.dimension().max(1) as f64) * (tree.len() as f64 + 1.0).ln();
        let list = Shortlist::new(count.ceil() as usize, self.star_range());
        tree.neighbours(self.space, state, direction, list).found.into_vec()
    }

    /// Algorithm 2. In order of cost, the first free edge is the best.
    fn best_parent(&mut self, tree: &Tree, state: &[f64], near: &mut [Neighbour]) -> Option<Neighbour> {
        near.sort_by(|a, b| (tree.cost(a.vertex) + a.distance).total_cmp(&(tree.cost(b.vertex) + b.distance)));
        near.iter().copied().find(|parent| self.can_join(tree, parent.vertex, state))
    }

    /// Algorithm 6, whose loop tries the grandparent again each time the parent changes. By the triangle
    /// inequality a grandparent never costs more.
    fn best_ancestor(&mut self, tree: &Tree, state: &[f64], mut parent: Neighbour) -> Neighbour {
        while let Some(vertex) = tree.parent(parent.vertex)
            && self.can_join(tree, vertex, state)
        {
            parent = Neighbour { vertex, distance: self.edge_length(tree, vertex, state) };
        }
        parent
    }

    /// Algorithm 3.
    fn rewire(&mut self, tree: &mut Tree, vertex: Vertex, near: &[Neighbour]) {
        for child in near {
            if tree.cost(vertex) + child.distance + LEAST_SAVING < tree.cost(child.vertex)
                && self.can_join(tree, vertex, tree.state(child.vertex))
            {
                tree.reparent(child.vertex, vertex, child.distance);
            }
        }
    }
}

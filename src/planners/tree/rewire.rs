//! The steps that RRT* adds to RRT, numbered as in Boardman, Harden and Martínez, "Improved Performance of
//! Asymptotically Optimal Rapidly-Exploring Random Trees", 2018.

use crate::collision::Validity;
use crate::search::{Extension, NearRule, Neighbour, Search, Tree, Vertex, max_step};
use crate::space::Space;

/// A new parent must save at least this much, so that rounding alone never causes a collision check.
const MIN_SAVING: f64 = 1e-9;

/// A parent for a new state, and the cost of the edge between them.
#[derive(Clone, Copy, Debug)]
pub struct ParentEdge {
    pub vertex: Vertex,
    pub cost: f64,
}

impl ParentEdge {
    fn new(space: &dyn Space, tree: &Tree, parent: Neighbour, child: &[f64]) -> Self {
        Self { vertex: parent.vertex, cost: tree.edge_cost(space, parent, child) }
    }
}

/// RRT*'s steps for a new state: find its near set, choose its parent, and rewire its neighbours.
pub struct Rewiring {
    rule: NearRule,
    /// This is cached from the space, because it is needed for every near vertex.
    cost_is_distance: bool,
    parents: Vec<Neighbour>,
    /// The vertices that are near as children. They are used only on curves, where they differ from `parents`.
    children: Vec<Neighbour>,
    /// The parents that are still to be tried, each with the cost that it would give the state.
    candidates: Vec<(f64, ParentEdge)>,
    /// The parents whose edge was found blocked.
    blocked: Vec<Vertex>,
}

impl Rewiring {
    pub fn new(search: &Search) -> Self {
        Self {
            rule: NearRule::new(search, max_step(search)),
            cost_is_distance: search.space.cost_is_distance(),
            parents: Vec::new(),
            children: Vec::new(),
            candidates: Vec::new(),
            blocked: Vec::new(),
        }
    }

    /// Chooses the cheapest parent (Near and Algorithm 2) for a step whose own edge is known to be free.
    pub fn choose_parent(&mut self, search: &mut Search, tree: &Tree, step: &Extension) -> ParentEdge {
        let free_edge = ParentEdge::new(search.space, tree, step.nearest, &step.state);
        self.cheapest_parent(search, tree, &step.state, tree.cost(free_edge.vertex) + free_edge.cost)
            .unwrap_or(free_edge)
    }

    /// Finds the cheapest parent (Near and Algorithm 2) for a state that no edge is known to reach.
    pub fn find_parent(&mut self, search: &mut Search, tree: &Tree, state: &[f64]) -> Option<ParentEdge> {
        search.validity.state_is_free(state).then(|| self.cheapest_parent(search, tree, state, f64::INFINITY))?
    }

    /// Adds the state whose parent was chosen last, and rewires its neighbours (InsertNode and Rewire).
    pub fn insert(&self, search: &mut Search, tree: &mut Tree, state: &[f64], parent: ParentEdge) {
        let new = tree.add(state, parent.vertex, parent.cost);
        self.rewire(search, tree, new);
    }

    /// Returns the near vertex with a free edge that gives a state its least cost, if that cost is below a bound. The
    /// edges are checked in order of cost, so the first free one is the best.
    fn cheapest_parent(&mut self, search: &mut Search, tree: &Tree, state: &[f64], bound: f64) -> Option<ParentEdge> {
        self.find_near_sets(search, tree, state);
        self.candidates.clear();
        self.candidates.extend(self.parents.iter().map(|&near| {
            let cost = if self.cost_is_distance { near.distance } else { tree.edge_cost(search.space, near, state) };
            (tree.cost(near.vertex) + cost, ParentEdge { vertex: near.vertex, cost })
        }));
        self.blocked.clear();
        // The first candidate is usually free, so finding the minimum each time is cheaper than sorting.
        while let Some(cheapest) = self.cheapest_candidate()
            && let (cost, edge) = self.candidates.swap_remove(cheapest)
            && cost + MIN_SAVING < bound
        {
            if search.can_attach(tree, edge.vertex, state) {
                return Some(edge);
            }
            self.blocked.push(edge.vertex);
        }
        None
    }

    /// The index of the cheapest candidate. Costs are not negative, so their bits sort as they do, and integers are
    /// compared without a branch.
    fn cheapest_candidate(&self) -> Option<usize> {
        let costs = self.candidates.iter().map(|(cost, _)| cost.to_bits());
        let cheapest = costs.clone().min()?;
        costs.into_iter().position(|cost| cost == cheapest)
    }

    /// Makes the new vertex the parent of each neighbour whose cost that lowers (Algorithm 3).
    fn rewire(&self, search: &mut Search, tree: &mut Tree, new: Vertex) {
        let is_symmetric = search.space.is_straight();
        for near in if is_symmetric { &self.parents } else { &self.children } {
            let cost = if self.cost_is_distance {
                near.distance
            } else {
                tree.edge_cost(
                    search.space,
                    Neighbour { vertex: new, distance: near.distance },
                    tree.state(near.vertex),
                )
            };
            if tree.cost(new) + cost + MIN_SAVING < tree.cost(near.vertex)
                && !(is_symmetric && self.blocked.contains(&near.vertex))
                && search.can_attach(tree, new, tree.state(near.vertex))
            {
                tree.reparent(near.vertex, new, cost);
            }
        }
    }

    fn find_near_sets(&mut self, search: &Search, tree: &Tree, state: &[f64]) {
        let near = |direction| tree.neighbours(search.space, state, direction, self.rule.empty_list(tree.len())).found;
        self.parents = near(tree.direction()).into_vec();
        if !search.space.is_straight() {
            self.children = near(tree.direction().reversed()).into_vec();
        }
    }
}

/// Grandparent Connection, which is what Algorithm 6 adds to Algorithm 2. It replaces a state's parent by the grandparent
/// for as long as that edge is free and costs no more.
pub fn connect_grandparent(search: &mut Search, tree: &Tree, state: &[f64], mut parent: ParentEdge) -> ParentEdge {
    let space = search.space;
    while let Some(grandparent) = tree.parent(parent.vertex)
        && let edge = ParentEdge::new(space, tree, tree.neighbour(space, grandparent, state), state)
        && tree.cost(grandparent) + edge.cost <= tree.cost(parent.vertex) + parent.cost + MIN_SAVING
        && search.can_attach(tree, grandparent, state)
    {
        parent = edge;
    }
    parent
}

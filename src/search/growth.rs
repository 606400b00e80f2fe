//! The growth loop that RRT and all its descendants share: sample, find the nearest vertex, steer, and check the edge.
//! With the same seed, all planners that use it get the same vertices.

use super::{Neighbour, NeighbourList, Parameter, RANGE, Sampler, Search, Tree, Vertex};
use crate::failure::{Failure, Reason, Result};
use crate::space::{Space, State};

pub const ZOOM_AFTER: Parameter = Parameter::count(
    "zoom_after",
    2000,
    0..=1_000_000_000,
    "After so many samples with no path, half are drawn about the state to be reached; 0 never does that",
);

/// A zoomed sample lies within this many times the distance between the target and the tree.
const ZOOM_REACH: f64 = 2.0;

/// The default of the parameter `range`, as a multiple of the space's range. Rewiring gains from longer steps than
/// RRT-Connect does.
const DEFAULT_STEP: f64 = 3.0;

/// In a tree that has already grown, this many vertices near each target first try an edge to it.
const FIRST_TRIES: usize = 32;

/// A new state for a tree, and the vertex from which its edge is proven free.
pub struct Extension {
    pub state: State,
    pub nearest: Neighbour,
}

/// Grows one tree until it contains a target, and then for as long as the budget allows improvement.
pub struct Growth {
    pub range: f64,
    sampler: Sampler,
    /// The vertex of each target, once that target is in the tree.
    reached: Vec<Option<Vertex>>,
    /// The first vertex that has not yet been compared with the targets.
    next_to_scan: usize,
    /// The vertices that have not yet tried an edge to a target.
    untried: Vec<Vertex>,
    /// The number of samples that are left before goal zoom begins. It is `None` if goal zoom is off.
    samples_until_zoom: Option<usize>,
    /// Why the last iteration was refused.
    failure: Option<Failure>,
}

impl Extension {
    /// Makes the state a child of the nearest vertex, as RRT does.
    pub fn add_to(&self, space: &dyn Space, tree: &mut Tree) -> Vertex {
        tree.add(&self.state, self.nearest.vertex, tree.edge_cost(space, self.nearest, &self.state))
    }
}

/// The longest edge that one step adds to a tree: the parameter `range`, or a default that suits the space.
pub fn max_step(search: &Search) -> f64 {
    search.parameters.length_or(&RANGE, DEFAULT_STEP * search.space.range())
}

impl Growth {
    /// Prepares to grow a tree from the start towards the goals.
    pub fn new(search: &Search, tree: &Tree) -> Self {
        Self::towards(search, tree, search.goals)
    }

    pub fn towards(search: &Search, tree: &Tree, targets: &[State]) -> Self {
        let range = max_step(search);
        let mut sampler = Sampler::new(search);
        sampler.targets = targets.to_vec();
        let mut untried = Vec::new();
        let mut reached = Vec::with_capacity(targets.len());
        for target in targets {
            let near = tree.neighbours(search.space, target, tree.direction(), NeighbourList::new(FIRST_TRIES, range));
            let vertices = || near.found.iter().map(|near| near.vertex);
            untried.extend(vertices().rev());
            reached.push(vertices().find(|&vertex| tree.state(vertex) == &target[..]));
        }
        let samples_until_zoom = Some(search.parameters.count(&ZOOM_AFTER)).filter(|&samples| samples > 0);
        Self { range, sampler, reached, next_to_scan: tree.len(), untried, samples_until_zoom, failure: None }
    }

    /// Records what the last iteration did to the tree, and returns whether the budget allows another.
    pub fn next_iteration(&mut self, search: &mut Search, tree: &Tree) -> bool {
        let continues = self.next_iteration_untraced(search, tree);
        // Rewiring has dropped many of the traced edges, so the final tree replaces them in the trace.
        if !continues && let Some(trace) = search.validity.trace.take() {
            trace.take();
            trace.extend((0..tree.len()).filter_map(|vertex| tree.edge(vertex)));
        }
        continues
    }

    /// Does what `next_iteration` does, but leaves the trace alone. It is for a tree that is only part of a graph.
    pub fn next_iteration_untraced(&mut self, search: &mut Search, tree: &Tree) -> bool {
        self.scan_new_vertices(tree);
        search.report(self.best_cost(tree), tree.len());
        self.failure = search.begin_iteration(tree.len(), tree.is_full()).err();
        self.failure.is_none()
    }

    /// Steers from the nearest vertex towards the next sample. Returns that step if it is free.
    pub fn step(&mut self, search: &mut Search, tree: &Tree) -> Option<Extension> {
        self.step_with(search, tree, |_| None)
    }

    /// Does what `step` does, for a planner that draws samples of its own. If `sample` returns `None`, the sampler
    /// draws one.
    pub fn step_with(
        &mut self,
        search: &mut Search,
        tree: &Tree,
        sample: impl FnOnce(&mut Search) -> Option<State>,
    ) -> Option<Extension> {
        if let Some(step) = self.step_to_target(search, tree) {
            return Some(step);
        }
        let sample = sample(search).unwrap_or_else(|| self.sample(search, tree));
        let mut nearest = tree.nearest(search.space, &sample);
        let state = tree.steer(search.space, nearest, &sample, self.range);
        if nearest.distance > self.range {
            nearest.distance = tree.edge_length(search.space, nearest.vertex, &state);
        }
        (nearest.distance > 0.0 && search.can_attach(tree, nearest.vertex, &state))
            .then_some(Extension { state, nearest })
    }

    /// Draws the next sample. After many samples without a path, half of them are drawn around a target.
    ///
    /// Goal bias alone keeps extending the one vertex that is nearest to the goal, even if that is behind a wall.
    /// RRT-GoalZoom (LaValle and Kuffner, 2001) leads the tree to all sides of the goal instead.
    pub fn sample(&mut self, search: &mut Search, tree: &Tree) -> State {
        let space = search.space;
        let best = self.best_cost(tree);
        let zooms = self.samples_until_zoom == Some(0) && best.is_infinite();
        self.samples_until_zoom = self.samples_until_zoom.map(|samples| samples.saturating_sub(1));
        let radius = |target: &[f64]| ZOOM_REACH * tree.nearest(space, target).distance;
        if zooms && let Some(state) = self.sampler.zoom(search, radius) {
            return state;
        }
        self.sampler.draw(search, best)
    }

    /// Returns a free edge from a new vertex to a target that is not yet in the tree, if one is in range.
    ///
    /// The papers end a path anywhere in a goal region, but Umbra ends it at one exact state. So the goal region is the
    /// set of states in range that have a free edge to the goal, and that edge is the next step.
    pub fn step_to_target(&mut self, search: &mut Search, tree: &Tree) -> Option<Extension> {
        while let Some(vertex) = self.untried.pop() {
            for (target, _) in self.sampler.targets.iter().zip(&self.reached).filter(|(_, at)| at.is_none()) {
                if search.space.straight_distance(tree.state(vertex), target) <= self.range
                    && let distance = tree.edge_length(search.space, vertex, target)
                    && distance <= self.range
                    && search.can_attach(tree, vertex, target)
                {
                    return Some(Extension { state: target.clone(), nearest: Neighbour { vertex, distance } });
                }
            }
        }
        None
    }

    /// The vertex of the cheapest target that is in the tree.
    pub fn best(&self, tree: &Tree) -> Option<Vertex> {
        self.reached.iter().flatten().copied().min_by(|&a, &b| tree.cost(a).total_cmp(&tree.cost(b)))
    }

    pub fn best_cost(&self, tree: &Tree) -> f64 {
        self.best(tree).map_or(f64::INFINITY, |best| tree.cost(best))
    }

    /// The best path in the tree, or why the growth ended without one.
    pub fn path(&self, tree: &Tree) -> Result<Vec<State>> {
        let failure = || self.failure.clone().unwrap_or_else(|| Failure::new(Reason::NoPath, "no path was found"));
        self.best(tree).map(|best| tree.path(best)).ok_or_else(failure)
    }

    /// Looks for targets among the vertices that were added since the last call.
    pub fn scan_new_vertices(&mut self, tree: &Tree) {
        for vertex in self.next_to_scan..tree.len() {
            for (target, reached) in self.sampler.targets.iter().zip(&mut self.reached) {
                if reached.is_none() && tree.state(vertex) == &target[..] {
                    *reached = Some(vertex);
                }
            }
            if self.reached.contains(&None) {
                self.untried.push(vertex);
            }
        }
        self.next_to_scan = tree.len();
    }
}

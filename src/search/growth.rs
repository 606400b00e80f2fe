//! What RRT and all its descendants do alike: sample, find the nearest vertex, steer, and test the edge. A planner
//! that takes its vertices from here has the same ones as any other on the same seed.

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

/// The default range, in the space's own steps. Rewiring gains from longer steps than two trees that race to meet.
const DEFAULT_STEP: f64 = 3.0;

/// A target is first tried from this many vertices of a tree that has already grown.
const FIRST_TRIES: usize = 32;

/// A state for the tree, and the vertex from which its edge is proven free.
pub struct Extension {
    pub state: State,
    pub nearest: Neighbour,
}

/// The growth of one tree until it holds a target, and then for as long as the budget lets it improve.
pub struct Growth {
    pub range: f64,
    sampler: Sampler,
    /// The vertex of each target that is in the tree.
    reached: Vec<Option<Vertex>>,
    /// How many vertices have been compared with the targets.
    next_to_scan: usize,
    /// Those that have yet to try for a target.
    untried: Vec<Vertex>,
    /// How many more samples may fail before the zoom begins, if it ever does.
    samples_until_zoom: Option<usize>,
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
    /// From the start towards the goals.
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

    /// Takes note of what the last iteration did to the tree, and says whether there is to be another.
    pub fn next_iteration(&mut self, search: &mut Search, tree: &Tree) -> bool {
        let continues = self.next_iteration_untraced(search, tree);
        // Rewiring has dropped many of the edges that were proven, so a picture shows the tree instead.
        if !continues && let Some(trace) = search.validity.trace.take() {
            trace.take();
            trace.extend((0..tree.len()).filter_map(|vertex| tree.edge(vertex)));
        }
        continues
    }

    /// As `next_iteration`, for a tree that is only part of a graph.
    pub fn next_iteration_untraced(&mut self, search: &mut Search, tree: &Tree) -> bool {
        self.scan_new_vertices(tree);
        search.report(self.best_cost(tree), tree.len());
        self.failure = search.begin_iteration(tree.len(), tree.is_full()).err();
        self.failure.is_none()
    }

    /// The step towards the next sample, if it is free.
    pub fn step(&mut self, search: &mut Search, tree: &Tree) -> Option<Extension> {
        self.step_with(search, tree, |_| None)
    }

    /// As `step`, for a planner that has samples of its own. Where `sample` gives none, the sampler does.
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

    /// Goal bias alone keeps pulling at the one vertex nearest to a goal, though that is behind the wall of its shelf or
    /// cage. RRT-GoalZoom (LaValle and Kuffner, 2001) draws the tree to all sides of it instead.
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

    /// The papers end a path anywhere in a goal region. Here it ends at one exact state, so the region is the
    /// states in range that have a free edge to it, and that edge is the next step.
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

    /// The cheapest of the targets that are in the tree.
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

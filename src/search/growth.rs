//! What RRT and all its descendants do alike: sample, find the nearest vertex, steer, and test the edge. A planner
//! that takes its vertices from here has the same ones as any other on the same seed.

use super::nearest::{Neighbour, Shortlist};
use super::{Parameter, Sampler, Search, Tree, Vertex};
use crate::failure::{Failure, Reason, Result};
use crate::space::State;

pub const RANGE: Parameter = Parameter::number(
    "range",
    0.0,
    0.0..=f64::INFINITY,
    "The longest step, in metres or radians; 0 chooses one to suit the space",
);

pub const ZOOM_AFTER: Parameter = Parameter::count(
    "zoom_after",
    2000,
    0..=1_000_000_000,
    "After so many samples with no path, half are drawn about the state to be reached; 0 never does that",
);

/// A zoomed sample lies within this many times the distance between the target and the tree.
const ZOOM_REACH: f64 = 2.0;

/// The default range, in the space's own steps. Rewiring gains from longer steps than two trees that race to meet.
const STEPS_IN_RANGE: f64 = 3.0;

/// A target is first tried from this many vertices of a tree that has already grown.
const FIRST_TRIES: usize = 32;

/// A state for the tree, and the vertex from which its edge is proven free.
pub struct Step {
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
    seen: usize,
    /// Those that have yet to try for a target.
    untried: Vec<Vertex>,
    /// How many more samples may fail before the zoom begins, if it ever does.
    timeout: Option<usize>,
    ending: Option<Failure>,
}

impl Search<'_> {
    /// The longest step of a tree.
    pub fn range(&self) -> f64 {
        self.length_or(&RANGE, STEPS_IN_RANGE * self.space.range())
    }

    /// Makes a step's state the child of the nearest vertex, as RRT does.
    pub fn add_step(&self, tree: &mut Tree, step: &Step) -> Vertex {
        tree.add(&step.state, step.nearest.vertex, self.link(tree, step.nearest, &step.state).cost)
    }
}

impl Growth {
    /// From the start towards the goals.
    pub fn new(search: &Search, tree: &Tree) -> Self {
        Self::towards(search, tree, search.goals)
    }

    pub fn towards(search: &Search, tree: &Tree, targets: &[State]) -> Self {
        let (range, mut sampler, mut untried) = (search.range(), Sampler::new(search), Vec::new());
        sampler.targets = targets.to_vec();
        let reached = targets.iter().map(|target| {
            let near = tree.neighbours(search.space, target, tree.direction(), Shortlist::new(FIRST_TRIES, range));
            untried.extend(near.found.iter().rev().map(|near| near.vertex));
            near.found.iter().map(|near| near.vertex).find(|&vertex| tree.state(vertex) == &target[..])
        });
        let timeout = Some(search.parameters.count(&ZOOM_AFTER)).filter(|&samples| samples > 0);
        Self { range, sampler, reached: reached.collect(), seen: tree.len(), untried, timeout, ending: None }
    }

    /// Takes note of what the last iteration did to the tree, and says whether there is to be another.
    pub fn goes_on(&mut self, search: &mut Search, tree: &Tree) -> bool {
        let goes_on = self.take_iteration(search, tree);
        // Rewiring has dropped many of the edges that were proven, so a picture shows the tree instead.
        if !goes_on && let Some(trace) = search.validity.trace.take() {
            trace.take();
            trace.extend((0..tree.len()).filter_map(|vertex| tree.edge(vertex)));
        }
        goes_on
    }

    /// As `goes_on`, for a tree that is only part of a graph.
    pub fn take_iteration(&mut self, search: &mut Search, tree: &Tree) -> bool {
        self.notice(tree);
        search.report(self.best_cost(tree), tree.len());
        self.ending = search.go_on(tree.len(), tree.is_full()).err();
        self.ending.is_none()
    }

    /// The step towards the next sample, if it is free.
    pub fn step(&mut self, search: &mut Search, tree: &Tree) -> Option<Step> {
        self.step_with(search, tree, |_| None)
    }

    /// As `step`, for a planner that has samples of its own. Where `sample` gives none, the sampler does.
    pub fn step_with(
        &mut self,
        search: &mut Search,
        tree: &Tree,
        sample: impl FnOnce(&mut Search) -> Option<State>,
    ) -> Option<Step> {
        if let Some(step) = self.step_to_target(search, tree) {
            return Some(step);
        }
        let sample = sample(search).unwrap_or_else(|| self.sample(search, tree));
        let mut nearest = tree.nearest(search.space, &sample);
        let state = search.steer(tree, nearest, &sample, self.range);
        if nearest.distance > self.range {
            nearest.distance = search.edge_length(tree, nearest.vertex, &state);
        }
        (nearest.distance > 0.0 && search.can_join(tree, nearest.vertex, &state)).then_some(Step { state, nearest })
    }

    /// Goal bias alone keeps pulling at the one vertex nearest to a goal, though that is behind the wall of its shelf or
    /// cage. RRT-GoalZoom (LaValle and Kuffner, 2001) draws the tree to all sides of it instead.
    pub fn sample(&mut self, search: &mut Search, tree: &Tree) -> State {
        let (space, best) = (search.space, self.best_cost(tree));
        let zooms = self.timeout == Some(0) && best.is_infinite();
        self.timeout = self.timeout.map(|samples| samples.saturating_sub(1));
        let radius = |target: &[f64]| ZOOM_REACH * tree.nearest(space, target).distance;
        zooms.then(|| self.sampler.zoom(search, radius)).flatten().unwrap_or_else(|| self.sampler.draw(search, best))
    }

    /// The papers end a path anywhere in a goal region. Here it ends at one exact state, so the region is the
    /// states in range that have a free edge to it, and that edge is the next step.
    pub fn step_to_target(&mut self, search: &mut Search, tree: &Tree) -> Option<Step> {
        while let Some(vertex) = self.untried.pop() {
            for (target, _) in self.sampler.targets.iter().zip(&self.reached).filter(|(_, at)| at.is_none()) {
                if search.space.straight_distance(tree.state(vertex), target) <= self.range
                    && let distance = search.edge_length(tree, vertex, target)
                    && distance <= self.range
                    && search.can_join(tree, vertex, target)
                {
                    return Some(Step { state: target.clone(), nearest: Neighbour { vertex, distance } });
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
        let ending = || self.ending.clone().unwrap_or_else(|| Failure::new(Reason::NoPath, "no path was found"));
        self.best(tree).map(|best| tree.path(best)).ok_or_else(ending)
    }

    /// Looks for targets among the vertices that were added since the last call.
    pub fn notice(&mut self, tree: &Tree) {
        for vertex in self.seen..tree.len() {
            for (target, reached) in self.sampler.targets.iter().zip(&mut self.reached) {
                *reached = reached.or((tree.state(vertex) == &target[..]).then_some(vertex));
            }
            if self.reached.contains(&None) {
                self.untried.push(vertex);
            }
        }
        self.seen = tree.len();
    }
}

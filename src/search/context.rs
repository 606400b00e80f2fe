//! The context of one solve, which every planner and every shared step receives.

use rand::SeedableRng;

use super::telemetry::{CountingValidity, ProgressRecorder};
use super::{Budget, Clock, Direction, Neighbour, Parameter, Parameters, Tree, Vertex};
use crate::collision::Validity;
use crate::failure::{Failure, Reason, Result};
use crate::space::{Rng, Space, State};

pub const RANGE: Parameter = Parameter::number(
    "range",
    0.0,
    0.0..=f64::INFINITY,
    "The longest step, in metres or radians; 0 chooses one to suit the space",
);

/// `connect` takes at most this many steps, however far outside the space's bounds its target lies.
const MAX_CONNECT_STEPS: usize = 256;

/// A request for a path from a start to any one of some goals.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub start: &'a [f64],
    /// Every goal must be free.
    pub goals: &'a [State],
    pub seed: u64,
    pub budget: &'a Budget,
}

/// One solve in progress. Without type arguments, it reaches the space and the validity checker by dynamic dispatch.
pub struct Search<'a, S: ?Sized = dyn Space + 'a, V: ?Sized = dyn Validity + 'a> {
    pub space: &'a S,
    pub validity: CountingValidity<'a, V>,
    pub start: &'a [f64],
    pub goals: &'a [State],
    pub parameters: Parameters,
    pub seed: u64,
    pub rng: Rng,
    pub clock: Clock<'a>,
    /// Whether `accepts_edge` demands clearance. Otherwise it accepts every free edge.
    pub requires_clearance: bool,
    progress: ProgressRecorder<'a>,
}

impl<'a, S: Space + ?Sized, V: Validity + ?Sized> Search<'a, S, V> {
    /// Starts the clock. All parameters have their defaults.
    pub fn new(space: &'a S, validity: &'a mut V, query: &Query<'a>) -> Self {
        let rng = Rng::seed_from_u64(query.seed);
        let clock = Clock::start(query.budget);
        Self {
            space,
            validity: CountingValidity::new(validity, clock.trace()),
            start: query.start,
            goals: query.goals,
            parameters: Parameters::default(),
            seed: query.seed,
            rng,
            clock,
            requires_clearance: false,
            progress: ProgressRecorder::new(query.budget.journal.as_ref()),
        }
    }

    /// A new tree whose root is the start.
    pub fn start_tree(&self) -> Tree {
        let mut tree = Tree::new(Direction::FromRoot);
        tree.add_root(self.space, self.start);
        tree
    }

    /// A new tree whose roots are the goals.
    pub fn goal_tree(&self) -> Tree {
        let mut tree = Tree::new(Direction::ToRoot);
        tree.set_roots(self.space, self.goals);
        tree
    }

    /// A lower bound on the cost from a state to the nearest goal.
    pub fn heuristic(&self, state: &[f64]) -> f64 {
        self.goals.iter().map(|goal| self.space.least_cost(state, goal)).fold(f64::INFINITY, f64::min)
    }

    pub fn is_goal(&self, state: &[f64]) -> bool {
        self.goals.iter().any(|goal| goal[..] == *state)
    }

    /// Whether an edge may become part of a tree or a path.
    pub fn accepts_edge(&mut self, from: &[f64], to: &[f64]) -> bool {
        if self.requires_clearance {
            self.validity.edge_has_clearance(from, to)
        } else {
            self.validity.edge_is_free(from, to)
        }
    }

    /// Whether the edge between two states that lie on a free edge is free too. Where two curves are nearly equally
    /// long, rounding can choose one for the whole edge and the other for the part, so a curved part is checked again.
    pub fn part_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.space.edges_divide() || self.validity.edge_is_free(from, to)
    }

    /// Whether the search accepts the edge that would make a state the child of a vertex.
    pub fn can_attach(&mut self, tree: &Tree, parent: Vertex, child: &[f64]) -> bool {
        let (from, to) = tree.direction().order(tree.state(parent), child);
        self.accepts_edge(from, to)
    }

    /// Makes a state the child of a vertex, if the search accepts the edge between them.
    pub fn attach(&mut self, tree: &mut Tree, parent: Vertex, child: &[f64]) -> Option<Vertex> {
        if !self.can_attach(tree, parent, child) {
            return None;
        }
        Some(tree.add(child, parent, tree.edge_length(self.space, parent, child)))
    }

    /// RRT's Extend: grows a tree by one step from a vertex towards a target.
    pub fn extend(&mut self, tree: &mut Tree, near: Neighbour, target: &[f64]) -> Option<Vertex> {
        let range = self.parameters.length_or(&RANGE, self.space.range());
        let state = tree.steer(self.space, near, target, range);
        self.attach(tree, near.vertex, &state)
    }

    /// RRT-Connect's Connect: extends a tree until a step is blocked. Returns the target's vertex if it gets there.
    pub fn connect(&mut self, tree: &mut Tree, mut near: Neighbour, target: &[f64]) -> Option<Vertex> {
        for _ in 0..MAX_CONNECT_STEPS {
            let vertex = self.extend(tree, near, target)?;
            if tree.state(vertex) == target {
                return Some(vertex);
            }
            near = tree.neighbour(self.space, vertex, target);
        }
        None
    }

    /// Takes one iteration from the budget. Fails if the budget is spent or the planner's memory is full.
    pub fn begin_iteration(&mut self, vertices: usize, is_full: bool) -> Result<()> {
        self.report(f64::INFINITY, vertices);
        if is_full {
            let message = format!("no path was found before the search was full, at {vertices} vertices");
            return Err(Failure::new(Reason::NoPath, message));
        }
        self.clock.tick()
    }

    /// Records the cost of the best path, which is infinite until there is one, and the number of vertices. The first
    /// finite cost starts the time for improving. This is cheap enough to call in every iteration.
    #[inline]
    pub fn report(&mut self, cost: f64, vertices: usize) {
        let is_better = self.progress.update(cost, vertices);
        if is_better {
            self.clock.path_found(cost);
        }
        if is_better || self.progress.is_due(self.clock.iterations()) {
            self.progress.add_milestone(self.clock.iterations(), self.validity.checks);
        }
    }

    /// Records the cost of a path, for a planner that improves a path and not a tree.
    pub fn report_path(&mut self, path: &[State]) {
        self.report(self.space.path_cost(path), self.progress.vertices().max(path.len()));
    }

    /// Ends the search and records its result. A cancelled search fails even if it has a path.
    pub fn finish(mut self, result: Result<Vec<State>>) -> Result<Vec<State>> {
        let cost = || result.as_ref().map_or(f64::INFINITY, |path| self.space.path_cost(path));
        self.progress.finish(cost, self.clock.iterations(), self.validity.checks);
        self.clock.check_cancel().and(result)
    }
}

//! `auto`'s bidirectional search: RRT-Connect in which the tree that has grown less goes next, and most samples are
//! drawn at that tree's frontier.

use rand::RngExt;

use super::frontier::Frontier;
use super::hints::SearchHints;
use super::lattice::LatticeExpansion;
use super::sampling::SampleRegion;
use super::{tangent, turnaround};
use crate::collision::{ClearanceGradient, Validity};
use crate::failure::{Failure, Reason, Result};
use crate::search::{Direction, Search, Tree, Vertex};
use crate::space::{Space, State};

/// The fraction of the samples that is drawn at a tree's frontier.
const FRONTIER_FRACTION: f64 = 0.85;
const TANGENT_FRONTIER_FRACTION: f64 = 0.6;

/// A tangent extension aims this many times the space's range away. It can be long, because it loses little where it is
/// blocked.
const TANGENT_REACH: f64 = 2.3;

/// At this iteration, and at each later power of two, the search tries to prove that no path exists.
const FIRST_REACHABILITY_CHECK: u64 = 512;

/// One sample in this many is moved to the centre of the narrow passage that it lies in.
const CENTRING_PERIOD: u64 = 4;

/// After this many iterations on curves, the tree that has covered less ground is probably in a dead end where the
/// vehicle can hardly turn round.
const DEAD_END_ITERATIONS: u64 = 2000;

/// A blocked tree expands one lattice vertex for this many consecutive failures, up to the maximum.
const FAILURES_PER_EXPANSION: usize = 4;
const MAX_EXPANSIONS: usize = 16;

/// Returns the direct edge from the start to the nearest goal for which the search accepts that edge.
pub fn direct_path(search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>) -> Option<Vec<State>> {
    let space = search.space;
    let start = search.start;
    let mut goals: Vec<_> = search.goals.iter().collect();
    goals.sort_by(|a, b| space.distance(start, a).total_cmp(&space.distance(start, b)));
    let goal = goals.into_iter().find(|goal| search.accepts_edge(start, goal))?;
    Some(vec![start.into(), goal.clone()])
}

/// A tree from the start and a tree from the goals. Each `grow` method continues where the last call stopped, and
/// returns the path if the trees meet within its iterations.
pub struct TwoTrees<'t> {
    from_start: GrowingTree<'t>,
    from_goals: GrowingTree<'t>,
    iterations: u64,
}

impl<'t> TwoTrees<'t> {
    pub fn new(space: &(impl Space + ?Sized), start_tree: &'t mut Tree, goal_tree: &'t mut Tree) -> Self {
        Self {
            from_start: GrowingTree::new(space, start_tree),
            from_goals: GrowingTree::new(space, goal_tree),
            iterations: 0,
        }
    }

    /// Grows the trees by RRT-Connect's Extend and Connect. On curves, a blocked tree also tries motion primitives.
    pub fn grow<V: Validity + ?Sized>(
        &mut self,
        search: &mut Search<impl Space + ?Sized, V>,
        region: SampleRegion,
        iterations: u64,
        hints: impl SearchHints<V>,
    ) -> Result<Option<Vec<State>>> {
        let space = search.space;
        self.from_start.lattice = LatticeExpansion::default();
        self.from_goals.lattice = LatticeExpansion::default();
        for _ in 0..iterations {
            let iteration = self.begin_iteration(search)?;
            if iteration >= FIRST_REACHABILITY_CHECK && iteration.is_power_of_two() {
                check_reachability(search, 2 * iteration, hints)?;
            }
            let (active, other) = self.choose_active(search);
            let is_stuck = iteration > DEAD_END_ITERATIONS && active.frontier.extent() < other.frontier.extent();
            if is_stuck && !space.is_straight() {
                turnaround::try_half_turns(search, active.tree, hints);
            }
            let mut sample = active.sample(search, region, FRONTIER_FRACTION);
            if iteration.is_multiple_of(CENTRING_PERIOD) {
                sample = hints.passage_centre(search.validity.checker, &sample).unwrap_or(sample);
            }
            let nearest = active.tree.roughly_nearest(space, &sample);
            let target = active.tree.steer(space, nearest, &sample, space.range());
            if region.contains(search, &target)
                && let Some(path) = active.extend_and_connect(search, nearest.vertex, &target, other.tree)
            {
                return Ok(Some(path));
            }
            if active.lattice.is_exhausted() {
                // An edge without clearance may still lead out.
                return if search.requires_clearance { Ok(None) } else { Err(enclosed(active.tree.direction())) };
            }
        }
        Ok(None)
    }

    /// Grows the trees by tangent extension, which follows the obstacles that it meets.
    pub fn grow_along_tangents(
        &mut self,
        search: &mut Search<impl Space + ?Sized, impl ClearanceGradient>,
        region: SampleRegion,
        iterations: u64,
    ) -> Result<Option<Vec<State>>> {
        let space = search.space;
        for _ in 0..iterations {
            self.begin_iteration(search)?;
            let (active, other) = self.choose_active(search);
            let sample = active.sample(search, region, TANGENT_FRONTIER_FRACTION);
            let nearest = active.tree.roughly_nearest(space, &sample);
            let target = active.tree.steer(space, nearest, &sample, TANGENT_REACH * space.range());
            if region.contains(search, &target)
                && let Some(path) =
                    tangent::extend_and_connect(search, active.tree, nearest.vertex, &target, other.tree)
            {
                return Ok(Some(path));
            }
        }
        Ok(None)
    }

    /// Takes an iteration from the budget, and returns its number.
    fn begin_iteration(&mut self, search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>) -> Result<u64> {
        search.clock.tick()?;
        self.iterations += 1;
        Ok(self.iterations)
    }

    /// Returns the tree that has grown less, and then the other. If either is full, both restart from their roots.
    fn choose_active(
        &mut self,
        search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
    ) -> (&mut GrowingTree<'t>, &mut GrowingTree<'t>) {
        let Self { from_start, from_goals, .. } = self;
        search.report(f64::INFINITY, from_start.tree.len() + from_goals.tree.len());
        let start_is_active = from_start.new_vertices() <= from_goals.new_vertices();
        if from_start.tree.is_full() || from_goals.tree.is_full() {
            from_start.restart(search.space);
            from_goals.restart(search.space);
        }
        if start_is_active { (from_start, from_goals) } else { (from_goals, from_start) }
    }
}

/// One of the two trees, and what the search has learnt about it.
struct GrowingTree<'t> {
    tree: &'t mut Tree,
    /// The number of vertices that the tree had before this search.
    initial_len: usize,
    frontier: Frontier,
    lattice: LatticeExpansion,
    consecutive_failures: usize,
}

impl<'t> GrowingTree<'t> {
    fn new(space: &(impl Space + ?Sized), tree: &'t mut Tree) -> Self {
        Self {
            initial_len: tree.len(),
            frontier: Frontier::new(space, tree),
            lattice: LatticeExpansion::default(),
            consecutive_failures: 0,
            tree,
        }
    }

    fn new_vertices(&self) -> usize {
        self.tree.len() - self.initial_len
    }

    fn restart(&mut self, space: &(impl Space + ?Sized)) {
        self.tree.restart();
        self.initial_len = self.tree.len();
        self.frontier = Frontier::new(space, self.tree);
        self.lattice = LatticeExpansion::default();
    }

    /// Draws a state at the tree's frontier with the given probability, and otherwise in the region.
    fn sample(
        &mut self,
        search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
        region: SampleRegion,
        frontier_fraction: f64,
    ) -> State {
        if search.rng.random_bool(frontier_fraction) {
            self.frontier.sample(search.space, self.tree, &mut search.rng)
        } else {
            region.sample(search)
        }
    }

    /// Adds a state under a parent, or expands the lattice if that edge is blocked. Then tries to connect the other
    /// tree to the new vertex, and returns the path if it can.
    fn extend_and_connect(
        &mut self,
        search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>,
        parent: Vertex,
        state: &[f64],
        other: &mut Tree,
    ) -> Option<Vec<State>> {
        let (new, max_distance) = match search.attach(self.tree, parent, state) {
            Some(new) => {
                self.consecutive_failures = 0;
                (new, f64::INFINITY)
            }
            None => (self.expand_lattice(search)?, search.space.range()),
        };
        let nearest = other.roughly_nearest(search.space, self.tree.state(new));
        if nearest.distance > max_distance {
            return None;
        }
        let met = search.connect(other, nearest, self.tree.state(new))?;
        Some(self.tree.path_through(new, other, met))
    }

    /// After a failed extension on curves, expands more lattice vertices the longer the tree has been blocked. Returns
    /// the last vertex that this added.
    fn expand_lattice(&mut self, search: &mut Search<impl Space + ?Sized, impl Validity + ?Sized>) -> Option<Vertex> {
        if search.space.is_straight() {
            return None;
        }
        self.consecutive_failures += 1;
        let len_before = self.tree.len();
        for _ in 0..(self.consecutive_failures / FAILURES_PER_EXPANSION).min(MAX_EXPANSIONS) {
            self.lattice.expand_next(search, self.tree);
        }
        (len_before..self.tree.len()).next_back()
    }
}

/// Spends up to `max_steps` on a proof that no goal can be reached, and fails if that proof succeeds.
fn check_reachability<V: Validity + ?Sized>(
    search: &Search<impl Space + ?Sized, V>,
    max_steps: u64,
    hints: impl SearchHints<V>,
) -> Result<()> {
    let mut steps = 0..max_steps;
    let mut go_on = || steps.next().is_some() && search.clock.has_time();
    if search.goals.iter().all(|goal| hints.is_unreachable(search.validity.checker, search.start, goal, &mut go_on)) {
        return Err(Failure::new(Reason::NoPath, "obstacles leave no way between the start and the goal"));
    }
    Ok(())
}

/// The failure for a tree that no motion primitive can extend.
fn enclosed(direction: Direction) -> Failure {
    let message = match direction {
        Direction::FromRoot => {
            "every way on from the start ends at an obstacle, as the vehicle cannot reverse or turn more tightly"
        }
        Direction::ToRoot => {
            "obstacles leave no approach to the goal, as the vehicle cannot reverse or turn more tightly"
        }
    };
    Failure::new(Reason::NoPath, message)
}

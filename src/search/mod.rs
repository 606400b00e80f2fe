//! The parts that planners share. A `Search` is one solve in progress, and most steps are its methods.
//!
//! | For | Files |
//! |---|---|
//! | Every solve | `budget`, `parameter`, `progress`, `counted`, `sampler` |
//! | Holding states | `points` and `nearest`, and on them `tree`, `graph` and the `goal_tree` that outlasts a solve |
//! | RRT and its descendants | `extend`, `growth`, `near`, `rewire`; `focus`, `region` and `path_set` aim their samples |
//! | Planners on graphs | `edges`, `graph_growth` (RRG), `roadmap` (PRM), `march` (FMT*) |
//! | Shortest paths | `shortest` (Dijkstra), `lpa` and its `estimates`, `a_star`, `queue` |
//! | `auto`'s first path | `join`, helped by `frontier`, `slide` (arms) and `flood` (curves); `guide` (vehicles) |
//! | Improving a path | `shorten`, `tighten` and `bend` for `auto`, and `shortcut` for the papers' planners |

mod a_star;
mod bend;
mod budget;
mod counted;
mod edges;
mod estimates;
mod extend;
mod flood;
mod focus;
mod frontier;
mod goal_tree;
#[cfg(test)]
mod goal_tree_tests;
mod graph;
mod graph_growth;
mod growth;
mod guide;
mod join;
mod lpa;
mod march;
mod near;
mod nearest;
mod parameter;
mod path_set;
mod points;
mod progress;
mod queue;
mod region;
mod rewire;
mod roadmap;
mod sampler;
mod shortcut;
mod shorten;
mod shortest;
mod slide;
#[cfg(test)]
pub mod testing;
mod tighten;
mod trace;
mod tree;
mod watch;

use rand::SeedableRng;

pub use a_star::lazy_a_star;
pub use budget::{Budget, Clock};
pub use estimates::Estimates;
pub use focus::{EXPLOIT, EXPLORE, Focus, RESET};
pub use goal_tree::GoalTree;
pub use graph::{Edge, Graph, Status};
pub use graph_growth::{GraphGrowth, Sprout};
pub use growth::{Growth, RANGE, Step, ZOOM_AFTER};
pub use join::Join;
pub use lpa::Lpa;
pub use march::Batch;
pub use near::{K, NEAR, NEAR_FACTOR, Near, RADIUS};
pub use nearest::Shortlist;
pub use parameter::{Parameter, Parameters};
pub use path_set::{PathSet, WIDTH};
pub use points::Points;
pub use progress::{Journal, Milestone};
pub use queue::{Key, Queue};
pub use region::{REGION, REGION_SHARE, Region};
pub use rewire::{Link, Neighbourhood};
pub use roadmap::{Learning, Roadmap};
pub use sampler::{GOAL_BIAS, SAMPLER, Sampler, on_unit_sphere, sample_ball};
pub use shortcut::SHORTCUTS;
pub use shortest::ShortestPaths;
pub use trace::Trace;
pub use tree::{Direction, Tree, Vertex};
pub use watch::{Standing, Watch};

use self::counted::Counted;
use self::progress::Progress;
use crate::collision::Validity;
use crate::failure::{Failure, Reason, Result};
use crate::space::{Rng, Space, State};

/// The bytes that one tree or graph may take.
const MEMORY: usize = 180_000_000;

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub start: &'a [f64],
    /// Alternatives, all free.
    pub goals: &'a [State],
    pub seed: u64,
    pub budget: &'a Budget,
}

/// One solve in progress. The shared steps are its methods.
pub struct Search<'a, S: ?Sized = dyn Space + 'a, V: ?Sized = dyn Validity + 'a> {
    pub space: &'a S,
    pub validity: Counted<'a, V>,
    pub start: &'a [f64],
    pub goals: &'a [State],
    pub parameters: Parameters,
    pub seed: u64,
    pub rng: Rng,
    pub clock: Clock<'a>,
    /// Whether trees take only edges with room to spare, not every free one.
    pub wants_room: bool,
    progress: Progress<'a>,
}

impl<'a, S: Space + ?Sized, V: Validity + ?Sized> Search<'a, S, V> {
    pub fn new(space: &'a S, validity: &'a mut V, query: &Query<'a>) -> Self {
        let (rng, clock) = (Rng::seed_from_u64(query.seed), Clock::start(query.budget));
        let (validity, progress) =
            (Counted::new(validity, clock.trace()), Progress::new(query.budget.journal.as_ref()));
        let (Query { start, goals, seed, .. }, parameters) = (*query, Parameters::default());
        Self { space, validity, progress, start, goals, parameters, seed, rng, clock, wants_room: false }
    }

    /// A tree that holds the start alone.
    pub fn start_tree(&self) -> Tree {
        let mut tree = Tree::new(Direction::FromRoot);
        tree.add_root(self.space, self.start);
        tree
    }

    /// A tree that holds the goals alone.
    pub fn goal_tree(&self) -> Tree {
        let mut fresh = GoalTree { tree: Tree::new(Direction::ToRoot), ..GoalTree::default() };
        fresh.root_at(self.space, self.goals);
        fresh.tree
    }

    /// Whether an edge may be part of a tree.
    pub fn accepts(&mut self, from: &[f64], to: &[f64]) -> bool {
        if self.wants_room { self.validity.edge_has_clearance(from, to) } else { self.validity.edge_is_free(from, to) }
    }

    /// The length that no path can beat.
    pub fn least_length(&self) -> f64 {
        self.goals.iter().map(|goal| self.space.distance(self.start, goal)).fold(f64::INFINITY, f64::min)
    }

    /// No way from a state to a goal costs less.
    pub fn heuristic(&self, state: &[f64]) -> f64 {
        self.goals.iter().map(|goal| self.space.least_cost(state, goal)).fold(f64::INFINITY, f64::min)
    }

    pub fn is_goal(&self, state: &[f64]) -> bool {
        self.goals.iter().any(|goal| goal[..] == *state)
    }

    /// Takes an iteration from the budget, or says why there is none.
    pub fn go_on(&mut self, vertices: usize, is_full: bool) -> Result<()> {
        self.report(f64::INFINITY, vertices);
        if is_full {
            let message = format!("no path was found before the search was full, at {vertices} vertices");
            return Err(Failure::new(Reason::NoPath, message));
        }
        self.clock.tick()
    }

    /// A parameter that is a length, or at 0 one that suits the space.
    pub fn length_or(&self, parameter: &Parameter, default: f64) -> f64 {
        Some(self.parameters.number(parameter)).filter(|&given| given > 0.0).unwrap_or(default)
    }

    /// Whether the edge between two states on a free edge is free too. Between curves of nearly equal length,
    /// rounding can choose another for the part than for the whole, so a curved part is tested again.
    fn part_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.space.edges_divide() || self.validity.edge_is_free(from, to)
    }
}

#[cfg(test)]
mod shortest_tests;
#[cfg(test)]
mod sliding_tests;
#[cfg(test)]
mod tests;

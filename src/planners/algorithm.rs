//! The description of a planning algorithm.

use crate::failure::Result;
use crate::search::{GoalTree, Parameter, Roadmap, Search};
use crate::space::State;

/// One row of the table of planners. Each planner's file defines its own.
pub struct Algorithm {
    pub name: &'static str,
    pub about: &'static str,
    pub parameters: &'static [Parameter],
    /// Whether the planner is asymptotically optimal with its default parameters.
    pub is_optimal: bool,
    pub(super) solve: Solve,
}

/// How a planner is called, and what it keeps between solves.
pub enum Solve {
    /// `auto`, which has a version for each kind of problem.
    Auto,
    /// RRT-Connect, which shortens its path with the elastic band if the problem has clearance gradients.
    RrtConnect,
    /// The planner keeps nothing.
    Afresh(fn(&mut Search) -> Result<Vec<State>>),
    /// The planner regrows the goal tree.
    Regrow(RegrowFn),
    /// The planner adds to the roadmap.
    Roadmap(fn(&mut Search, &mut Roadmap) -> Result<Vec<State>>),
}

pub type RegrowFn = fn(&mut Search, &mut GoalTree) -> Result<Vec<State>>;

//! A planner with values for its parameters, and its entry point for each kind of problem.

use std::fmt;
use std::str::FromStr;

use super::algorithm::{Algorithm, RegrowFn, Solve};
use super::auto;
use super::table::ALGORITHMS;
use super::tree::{rrt_connect, rrt_control};
use crate::collision::vehicle::{VehicleChecker, VehicleSpace};
use crate::collision::{ClearanceGradient, Validity};
use crate::failure::{Failure, Reason, Result};
use crate::path::shortcut::{SHORTCUTS, random_shortcuts, shorten, shorten_with_elastic_band};
use crate::search::{GoalTree, Parameters, Query, Search};
use crate::space::{Euclidean, Space, State};

/// An algorithm, with values for its parameters.
///
/// Each `solve_` method returns a path of free edges from exactly the start to exactly one goal. The path is a single
/// state if the start is a goal. Every edge of the goal tree `kept` must be free, so the caller trims it after each
/// change of the scene. The tree keeps what it grew, even if the solve fails.
#[derive(Clone, Copy)]
pub struct Planner {
    pub algorithm: &'static Algorithm,
    parameters: Parameters,
}

impl Planner {
    /// Every planner, with its default parameters.
    pub fn all() -> impl Iterator<Item = Self> {
        ALGORITHMS.iter().map(Self::new)
    }

    fn new(algorithm: &'static Algorithm) -> Self {
        Self { algorithm, parameters: Parameters::new(algorithm.parameters) }
    }

    pub fn name(self) -> &'static str {
        self.algorithm.name
    }

    /// Returns each parameter with its value, as text that `with` takes.
    #[cfg(feature = "ros")]
    pub fn values(self) -> impl Iterator<Item = (&'static crate::search::Parameter, String)> {
        self.parameters.values()
    }

    /// Sets a parameter from a user's text.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self> {
        match self.parameters.set(name, value) {
            Ok(()) => Ok(self),
            Err(failure) => Err(Failure::bad_input(format!("{} {failure}", self.name()))),
        }
    }

    /// Whether the planner makes its path by applying controls, which the result then lists.
    pub fn applies_controls(self) -> bool {
        self.name() == rrt_control::RRT_CONTROL.name
    }

    /// Whether the planner regrows the goal tree. The other planners leave that tree unchanged.
    pub fn keeps_tree(self) -> bool {
        matches!(self.algorithm.solve, Solve::Auto | Solve::Regrow(_))
    }

    /// Plans for an arm that has no path constraints.
    pub fn solve_arm(
        self,
        space: &Euclidean,
        checker: &mut impl ClearanceGradient,
        query: &Query,
        kept: &mut GoalTree,
    ) -> Result<Vec<State>> {
        match self.algorithm.solve {
            Solve::Auto => self.run(space, checker, query, kept, auto::arm::solve),
            Solve::RrtConnect => self.run(space as &dyn Space, checker, query, kept, |search, _| {
                rrt_connect::solve(search, shorten_with_elastic_band)
            }),
            _ => self.solve_dyn(space, checker, query, kept),
        }
    }

    /// Plans for a vehicle on a map.
    pub fn solve_vehicle(
        self,
        space: &VehicleSpace,
        checker: &mut VehicleChecker,
        query: &Query,
        kept: &mut GoalTree,
    ) -> Result<Vec<State>> {
        match self.algorithm.solve {
            Solve::Auto => self.run(space, checker, query, kept, auto::vehicle::solve),
            _ => self.solve_dyn(space, checker, query, kept),
        }
    }

    /// Plans for any other problem. The compiler specialises `auto` for these types.
    pub fn solve_generic(
        self,
        space: &impl Space,
        validity: &mut impl Validity,
        query: &Query,
        kept: &mut GoalTree,
    ) -> Result<Vec<State>> {
        match self.algorithm.solve {
            Solve::Auto => self.run(space, validity, query, kept, auto::generic::solve),
            _ => self.solve_dyn(space, validity, query, kept),
        }
    }

    /// Plans as `solve_generic` does, but by dynamic dispatch, so that each planner is compiled only once.
    pub fn solve_dyn(
        self,
        space: &dyn Space,
        validity: &mut dyn Validity,
        query: &Query,
        kept: &mut GoalTree,
    ) -> Result<Vec<State>> {
        if let Some(path) = self.prepare(space, query, kept)? {
            return Ok(path);
        }
        let mut search = self.search(space, validity, query);
        let mut result = match self.algorithm.solve {
            Solve::Auto => auto::generic::solve(&mut search, kept),
            Solve::RrtConnect => rrt_connect::solve(&mut search, shorten),
            Solve::Afresh(solve) => solve(&mut search),
            Solve::Regrow(solve) => regrow(&mut search, kept, solve),
            Solve::Roadmap(solve) => solve(&mut search, &mut kept.roadmap),
        };
        if let Ok(path) = &mut result {
            random_shortcuts(&mut search, path, self.parameters.count(&SHORTCUTS));
        }
        search.finish(result)
    }

    /// Starts a search by dynamic dispatch, with this planner's parameters.
    pub fn search<'a>(self, space: &'a dyn Space, validity: &'a mut dyn Validity, query: &Query<'a>) -> Search<'a> {
        let mut search = Search::new(space, validity, query);
        search.parameters = self.parameters;
        search
    }

    /// Runs a planner that is compiled for the type of its validity checker.
    fn run<'a, S: Space + ?Sized, V: Validity>(
        self,
        space: &'a S,
        validity: &'a mut V,
        query: &Query<'a>,
        kept: &mut GoalTree,
        solve: impl FnOnce(&mut Search<'a, S, V>, &mut GoalTree) -> Result<Vec<State>>,
    ) -> Result<Vec<State>> {
        if let Some(path) = self.prepare(space, query, kept)? {
            return Ok(path);
        }
        let mut search = Search::new(space, validity, query);
        search.parameters = self.parameters;
        let result = solve(&mut search, kept);
        search.finish(result)
    }

    /// Validates a query, and roots the goal tree at its goals. Returns the path if the start is already a goal.
    fn prepare(self, space: &(impl Space + ?Sized), query: &Query, kept: &mut GoalTree) -> Result<Option<Vec<State>>> {
        if query.goals.is_empty() {
            return Err(Failure::new(Reason::InvalidGoal, "there is no goal"));
        }
        if !query.goals.iter().flatten().chain(query.start).all(|value| value.is_finite()) {
            return Err(Failure::bad_input("the start or a goal is not finite"));
        }
        if self.keeps_tree() {
            kept.tree.set_roots(space, query.goals);
        }
        let start_is_goal = query.goals.iter().any(|goal| goal[..] == *query.start);
        Ok(start_is_goal.then(|| vec![query.start.into()]))
    }
}

/// Regrows the goal tree. A tree that has filled up could never find a path again, so it restarts from its roots.
fn regrow(search: &mut Search, kept: &mut GoalTree, solve: RegrowFn) -> Result<Vec<State>> {
    let result = solve(search, kept);
    if result.is_ok() || !kept.tree.is_full() {
        return result;
    }
    kept.tree.restart();
    kept.forget_shadow();
    solve(search, kept)
}

impl Default for Planner {
    fn default() -> Self {
        Self::new(&ALGORITHMS[0])
    }
}

impl PartialEq for Planner {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name() && self.parameters == other.parameters
    }
}

/// Writes the planner's name, and the parameters that are not at their defaults.
impl fmt::Display for Planner {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())?;
        self.parameters.changed().try_for_each(|(name, value)| write!(f, " {name}={value}"))
    }
}

impl fmt::Debug for Planner {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Planner {
    type Err = Failure;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|planner| planner.name() == name).ok_or_else(|| {
            let names = Self::all().map(Self::name).collect::<Vec<_>>().join(", ");
            Failure::bad_input(format!("unknown planner {name:?}; the planners are {names}"))
        })
    }
}

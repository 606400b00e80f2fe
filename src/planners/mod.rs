//! The planners, one file an algorithm. Each knows only a space and a validity test.
//!
//! A planner's file holds its `Algorithm` and a function over the steps of `search`; `rrt` is a short one to copy. Once
//! it is in `ALGORITHMS`, it serves every kind of robot.

pub mod adapters;
mod afmt;
mod auto;
mod est;
mod fmt_star;
mod fr;
mod fr_gp;
mod gp;
mod gt;
mod gt_gp;
mod lazy_lbt_rrt;
mod lbt_afmt;
mod lbt_rrt;
mod prm;
mod prm_star;
mod rrg;
mod rrt;
mod rrt_connect;
mod rrt_control;
mod rrt_sharp;
mod rrt_sharp_v1;
mod rrt_sharp_v2;
mod rrt_sharp_v3;
mod rrt_smooth;
mod rrt_star;
mod rrt_star_smart;
mod rrt_then_star;
mod sprm;
mod srt;

use std::fmt;
use std::str::FromStr;

use crate::collision::Validity;
use crate::failure::{Failure, Reason, Result};
use crate::search::{GoalTree, Parameter, Parameters, Query, Roadmap, SHORTCUTS, Search};
use crate::space::{Space, State};

/// In the order in which they are listed to users. The first is the default.
#[rustfmt::skip]
static ALGORITHMS: &[Algorithm] = &[
    AUTO,
    rrt::RRT,
    rrt_smooth::RRT_SMOOTH,
    rrt_connect::RRT_CONNECT,
    rrt_control::RRT_CONTROL,
    rrt_star::RRT_STAR,
    rrt_then_star::RRT_THEN_STAR,
    rrt_star_smart::RRT_STAR_SMART,
    est::EST,
    srt::SRT,
    rrg::RRG,
    rrt_sharp::RRT_SHARP,
    rrt_sharp_v1::RRT_SHARP_V1,
    rrt_sharp_v2::RRT_SHARP_V2,
    rrt_sharp_v3::RRT_SHARP_V3,
    lbt_rrt::LBT_RRT,
    lazy_lbt_rrt::LAZY_LBT_RRT,
    prm::PRM,
    sprm::SPRM,
    prm_star::PRM_STAR,
    fmt_star::FMT,
    afmt::AFMT,
    lbt_afmt::LBT_AFMT,
    gp::GP,
    fr::FR,
    fr_gp::FR_GP,
    gt::GT,
    gt_gp::GT_GP,
];

const AUTO: Algorithm = Algorithm {
    name: "auto",
    about: "Two trees, shortening, and a goal tree for repairs",
    parameters: &[auto::REPLAN],
    is_optimal: false,
    solve: Solve::Auto,
};

/// A row of the table. Each planner's file has its own.
pub struct Algorithm {
    pub name: &'static str,
    pub about: &'static str,
    pub parameters: &'static [Parameter],
    /// Whether, with its defaults, its cost tends to the least possible.
    pub is_optimal: bool,
    solve: Solve,
}

/// All but `auto` are compiled once, and reach the space and the validity test through pointers.
enum Solve {
    Auto,
    Afresh(fn(&mut Search) -> Result<Vec<State>>),
    Regrow(Regrow),
    Roadmap(fn(&mut Search, &mut Roadmap) -> Result<Vec<State>>),
}

type Regrow = fn(&mut Search, &mut GoalTree) -> Result<Vec<State>>;

/// An algorithm, with values for its parameters.
#[derive(Clone, Copy)]
pub struct Planner {
    pub algorithm: &'static Algorithm,
    parameters: Parameters,
}

impl Planner {
    /// Each with its defaults.
    pub fn all() -> impl Iterator<Item = Self> {
        ALGORITHMS.iter().map(Self::new)
    }

    fn new(algorithm: &'static Algorithm) -> Self {
        Self { algorithm, parameters: Parameters::new(algorithm.parameters) }
    }

    pub fn name(self) -> &'static str {
        self.algorithm.name
    }

    /// Sets a parameter from a user's text.
    pub fn with(mut self, name: &str, value: &str) -> Result<Self> {
        let set = self.parameters.set(name, value);
        set.map(|()| self).map_err(|failure| Failure::bad_input(format!("{} {failure}", self.name())))
    }

    /// Whether its path is made by applying controls, which the result then lists.
    pub fn applies_controls(self) -> bool {
        self.name() == rrt_control::RRT_CONTROL.name
    }

    /// Whether `solve` regrows the tree that it is given. The others leave it alone.
    pub fn keeps_tree(self) -> bool {
        matches!(self.algorithm.solve, Solve::Auto | Solve::Regrow(_))
    }

    /// A path of free edges from exactly the start to exactly one goal; one state if they are equal. Every edge of
    /// `tree` must be free, so trim it after each change of the world. It keeps what it grew even on failure.
    pub fn solve_generic(
        self,
        space: &impl Space,
        validity: &mut impl Validity,
        query: &Query,
        tree: &mut GoalTree,
    ) -> Result<Vec<State>> {
        if !matches!(self.algorithm.solve, Solve::Auto) {
            return self.solve_dyn(space, validity, query, tree);
        }
        if let Some(path) = self.prepare(space, query, tree)? {
            return Ok(path);
        }
        let search = &mut Search::new(space, validity, query);
        search.parameters = self.parameters;
        let path = auto::solve(search, tree);
        finish(search, path)
    }

    /// As `solve`, with no copy of `auto` compiled for these types.
    pub fn solve_dyn(
        self,
        space: &dyn Space,
        validity: &mut dyn Validity,
        query: &Query,
        tree: &mut GoalTree,
    ) -> Result<Vec<State>> {
        if let Some(path) = self.prepare(space, query, tree)? {
            return Ok(path);
        }
        let search = self.search(space, validity, query);
        match self.algorithm.solve {
            Solve::Auto => run(search, |search| auto::solve(search, tree)),
            Solve::Afresh(solve) => run(search, solve),
            Solve::Regrow(solve) => run(search, |search| regrow(search, tree, solve)),
            Solve::Roadmap(solve) => run(search, |search| solve(search, &mut tree.roadmap)),
        }
    }

    /// Checks a query and roots the tree at its goals. Gives the path if there is nothing to search for.
    fn prepare(self, space: &dyn Space, query: &Query, tree: &mut GoalTree) -> Result<Option<Vec<State>>> {
        if query.goals.is_empty() {
            return Err(Failure::new(Reason::InvalidGoal, "there is no goal"));
        }
        if !query.goals.iter().flatten().chain(query.start).all(|value| value.is_finite()) {
            return Err(Failure::bad_input("the start or a goal is not finite"));
        }
        if self.keeps_tree() {
            tree.root_at(space, query.goals);
        }
        Ok(query.goals.iter().any(|goal| goal[..] == *query.start).then(|| vec![query.start.into()]))
    }

    /// A search whose steps read this planner's parameters.
    pub fn search<'a>(self, space: &'a dyn Space, validity: &'a mut dyn Validity, query: &Query<'a>) -> Search<'a> {
        let mut search = Search::new(space, validity, query);
        search.parameters = self.parameters;
        search
    }
}

fn run(mut search: Search, solve: impl FnOnce(&mut Search) -> Result<Vec<State>>) -> Result<Vec<State>> {
    let mut path = solve(&mut search);
    if let Ok(path) = &mut path {
        search.shortcut(path, search.parameters.count(&SHORTCUTS));
    }
    finish(&mut search, path)
}

/// A kept tree that has filled up could never find a path again, so it starts anew from its roots.
fn regrow(search: &mut Search, kept: &mut GoalTree, solve: Regrow) -> Result<Vec<State>> {
    let path = solve(search, kept);
    if path.is_ok() || !kept.tree.is_full() {
        return path;
    }
    kept.tree.restart();
    kept.forget_shadow();
    solve(search, kept)
}

fn finish<S: Space + ?Sized, V: ?Sized>(search: &mut Search<S, V>, path: Result<Vec<State>>) -> Result<Vec<State>> {
    let space = search.space;
    search.finish(|| path.as_ref().ok().map(|path| space.path_cost(path)));
    search.clock.check_cancel().and(path)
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

/// Its name, and the parameters that are not at their defaults.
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

#[cfg(test)]
mod graph_tests;
#[cfg(test)]
mod table_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod tree_tests;
#[cfg(test)]
mod vehicle_tests;

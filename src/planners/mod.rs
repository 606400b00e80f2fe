//! The planners.
//!
//! | Module | Holds |
//! |---|---|
//! | `auto` | The default planner, with one version for arms, one for vehicles and one for all other problems |
//! | `hybrid_astar` | Hybrid A*, which gives the vehicle's `auto` most of its paths |
//! | `tree` | RRT, RRT* and the other published planners that grow trees |
//! | `graph` | PRM, RRG, FMT* and the other published planners that build graphs |
//! | `algorithm`, `table`, `planner` | What describes a planner, the list of them all, and the entry points |
//!
//! `docs/adding-a-planner.md` shows how to add one.

mod algorithm;
mod auto;
#[cfg(test)]
mod goal_tree_tests;
mod graph;
mod hybrid_astar;
mod planner;
mod table;
#[cfg(test)]
mod table_tests;
#[cfg(test)]
mod tests;
mod tree;
#[cfg(test)]
mod vehicle_tests;

pub use planner::Planner;

//! `auto`, the default planner. It repairs the previous path or finds a new one, improves that path for as long as the
//! budget allows, and keeps it in the goal tree for the next replan.
//!
//! Read `arm`, `vehicle` or `generic` first: each is the whole planner for one kind of problem. The other modules hold
//! their steps.

pub mod arm;
pub mod generic;
pub mod vehicle;

mod frontier;
mod hints;
mod improve;
mod keep;
mod lattice;
mod sampling;
mod settings;
mod tangent;
mod turnaround;
mod two_trees;

#[cfg(test)]
mod tests;

pub use settings::AUTO;

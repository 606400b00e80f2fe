//! The published planners that grow trees. Each has a file, and the private modules hold the steps that they share.

pub mod est;
pub mod fr;
pub mod fr_gp;
pub mod gp;
pub mod gt;
pub mod gt_gp;
pub mod rrt;
pub mod rrt_connect;
pub mod rrt_control;
pub mod rrt_smooth;
pub mod rrt_star;
pub mod rrt_star_smart;
pub mod rrt_then_star;

mod focus;
mod path_set;
mod region;
mod rewire;

#[cfg(test)]
mod rewire_tests;
#[cfg(test)]
mod tests;

#[cfg(test)]
pub use rewire::Rewiring;

//! Bidirectional Hybrid A* (Dolgov, Thrun, Montemerlo and Diebel, 2008) for a vehicle on a map.
//!
//! A cost-to-go heuristic on a coarse grid estimates the distance to the goal around the obstacles. It guides a tree of
//! motion primitives from the start. A second heuristic and tree do the same from the goal, so the manoeuvre at each end
//! is found by a tree that begins there. An analytic expansion joins the two trees.
//!
//! The search only proposes poses. String pulling then joins them by the space's own edges, and proves each one free.

mod bidirectional;
mod coarse_grid;
mod cost_to_go;
mod open_list;
mod plan;
mod primitives;
#[cfg(test)]
mod tests;
mod tree;

pub use plan::{plan, plan_at_scale};

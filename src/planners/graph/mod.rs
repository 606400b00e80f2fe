//! The published planners that build graphs. Each has a file, and the private modules hold the steps that they share.

pub mod afmt;
pub mod fmt_star;
pub mod lazy_lbt_rrt;
pub mod lbt_afmt;
pub mod lbt_rrt;
pub mod prm;
pub mod prm_star;
pub mod rrg;
pub mod rrt_sharp;
pub mod rrt_sharp_v1;
pub mod rrt_sharp_v2;
pub mod rrt_sharp_v3;
pub mod sprm;
pub mod srt;

mod batch;
mod best_path;
mod growth;
mod near_edges;
mod roadmap_query;

#[cfg(test)]
mod tests;

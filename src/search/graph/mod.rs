//! Directed graphs, and algorithms for their shortest paths.

mod dijkstra;
mod directed;
mod estimates;
mod lazy_a_star;
mod lpa_star;
mod queue;
mod roadmap;
#[cfg(test)]
mod tests;

pub use dijkstra::ShortestPaths;
pub use directed::{EdgeId, EdgeStatus, Graph, GraphEdge};
pub use estimates::CostEstimates;
pub use lazy_a_star::lazy_a_star;
pub use lpa_star::LpaStar;
pub use queue::{QueueKey, VertexQueue};
pub use roadmap::Roadmap;

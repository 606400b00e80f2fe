//! The data structures and steps that several planners share.
//!
//! | Module | Holds |
//! |---|---|
//! | `context` | `Search`: the problem, random stream and clock of one solve |
//! | `budget`, `parameter` | The limits of a solve, and the parameters of planners |
//! | `states`, `nearest`, `near` | Stored states, nearest-neighbour search, and the rules that size a near set |
//! | `tree`, `growth`, `goal_tree` | Search trees, RRT's growth loop, and the tree that is kept between replans |
//! | `graph` | Directed graphs and their shortest paths |
//! | `sampler` | Uniform, Halton, informed, Gaussian and bridge sampling |
//! | `telemetry` | What benchmarks, pictures and the progress bar see of a search |

mod budget;
mod context;
mod direction;
mod goal_tree;
mod graph;
mod growth;
mod near;
mod nearest;
mod parameter;
mod sampler;
mod states;
mod telemetry;
#[cfg(test)]
pub mod testing;
mod tree;

pub use budget::{Budget, Clock};
pub use context::{Query, RANGE, Search};
pub use direction::Direction;
pub use goal_tree::GoalTree;
pub use graph::{
    CostEstimates, EdgeId, EdgeStatus, Graph, GraphEdge, LpaStar, QueueKey, Roadmap, ShortestPaths, VertexQueue,
    lazy_a_star,
};
pub use growth::{Extension, Growth, ZOOM_AFTER, max_step};
pub use near::{K, NEAR, NEAR_FACTOR, NearRule, RADIUS};
pub use nearest::{NearestIndex, Neighbour, NeighbourList};
pub use parameter::{Parameter, Parameters};
pub use sampler::{GOAL_BIAS, SAMPLER, Sampler, on_unit_sphere, sample_ball};
pub use states::{StateStore, Vertex};
pub use telemetry::{Journal, Milestone, SearchStatus, Trace, Watch};
pub use tree::Tree;

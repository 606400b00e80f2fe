//! What can be seen of a search from outside: its counts, its progress, and the edges that it has explored.

mod counting;
mod journal;
mod trace;
mod watch;

pub use counting::CountingValidity;
pub use journal::{Journal, Milestone, ProgressRecorder};
pub use trace::Trace;
pub use watch::{SearchStatus, Watch};

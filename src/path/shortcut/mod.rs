//! Path shortening by local changes.

mod greedy;
mod random;
mod string_pulling;

pub use greedy::{perturb, shorten, shorten_with_elastic_band};
pub use random::{SHORTCUTS, random_shortcuts};
pub use string_pulling::pull_string;

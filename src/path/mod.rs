//! Operations on a path that has already been found.
//!
//! | Module | Does |
//! |---|---|
//! | `objective` | Compares the cost of a path with that of a changed one |
//! | `shortcut` | Shortens a free path by local changes |
//! | `elastic_band` | Shortens a free path by moving all its waypoints at once |
//! | `deform` | Repairs a blocked path by moving it off the obstacle |

mod curve_path;
pub mod deform;
pub mod elastic_band;
pub mod objective;
pub mod shortcut;

#[cfg(test)]
pub use curve_path::CurvePath;

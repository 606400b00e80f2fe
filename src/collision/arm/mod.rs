//! Collision tests for arms, in three tiers.
//!
//! A motion is cut into spans (`curve`). The `screen` clears most of them, many at once, with spheres that enclose the
//! links and the convex cells that those stand for. The `exact` tier judges the rest on the real shapes, and the
//! `proof` halves a span that neither can clear. Both test all that a link sweeps during a span, so no gap is left
//! between samples.
//!
//! An `ArmModel` is prepared once for a robot. An `ArmChecker` serves one request in one scene, for which it makes a
//! `chain` of the joints that move and a `layout` of the pairs that must stay apart. Begin reading at `checker`.

mod chain;
mod checker;
mod clearance;
mod corridor;
mod curve;
mod escape;
mod exact;
mod layout;
mod level;
mod model;
mod obstacles;
mod pair_table;
mod proof;
mod rigid;
mod screen;
mod self_filter;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;

pub use checker::{ArmChecker, Contact, Margin};
pub use corridor::PathConstraintChecker;
pub use curve::{Curve, Line, Span, Travel};
pub use level::{check_level, level};
pub use model::ArmModel;

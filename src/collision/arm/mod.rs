//! Continuous collision detection for arms.
//!
//! # How the proof works
//!
//! 1. The motion is cut into short *spans* (`curve`). Over one span, each joint moves almost linearly.
//! 2. Forward kinematics gives each link its pose and its twist in the middle of the span (`chain`). To first order,
//!    each point of the link then sweeps a straight segment. Taylor's remainder bounds how far the true motion departs
//!    from that segment. This *linearisation error bound* is added to the required clearance. It shrinks with the
//!    square of the span's length.
//! 3. The `broad_phase` tests swept bounding spheres, with one span in each SIMD lane. For each pair and span, it
//!    either clears the pair, reports a hit, or lists it as a *candidate pair*.
//! 4. The `narrow_phase` tests each candidate pair on the real shapes. It uses GJK to look for a plane that separates
//!    the swept shape from the other one.
//! 5. If no such plane is found although the pair is apart in the middle of the span, the span is split in two, and the
//!    narrow phase tests both halves (`bisection`).
//!
//! # Where to begin
//!
//! An [`ArmModel`] is prepared once for a robot. An [`ArmChecker`] serves one request in one scene. It builds the
//! `chain` of the joints that move, and the `collision_pairs` that must stay apart. Begin reading at `checker`.

mod bisection;
mod body;
mod broad_phase;
mod chain;
mod checker;
mod clearance_gradient;
mod collision_pairs;
mod contact;
mod curve;
mod margin;
mod model;
mod narrow_phase;
mod nearest_pair;
mod obstacles;
mod pair_query;
mod pair_table;
mod path_constraints;
mod self_filter;
mod simd_level;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod transform;

pub use checker::ArmChecker;
pub use contact::Contact;
pub use curve::{JointCurve, JointLine, JointMotionBound, Span};
pub use margin::Margin;
pub use model::ArmModel;
pub use path_constraints::PathConstraintChecker;
pub use simd_level::{check_simd_level, simd_level};

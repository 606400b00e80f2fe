//! The immutable robot model: links, joints, limits, groups, constraints and kinematics.

mod constraint;
mod contacts;
mod fit;
mod ik;
mod kinematics;
mod least_squares;
mod robot;
mod semantics;
mod srdf_queries;
#[cfg(test)]
mod tests;

pub use constraint::{Attitude, FULL_USAGE, LinearisedMotion, LinkConstraint, Parameterization, Region, Zone};
pub use ik::IkSolver;
pub use robot::{Joint, JointKind, Limits, Link, Mimic, Robot};
pub use semantics::{Group, NamedState, Semantics, VirtualJoint};

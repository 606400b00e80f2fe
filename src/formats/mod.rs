//! Reading files into the model's types. Readers return their warnings and print nothing.

mod collada;
mod joint_limits;
mod mesh;
mod packages;
mod robot;
mod srdf;
mod text;
mod urdf;
mod xml;

pub use joint_limits::{JointLimits, LimitOverride};
pub use robot::{RobotFiles, RobotText};

//! Sampling strategies. `Sampler` draws from the one that the parameter `sampler` names.

mod ball;
mod halton;
mod informed;
mod narrow;
mod sequence;
#[cfg(test)]
mod tests;

pub use ball::{on_unit_sphere, sample_ball};
pub use sequence::{GOAL_BIAS, SAMPLER, Sampler};

//! Turns paths into motions in time.
//!
//! An arm's motion is a [`Spline`] in `joint` space. A `vehicle`'s motion is a [`Route`].

mod joint;
mod vehicle;

#[cfg(test)]
pub use joint::testing;
pub use joint::{CurveValidator, GivenPoint, GivenTrajectory, Knot, Slowdown, Spline};
pub use joint::{brake, glide, stopping_time, time_parameterize, time_parameterize_within};
pub use vehicle::Route;

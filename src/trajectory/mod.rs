//! From paths to motions in time: rounding corners, timing, splicing and braking.
//!
//! An arm's motion is a `Spline`. `blend` rounds a path's corners, `timing` finds the fastest run along that curve, and
//! `retime` places the knots. A vehicle's motion is a `Route`.

mod blend;
mod brake;
mod given;
#[cfg(test)]
mod past_tests;
mod retime;
mod route;
mod segment;
mod spline;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod timing;

pub use blend::{CurveValidator, follow, time_parameterize_within};
pub use brake::{brake, stopping_time};
pub use given::{Given, GivenPoint};
pub use route::Route;
pub use spline::{Knot, Spline};

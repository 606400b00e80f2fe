//! The trajectories of an arm, which are cubic splines in joint space.
//!
//! `parameterize` turns a path into a trajectory in four steps:
//!
//! 1. `blend` replaces each corner of the path with a parabola, which is as wide as the obstacles allow.
//! 2. `toppra` finds the time-optimal parameterisation of that curve within the joints' limits, by TOPP-RA.
//! 3. `knots` samples the timed curve into the `spline` that a controller will interpolate.
//! 4. A `validator` proves that spline, because it is the curve that the arm really follows.
//!
//! `brake` stops a trajectory along its own path. `given` takes in a trajectory that another program has made.
//! `slowdown` retimes one as speed scaling does, and `glide` leads to a goal that is near.

mod blend;
mod brake;
mod given;
mod glide;
mod knots;
mod parameterize;
mod segment;
mod slowdown;
mod spline;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod toppra;
mod validator;

pub use brake::{brake, stopping_time};
pub use given::{GivenPoint, GivenTrajectory};
pub use glide::glide;
pub use parameterize::{time_parameterize, time_parameterize_within};
pub use slowdown::Slowdown;
pub use spline::{Knot, Spline};
pub use validator::CurveValidator;

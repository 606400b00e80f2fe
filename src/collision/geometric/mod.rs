//! Continuous collision detection in the geometric worlds of the planning literature.
//!
//! A [`World`] has boxes, balls and polygons as obstacles, and its lengths have no unit. Each kind of robot has its own
//! checker:
//!
//! | Robot | Checker | Method |
//! |---|---|---|
//! | A point or a disc on straight lines | `line_checker` | Closed form |
//! | A point or a disc on Dubins curves | `curve_checker` | The closed form that vehicles use |
//! | Rigid bodies | `body_checker` | Conservative advancement |

mod body_checker;
mod convex_piece;
mod cost_zones;
mod curve_checker;
mod line_checker;
mod shape;
#[cfg(test)]
mod tests;
mod world;
mod world_bounds;

pub use body_checker::body_reach;
pub use cost_zones::CostZone;
pub use shape::{WorldShape, enclosing_points};
pub use world::{Obstacles, World, WorldRobot};

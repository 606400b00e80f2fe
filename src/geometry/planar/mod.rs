//! Geometry in the plane: line segments, axis-aligned boxes and the outlines of flat shapes.

mod bounds;
mod outline;
mod side;

pub use bounds::Bounds;
pub use outline::Outline;
pub use side::{Side, nearest_point_on, side_in_frame, squared_distance_between, squared_distance_to_point};

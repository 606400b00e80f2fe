//! Path deformation: repairs a blocked path by the smallest change that clears the obstacle.
//!
//! The smallest change passes the obstacle on the side where the path already is. So successive repairs keep to one
//! side of a moving obstacle, where new searches might take a different side each time.

mod gradient;
mod remainder;
mod sidestep;
mod via_point;

pub use gradient::push_along_gradient;
pub use sidestep::sidestep;
pub use via_point::insert_via_point;

//! The motions of a vehicle.

mod route;

pub use route::Route;

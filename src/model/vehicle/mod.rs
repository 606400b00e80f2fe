//! The model of a vehicle on a floor: its `footprint`, and its `drive`, which says how it can move.

mod drive;
mod footprint;

pub use drive::{DEFAULT_COST_WEIGHT, VehicleModel};
pub use footprint::FootprintShape;

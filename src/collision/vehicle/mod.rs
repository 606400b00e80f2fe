//! Continuous collision detection for vehicles on a floor.
//!
//! # How the proof works
//!
//! 1. A [`CollisionMap`] holds a scene in two dimensions. The map becomes the walls between its free and its blocked
//!    cells (`grid_walls`). Each object becomes the outline of its `projection` onto the floor.
//! 2. A [`VehicleChecker`] tests the footprint where a curve starts, and then cuts the curve into short arcs and lines.
//! 3. For each of those, the broad phase looks up the walls and outlines that lie near the box round the motion.
//! 4. The narrow phase tests each of their sides against the moving footprint, in closed form (`sweep`).
//!
//! On a costmap, the vehicle's origin must also keep out of the `inscribed_cells`. `cut_off` proves that a goal cannot
//! be reached at all. `signed_distance` and `narrow_passage` only guide a search, and prove nothing.
//! `overlap_exit` leads out of a start that is not free, and `overlap` proves that this deepens no overlap.

mod checker;
mod collision_map;
mod contact;
mod cut_off;
mod grid_walls;
mod inscribed_cells;
mod margin;
mod narrow_passage;
mod overlap;
mod overlap_exit;
#[cfg(test)]
mod overlap_tests;
mod projected_objects;
mod projection;
mod signed_distance;
mod space;
mod sweep;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod wall_tile;

pub use checker::VehicleChecker;
pub use collision_map::CollisionMap;
pub use contact::VehicleContact;
pub use overlap_exit::{OverlapExit, find_overlap_exit};
pub use projection::project;
pub use space::VehicleSpace;
pub use sweep::Sweep;

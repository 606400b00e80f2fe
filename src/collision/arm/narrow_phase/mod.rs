//! The narrow phase: whether two real shapes, of which one may be swept along its twist, keep a clearance.
//!
//! `gjk` looks for a plane that separates two convex sets. A primitive is convex as it is (`solid`). A mesh is a tree
//! of convex hulls down to its triangles (`hull_tree`), and voxels are a tree of boxes. `solid_pair` descends those
//! trees until every pair of convex parts is separated.

mod gjk;
mod hull_tree;
mod solid;
mod solid_pair;

pub use gjk::find_separating_axis;
pub use hull_tree::HullTree;
pub use solid::{CollisionSolid, PlacedSolid};
pub use solid_pair::{ShapeDetail, SolidAtPose, SolidPair};

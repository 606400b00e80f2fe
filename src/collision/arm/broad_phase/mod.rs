//! The broad phase: forward kinematics and swept sphere tests for many spans at once, in single precision.
//!
//! Each SIMD lane holds one span of a `batch`. The `kernel` tests each pair at ever finer levels, and stops at the
//! first level that clears it:
//!
//! 1. The outer sphere of a body is tested against the obstacles' `box_tree`, and against the other bodies' spheres.
//! 2. The `traversal` tests the body's `sphere_tree` against the obstacle's `bounding_shape`, against its voxels, or
//!    against the other body's sphere tree.
//! 3. Each leaf sphere stands for a convex *cell* of the link (`sphere_cover`). The cell's corners are tested last.
//!
//! Each leaf also has an *inner sphere*, which lies inside the link. If that overlaps the other side, the pair surely
//! collides, and the broad phase reports a hit. A pair that is neither cleared nor hit becomes a candidate pair for
//! the narrow phase.

mod batch;
mod bounding_shape;
mod box_tree;
mod kernel;
mod lanes;
mod polytope;
mod sphere_cover;
mod sphere_tree;
mod traversal;

pub use batch::{BatchQuery, BroadPhaseHit, CandidatePolicy, SpanBatch, WantedHit};
pub use bounding_shape::BoundingShape;
pub use box_tree::{BoxEntry, BoxTree};
pub use kernel::BroadPhase;
pub use lanes::{MAX_LANES, PoseColumns, pose_columns};
pub use sphere_tree::{BoundingSphere, SphereTree};

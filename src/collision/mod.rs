//! Collision checking: whether states and whole motions are free of contact.
//!
//! What Umbra calls a *proof* is continuous collision detection. It shows that a motion keeps a required clearance at
//! every point, and not only at samples. A proof is conservative: it may refuse a motion that is only just free, but it
//! accepts none that is not.
//!
//! Planners see only the trait [`Validity`]. Each kind of robot has its own checker behind that trait, and the page of
//! each module says how its proof works:
//!
//! - [`arm`] sweeps the links of an arm through a scene, in a broad phase and a narrow phase.
//! - [`vehicle`] sweeps a footprint over a 2-D collision map, in closed form.
//! - [`geometric`] serves the points and the rigid bodies of the planning literature's test problems.

pub mod arm;
mod clearance;
pub mod geometric;
mod validity;
pub mod vehicle;

pub use clearance::bisect_clearance;
pub use validity::{ClearanceGradient, Obstruction, Validity};

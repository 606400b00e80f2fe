//! The clearances that a vehicle's proof can require, in metres.

/// Anything nearer than this is in contact. It covers rounding, and the small error at the end of a Dubins curve.
pub const CONTACT_DISTANCE: f64 = 1e-4;

/// Shortened paths keep this clearance, except near a start or a goal that has less.
pub const PREFERRED_CLEARANCE: f64 = 0.02;

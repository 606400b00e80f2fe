//! The clearances that a proof can require. All are in metres, and they cover rounding only.

/// Shortcuts and wide corners keep this clearance, and so does the search while that is easy.
pub const PREFERRED_CLEARANCE: f64 = 3e-3;

/// A state or an edge is free if it keeps this clearance.
pub const FREE_CLEARANCE: f64 = 1e-4;

/// Two things that are nearer than this are in contact, even at a start or a goal.
pub const CONTACT_DISTANCE: f64 = 1e-5;

/// Which clearance a proof requires.
///
/// Each margin is smaller than the one before it. So rounding cannot lose a path that was found with one margin, when
/// its trajectory is proven with the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Margin {
    /// Shortcuts keep 3 mm. The broad phase may refuse a curve that keeps a few millimetres more.
    Preferred,
    /// The search keeps 0.1 mm.
    Free,
    /// The curve that is published keeps half of that.
    Trajectory,
    /// A published curve that is checked again, after the scene has changed, keeps a twentieth of it.
    Watch,
}

impl Margin {
    /// Returns the clearance that is required of a pair that can give at most `available`.
    pub(super) fn clearance(self, available: f64) -> f64 {
        let free = FREE_CLEARANCE.min(available);
        match self {
            Self::Preferred => PREFERRED_CLEARANCE.min(available),
            Self::Free => free,
            Self::Trajectory => 0.5 * free,
            Self::Watch => 0.05 * free,
        }
    }
}

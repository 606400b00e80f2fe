//! The proof that a curve must pass before an arm may follow it.

use crate::collision::arm::{ArmChecker, JointCurve, Margin};

/// Proves curves in joint space, against obstacles and perhaps also against path constraints.
pub trait CurveValidator {
    /// Returns whether the curve is proven to keep a margin at every point.
    fn passes(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> bool;

    /// Says in words why the curve does not pass, or returns `None` if it passes.
    fn objection(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Option<String>;
}

impl CurveValidator for ArmChecker<'_> {
    fn passes(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> bool {
        self.keeps_margin(curve, margin)
    }

    fn objection(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Option<String> {
        self.prove(curve, margin).err().map(|contact| contact.to_string())
    }
}

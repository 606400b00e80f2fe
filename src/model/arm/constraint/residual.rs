//! The quantities in which position and orientation constraints are both measured.

use parry3d_f64::math::Vector;

/// No pose is exact, so a tolerance is at least this many metres or radians.
pub(super) const LEAST_TOLERANCE: f64 = 1e-6;

/// The motion of a link about a pose, linearised, while a parameter τ runs from −1 to 1. The default is no motion.
#[derive(Clone, Copy, Debug, Default)]
pub struct LinearisedMotion {
    /// The velocity of the constrained point at τ = 0.
    pub velocity: Vector,
    /// The linearisation error bound: the point is within this distance of where τ · `velocity` takes it.
    pub position_error: f64,
    /// The link's angular velocity at τ = 0.
    pub spin: Vector,
    /// How far the joints turn in a unit of τ at their constant rates, in radians summed over the joints.
    pub turn: f64,
    /// How far the joints deviate from those constant rates, in the same measure.
    pub turn_error: f64,
}

/// An error that should be zero, and its gradients by the constrained point's velocity and the link's angular velocity.
#[derive(Clone, Copy, Debug, Default)]
pub struct Residual {
    pub error: f64,
    pub by_velocity: Vector,
    pub by_spin: Vector,
}

/// Returns how far a value lies beyond ± `bound`. A bound of zero is an equation, which counts even where it is met.
pub(super) fn excess(value: f64, bound: f64) -> Option<f64> {
    (value.abs() >= bound).then(|| value - bound.copysign(value))
}

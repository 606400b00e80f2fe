//! A robot apart from any goal. This is all that braking needs.

use std::sync::Arc;

use crate::collision::arm::ArmModel;
use crate::model::arm::Limits;
use crate::trajectory::{Route, Slowdown, Spline, brake};

pub trait MovingRobot {
    type Motion: Clone;

    /// Returns a motion that equals `motion` up to the time `at`, and then brakes along the same path.
    fn brake(&self, motion: &Self::Motion, at: f64) -> Self::Motion;

    /// Returns a motion as it runs under speed scaling. Only an arm's controller scales its motion.
    fn slowed(motion: &Self::Motion, _: Slowdown) -> Self::Motion {
        motion.clone()
    }

    /// Whether the two move the same joints, so that a motion of one can continue a motion of the other.
    fn is_same_group(&self, _: &Self) -> bool {
        true
    }
}

/// The joints of an arm that one motion moves.
#[cfg_attr(not(feature = "ros"), allow(dead_code))]
pub struct ArmGroup {
    pub model: Arc<ArmModel>,
    /// The joints' indices in the robot, in the order of the motion's columns.
    pub joints: Vec<usize>,
    /// The positions of all the robot's joints when the motion was planned.
    pub positions: Vec<f64>,
    pub(super) limits: Vec<Limits>,
}

impl MovingRobot for ArmGroup {
    type Motion = Spline;

    fn brake(&self, motion: &Spline, at: f64) -> Spline {
        brake(motion, at, &self.limits)
    }

    fn slowed(motion: &Spline, slowdown: Slowdown) -> Spline {
        motion.slowed(slowdown)
    }

    fn is_same_group(&self, other: &Self) -> bool {
        self.joints == other.joints
    }
}

pub struct MovingVehicle {
    /// In m/s.
    pub(super) speed: f64,
    /// When braking, in m/s².
    pub(super) deceleration: f64,
}

impl MovingVehicle {
    /// The braking distance, as a time on a route. A route's times assume full speed, at which that distance takes
    /// half the braking time.
    pub(super) fn time_to_stop(&self) -> f64 {
        0.5 * self.speed / self.deceleration
    }
}

impl MovingRobot for MovingVehicle {
    type Motion = Route;

    fn brake(&self, motion: &Route, at: f64) -> Route {
        motion.cut(at + self.time_to_stop())
    }
}

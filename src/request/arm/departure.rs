//! Where a moving arm leaves its old motion for a new path.

use std::f64::consts::PI;

use super::problem::ArmProblem;
use super::validity::ArmValidity;
use crate::collision::Validity;
use crate::space::{Space, State};
use crate::trajectory::{Knot, Spline, brake, stopping_time};

/// The lengths of lead-in that are tried, in braking distances. A longer one keeps more speed through the turn.
const LEAD_IN_LENGTHS: [f64; 2] = [1.35, 1.05];

/// A lead-in must be longer than this, in joint space.
const MIN_LEAD_IN: f64 = 1e-4;

/// If no lead-in is free, the arm first brakes along its old path for these shares of the time that a stop takes.
const BRAKING_SHARES: [f64; 2] = [0.35, 0.7];

/// The point at which a new path takes over from the old motion.
pub struct Departure {
    /// The motion that the arm follows until then.
    pub motion: Spline,
    /// The time, the position and the velocity there.
    pub knot: Knot,
    /// If the arm is moving there, its new path begins with a lead-in: a straight edge along its velocity, on which it
    /// could stop. This is the end of that edge.
    pub lead_in: Option<State>,
}

impl ArmProblem {
    /// Finds a departure at the time `at` or soon after. The arm slows down on its old path only as much as it must.
    pub(super) fn departure(&self, motion: &Spline, at: f64, validity: &mut ArmValidity) -> Departure {
        let knot = motion.cut_point(at);
        if knot.speed() > 0.0
            && let Some(lead_in) = self.lead_in(&knot, validity)
        {
            return Departure { motion: motion.clone(), knot, lead_in: Some(lead_in) };
        }
        let braking = brake(motion, at, &self.limits);
        let stop = braking.end().clone();
        if stop.time > knot.time {
            for share in BRAKING_SHARES {
                let slower = braking.cut_point(knot.time + share * (stop.time - knot.time));
                if let Some(lead_in) = self.lead_in(&slower, validity) {
                    return Departure { motion: braking, knot: slower, lead_in: Some(lead_in) };
                }
            }
        }
        Departure { motion: braking, knot: stop, lead_in: None }
    }

    /// Finds the end of a free lead-in from a moving state.
    fn lead_in(&self, knot: &Knot, validity: &mut ArmValidity) -> Option<State> {
        // A new goal may ask for a lower speed than the arm has.
        if knot.velocity.iter().zip(&self.scaled_limits).any(|(velocity, limits)| velocity.abs() > limits.velocity) {
            return None;
        }
        let ahead = |braking_distances: f64| -> State {
            let seconds = 0.5 * braking_distances * stopping_time(knot, &self.scaled_limits);
            knot.position.iter().zip(&knot.velocity).map(|(position, velocity)| position + velocity * seconds).collect()
        };
        // An edge takes a continuous joint the short way round, so it cannot turn the joint by half a turn or more.
        let is_reachable = |end: &State| {
            self.limits.iter().enumerate().all(|(column, limits)| {
                (limits.lower..=limits.upper).contains(&end[column]) && (end[column] - knot.position[column]).abs() < PI
            })
        };
        LEAD_IN_LENGTHS.into_iter().map(ahead).find(|end| {
            is_reachable(end)
                && self.space.distance(&knot.position, end) > MIN_LEAD_IN
                && validity.edge_is_free(&knot.position, end)
        })
    }
}

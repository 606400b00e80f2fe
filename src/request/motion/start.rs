//! A request's start state.

use super::joint::unit_hint;
use crate::failure::{Failure, Reason, Result};
use crate::hints::{did_you_mean, nearest};
use crate::model::arm::{Joint, Robot};
use crate::scene::StateUpdate;

/// How far past a limit a measured start may lie, in radians or metres.
pub const DEFAULT_START_TOLERANCE: f64 = 0.05;

impl StateUpdate {
    /// Returns the positions of all joints: this state's where it has them, and otherwise those of `current`.
    ///
    /// Clients copy a state from `joint_states`, which may name joints that the URDF lacks. Such a name is passed over,
    /// unless it looks like a typo for a joint that is left out, or the state leaves out most of the robot.
    pub fn laid_over(&self, robot: &Robot, current: &[f64]) -> Result<Vec<f64>> {
        let mut positions = current.to_vec();
        let unknown = robot.overlay(&mut positions, &self.names, &self.positions)?;
        if unknown.is_empty() {
            return Ok(positions);
        }
        let independent = robot.joints.iter().filter(|joint| joint.is_independent()).map(|joint| joint.name.as_str());
        let is_stated = |name: &&str| self.names.iter().any(|stated| stated == name);
        let (stated, omitted): (Vec<_>, Vec<_>) = independent.partition(is_stated);
        let omits_most = omitted.len() > stated.len();
        let is_typo = |name: &str| nearest(name, omitted.clone()).is_some();
        if let Some(name) = unknown.into_iter().find(|name| omits_most || is_typo(name)) {
            let hint = did_you_mean(name, omitted);
            return Err(Failure::bad_input(format!("the robot has no joint {name:?}{hint}")));
        }
        Ok(positions)
    }
}

/// Refuses a start that is more than `tolerance` past a hard limit, and warns of one that is so far past a soft limit.
pub(super) fn check_start_position(
    joint: &Joint,
    position: f64,
    tolerance: f64,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let name = &joint.name;
    let soft = position.clamp(joint.limits.lower, joint.limits.upper);
    let hard = position.clamp(joint.hard_limits[0], joint.hard_limits[1]);
    let excess = (position - hard).abs();
    if excess <= tolerance {
        if (position - soft).abs() > tolerance {
            warnings.push(format!("joint {name:?} starts at {position}, past its soft limit of {soft}"));
        }
        return Ok(());
    }
    let hint = unit_hint(joint, position);
    let message = format!("joint {name:?} starts at {position}, which is {excess:.6} past its limit of {hard}{hint}");
    Err(Failure::new(Reason::StartOutOfBounds, message))
}

//! Constraints on single joints, in a goal and along a path.

use std::f64::consts::{PI, TAU};

use super::constraints::{JointConstraint, invalid_goal};
use super::task::JointGoal;
use crate::failure::{Failure, Reason, Result};
use crate::geometry::check_coordinates;
use crate::hints::{DEGREES, MILLIMETRES, looks_like_degrees};
use crate::model::arm::{Joint, JointKind, Robot};
use crate::space::Axis;

/// A joint that is not planned may miss its goal by this much beyond the tolerance, which allows for sensor noise.
const UNPLANNED_SLACK: f64 = 1e-3;

/// A constraint that is missed by no more than this rounding error still holds.
pub(super) const ROUNDING: f64 = 1e-12;

/// Returns a goal for each planned joint. A joint that no constraint names may end anywhere, and prefers its start.
pub(super) fn joint_goals(
    constraints: &[JointConstraint],
    robot: &Robot,
    planned: &[usize],
    start: &[f64],
    warnings: &mut Vec<String>,
) -> Result<Vec<JointGoal>> {
    let mut goals: Vec<Option<JointGoal>> = vec![None; planned.len()];
    let mut end = start.to_vec();
    let mut unplanned = Vec::new();
    for constraint in constraints {
        let joint = constraint.checked_joint(robot)?;
        let Some(column) = column_of(joint, planned) else {
            unplanned.push((joint, constraint));
            continue;
        };
        constraint.check_unit(&robot.joints[joint], warnings)?;
        let goal = constraint.goal_within_limits(&robot.joints[joint], warnings);
        if goals[column].replace(goal).is_some_and(|earlier| earlier != goal) {
            return Err(invalid_goal(format!("the goal names joint {:?} twice", constraint.joint)));
        }
        end[joint] = goal.target;
    }
    for (joint, constraint) in unplanned {
        constraint.check_unplanned(&robot.joints[joint], robot.position_of(joint, &end))?;
        // A mimic joint meets its constraint only if its leader stays, so a leader that has no goal gets that one.
        if let Some(column) = column_of(robot.leader(joint), planned) {
            let target = end[planned[column]];
            goals[column].get_or_insert(JointGoal { target, lower: target, upper: target });
        }
    }
    let anywhere = |joint: usize| {
        let limits = robot.joints[joint].limits;
        JointGoal { target: start[joint].clamp(limits.lower, limits.upper), lower: limits.lower, upper: limits.upper }
    };
    Ok(goals.into_iter().zip(planned).map(|(goal, &joint)| goal.unwrap_or_else(|| anywhere(joint))).collect())
}

/// Returns for each planned joint the range that path constraints leave to it, if they constrain it or its mimics.
pub(super) fn joint_ranges(
    constraints: &[JointConstraint],
    robot: &Robot,
    planned: &[usize],
    start: &[f64],
) -> Result<Vec<Option<[f64; 2]>>> {
    let mut ranges = vec![None; planned.len()];
    for constraint in constraints {
        let index = constraint.checked_joint(robot)?;
        let joint = &robot.joints[index];
        let position = robot.position_of(index, start);
        if !constraint.holds(joint, position, ROUNDING) {
            let message = format!("the start, at {position}, breaks the constraint on joint {:?}", joint.name);
            return Err(Failure::new(Reason::StartBreaksConstraints, message));
        }
        let Some(column) = column_of(robot.leader(index), planned) else { continue };
        let multiplier = joint.mimic.map_or(1.0, |mimic| mimic.multiplier);
        let width = constraint.tolerance_above + constraint.tolerance_below;
        let always_holds = multiplier == 0.0 || (joint.kind == JointKind::Continuous && width >= TAU);
        if always_holds {
            continue;
        }
        let error = constraint.error(joint, position);
        let travel_down = (-constraint.tolerance_below - error).min(0.0);
        let travel_up = (constraint.tolerance_above - error).max(0.0);
        // A negative multiplier swaps the two ends.
        let [one_end, other_end] = [travel_down, travel_up].map(|travel| start[planned[column]] + travel / multiplier);
        let [lower, upper] = ranges[column].unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        ranges[column] = Some([one_end.min(other_end).max(lower), one_end.max(other_end).min(upper)]);
    }
    Ok(ranges)
}

fn column_of(joint: usize, planned: &[usize]) -> Option<usize> {
    planned.iter().position(|&other| other == joint)
}

impl JointGoal {
    /// Returns the part of the goal that is within a range, if there is one. A continuous joint's goal first moves by
    /// whole turns, to be nearest to the range.
    pub(super) fn intersected(self, joint: &Joint, [lowest, highest]: [f64; 2]) -> Option<Self> {
        let is_continuous = joint.kind == JointKind::Continuous;
        let turns = if is_continuous { ((lowest.midpoint(highest) - self.target) / TAU).round() } else { 0.0 };
        let shift = if turns.is_finite() { TAU * turns } else { 0.0 };
        let lower = (self.lower + shift).max(lowest);
        let upper = (self.upper + shift).min(highest);
        let overlaps = lower <= upper + ROUNDING;
        // Ranges that overlap only within the rounding error have their ends in the wrong order.
        let lower = lower.min(highest);
        let upper = upper.max(lower);
        overlaps.then(|| Self { target: (self.target + shift).clamp(lower, upper), lower, upper })
    }
}

impl JointConstraint {
    /// Returns the index of the constrained joint.
    pub(super) fn joint_in(&self, robot: &Robot) -> Result<usize> {
        robot.joint_index(&self.joint).ok_or_else(|| {
            let hint = robot.similar_joint(&self.joint);
            invalid_goal(format!("a constraint names joint {:?}, which the robot lacks{hint}", self.joint))
        })
    }

    /// Returns the index of the constrained joint, if the constraint's numbers are valid too.
    pub(super) fn checked_joint(&self, robot: &Robot) -> Result<usize> {
        let index = self.joint_in(robot)?;
        let refuse = |fault: &str| invalid_goal(format!("the constraint on joint {:?}: {fault}", self.joint));
        check_coordinates("position", &[self.position]).map_err(|failure| refuse(&failure.message))?;
        if self.tolerance_above >= 0.0 && self.tolerance_below >= 0.0 {
            return Ok(index);
        }
        Err(refuse("tolerance_above and tolerance_below must not be negative or NaN"))
    }

    /// Refuses a goal that seems to be in degrees or millimetres. Clamping it would drive the joint to its very limit.
    fn check_unit(&self, joint: &Joint, warnings: &mut Vec<String>) -> Result<()> {
        let asked = self.position;
        let name = &joint.name;
        if joint.kind == JointKind::Continuous && looks_like_degrees(asked) && asked.fract() == 0.0 {
            warnings.push(format!("the goal for joint {name:?} is {asked}{DEGREES}"));
        }
        let [lowest, highest] = joint.hard_limits;
        match unit_hint(joint, asked) {
            "" => Ok(()),
            hint => Err(invalid_goal(format!(
                "the goal {asked} for joint {name:?} is far outside its limits of {lowest} to {highest}{hint}"
            ))),
        }
    }

    /// Makes a goal of the constraint. A position past a soft limit stays, but one past a hard limit moves back to the
    /// soft limit.
    fn goal_within_limits(&self, joint: &Joint, warnings: &mut Vec<String>) -> JointGoal {
        let asked = self.position;
        let name = &joint.name;
        let [lowest, highest] = joint.hard_limits;
        let soft = asked.clamp(joint.limits.lower, joint.limits.upper);
        let target = if (lowest..=highest).contains(&asked) { asked } else { soft };
        if target != soft {
            warnings.push(format!("the goal {asked} for joint {name:?} is past its soft limit of {soft}"));
        }
        if target != asked {
            warnings.push(format!("the goal {asked} for joint {name:?} is past its limit, and becomes {target}"));
        }
        let clamp = |value: f64| value.clamp(joint.limits.lower.min(target), joint.limits.upper.max(target));
        JointGoal { target, lower: clamp(asked - self.tolerance_below), upper: clamp(asked + self.tolerance_above) }
    }

    /// Returns how far above the constraint's position a joint is. A continuous joint is taken in the turn that is
    /// nearest to the middle of the tolerances.
    pub(super) fn error(&self, joint: &Joint, position: f64) -> f64 {
        match joint.kind {
            JointKind::Fixed => 0.0,
            JointKind::Continuous => {
                let middle = 0.5 * (self.tolerance_above.min(TAU) - self.tolerance_below.min(TAU));
                middle + Axis::Wrapping.difference(self.position + middle, position)
            }
            JointKind::Revolute | JointKind::Prismatic => position - self.position,
        }
    }

    /// Returns whether a position is within the tolerances, with each widened by `slack`.
    pub(super) fn holds(&self, joint: &Joint, position: f64, slack: f64) -> bool {
        (-self.tolerance_below - slack..=self.tolerance_above + slack).contains(&self.error(joint, position))
    }

    /// Refuses a goal for a joint that is not planned, unless the joint ends where the goal wants it anyway.
    fn check_unplanned(&self, joint: &Joint, end: f64) -> Result<()> {
        if self.holds(joint, end, UNPLANNED_SLACK) {
            return Ok(());
        }
        let why = if joint.mimic.is_some() { "mimics another" } else { "is not among the planned joints" };
        Err(invalid_goal(format!(
            "the goal wants joint {:?} at {}, but it {why} and ends at {end}",
            joint.name, self.position
        )))
    }
}

/// Returns a hint if a position is far outside a joint's limits, but would be about right in another unit.
pub(super) fn unit_hint(joint: &Joint, position: f64) -> &'static str {
    let excess = |position: f64| (position - position.clamp(joint.hard_limits[0], joint.hard_limits[1])).abs();
    match joint.kind {
        JointKind::Revolute if excess(position) > PI && excess(position.to_radians()) <= PI => DEGREES,
        JointKind::Prismatic if excess(position) > 1.0 && excess(position / 1000.0) <= 1.0 => MILLIMETRES,
        _ => "",
    }
}

//! Constraints on single joints, in a goal and along a path.

use std::f64::consts::{PI, TAU};

use super::invalid_goal;
use crate::failure::{Failure, Reason, Result};
use crate::geometry::check_coordinates;
use crate::hints::{DEGREES, MILLIMETRES, looks_like_degrees};
use crate::model::arm::{Joint, JointKind, Robot};
use crate::space::Axis;

/// How far a joint that is not planned may be from its goal, beyond the goal's tolerance: sensor noise.
const UNPLANNED_SLACK: f64 = 1e-3;

pub(super) const ROUNDING: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub struct JointConstraint {
    pub joint: String,
    pub position: f64,
    pub tolerance_above: f64,
    pub tolerance_below: f64,
}

/// `lower` ≤ `target` ≤ `upper`, all within the joint's limits, which stretch to a target stated between a soft
/// limit and the hard one. For a continuous joint they hold modulo a turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct JointGoal {
    pub target: f64,
    pub lower: f64,
    pub upper: f64,
}

/// One entry for each planned joint. A joint that no constraint names is free, and best stays at its start.
pub(super) fn goals(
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
        let joint = constraint.joint_in(robot)?;
        constraint.check()?;
        let Some(column) = planned.iter().position(|&planned| planned == joint) else {
            unplanned.push((joint, constraint));
            continue;
        };
        constraint.check_unit(&robot.joints[joint], warnings)?;
        let goal = constraint.within_limits(&robot.joints[joint], warnings);
        if goals[column].replace(goal).is_some_and(|earlier| earlier != goal) {
            return Err(invalid_goal(format!("the goal names joint {:?} twice", constraint.joint)));
        }
        end[joint] = goal.target;
    }
    for (joint, constraint) in unplanned {
        constraint.check_met(&robot.joints[joint], robot.position_of(joint, &end))?;
        // A leader that is otherwise free has to stay, for its mimic's sake.
        if let Some(column) = planned.iter().position(|&planned| planned == robot.leader(joint)) {
            let target = end[planned[column]];
            goals[column].get_or_insert(JointGoal { target, lower: target, upper: target });
        }
    }
    let free = |joint: usize| {
        let (lower, upper) = (robot.joints[joint].limits.lower, robot.joints[joint].limits.upper);
        JointGoal { target: start[joint].clamp(lower, upper), lower, upper }
    };
    Ok(goals.into_iter().zip(planned).map(|(goal, &joint)| goal.unwrap_or_else(|| free(joint))).collect())
}

/// For each planned joint, the range to which path constraints hold it, if they do.
pub(super) fn windows(
    constraints: &[JointConstraint],
    robot: &Robot,
    planned: &[usize],
    start: &[f64],
) -> Result<Vec<Option<[f64; 2]>>> {
    let mut windows = vec![None; planned.len()];
    for constraint in constraints {
        let index = constraint.joint_in(robot)?;
        let (joint, position) = (&robot.joints[index], robot.position_of(index, start));
        constraint.check()?;
        if !constraint.holds(joint, position, ROUNDING) {
            let message = format!("the start, at {position}, breaks the constraint on joint {:?}", joint.name);
            return Err(Failure::new(Reason::StartBreaksConstraints, message));
        }
        let (above, below) = (constraint.tolerance_above, constraint.tolerance_below);
        let gear = joint.mimic.map_or(1.0, |mimic| mimic.multiplier);
        let is_free = gear == 0.0 || (joint.kind == JointKind::Continuous && above + below >= TAU);
        if let Some(column) = planned.iter().position(|&planned| planned == robot.leader(index)).filter(|_| !is_free) {
            let error = constraint.error(joint, position);
            let room = [(-below - error).min(0.0), (above - error).max(0.0)];
            let [a, b] = room.map(|room| start[planned[column]] + room / gear);
            let [lower, upper] = windows[column].unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
            windows[column] = Some([a.min(b).max(lower), a.max(b).min(upper)]);
        }
    }
    Ok(windows)
}

impl JointGoal {
    /// The part of the goal within a window. A continuous joint's goal moves to the turn that is nearest to it.
    pub(super) fn inside(self, joint: &Joint, [lowest, highest]: [f64; 2]) -> Option<Self> {
        let is_continuous = joint.kind == JointKind::Continuous;
        let turns = if is_continuous { ((lowest.midpoint(highest) - self.target) / TAU).round() } else { 0.0 };
        let shift = if turns.is_finite() { TAU * turns } else { 0.0 };
        let (lower, upper) = ((self.lower + shift).max(lowest), (self.upper + shift).min(highest));
        let overlaps = lower <= upper + ROUNDING;
        let lower = lower.min(highest);
        let upper = upper.max(lower);
        overlaps.then(|| Self { target: (self.target + shift).clamp(lower, upper), lower, upper })
    }
}

impl JointConstraint {
    pub(super) fn joint_in(&self, robot: &Robot) -> Result<usize> {
        robot.joint_index(&self.joint).ok_or_else(|| {
            let hint = robot.similar_joint(&self.joint);
            invalid_goal(format!("a constraint names joint {:?}, which the robot lacks{hint}", self.joint))
        })
    }

    pub(super) fn check(&self) -> Result<()> {
        let refuse = |fault: &str| invalid_goal(format!("the constraint on joint {:?}: {fault}", self.joint));
        check_coordinates("position", &[self.position]).map_err(|failure| refuse(&failure.message))?;
        if self.tolerance_above >= 0.0 && self.tolerance_below >= 0.0 {
            return Ok(());
        }
        Err(refuse("tolerance_above and tolerance_below must not be negative or NaN"))
    }

    /// Clamping a goal in the wrong unit would drive the joint to its very limit.
    fn check_unit(&self, joint: &Joint, warnings: &mut Vec<String>) -> Result<()> {
        let (asked, name, [lowest, highest]) = (self.position, &joint.name, joint.hard_limits);
        if joint.kind == JointKind::Continuous && looks_like_degrees(asked) && asked.fract() == 0.0 {
            warnings.push(format!("the goal for joint {name:?} is {asked}{DEGREES}"));
        }
        match unit_hint(joint, asked) {
            "" => Ok(()),
            hint => Err(invalid_goal(format!(
                "the goal {asked} for joint {name:?} is far outside its limits of {lowest} to {highest}{hint}"
            ))),
        }
    }

    fn within_limits(&self, joint: &Joint, warnings: &mut Vec<String>) -> JointGoal {
        let (asked, [lowest, highest]) = (self.position, joint.hard_limits);
        let nearest = asked.clamp(joint.limits.lower, joint.limits.upper);
        let target = if (lowest..=highest).contains(&asked) { asked } else { nearest };
        let clamp = |value: f64| value.clamp(joint.limits.lower.min(target), joint.limits.upper.max(target));
        if target != nearest {
            warnings.push(format!("the goal {asked} for joint {:?} is past its soft limit of {nearest}", joint.name));
        }
        if target != asked {
            warnings
                .push(format!("the goal {asked} for joint {:?} is past its limit, and becomes {target}", joint.name));
        }
        JointGoal { target, lower: clamp(asked - self.tolerance_below), upper: clamp(asked + self.tolerance_above) }
    }

    /// How far past its `position` a joint is. For a continuous joint, in the turn that suits the tolerances best.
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

    pub(super) fn holds(&self, joint: &Joint, position: f64, slack: f64) -> bool {
        (-self.tolerance_below - slack..=self.tolerance_above + slack).contains(&self.error(joint, position))
    }

    /// A goal may name a joint that is not planned, as long as that joint ends where the goal wants it.
    fn check_met(&self, joint: &Joint, end: f64) -> Result<()> {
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

/// A hint for a position that is far outside a joint's limits, but would be about right in another unit.
fn unit_hint(joint: &Joint, position: f64) -> &'static str {
    let excess = |position: f64| (position - position.clamp(joint.hard_limits[0], joint.hard_limits[1])).abs();
    match joint.kind {
        JointKind::Revolute if excess(position) > PI && excess(position.to_radians()) <= PI => DEGREES,
        JointKind::Prismatic if excess(position) > 1.0 && excess(position / 1000.0) <= 1.0 => MILLIMETRES,
        _ => "",
    }
}

pub(super) fn check_start(joint: &Joint, position: f64, tolerance: f64, warnings: &mut Vec<String>) -> Result<()> {
    let soft = position.clamp(joint.limits.lower, joint.limits.upper);
    let limit = position.clamp(joint.hard_limits[0], joint.hard_limits[1]);
    let excess = (position - limit).abs();
    if excess <= tolerance {
        if (position - soft).abs() > tolerance {
            warnings.push(format!("joint {:?} starts at {position}, past its soft limit of {soft}", joint.name));
        }
        return Ok(());
    }
    let (name, hint) = (&joint.name, unit_hint(joint, position));
    let message = format!("joint {name:?} starts at {position}, which is {excess:.6} past its limit of {limit}{hint}");
    Err(Failure::new(Reason::StartOutOfBounds, message))
}

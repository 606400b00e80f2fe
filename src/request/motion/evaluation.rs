//! Whether one state satisfies constraints, as MoveIt's `check_state_validity` reports it.

use super::constraints::Constraints;
use super::joint::ROUNDING;
use super::resolver::ConstraintResolver;
use crate::failure::Result;
use crate::model::arm::Robot;
use crate::scene::PlanningScene;

/// Whether a state satisfies one constraint, and how far it is from the constraint's target.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ConstraintEvaluation {
    pub holds: bool,
    pub distance: f64,
}

impl Constraints {
    /// Evaluates the joint, position and orientation constraints, in that order. `positions` has every joint's.
    pub fn evaluate(
        &self,
        robot: &Robot,
        scene: &PlanningScene,
        positions: &[f64],
        warnings: &mut Vec<String>,
    ) -> Result<Vec<ConstraintEvaluation>> {
        self.refuse_unsupported()?;
        let mut evaluations = Vec::new();
        for constraint in &self.joints {
            let index = constraint.checked_joint(robot)?;
            let joint = &robot.joints[index];
            let position = robot.position_of(index, positions);
            evaluations.push(ConstraintEvaluation {
                holds: constraint.holds(joint, position, ROUNDING),
                distance: constraint.error(joint, position).abs(),
            });
        }
        let poses = robot.link_poses(positions);
        let resolver = ConstraintResolver { robot, scene, start: positions, group: "", planned: &[] };
        for constraint in resolver.link_constraints(self, warnings)? {
            let distance = constraint.distance(poses[constraint.link]);
            evaluations.push(ConstraintEvaluation { holds: constraint.holds(&poses), distance });
        }
        Ok(evaluations)
    }
}

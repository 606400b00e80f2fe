//! An arm's validity checker, which joins collision checking and the path constraints on links.

use crate::collision::arm::{ArmChecker, JointCurve, JointLine, Margin, PathConstraintChecker};
use crate::collision::{ClearanceGradient, Obstruction, Validity};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::Robot;
use crate::space::{Euclidean, State};
use crate::trajectory::CurveValidator;

/// Tests states, edges and curves against the path constraints first, and then for collisions.
pub struct ArmValidity<'a> {
    pub robot: &'a Robot,
    pub space: &'a Euclidean,
    /// `None` if the request ignores collisions.
    pub collisions: Option<ArmChecker<'a>>,
    /// `None` if no link has a path constraint.
    pub constraints: Option<PathConstraintChecker<'a>>,
}

impl ArmValidity<'_> {
    /// Takes a state that satisfies the constraints as a start or a goal, which may be nearer to an obstacle or to the
    /// edge of a constraint than other states. The error says what the state touches.
    pub fn admit(&mut self, state: &[f64]) -> Result<(), String> {
        if let Some(checker) = &mut self.collisions {
            checker.admit(state).map_err(|contact| contact.to_string())?;
        }
        if let Some(checker) = &mut self.constraints {
            checker.admit(state);
        }
        Ok(())
    }

    pub fn admit_start(&mut self, state: &[f64]) -> Result<()> {
        self.admit(state).map_err(|contact| Failure::new(Reason::StartInCollision, format!("at the start, {contact}")))
    }

    fn satisfies_constraints(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> bool {
        self.constraints.as_mut().is_none_or(|checker| checker.prove(curve, margin).is_ok())
    }

    fn edge_satisfies_constraints(&mut self, from: &[f64], to: &[f64], margin: Margin) -> bool {
        if self.constraints.is_none() {
            return true;
        }
        let step: State = self.space.difference(from, to).collect();
        self.satisfies_constraints(&JointLine { from, step: &step }, margin)
    }
}

impl Validity for ArmValidity<'_> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.satisfies_constraints(state, Margin::Free)
            && self.collisions.as_mut().is_none_or(|checker| checker.state_is_free(state))
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.edge_satisfies_constraints(from, to, Margin::Free)
            && self.collisions.as_mut().is_none_or(|checker| checker.edge_is_free(from, to))
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.edge_satisfies_constraints(from, to, Margin::Preferred)
            && self.collisions.as_mut().is_none_or(|checker| checker.edge_has_clearance(from, to))
    }
}

/// A broken path constraint has no gradient, so only a search without such constraints should use this.
impl ClearanceGradient for ArmValidity<'_> {
    fn obstruction(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        if !self.edge_satisfies_constraints(from, to, Margin::Preferred) {
            return Some(Obstruction { at: 0.0, away: None });
        }
        self.collisions.as_mut()?.obstruction(from, to, first)
    }
}

impl CurveValidator for ArmValidity<'_> {
    fn passes(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> bool {
        self.satisfies_constraints(curve, margin)
            && self.collisions.as_mut().is_none_or(|checker| checker.passes(curve, margin))
    }

    fn objection(&mut self, curve: &(impl JointCurve + ?Sized), margin: Margin) -> Option<String> {
        match self.constraints.as_mut().and_then(|checker| checker.prove(curve, margin).err()) {
            Some(broken) => Some(format!("it breaks {}", broken.name(self.robot))),
            None => self.collisions.as_mut()?.objection(curve, margin),
        }
    }
}

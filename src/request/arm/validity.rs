//! All that a motion has to respect: the obstacles and the path's constraints on links.

use crate::collision::arm::{ArmChecker, JointCurve, JointLine, Margin, PathConstraintChecker};
use crate::collision::{ClearanceGradient, Obstruction, Validity};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::Robot;
use crate::space::{Euclidean, State};
use crate::trajectory::CurveValidator;

pub struct ArmValidity<'a> {
    pub robot: &'a Robot,
    pub space: &'a Euclidean,
    /// `None` where the request lets the arm pass through things.
    pub checker: Option<ArmChecker<'a>>,
    pub corridor: Option<PathConstraintChecker<'a>>,
}

impl ArmValidity<'_> {
    /// Takes a state that keeps the constraints as a start or goal, or says what it touches.
    pub fn admit(&mut self, state: &[f64]) -> Result<(), String> {
        if let Some(checker) = &mut self.checker {
            checker.admit(state).map_err(|contact| contact.to_string())?;
        }
        self.corridor.iter_mut().for_each(|corridor| corridor.admit(state));
        Ok(())
    }

    pub fn admit_start(&mut self, state: &[f64]) -> Result<()> {
        self.admit(state).map_err(|contact| Failure::new(Reason::StartInCollision, format!("at the start, {contact}")))
    }

    fn keeps(&mut self, curve: &(impl JointCurve + ?Sized), gap: Margin) -> bool {
        self.corridor.as_mut().is_none_or(|corridor| corridor.prove(curve, gap).is_ok())
    }

    fn line_keeps(&mut self, from: &[f64], to: &[f64], gap: Margin) -> bool {
        self.corridor.is_none() || {
            let step: State = self.space.difference(from, to).collect();
            self.keeps(&JointLine { from, step: &step }, gap)
        }
    }
}

impl Validity for ArmValidity<'_> {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.keeps(state, Margin::Free) && self.checker.as_mut().is_none_or(|checker| checker.state_is_free(state))
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.line_keeps(from, to, Margin::Free) && self.checker.as_mut().is_none_or(|it| it.edge_is_free(from, to))
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.line_keeps(from, to, Margin::Preferred)
            && self.checker.as_mut().is_none_or(|it| it.edge_has_clearance(from, to))
    }
}

/// A broken path constraint has no gradient, so only a search without such constraints should use this.
impl ClearanceGradient for ArmValidity<'_> {
    fn obstruction(&mut self, from: &[f64], to: &[f64], first: bool) -> Option<Obstruction> {
        if !self.line_keeps(from, to, Margin::Preferred) {
            return Some(Obstruction { at: 0.0, away: None });
        }
        self.checker.as_mut()?.obstruction(from, to, first)
    }
}

impl CurveValidator for ArmValidity<'_> {
    fn passes(&mut self, curve: &(impl JointCurve + ?Sized), gap: Margin) -> bool {
        self.keeps(curve, gap) && self.checker.as_mut().is_none_or(|checker| checker.passes(curve, gap))
    }

    fn objection(&mut self, curve: &(impl JointCurve + ?Sized), gap: Margin) -> Option<String> {
        match self.corridor.as_mut().and_then(|corridor| corridor.prove(curve, gap).err()) {
            Some(broken) => Some(format!("it breaks {}", broken.name(self.robot))),
            None => self.checker.as_mut()?.objection(curve, gap),
        }
    }
}

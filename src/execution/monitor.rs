//! Checks a proven motion against what has changed in the scene since its proof, and against nothing else.

use crate::request::{Conflict, PlanningProblem};
use crate::scene::{Change, PlanningScene};
use crate::trajectory::Slowdown;

/// The scene and the robot's progress at one moment.
#[derive(Clone)]
pub struct Observation {
    pub scene: PlanningScene,
    /// Seconds into the motion: the time at which the motion reaches the place where the robot is.
    pub progress: f64,
}

impl Observation {
    /// Returns the same moment, with the progress on the slowed motion.
    pub fn slowed(&self, slowdown: Slowdown) -> Self {
        Self { scene: self.scene.clone(), progress: slowdown.time_of(self.progress) }
    }
}

/// What differs from a scene that is known. If none is known, everything does.
pub fn change_since(known: Option<&PlanningScene>, scene: &PlanningScene) -> Change {
    match known {
        Some(known) => Change::between(known, scene),
        None => Change::everything(scene),
    }
}

/// Finds what now blocks the rest of a motion that was free in the scene `proven_in`. Without such a scene, the
/// motion is checked against everything.
pub fn find_conflict<P: PlanningProblem>(
    problem: &mut P,
    motion: &P::Motion,
    proven_in: Option<&PlanningScene>,
    seen: &Observation,
) -> Option<Conflict> {
    let change = change_since(proven_in, &seen.scene);
    if change.may_block() { problem.conflict(&seen.scene, &change, motion, seen.progress) } else { None }
}

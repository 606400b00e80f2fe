//! Joints that a live goal does not plan, such as a gripper's.

use super::Replanner;
use crate::request::ArmProblem;

/// A smaller change of a joint's position, in radians or metres, is taken for sensor noise.
const NOISE: f64 = 2e-4;

impl Replanner<ArmProblem> {
    /// Takes them from measured positions of all joints. Returns whether one has moved, in which case the next
    /// step proves the motion anew.
    pub fn sense(&mut self, measured: &[f64]) -> bool {
        let (task, mut has_moved) = (&mut self.problem.task, false);
        for (joint, (assumed, &position)) in task.positions.iter_mut().zip(measured).enumerate() {
            let is_free = self.problem.model.robot.joints[joint].mimic.is_none() && !task.joints.contains(&joint);
            if is_free && (position - *assumed).abs() > NOISE {
                (*assumed, has_moved) = (position, true);
            }
        }
        if has_moved {
            self.forget_proofs();
        }
        has_moved
    }
}

//! The trajectory that the robot was last told to follow.

use super::replanner::Replanner;
use crate::request::{MovingRobot, PlanningProblem};

/// A robot and its motion, with no goal. The executor keeps this copy apart from the replanner. A panic may leave the
/// replanner half changed, and the robot can then still be braked along what it really follows.
pub struct CommandedTrajectory<R: MovingRobot> {
    pub robot: R,
    pub motion: R::Motion,
}

impl<R: MovingRobot> CommandedTrajectory<R> {
    pub fn copied_from(replanner: &Replanner<impl PlanningProblem<Robot = R, Motion = R::Motion>>) -> Self {
        Self { robot: replanner.problem.robot(), motion: replanner.motion.clone() }
    }
}

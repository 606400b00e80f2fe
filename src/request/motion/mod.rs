//! A request for an arm's motion, and its resolution into a task that a planner can take.

mod constraints;
mod evaluation;
mod group;
mod joint;
mod motion_request;
mod resolver;
mod start;
mod task;
#[cfg(test)]
mod tests;

pub use constraints::{Constraints, JointConstraint, OrientationConstraint, PoseTarget, PositionConstraint};
pub use evaluation::ConstraintEvaluation;
pub use motion_request::MotionRequest;
pub use start::DEFAULT_START_TOLERANCE;
pub use task::{JointGoal, JointTask, TaskGoal};

//! What a client asks for, and the planning problem that the request becomes.
//!
//! | Step | Arm | Vehicle |
//! |---|---|---|
//! | The request, unchecked | [`MotionRequest`] | Two poses |
//! | The task, checked and free of names | [`JointTask`] | [`VehicleTask`] |
//! | The [`PlanningProblem`], which plans and checks motions | [`ArmProblem`] | [`VehicleProblem`] |
//!
//! An arm also answers an [`IkQuery`] and a [`CartesianQuery`], which need no planner.

mod arm;
mod conflict;
mod motion;
mod problem;
mod robot;
mod solver;
mod vehicle;

pub use arm::{ArmProblem, CartesianQuery, CartesianSolution, DEFAULT_CARTESIAN_STEP, DEFAULT_IK_TIMEOUT, IkQuery};
pub use conflict::{Conflict, ConflictKind};
pub use motion::{ConstraintEvaluation, DEFAULT_START_TOLERANCE, MotionRequest};
pub use motion::{Constraints, JointConstraint, OrientationConstraint, PoseTarget, PositionConstraint};
#[cfg(test)]
pub use motion::{JointGoal, JointTask};
pub use problem::{Plan, PlanningProblem};
pub use robot::{ArmGroup, MovingRobot, MovingVehicle};
pub use solver::{Settings, Solver};
pub use vehicle::{GoalTolerance, VehicleProblem, VehicleTask, is_same_pose};

//! What a client asks for, and the planning problem that the request becomes.

mod arm;
mod conflict;
mod motion;
mod problem;
mod robot;
mod solver;
mod vehicle;

pub use arm::{ArmProblem, CartesianSolution, CartesianQuery, DEFAULT_CARTESIAN_STEP, DEFAULT_IK_TIMEOUT, IkQuery};
pub use conflict::{Conflict, ConflictKind};
pub use motion::{Constraints, JointConstraint, OrientationConstraint, PoseTarget, PositionConstraint};
pub use motion::{DEFAULT_START_TOLERANCE, JointGoal, JointTask, MotionRequest, TaskGoal, Verdict};
pub use problem::{Plan, PlanningProblem};
pub use robot::{ArmGroup, MovingRobot, MovingVehicle};
pub use solver::{Settings, Solver};
pub use vehicle::{VehicleProblem, VehicleTask, is_same_pose};

//! An arm with a goal, and the queries that need no planner: inverse kinematics and Cartesian paths.

mod cartesian;
mod departure;
mod goal_region;
mod goal_states;
mod ik_cache;
mod inverse;
mod line_tracer;
mod manifold;
mod planning;
mod problem;
#[cfg(test)]
mod tests;
mod validity;

pub use cartesian::{CartesianQuery, CartesianSolution, DEFAULT_CARTESIAN_STEP};
pub use inverse::{DEFAULT_IK_TIMEOUT, IkQuery};
pub use problem::ArmProblem;

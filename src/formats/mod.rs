//! Readers and writers of files. Readers fill in the model's types, return their warnings and print nothing.

mod assumption;
mod drive;
mod joint_limits;
mod map;
mod mesh;
mod moveit;
mod observed;
mod packages;
mod planner_id;
mod result;
mod robot;
mod runs;
mod scenario;
mod shorthand;
mod srdf;
#[cfg(test)]
mod tests;
mod text;
mod urdf;
mod world;
mod xacro;
mod xml;
mod yaml;

pub use assumption::Assumption;
pub use drive::Drive;
#[cfg(feature = "ros")]
pub use joint_limits::{JointLimits, parse_joint_limits};
pub use map::read_map;
pub use moveit::{read_addition, read_request, read_scene};
pub use observed::{Observed, ObservedRobot, read_observed};
pub use planner_id::requested_planner;
pub use result::{KEPT, PlanResult, REPLANNED, ReplanEntry, SOLVED, STOPPED, TrajectoryPoints};
#[cfg(any(test, feature = "ros"))]
pub use robot::RobotText;
pub use robot::{RobotFiles, Survey};
pub use runs::{Against, Experiment, Run, Series, ompl_log, progress_csv, quantile, runs_csv, stage_name};
pub use scenario::{DEFAULT_TIME, Scenario, ScenarioTask, parse_footprint, read_scenario};
pub use shorthand::{GoalPose, Shorthand};
pub use text::printable;
pub use urdf::UnreadMesh;
pub use xacro::parse_xacro_arg;
// `umbra expand` is built from these.
pub use {
    packages::{Packages, resolve},
    text::read_text,
    xacro::{Arguments, expand as expand_xacro},
    xml::{Element, parse as parse_xml},
};

#[cfg(test)]
pub fn parse_scene(text: &str) -> crate::failure::Result<crate::scene::SceneUpdate> {
    yaml::parse(text, |file| moveit::scene(file, false))
}

#[cfg(test)]
pub fn parse_request(text: &str) -> crate::failure::Result<crate::request::MotionRequest> {
    yaml::parse(text, moveit::request)
}

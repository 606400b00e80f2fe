//! The parameters that describe an arm or a vehicle.

use std::path::PathBuf;
use std::time::Duration;

use r2r::ParameterValue;

use super::controllers::{self, ControllerSource};
use super::planning::{self, PaddingParameters};
use super::table::ParameterTable;
use crate::api::facade::{DEFAULT_DECELERATION, DEFAULT_SPEED};
use crate::failure::{Failure, Result};
use crate::formats::{JointLimits, parse_footprint};
use crate::model::vehicle::{DEFAULT_COST_WEIGHT, FootprintShape, VehicleModel};

pub enum RobotParameters {
    Arm(ArmParameters),
    Vehicle(VehicleParameters),
}

pub struct ArmParameters {
    /// `None` if the description is to come on its topic.
    pub urdf: Option<String>,
    pub srdf: Option<String>,
    /// `None` leaves the choice to the node.
    pub publishes_urdf: Option<bool>,
    pub publishes_srdf: bool,
    pub joint_limits: JointLimits,
    pub padding: PaddingParameters,
    pub package_paths: Vec<PathBuf>,
    pub start_tolerance: f64,
    pub clouds: CloudParameters,
    pub controllers: ControllerSource,
    pub stop_then_go: bool,
    pub repairs_own_plans: bool,
}

#[derive(Clone)]
pub struct CloudParameters {
    pub topics: Vec<String>,
    pub is_reliable: bool,
    pub voxel_size: f64,
    pub margin: f64,
}

pub struct VehicleParameters {
    pub vehicle: VehicleModel,
    pub frame: String,
    pub speed: f64,
    pub deceleration: f64,
    pub yaw_tolerance: f64,
    pub base_frame: String,
    pub planner_plugins: Vec<String>,
    pub occupied_error_codes: bool,
    pub planning_time: Duration,
}

pub fn read(table: &mut ParameterTable, warnings: &mut Vec<String>) -> Result<RobotParameters> {
    let urdf = table.text("robot_description", "An arm's URDF. If unset, it is awaited on the topic of this name")?;
    match (footprint(table)?, urdf.filter(|text| !text.is_empty())) {
        (None, urdf) => Ok(RobotParameters::Arm(arm(table, urdf, warnings)?)),
        (Some(shape), None) => Ok(RobotParameters::Vehicle(vehicle(table, shape)?)),
        (Some(_), Some(_)) => Err(Failure::bad_input(
            "a node serves one robot: set robot_description for an arm, or robot_radius or footprint for a vehicle",
        )),
    }
}

fn arm(table: &mut ParameterTable, urdf: Option<String>, warnings: &mut Vec<String>) -> Result<ArmParameters> {
    let tolerance = crate::request::DEFAULT_START_TOLERANCE;
    let folders = table.declare("package_paths", "Folders in which to look for package:// meshes", "a list of text")?;
    let padding = planning::padding(table)?;
    planning::warn_of_unread(table, warnings);
    Ok(ArmParameters {
        urdf,
        srdf: table.text("robot_description_semantic", "The arm's SRDF. If unset, it is sought on the topic")?,
        publishes_urdf: table.declare(
            "publish_robot_description",
            "Whether to publish the URDF while no other node does. If unset, only one without ros2_control is",
            "true or false",
        )?,
        publishes_srdf: table.flag("publish_robot_description_semantic", true, "Whether to publish the SRDF")?,
        joint_limits: planning::joint_limits(table, warnings)?,
        padding,
        package_paths: folders.unwrap_or_default(),
        start_tolerance: table.number("start_tolerance", tolerance, "How far past a limit a joint may start")?,
        clouds: clouds(table)?,
        controllers: controllers::read(table, warnings)?,
        stop_then_go: table.flag("stop_then_go", false, "Whether a trajectory is cancelled rather than replaced")?,
        repairs_own_plans: table.flag(
            "repair_own_plans",
            false,
            "Whether execute_trajectory may leave the path of a plan that this node made",
        )?,
    })
}

fn clouds(table: &mut ParameterTable) -> Result<CloudParameters> {
    let topics = ParameterValue::StringArray(vec!["point_cloud".into()]);
    Ok(CloudParameters {
        topics: table.or_default("point_cloud_topics", topics, "Topics whose PointCloud2 points are obstacles")?,
        is_reliable: table.flag("reliable_point_clouds", false, "Whether lost parts of a cloud are sent again")?,
        voxel_size: table.positive("voxel_size", 0.02, "The side of the cube that stands for a point, in metres")?,
        margin: table.number("self_filter_margin", 0.02, "Points this many metres from the robot count as its own")?,
    })
}

fn footprint(table: &mut ParameterTable) -> Result<Option<FootprintShape>> {
    let radius = table.optional_number("robot_radius", 0.0, "The radius of a round vehicle, in metres")?;
    let polygon = table.text("footprint", "A vehicle's outline as text, [[x, y], ...]. It wins over robot_radius")?;
    // Nav2's files write an empty list for no footprint.
    match polygon.filter(|text| !matches!(text.trim(), "" | "[]")) {
        Some(text) => parse_footprint(&text).map(Some).map_err(|failure| failure.within("parameter footprint")),
        None => Ok(radius.map(|radius| FootprintShape::Disc { radius })),
    }
}

fn vehicle(table: &mut ParameterTable, footprint: FootprintShape) -> Result<VehicleParameters> {
    let turning = table.optional_number("turning_radius", 0.0, "The tightest turn, in metres. 0 turns on the spot")?;
    let turning = turning.ok_or_else(|| Failure::bad_input("a vehicle needs the parameter turning_radius"))?;
    let allow_unknown = table.flag("allow_unknown", false, "Whether the vehicle may drive over unknown cells")?;
    let reverses = table.flag("reverse", false, "Whether the vehicle may drive backwards too")?;
    let weight =
        table.number("cost_weight", DEFAULT_COST_WEIGHT, "Metres added to a metre over the costliest cells")?;
    let time = table.positive("max_planning_time", 5.0, "Seconds to find a path, if the request states none")?;
    let (base, plugins) = (ParameterValue::String("base_link".into()), vec!["GridBased".into()]);
    let about_plugins = "The planner ids in Nav2's requests that mean the default planner";
    Ok(VehicleParameters {
        vehicle: VehicleModel::new(footprint, turning, allow_unknown)?.driving(reverses, weight)?,
        base_frame: table.or_default("robot_base_frame", base, "The vehicle's frame in TF")?,
        planner_plugins: table.or_default("planner_plugins", ParameterValue::StringArray(plugins), about_plugins)?,
        occupied_error_codes: table.flag(
            "occupied_error_codes",
            false,
            "Whether Nav2 gets 205 or 206 for an occupied start or goal, and not 208",
        )?,
        planning_time: Duration::from_secs_f64(time),
        frame: table.or_default("global_frame", ParameterValue::String("map".into()), "The map's frame")?,
        speed: table.positive("speed", DEFAULT_SPEED, "The vehicle's top speed, in m/s")?,
        deceleration: table.positive("deceleration", DEFAULT_DECELERATION, "How hard it can brake, in m/s²")?,
        yaw_tolerance: table.number(
            "yaw_tolerance",
            0.25,
            "With goal_tolerance: how far off the goal a path may end",
        )?,
    })
}

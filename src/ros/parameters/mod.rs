//! The node's parameters. Each is declared by the one call that reads it.

mod controllers;
mod planners;
mod services;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::PoisonError;
use std::time::Duration;

use r2r::indexmap::IndexMap;
use r2r::{Node, Parameter, ParameterValue};
use serde_json::{Map, Value};

use crate::collision::vehicle::{DEFAULT_COST_WEIGHT, Footprint, Vehicle};
use crate::failure::{Failure, Result};
use crate::formats::{JointLimits, parse_footprint, parse_joint_limits};
use crate::hints::nearest;
use crate::planners::Planner;
pub use controllers::ControllerParameters;

const JOINT_LIMITS: &str = "robot_description_planning.joint_limits.";

/// Bounds every number, in seconds, metres or radians.
const LARGEST: f64 = 1000.0;

/// The least value of a number that must not be 0.
const SMALLEST: f64 = 0.001;

pub enum RobotParameters {
    Arm(ArmParameters),
    Vehicle(VehicleParameters),
}

pub struct ArmParameters {
    /// `None` if the description is to come on its topic.
    pub urdf: Option<String>,
    pub srdf: Option<String>,
    pub joint_limits: JointLimits,
    pub package_paths: Vec<PathBuf>,
    pub start_tolerance: f64,
    pub clouds: CloudParameters,
    pub controllers: Vec<ControllerParameters>,
    pub stop_then_go: bool,
}

#[derive(Clone)]
pub struct CloudParameters {
    pub topics: Vec<String>,
    pub is_reliable: bool,
    pub voxel_size: f64,
    pub margin: f64,
}

pub struct VehicleParameters {
    pub vehicle: Vehicle,
    pub frame: String,
    pub speed: f64,
    pub deceleration: f64,
    pub yaw_tolerance: f64,
    pub base_frame: String,
    pub planner_plugins: Vec<String>,
    pub planning_time: Duration,
}

/// What holds for either kind of robot. Distances are in radians for an arm and metres for a vehicle.
#[derive(Clone, Copy)]
pub struct Configuration {
    pub replan: bool,
    pub latency: f64,
    pub improve: Duration,
    pub state_timeout: f64,
    pub sensor_timeout: f64,
    pub tracking_tolerance: f64,
    pub goal_tolerance: f64,
    /// Those that may differ from their defaults.
    pub planners: &'static [Planner],
}

/// Reads the parameters, and starts the clock and the services that go with them.
pub fn read(node: &mut Node, warnings: &mut Vec<String>) -> Result<(RobotParameters, Configuration)> {
    let (given, mut ranges) = (node.params.clone(), Ranges::new());
    let (use_sim_time, parameters) = {
        let table = &mut Table(&mut given.lock().unwrap_or_else(PoisonError::into_inner), &mut ranges);
        let read = (table.flag("use_sim_time", false, "Whether time comes from /clock")?, robot(table, warnings)?);
        warnings.extend(table.slips());
        read
    };
    if use_sim_time {
        node.get_time_source().enable_sim_time(node)?;
    }
    tokio::spawn(services::serve(node, ranges)?);
    Ok(parameters)
}

fn robot(table: &mut Table, warnings: &mut Vec<String>) -> Result<(RobotParameters, Configuration)> {
    let urdf = table.text("robot_description", "An arm's URDF. If unset, it is awaited on the topic of this name")?;
    match (footprint(table)?, urdf.filter(|text| !text.is_empty())) {
        (None, urdf) => {
            Ok((RobotParameters::Arm(arm(table, urdf, warnings)?), configuration(table, [0.0, 0.3, 0.01])?))
        }
        (Some(shape), None) => {
            Ok((RobotParameters::Vehicle(vehicle(table, shape)?), configuration(table, [0.1, 0.5, 0.25])?))
        }
        (Some(_), Some(_)) => Err(Failure::bad_input(
            "a node serves one robot: set robot_description for an arm, or robot_radius or footprint for a vehicle",
        )),
    }
}

fn configuration(table: &mut Table, [improve, tracking, goal]: [f64; 3]) -> Result<Configuration> {
    let improve = table.number("improve_time", improve, "Seconds spent shortening a path after it is found")?;
    Ok(Configuration {
        replan: table.flag("replan", true, "Whether to go round what blocks the way, or to brake and give up")?,
        latency: table.number("latency", 0.1, "Seconds from publishing a motion until the robot surely follows it")?,
        improve: Duration::from_secs_f64(improve),
        state_timeout: table.number("state_timeout", 1.0, "Seconds after which the robot's state is stale")?,
        sensor_timeout: table.number("sensor_timeout", 1.0, "Seconds a steady sensor may be silent. 0 is for ever")?,
        tracking_tolerance: table.number("tracking_tolerance", tracking, "How far the robot may be off its motion")?,
        goal_tolerance: table.number("goal_tolerance", goal, "How near the end of its motion the robot must stop")?,
        planners: planners::read(table)?,
    })
}

fn arm(table: &mut Table, urdf: Option<String>, warnings: &mut Vec<String>) -> Result<ArmParameters> {
    let tolerance = crate::request::DEFAULT_START_TOLERANCE;
    let folders = table.declare("package_paths", "Folders in which to look for package:// meshes", "a list of text")?;
    Ok(ArmParameters {
        urdf,
        srdf: table.text("robot_description_semantic", "The arm's SRDF. If unset, it is sought on the topic")?,
        joint_limits: joint_limits(table, warnings)?,
        package_paths: folders.unwrap_or_default(),
        start_tolerance: table.number("start_tolerance", tolerance, "How far past a limit a joint may start")?,
        clouds: clouds(table)?,
        controllers: controllers::read(table, warnings)?,
        stop_then_go: table.flag("stop_then_go", false, "Whether a trajectory is cancelled rather than replaced")?,
    })
}

fn clouds(table: &mut Table) -> Result<CloudParameters> {
    let topics = ParameterValue::StringArray(vec!["point_cloud".into()]);
    Ok(CloudParameters {
        topics: table.or_default("point_cloud_topics", topics, "Topics whose PointCloud2 points are obstacles")?,
        is_reliable: table.flag("reliable_point_clouds", false, "Whether lost parts of a cloud are sent again")?,
        voxel_size: table.positive("voxel_size", 0.02, "The side of the cube that stands for a point, in metres")?,
        margin: table.number("self_filter_margin", 0.02, "Points this many metres from the robot count as its own")?,
    })
}

/// The parameters are named `JOINT.KEY` after the prefix, and a joint's name may hold dots of its own.
fn joint_limits(table: &Table, warnings: &mut Vec<String>) -> Result<JointLimits> {
    let mut joints = IndexMap::<&str, Map<String, Value>>::new();
    for (name, parameter) in table.0.iter() {
        if let Some((joint, key)) = name.strip_prefix(JOINT_LIMITS).and_then(|rest| rest.rsplit_once('.')) {
            joints.entry(joint).or_default().insert(key.to_owned(), json(&parameter.value));
        }
    }
    let text = joints.into_iter().collect::<Value>().to_string();
    parse_joint_limits(&text, warnings).map_err(|failure| failure.within(format_args!("parameters {JOINT_LIMITS}*")))
}

fn footprint(table: &mut Table) -> Result<Option<Footprint>> {
    let radius = table.optional_number("robot_radius", 0.0, "The radius of a round vehicle, in metres")?;
    let polygon = table.text("footprint", "A vehicle's outline as text, [[x, y], ...]. It wins over robot_radius")?;
    // Nav2's files write an empty list for no footprint.
    match polygon.filter(|text| !matches!(text.trim(), "" | "[]")) {
        Some(text) => parse_footprint(&text).map(Some).map_err(|failure| failure.within("parameter footprint")),
        None => Ok(radius.map(|radius| Footprint::Disc { radius })),
    }
}

fn vehicle(table: &mut Table, footprint: Footprint) -> Result<VehicleParameters> {
    let turning = table.optional_number("turning_radius", 0.0, "The tightest turn, in metres. 0 turns on the spot")?;
    let turning = turning.ok_or_else(|| Failure::bad_input("a vehicle needs the parameter turning_radius"))?;
    let allow_unknown = table.flag("allow_unknown", false, "Whether the vehicle may drive over unknown cells")?;
    let reverses = table.flag("reverse", false, "Whether the vehicle may drive backwards too")?;
    let weight = table.number("cost_weight", DEFAULT_COST_WEIGHT, "Metres added to a metre over the dearest cells")?;
    let time = table.positive("max_planning_time", 5.0, "Seconds to find a path, if the request states none")?;
    let (base, plugins) = (ParameterValue::String("base_link".into()), vec!["GridBased".into()]);
    let about_plugins = "The planner ids in Nav2's requests that mean the default planner";
    Ok(VehicleParameters {
        vehicle: Vehicle::new(footprint, turning, allow_unknown)?.driving(reverses, weight)?,
        base_frame: table.or_default("robot_base_frame", base, "The vehicle's frame in TF")?,
        planner_plugins: table.or_default("planner_plugins", ParameterValue::StringArray(plugins), about_plugins)?,
        planning_time: Duration::from_secs_f64(time),
        frame: table.or_default("global_frame", ParameterValue::String("map".into()), "The map's frame")?,
        speed: table.positive("speed", 1.0, "The vehicle's top speed, in m/s")?,
        deceleration: table.positive("deceleration", 1.0, "How hard it can brake, in m/s²")?,
        yaw_tolerance: table.number(
            "yaw_tolerance",
            0.25,
            "With goal_tolerance: how far off the goal a path may end",
        )?,
    })
}

/// By way of JSON an integer serves as a number. What JSON cannot hold becomes a mixed list, so that it is refused.
fn json(value: &ParameterValue) -> Value {
    match value {
        ParameterValue::NotSet => Value::Null,
        ParameterValue::Bool(flag) => (*flag).into(),
        ParameterValue::Integer(number) => (*number).into(),
        ParameterValue::Double(number) if number.is_finite() => (*number).into(),
        ParameterValue::String(text) => text.as_str().into(),
        ParameterValue::StringArray(texts) => texts.as_slice().into(),
        other => vec![Value::Null, format!("{other:?}").into()].into(),
    }
}

/// The least and greatest value of each number.
type Ranges = BTreeMap<String, (f64, f64)>;

struct Table<'a>(&'a mut IndexMap<String, Parameter>, &'a mut Ranges);

impl Table<'_> {
    /// A warning for each name that was given, is not read, and is nearly one that is. Others may be for another node.
    fn slips(&self) -> Vec<String> {
        let names = |is_read: bool| {
            let parameters = self.0.iter().filter(move |(_, parameter)| parameter.description.is_empty() != is_read);
            parameters.map(|(name, _)| name.as_str()).filter(|name| !name.contains('.'))
        };
        let slip =
            |name| Some(format!("parameter {name:?} is not read; did you mean {:?}?", nearest(name, names(true))?));
        names(false).filter_map(slip).collect()
    }

    /// Lists a parameter with its description, and returns its value if it is set.
    fn declare<T: serde::de::DeserializeOwned>(
        &mut self,
        name: &str,
        description: &'static str,
        kind: &str,
    ) -> Result<Option<T>> {
        let parameter = self.0.entry(name.to_owned()).or_insert_with(Parameter::empty);
        parameter.description = description;
        serde_json::from_value(json(&parameter.value))
            .map_err(|_| Failure::bad_input(format!("parameter {name} must be {kind}, not {:?}", parameter.value)))
    }

    fn or_default<T>(&mut self, name: &str, default: ParameterValue, description: &'static str) -> Result<T>
    where
        T: serde::de::DeserializeOwned + Default,
    {
        let kind = format!("a {}", default.type_name());
        self.0.entry(name.to_owned()).or_insert_with(|| Parameter::new(default));
        self.declare(name, description, &kind).map(Option::unwrap_or_default)
    }

    fn text(&mut self, name: &str, description: &'static str) -> Result<Option<String>> {
        self.declare(name, description, "text")
    }

    fn flag(&mut self, name: &str, default: bool, description: &'static str) -> Result<bool> {
        self.or_default(name, ParameterValue::Bool(default), description)
    }

    fn number(&mut self, name: &str, default: f64, description: &'static str) -> Result<f64> {
        self.0.entry(name.to_owned()).or_insert_with(|| Parameter::new(ParameterValue::Double(default)));
        self.optional_number(name, 0.0, description).map(Option::unwrap_or_default)
    }

    fn positive(&mut self, name: &str, default: f64, description: &'static str) -> Result<f64> {
        self.number(name, default, description)?;
        self.optional_number(name, SMALLEST, description).map(Option::unwrap_or_default)
    }

    fn optional_number(&mut self, name: &str, least: f64, description: &'static str) -> Result<Option<f64>> {
        self.1.insert(name.to_owned(), (least, LARGEST));
        let Some(value) = self.declare(name, description, "a number")? else { return Ok(None) };
        if !(least..=LARGEST).contains(&value) {
            return Err(Failure::bad_input(format!("parameter {name} must be from {least} to {LARGEST}, not {value}")));
        }
        self.0[name].value = ParameterValue::Double(value);
        Ok(Some(value))
    }
}

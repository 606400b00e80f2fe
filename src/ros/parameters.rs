//! The node's parameters. Each is declared by the one call that reads it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use r2r::indexmap::IndexMap;
use r2r::{Node, Parameter, ParameterValue, RosParams};
use serde_json::{Map, Value};

use crate::collision::vehicle::{Footprint, Vehicle};
use crate::failure::{Failure, Result};
use crate::formats::{JointLimits, parse_footprint, parse_joint_limits};

const JOINT_LIMITS: &str = "robot_description_planning.joint_limits.";

/// Bounds every number, in seconds, metres or radians.
const LARGEST: f64 = 1000.0;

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
}

pub struct VehicleParameters {
    pub vehicle: Vehicle,
    pub frame: String,
    pub speed: f64,
    pub deceleration: f64,
    pub yaw_tolerance: f64,
}

/// What holds for either kind of robot. Distances are in radians for an arm and metres for a vehicle.
#[derive(Clone, Copy)]
pub struct Tuning {
    pub replan: bool,
    pub latency: f64,
    pub improve: Duration,
    pub state_timeout: f64,
    pub tracking_tolerance: f64,
    pub goal_tolerance: f64,
}

pub fn read(node: &Node, warnings: &mut Vec<String>) -> Result<(RobotParameters, Tuning)> {
    let table = &mut Table(&mut node.params.lock().unwrap_or_else(PoisonError::into_inner));
    table.flag("use_sim_time", false, "Whether time comes from /clock")?;
    let urdf = table.text("robot_description", "An arm's URDF. If unset, it is awaited on the topic of this name")?;
    match (footprint(table)?, urdf.filter(|text| !text.is_empty())) {
        (None, urdf) => Ok((RobotParameters::Arm(arm(table, urdf, warnings)?), tuning(table, [0.0, 0.3, 0.01])?)),
        (Some(shape), None) => Ok((RobotParameters::Vehicle(vehicle(table, shape)?), tuning(table, [0.1, 0.5, 0.25])?)),
        (Some(_), Some(_)) => Err(Failure::bad_input(
            "a node serves one robot: set robot_description for an arm, or robot_radius or footprint for a vehicle",
        )),
    }
}

fn tuning(table: &mut Table, [improve, tracking, goal]: [f64; 3]) -> Result<Tuning> {
    let improve = table.number("improve_time", improve, "Seconds spent shortening a path after it is found")?;
    Ok(Tuning {
        replan: table.flag("replan", true, "Whether to go round what blocks the way, or to brake and give up")?,
        latency: table.number("latency", 0.1, "Seconds from publishing a motion until the robot surely follows it")?,
        improve: Duration::from_secs_f64(improve),
        state_timeout: table.number("state_timeout", 1.0, "Seconds after which the robot's state is stale")?,
        tracking_tolerance: table.number("tracking_tolerance", tracking, "How far the robot may be off its motion")?,
        goal_tolerance: table.number("goal_tolerance", goal, "How near the end of its motion the robot must stop")?,
    })
}

fn arm(table: &mut Table, urdf: Option<String>, warnings: &mut Vec<String>) -> Result<ArmParameters> {
    let tolerance = crate::world::DEFAULT_START_TOLERANCE;
    let folders = table.declare("package_paths", "Folders in which to look for package:// meshes", "a list of text")?;
    Ok(ArmParameters {
        urdf,
        srdf: table.text("robot_description_semantic", "The arm's SRDF. If unset, it is sought on the topic")?,
        joint_limits: joint_limits(table, warnings)?,
        package_paths: folders.unwrap_or_default(),
        start_tolerance: table.number("start_tolerance", tolerance, "How far past a limit a joint may start")?,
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
    let radius = table.declare("robot_radius", "The radius of a round vehicle, in metres", "a number")?;
    let polygon = table.text("footprint", "A vehicle's outline as text, [[x, y], ...]. It wins over robot_radius")?;
    // Nav2's files write an empty list for no footprint.
    match polygon.filter(|text| !matches!(text.trim(), "" | "[]")) {
        Some(text) => parse_footprint(&text).map(Some).map_err(|failure| failure.within("parameter footprint")),
        None => Ok(radius.map(|radius| Footprint::Disc { radius })),
    }
}

fn vehicle(table: &mut Table, footprint: Footprint) -> Result<VehicleParameters> {
    let turning = table.declare("turning_radius", "The tightest turn, in metres. 0 turns on the spot", "a number")?;
    let turning = turning.ok_or_else(|| Failure::bad_input("a vehicle needs the parameter turning_radius"))?;
    let allow_unknown = table.flag("allow_unknown", false, "Whether the vehicle may drive over unknown cells")?;
    Ok(VehicleParameters {
        vehicle: Vehicle::new(footprint, turning, allow_unknown)?,
        frame: table.or_default("global_frame", ParameterValue::String("map".into()), "The map's frame")?,
        speed: table.positive("speed", 1.0, "The vehicle's top speed, in m/s")?,
        deceleration: table.positive("deceleration", 1.0, "How hard it can brake, in m/s²")?,
        yaw_tolerance: table.number("yaw_tolerance", 0.25, "With goal_tolerance: when a start counts as the goal")?,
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

struct Table<'a>(&'a mut IndexMap<String, Parameter>);

impl Table<'_> {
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
        match self.or_default(name, ParameterValue::Double(default), description)? {
            value @ 0.0..=LARGEST => Ok(value),
            value => Err(Failure::bad_input(format!("parameter {name} must be from 0 to {LARGEST}, not {value}"))),
        }
    }

    fn positive(&mut self, name: &str, default: f64, description: &'static str) -> Result<f64> {
        match self.number(name, default, description)? {
            0.0 => Err(Failure::bad_input(format!("parameter {name} must not be 0"))),
            value => Ok(value),
        }
    }
}

/// The services behind `ros2 param`. Making them also starts the simulated clock, if that is asked for.
pub fn serve(node: &mut Node) -> Result<impl Future<Output = ()> + use<>> {
    Ok(node.make_derived_parameter_handler(Arc::new(Mutex::new(ReadOnly)))?.0)
}

/// Left alone, r2r would accept a new value that the node never reads.
struct ReadOnly;

impl RosParams for ReadOnly {
    fn register_parameters(
        &mut self,
        _: &str,
        _: Option<Parameter>,
        _: &mut IndexMap<String, Parameter>,
    ) -> r2r::Result<()> {
        Ok(())
    }

    /// On an error r2r answers from the node's own table.
    fn get_parameter(&mut self, name: &str) -> r2r::Result<ParameterValue> {
        Err(r2r::Error::InvalidParameterName { name: name.to_owned() })
    }

    fn set_parameter(&mut self, name: &str, value: &ParameterValue) -> r2r::Result<()> {
        self.check_parameter(name, value)
    }

    fn check_parameter(&self, name: &str, _: &ParameterValue) -> r2r::Result<()> {
        let msg = "parameters are read once, when the node starts".to_owned();
        Err(r2r::Error::ParameterValueConv { name: name.to_owned(), msg })
    }
}

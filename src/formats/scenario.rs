//! Umbra's own scenario file: one robot, its task, and what appears while it moves.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::text::file_size;
use super::world::world_task;
use super::yaml::{self, Field};
use super::{Drive, GoalPose, RobotFiles, Shorthand, moveit};
use crate::execution::WorldTask;
use crate::failure::Result;
use crate::model::vehicle::FootprintShape;
use crate::planners::Planner;
use crate::request::{Constraints, JointConstraint, MotionRequest};
use crate::scene::{SceneUpdate, StateUpdate};

const VERSION: u32 = 1;

/// The time for finding a path, where no MotionPlanRequest states one.
pub const DEFAULT_TIME: Duration = Duration::from_secs(5);

pub struct Scenario {
    pub mission: ScenarioTask,
    pub scene: SceneUpdate,
    /// Each addition comes with its time into the motion, in seconds.
    pub additions: Vec<(f64, SceneUpdate)>,
    pub planner: Option<Planner>,
}

pub enum ScenarioTask {
    Arm(RobotFiles, Box<MotionRequest>, Box<Shorthand>),
    Vehicle(Drive),
    /// A world holds its own obstacles and additions.
    World(Box<WorldTask>),
}

/// Reads a scenario. Paths in the file are relative to its folder.
pub fn read_scenario(path: &Path) -> Result<Scenario> {
    let folder = path.parent().unwrap_or(path);
    yaml::read(path, |file| {
        let version = file.get("version")?;
        if !version.is_present() {
            return Err(version.fault(format_args!("is missing; a scenario begins with `version: {VERSION}`")));
        }
        match version.whole()? {
            VERSION => scenario(file, folder),
            other => Err(version.fault(format_args!("is {other}, but this Umbra reads version {VERSION}"))),
        }
    })
}

/// Parses a polygon as Nav2 writes it: `[[x, y], [x, y], ...]`.
pub fn parse_footprint(text: &str) -> Result<FootprintShape> {
    yaml::parse(text, polygon)
}

fn scenario(file: Field, folder: &Path) -> Result<Scenario> {
    file.only("version arm vehicle world scene additions planner")?;
    let arm = file.get("arm")?;
    let vehicle = file.get("vehicle")?;
    let world = file.get("world")?;
    let planner = file.get("planner")?.optional(planner)?;
    let mission = match [arm, vehicle, world].map(Field::is_present) {
        [true, false, false] => {
            ScenarioTask::Arm(robot_files(arm, folder)?, request(arm)?.into(), shorthand(arm)?.into())
        }
        [false, true, false] => ScenarioTask::Vehicle(drive(vehicle, folder)?),
        [false, false, true] if file.get("scene")?.is_present() => {
            return Err(file.get("scene")?.fault("is for an arm or a vehicle; a world lists its own `obstacles`"));
        }
        [false, false, true] => {
            let mission = ScenarioTask::World(world_task(world, file.get("additions")?)?.into());
            return Ok(Scenario { mission, scene: SceneUpdate::default(), additions: Vec::new(), planner });
        }
        _ => return Err(file.fault("must have one of `arm`, `vehicle` and `world`")),
    };
    let additions = file.get("additions")?.list(|addition| {
        addition.only("at scene")?;
        Ok((addition.get("at")?.number()?, scene(addition.need("scene")?, folder, true)?))
    })?;
    let scene = file.get("scene")?.or_default(|field| scene(field, folder, false))?;
    Ok(Scenario { mission, scene, additions, planner })
}

/// Reads a planner, which is a name alone, or a mapping of `name` and the parameters.
fn planner(field: Field) -> Result<Planner> {
    let (name, mut parameters) = if field.is_mapping() {
        (field.need("name")?, field.entries(|value| value.text())?)
    } else {
        (field, Vec::new())
    };
    parameters.retain(|(key, _)| key != "name");
    let set = |planner: Planner| parameters.iter().try_fold(planner, |planner, (key, value)| planner.with(key, value));
    name.text()?.parse().and_then(set).map_err(|failure| field.blame(failure))
}

/// Reads a PlanningScene that is written in place, or from the file that the field names.
fn scene(field: Field, folder: &Path, is_diff: bool) -> Result<SceneUpdate> {
    if field.is_mapping() {
        return moveit::scene(field, is_diff);
    }
    yaml::read(&file(field, folder)?, |file| moveit::scene(file, is_diff))
}

fn path(field: Field, folder: &Path) -> Result<PathBuf> {
    let name = field.text()?;
    match name.as_str() {
        "" => Err(field.fault("is empty")),
        address if address.contains("://") => Ok(address.into()),
        _ => Ok(folder.join(name)),
    }
}

/// Reads the path of a file that must exist. A missing file is reported here, where the line that names it is known.
fn file(field: Field, folder: &Path) -> Result<PathBuf> {
    let path = path(field, folder)?;
    if !field.text()?.contains("://") {
        file_size(&path).map_err(|failure| field.blame(failure))?;
    }
    Ok(path)
}

fn robot_files(arm: Field, folder: &Path) -> Result<RobotFiles> {
    arm.only(
        "urdf srdf joint_limits package_paths xacro_args group start goal goal_pose line link frame \
         position_tolerance orientation_tolerance keep_orientation goal_constraints path_constraints velocity_scale \
         acceleration_scale",
    )?;
    let optional = |key| arm.get(key)?.optional(|field| file(field, folder));
    Ok(RobotFiles {
        urdf: file(arm.get("urdf")?, folder)?,
        srdf: optional("srdf")?,
        joint_limits: optional("joint_limits")?,
        package_paths: arm.get("package_paths")?.list(|field| path(field, folder))?,
        xacro_args: arm.get("xacro_args")?.entries(|value| value.text())?,
    })
}

fn request(arm: Field) -> Result<MotionRequest> {
    let by_joint = |key| match arm.get(key)? {
        field if field.is_mapping() => field.entries(|field| field.number()),
        _ => Ok(Vec::new()),
    };
    let (names, positions) = by_joint("start")?.into_iter().unzip();
    let mut goals = arm.get("goal_constraints")?.list(moveit::constraints)?;
    if arm.get("goal")?.is_mapping() {
        let joint = |(joint, position)| JointConstraint { joint, position, ..Default::default() };
        goals.push(Constraints { joints: by_joint("goal")?.into_iter().map(joint).collect(), ..Default::default() });
    }
    Ok(MotionRequest {
        group: arm.get("group")?.or_default(Field::text)?,
        start: StateUpdate { names, positions, ..Default::default() },
        goals,
        path: moveit::constraints(arm.get("path_constraints")?)?,
        velocity_scale: arm.get("velocity_scale")?.or_default(Field::number)?,
        acceleration_scale: arm.get("acceleration_scale")?.or_default(Field::number)?,
        allowed_planning_time: DEFAULT_TIME.as_secs_f64(),
        ..Default::default()
    })
}

fn shorthand(arm: Field) -> Result<Shorthand> {
    let state = |key| match arm.get(key)? {
        field if field.is_mapping() => Ok(None),
        field => field.optional(Field::text).map_err(|_| field.fault("must map joints to positions, or name a state")),
    };
    let pose = |field: Field| GoalPose::new(&field.list(Field::number)?).map_err(|fault| field.fault(fault));
    // One number applies to all three axes.
    let per_axis = |field: Field| field.number().map(|angle| [angle; 3]).or_else(|_| field.array(Field::number));
    let angles = |key| arm.get(key)?.optional(per_axis);
    Ok(Shorthand {
        start_state: state("start")?.filter(|name| !name.is_empty()),
        goal_states: state("goal")?.into_iter().collect(),
        goal_poses: arm.get("goal_pose")?.optional(pose)?.into_iter().collect(),
        line: arm.get("line")?.list(pose)?,
        link: arm.get("link")?.optional(Field::text)?,
        frame: arm.get("frame")?.optional(Field::text)?,
        position_tolerance: arm.get("position_tolerance")?.optional(Field::number)?,
        orientation_tolerance: angles("orientation_tolerance")?,
        keep_orientation: angles("keep_orientation")?,
    })
}

fn drive(vehicle: Field, folder: &Path) -> Result<Drive> {
    vehicle.only(
        "map start goal turning_radius robot_radius footprint allow_unknown reverse cost_weight speed \
         goal_tolerance yaw_tolerance",
    )?;
    let number = |key| vehicle.get(key)?.optional(Field::number);
    Ok(Drive {
        map: file(vehicle.get("map")?, folder)?,
        start: vehicle.need("start")?.array(Field::number)?,
        goal: vehicle.need("goal")?.array(Field::number)?,
        footprint: match (number("robot_radius")?, vehicle.get("footprint")?.optional(polygon)?) {
            (Some(radius), None) => FootprintShape::Disc { radius },
            (None, Some(polygon)) => polygon,
            _ => return Err(vehicle.fault("must have either `robot_radius` or `footprint`")),
        },
        turning_radius: vehicle.get("turning_radius")?.number()?,
        allow_unknown: vehicle.get("allow_unknown")?.or_default(Field::flag)?,
        reverse: vehicle.get("reverse")?.or_default(Field::flag)?,
        cost_weight: number("cost_weight")?,
        speed: number("speed")?,
        goal_tolerance: number("goal_tolerance")?,
        yaw_tolerance: number("yaw_tolerance")?,
    })
}

fn polygon(corners: Field) -> Result<FootprintShape> {
    corners.list(|corner| corner.array(Field::number)).map(FootprintShape::Polygon)
}

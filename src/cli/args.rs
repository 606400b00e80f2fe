//! The commands and their flags.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args, Parser};

use super::goal::GoalArgs;
use super::help;
use super::report::report_path;
use super::values::{PlannerChoice, addition, assignment, duration, improvement, pose};
use crate::formats::{RobotFiles, parse_footprint, parse_xacro_arg};
use crate::model::vehicle::FootprintShape;
use crate::planners::Planner;
use crate::search::{Journal, Watch};

/// Plans proven motion for arms and Dubins vehicles, and repairs it while the robot moves.
#[derive(Parser)]
#[command(name = "umbra", version, after_help = help::UMBRA)]
pub enum CliCommand {
    /// Show an arm and a vehicle replanning, with no ROS and no files
    #[command(after_help = help::DEMO)]
    Demo(DemoArgs),
    /// Tell what a robot's files hold, and what would keep it from planning
    #[command(arg_required_else_help = true, after_help = help::CHECK)]
    Check(CheckArgs),
    /// Plan one motion, from a scenario, an arm's files or a map
    #[command(arg_required_else_help = true, allow_negative_numbers = true)]
    #[command(override_usage = help::PLAN_USAGE, after_help = help::PLAN)]
    Plan(Box<PlanArgs>),
    /// Compare planners over seeds, or time one on a folder of problems
    #[command(arg_required_else_help = true, allow_negative_numbers = true)]
    #[command(override_usage = help::BENCH_USAGE, after_help = help::BENCH)]
    Bench(Box<BenchArgs>),
    /// List the planners, with their parameters and defaults
    #[command(after_help = help::PLANNERS)]
    Planners {
        /// Only this one
        #[arg(value_name = "NAME")]
        planner: Option<Planner>,
    },
    /// Report on what scripts/demo saw a node do
    #[command(hide = true)]
    Replay {
        observed: PathBuf,
        #[arg(long, value_name = "FILE", value_parser = report_path)]
        report: PathBuf,
    },
    /// Print a robot's URDF and SRDF with their xacro expanded, as JSON for the launch files
    #[command(hide = true, mut_arg("urdf", |urdf| urdf.required(true)))]
    Expand(RobotArgs),
    /// Run the ROS 2 node
    #[command(after_help = help::NODE)]
    Node {
        /// --ros-args and what follows it
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        ros_args: Vec<OsString>,
    },
    /// Print the script with which a shell completes commands, flags and planners
    #[command(arg_required_else_help = true, after_help = help::COMPLETIONS)]
    Completions {
        /// The shell that is to read it
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
#[command(mut_arg("urdf", |urdf| urdf.required(true)))]
pub struct CheckArgs {
    #[command(flatten)]
    pub robot: RobotArgs,
    /// Print the findings as one JSON object, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct DemoArgs {
    /// Write a replay of each, for a browser, into this folder
    #[arg(long, value_name = "DIR")]
    pub report: Option<PathBuf>,
    /// Only copy the examples into this folder, to start from; no file is overwritten
    #[arg(long, value_name = "DIR", conflicts_with = "report")]
    pub unpack: Option<PathBuf>,
}

#[derive(Args)]
pub struct PlanArgs {
    /// One that `umbra planners` lists, such as rrt or rrt:range=0.5 [default: the scenario's or the request's, or auto]
    #[arg(long, value_name = "NAME")]
    pub planner: Option<PlannerChoice>,
    /// Write a replay for the browser (.html), or a picture (.svg, .png)
    #[arg(long, value_name = "FILE", value_parser = report_path)]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub options: PlanningArgs,
    #[command(flatten)]
    pub task: TaskArgs,
}

#[derive(Args)]
pub struct BenchArgs {
    /// A planner to compare, such as rrt or rrt:range=0.5,goal_bias=0.1; repeatable [default: as for plan]
    #[arg(long = "planner", value_name = "NAME")]
    pub planners: Vec<PlannerChoice>,
    /// How many seeds each planner gets, from --seed up [default: 25, or 1 for each of --problems]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub seeds: Option<u64>,
    /// Plan every sceneNNNN.yaml and requestNNNN.yaml pair below this folder
    #[arg(long, value_name = "DIR", requires = "urdf")]
    #[arg(conflicts_with_all = ["scenario", "scene", "add", "request", "from_start", "GoalArgs", "VehicleArgs"])]
    pub problems: Option<PathBuf>,
    /// Solve each of --problems this often with one seed, and give the median of its times [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub repeat: Option<u32>,
    /// Write a row for each run, as CSV
    #[arg(long, value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write each run's cost and counts as they changed, as CSV
    #[arg(long, value_name = "FILE")]
    pub progress: Option<PathBuf>,
    /// Write OMPL's benchmark log
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// Write charts of success and cost against time (.html, .svg, .png)
    #[arg(long, value_name = "FILE", value_parser = report_path)]
    pub report: Option<PathBuf>,
    #[command(flatten)]
    pub options: PlanningArgs,
    #[command(flatten)]
    pub task: TaskArgs,
}

impl BenchArgs {
    /// Lists the files that are to be written.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.csv, &self.progress, &self.log, &self.report].into_iter().filter_map(Option::as_deref)
    }
}

/// The flags that say what to plan.
#[derive(Args)]
#[command(group(ArgGroup::new("task").required(true).args(["scenario", "urdf", "map"])))]
#[command(group(ArgGroup::new("arm_files").multiple(true).conflicts_with_all(["scenario", "map"])
    .args(["srdf", "joint_limits", "package_path", "xacro_arg", "request"])))]
pub struct TaskArgs {
    /// A scenario, such as examples/arm.yaml
    pub scenario: Option<PathBuf>,
    /// A PlanningScene as YAML
    #[arg(long, value_name = "FILE", conflicts_with = "scenario")]
    pub scene: Option<PathBuf>,
    /// Apply a PlanningScene diff that long into the motion, and replan; repeatable
    #[arg(long, value_name = "FILE@SECONDS", value_parser = addition)]
    pub add: Vec<(PathBuf, f64)>,
    #[command(flatten, next_help_heading = "Arm")]
    pub robot: RobotArgs,
    /// A MotionPlanRequest as YAML
    #[arg(long, value_name = "FILE")]
    pub request: Option<PathBuf>,
    #[command(flatten, next_help_heading = "Arm's goal")]
    pub arm_goal: GoalArgs,
    #[command(flatten, next_help_heading = "Vehicle")]
    pub vehicle: VehicleArgs,
}

/// The flags that say how to plan. The command fills in the skipped fields.
#[derive(Args, Clone)]
pub struct PlanningArgs {
    #[arg(skip)]
    pub planner: Option<Planner>,
    #[arg(skip)]
    pub journal: Option<Journal>,
    #[arg(skip)]
    pub watch: Option<&'static Watch>,
    /// Set one of the planner's parameters; repeatable
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = assignment)]
    pub parameters: Vec<(String, String)>,
    /// The seed of the random samples
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Deadline for finding a path [default: the request's allowed_planning_time, or 5]
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub time: Option<Duration>,
    /// Time spent shortening after the first path; 0 returns the first proven answer, and `rest` goes on until --time
    #[arg(long, value_name = "SECONDS", value_parser = improvement, default_value = "0")]
    pub improve: Duration,
    /// End the search after this many iterations, which unlike a time gives the same answer on every run
    #[arg(long, value_name = "N")]
    pub iterations: Option<u64>,
    /// Answer each addition by planning again from the start, with the whole budget
    #[arg(long)]
    pub from_start: bool,
    /// Print each result as one JSON object, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct RobotArgs {
    /// The robot, as URDF or xacro
    #[arg(long, value_name = "FILE")]
    pub urdf: Option<PathBuf>,
    /// Its groups and the links that may touch
    #[arg(long, value_name = "FILE")]
    pub srdf: Option<PathBuf>,
    /// MoveIt's joint_limits.yaml
    #[arg(long, value_name = "FILE")]
    pub joint_limits: Option<PathBuf>,
    /// Where to look for package://NAME/...; repeatable
    #[arg(long, value_name = "DIR")]
    pub package_path: Vec<PathBuf>,
    /// An argument of a xacro URDF or SRDF; repeatable
    #[arg(long, value_name = "NAME:=VALUE", value_parser = parse_xacro_arg)]
    pub xacro_arg: Vec<(String, String)>,
}

impl RobotArgs {
    pub fn files(&self) -> Option<RobotFiles> {
        Some(RobotFiles {
            urdf: self.urdf.clone()?,
            srdf: self.srdf.clone(),
            joint_limits: self.joint_limits.clone(),
            package_paths: self.package_path.clone(),
            xacro_args: self.xacro_arg.clone(),
        })
    }
}

#[derive(Args)]
pub struct VehicleArgs {
    /// A map_server YAML
    #[arg(long, value_name = "FILE")]
    pub map: Option<PathBuf>,
    /// In the map's frame, in metres and radians
    #[arg(long, value_name = "X,Y,YAW", value_parser = pose, allow_hyphen_values = true)]
    pub start: Option<[f64; 3]>,
    /// In the map's frame, in metres and radians
    #[arg(long, value_name = "X,Y,YAW", value_parser = pose, allow_hyphen_values = true)]
    pub goal: Option<[f64; 3]>,
    /// In metres; 0 is a disc that moves freely
    #[arg(long, value_name = "R")]
    pub turning_radius: Option<f64>,
    /// The vehicle as a disc, in metres
    #[arg(long, value_name = "R", conflicts_with = "footprint")]
    pub robot_radius: Option<f64>,
    /// The vehicle as a polygon, with x ahead
    #[arg(long, value_name = "[[X,Y],...]", value_parser = parse_footprint)]
    pub footprint: Option<FootprintShape>,
    /// Let it drive over unknown cells
    #[arg(long)]
    pub allow_unknown: bool,
    /// Let it drive backwards too, on Reeds-Shepp curves
    #[arg(long)]
    pub reverse: bool,
    /// A metre over the most costly free cells counts as one metre and this many more [default: 2]
    #[arg(long, value_name = "WEIGHT")]
    pub cost_weight: Option<f64>,
    /// How far off the goal it may end, if the goal is blocked or would take a loop [default: 0]
    #[arg(long, value_name = "METRES")]
    pub goal_tolerance: Option<f64>,
    /// See --goal-tolerance [default: 0]
    #[arg(long, value_name = "RADIANS")]
    pub yaw_tolerance: Option<f64>,
    /// Its speed, for --add [default: 1]
    #[arg(long, value_name = "M_PER_S")]
    pub speed: Option<f64>,
}

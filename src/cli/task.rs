//! Loads what a scenario or the flags ask for once, so that it can be solved as often as needed.

use std::path::Path;

use super::args::{PlanningArgs, TaskArgs, VehicleArgs};
use super::arm::ArmRun;
use super::measure::TimedDiff;
use super::recorder::Recorder;
use super::report::write_report;
use super::vehicle::VehicleRun;
use super::world;
use crate::api::facade::LoadedArm;
use crate::execution::WorldTask;
use crate::failure::{Failure, Result};
use crate::formats::{
    DEFAULT_TIME, Drive, PlanResult, Scenario, ScenarioTask, read_addition, read_request, read_scenario, read_scene,
};
use crate::model::vehicle::FootprintShape;
use crate::planners::Planner;
use crate::report::{ReportSubject, motion_report};
use crate::request::{CartesianQuery, MotionRequest};
use crate::scene::SceneUpdate;

/// A scenario whose files have been read.
pub struct LoadedScenario {
    robot: LoadedRobot,
    scene: SceneUpdate,
    /// These are in order of time.
    additions: Vec<TimedDiff>,
    planner: Option<Planner>,
}

/// The robot of a scenario, with what it is to do.
enum LoadedRobot {
    /// If there is a `line`, the arm follows it from the request's start, and no planner runs.
    Arm {
        arm: LoadedArm,
        request: Box<MotionRequest>,
        line: Option<Box<CartesianQuery>>,
    },
    Vehicle(Box<VehicleRun>),
    World(Box<WorldTask>),
}

impl LoadedScenario {
    pub fn load(args: &TaskArgs, warnings: &mut Vec<String>) -> Result<Self> {
        let Scenario { mission, scene, additions, planner } = scenario(args)?;
        let robot = match mission {
            ScenarioTask::Arm(files, mut request, shorthand) => {
                let arm = LoadedArm::from_files(&files, 0.0, warnings)?;
                let line = shorthand.expand(arm.robot(), &mut request)?;
                if line.is_some() && !additions.is_empty() {
                    return Err(Failure::bad_input("a line leaves no way round, so it takes no additions"));
                }
                LoadedRobot::Arm { arm, request, line: line.map(Box::new) }
            }
            ScenarioTask::Vehicle(drive) => LoadedRobot::Vehicle(VehicleRun::load(&drive, warnings)?.into()),
            ScenarioTask::World(task) => LoadedRobot::World(task),
        };
        let additions = additions.into_iter().map(|(at, diff)| TimedDiff { at, diff }).collect();
        Ok(Self { robot, scene, additions, planner })
    }

    /// Returns how many additions there are.
    pub fn additions(&self) -> usize {
        match &self.robot {
            LoadedRobot::World(task) => task.additions.len(),
            _ => self.additions.len(),
        }
    }

    pub fn without_additions(self) -> Self {
        Self { additions: Vec::new(), ..self }
    }

    /// Returns whether the scenario asks for a Cartesian path, which needs no planner.
    pub fn is_line(&self) -> bool {
        matches!(self.robot, LoadedRobot::Arm { line: Some(_), .. })
    }

    /// Solves the scenario. This fails only if the report cannot be written; any other failure is in the result.
    pub fn solve(&self, options: &PlanningArgs, report: Option<&Path>) -> Result<PlanResult> {
        let options = options.with_scenario_planner(self.planner);
        match report {
            None => Ok(self.run(&options, None)),
            Some(report) => self.run_with_report(options, report),
        }
    }

    fn run_with_report(&self, mut options: PlanningArgs, report: &Path) -> Result<PlanResult> {
        let (subject, start, goal) = match &self.robot {
            LoadedRobot::Arm { arm, .. } => (ReportSubject::Arm(&arm.model), arm.robot().default_positions(), None),
            LoadedRobot::Vehicle(run) => {
                let task = &run.problem.task;
                (ReportSubject::Vehicle(&run.problem.vehicle), task.start.to_vec(), Some(&task.goal[..]))
            }
            LoadedRobot::World(task) => (ReportSubject::World(task), task.start.to_vec(), Some(&task.goal[..])),
        };
        let mut recorder = Recorder::new(&start, &options);
        if let Some(goal) = goal {
            recorder.recording.goals.push(goal.into());
            // An arm's search is not drawn, so only the others are traced.
            options = recorder.tracing(&options);
        }
        let result = self.run(&options, Some(&mut recorder));
        if result.is_bad_input {
            return Ok(result);
        }
        // With `--from-start`, the robot meets each addition at time 0.
        let mut shown = result.clone();
        for (replan, (at, _)) in shown.replans.iter_mut().zip(&recorder.recording.scenes[1..]) {
            replan.at = *at;
        }
        write_report(Some(report), |format| motion_report(subject, &recorder.recording, &shown, format))?;
        Ok(result)
    }

    fn run(&self, options: &PlanningArgs, recorder: Option<&mut Recorder>) -> PlanResult {
        match &self.robot {
            LoadedRobot::Arm { arm, request, line } => {
                let run = ArmRun { arm, scene: &self.scene, request };
                match line {
                    None => run.solve(&self.additions, options, recorder),
                    Some(line) => run.follow_line(line, recorder),
                }
            }
            LoadedRobot::Vehicle(run) => run.solve(&self.scene, &self.additions, options, recorder),
            LoadedRobot::World(task) => world::solve(task, options, recorder),
        }
    }
}

/// Returns the scenario that a file or the flags describe, with its additions in order of time.
fn scenario(args: &TaskArgs) -> Result<Scenario> {
    let mut scenario = match &args.scenario {
        Some(path) => read_scenario(path)?,
        None => Scenario {
            mission: match args.robot.files() {
                Some(files) => ScenarioTask::Arm(files, request(args)?.into(), Box::default()),
                None => ScenarioTask::Vehicle(args.vehicle.drive()?),
            },
            scene: args.scene.as_deref().map(read_scene).transpose()?.unwrap_or_default(),
            additions: Vec::new(),
            planner: None,
        },
    };
    match &mut scenario.mission {
        ScenarioTask::Vehicle(_) if args.arm_goal.is_given() => {
            return Err(Failure::bad_input("the flags of an arm's goal are not for a vehicle"));
        }
        ScenarioTask::Vehicle(drive) => args.vehicle.amend(drive),
        ScenarioTask::Arm(_, request, shorthand) => {
            args.vehicle.refuse_all("an arm")?;
            args.arm_goal.amend(request, shorthand);
        }
        ScenarioTask::World(_) if args.arm_goal.is_given() => {
            return Err(Failure::bad_input("the flags of an arm's goal are not for a world"));
        }
        ScenarioTask::World(_) if !args.add.is_empty() => {
            return Err(Failure::bad_input("--add is for an arm or a vehicle; a world lists its own `additions`"));
        }
        ScenarioTask::World(_) => args.vehicle.refuse_all("a world")?,
    }
    for (path, at) in &args.add {
        scenario.additions.push((*at, read_addition(path)?));
    }
    if let Some((at, _)) = scenario.additions.iter().find(|(at, _)| !(at.is_finite() && *at >= 0.0)) {
        return Err(Failure::bad_input(format!("the time of an addition must be 0 or more seconds, not {at}")));
    }
    scenario.additions.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok(scenario)
}

fn request(args: &TaskArgs) -> Result<MotionRequest> {
    if args.request.is_none() && args.arm_goal.has_goal() {
        return Ok(MotionRequest { allowed_planning_time: DEFAULT_TIME.as_secs_f64(), ..Default::default() });
    }
    read_request(required("--goal-pose, --goal-state, --line or --request", args.request.as_ref())?)
}

impl VehicleArgs {
    fn drive(&self) -> Result<Drive> {
        Ok(Drive {
            map: required("--map", self.map.clone())?,
            start: required("--start", self.start)?,
            goal: required("--goal", self.goal)?,
            footprint: required("--robot-radius or --footprint", self.given_footprint())?,
            turning_radius: required("--turning-radius", self.turning_radius)?,
            allow_unknown: false,
            reverse: false,
            cost_weight: None,
            speed: None,
            goal_tolerance: None,
            yaw_tolerance: None,
        })
    }

    /// Lets the flags override what a scenario says.
    fn amend(&self, drive: &mut Drive) {
        drive.start = self.start.unwrap_or(drive.start);
        drive.goal = self.goal.unwrap_or(drive.goal);
        drive.footprint = self.given_footprint().unwrap_or_else(|| drive.footprint.clone());
        drive.turning_radius = self.turning_radius.unwrap_or(drive.turning_radius);
        drive.allow_unknown |= self.allow_unknown;
        drive.reverse |= self.reverse;
        drive.cost_weight = self.cost_weight.or(drive.cost_weight);
        drive.speed = self.speed.or(drive.speed);
        drive.goal_tolerance = self.goal_tolerance.or(drive.goal_tolerance);
        drive.yaw_tolerance = self.yaw_tolerance.or(drive.yaw_tolerance);
    }

    /// Fails if any vehicle flag is given. `instead` names what the task is for.
    fn refuse_all(&self, instead: &str) -> Result<()> {
        let given = [
            ("--start", self.start.is_some()),
            ("--goal", self.goal.is_some()),
            ("--turning-radius", self.turning_radius.is_some()),
            ("--robot-radius", self.robot_radius.is_some()),
            ("--footprint", self.footprint.is_some()),
            ("--allow-unknown", self.allow_unknown),
            ("--reverse", self.reverse),
            ("--cost-weight", self.cost_weight.is_some()),
            ("--speed", self.speed.is_some()),
            ("--goal-tolerance", self.goal_tolerance.is_some()),
            ("--yaw-tolerance", self.yaw_tolerance.is_some()),
        ];
        match given.into_iter().find(|(_, is_given)| *is_given) {
            Some((flag, _)) => Err(Failure::bad_input(format!("{flag} is for a vehicle, not {instead}"))),
            None => Ok(()),
        }
    }

    fn given_footprint(&self) -> Option<FootprintShape> {
        self.robot_radius.map(|radius| FootprintShape::Disc { radius }).or_else(|| self.footprint.clone())
    }
}

fn required<T>(flag: &str, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| Failure::bad_input(format!("{flag} is needed; see `umbra plan --help`")))
}

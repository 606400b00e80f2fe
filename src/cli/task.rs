//! What a scenario or the flags ask for, loaded once and solved as often as needed.

use std::path::Path;

use super::args::{Options, TaskArgs, VehicleArgs};
use super::recorder::Recorder;
use super::report::write_report;
use super::solve::{Arm, Driver};
use super::world;
use crate::collision::vehicle::Footprint;
use crate::execution::WorldTask;
use crate::failure::{Failure, Result};
use crate::formats::{
    DEFAULT_TIME, Drive, Mission, PlanResult, Scenario, read_addition, read_request, read_scenario, read_scene,
};
use crate::planners::Planner;
use crate::report::{Subject, motion_report};
use crate::request::{CartesianRequest, MotionRequest};
use crate::scene::SceneUpdate;

pub struct Task {
    loaded: Loaded,
    scene: SceneUpdate,
    additions: Vec<(f64, SceneUpdate)>,
    planner: Option<Planner>,
}

enum Loaded {
    Arm(Arm, Box<MotionRequest>, Option<Box<CartesianRequest>>),
    /// With its start and goal.
    Vehicle(Box<Driver>, [[f64; 3]; 2]),
    World(Box<WorldTask>),
}

impl Task {
    pub fn load(args: &TaskArgs, warnings: &mut Vec<String>) -> Result<Self> {
        let Scenario { mission, scene, additions, planner } = scenario(args)?;
        let loaded = match mission {
            Mission::Arm(files, mut request, shorthand) => {
                let arm = Arm::load(&files, warnings)?;
                let line = shorthand.expand(arm.robot(), &mut request)?;
                if line.is_some() && !additions.is_empty() {
                    return Err(Failure::bad_input("a line leaves no way round, so it takes no additions"));
                }
                Loaded::Arm(arm, request, line.map(Box::new))
            }
            Mission::Vehicle(drive) => {
                Loaded::Vehicle(Driver::load(&drive, warnings)?.into(), [drive.start, drive.goal])
            }
            Mission::World(task) => Loaded::World(task),
        };
        Ok(Self { loaded, scene, additions, planner })
    }

    pub fn additions(&self) -> usize {
        if let Loaded::World(task) = &self.loaded { task.additions.len() } else { self.additions.len() }
    }

    pub fn without_additions(self) -> Self {
        Self { additions: Vec::new(), ..self }
    }

    /// A line is followed by no planner.
    pub fn is_line(&self) -> bool {
        matches!(self.loaded, Loaded::Arm(_, _, Some(_)))
    }

    /// It fails only if the report cannot be written. All else is in the result.
    pub fn solve(&self, options: &Options, report: Option<&Path>) -> Result<PlanResult> {
        let options = &options.over(self.planner);
        if report.is_none() {
            return Ok(self.run(options, None));
        }
        let (subject, start, goal) = match &self.loaded {
            Loaded::Arm(arm, ..) => (Subject::Arm(&arm.0), arm.robot().default_positions(), None),
            Loaded::Vehicle(driver, [start, goal]) => {
                (Subject::Vehicle(&driver.vehicle), start.to_vec(), Some(&goal[..]))
            }
            Loaded::World(task) => (Subject::World(task), task.start.to_vec(), Some(&task.goal[..])),
        };
        let mut recorder = Recorder::new(&start, options);
        recorder.recording.goals.extend(goal.map(Into::into));
        // Only a search in the plane is drawn.
        let options = if goal.is_some() { &recorder.tracing(options) } else { options };
        let result = self.run(options, Some(&mut recorder));
        // With `--from-start`, the robot meets each addition at time 0.
        let mut shown = result.clone();
        shown.replans.iter_mut().zip(&recorder.recording.scenes[1..]).for_each(|(replan, (at, _))| replan.at = *at);
        let report = report.filter(|_| !result.is_bad_input);
        write_report(report, |format| motion_report(subject, &recorder.recording, &shown, format)).map(|()| result)
    }

    fn run(&self, options: &Options, recorder: Option<&mut Recorder>) -> PlanResult {
        let Self { scene, additions, .. } = self;
        match &self.loaded {
            Loaded::Arm(arm, request, None) => arm.solve(scene, request, additions, options, recorder),
            Loaded::Arm(arm, request, Some(line)) => arm.trace(scene, request, line, recorder),
            Loaded::Vehicle(driver, _) => driver.solve(scene, additions, options, recorder),
            Loaded::World(task) => world::solve(task, options, recorder),
        }
    }
}

/// The scenario that a file or the flags describe, with its additions in order of time.
fn scenario(args: &TaskArgs) -> Result<Scenario> {
    let mut scenario = match &args.scenario {
        Some(path) => read_scenario(path)?,
        None => Scenario {
            mission: match args.robot.files() {
                Some(files) => Mission::Arm(files, request(args)?.into(), Box::default()),
                None => Mission::Vehicle(args.vehicle.drive()?),
            },
            scene: args.scene.as_deref().map(read_scene).transpose()?.unwrap_or_default(),
            additions: Vec::new(),
            planner: None,
        },
    };
    match &mut scenario.mission {
        Mission::Vehicle(_) if args.arm_goal.is_given() => {
            return Err(Failure::bad_input("the flags of an arm's goal are not for a vehicle"));
        }
        Mission::Vehicle(drive) => args.vehicle.amend(drive),
        Mission::Arm(_, request, shorthand) => {
            args.vehicle.refuse_all("an arm")?;
            args.arm_goal.amend(request, shorthand);
        }
        Mission::World(_) if args.arm_goal.is_given() => {
            return Err(Failure::bad_input("the flags of an arm's goal are not for a world"));
        }
        Mission::World(_) if !args.add.is_empty() => {
            return Err(Failure::bad_input("--add is for an arm or a vehicle; a world lists its own `additions`"));
        }
        Mission::World(_) => args.vehicle.refuse_all("a world")?,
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
    read_request(needed("--goal-pose, --goal-state, --line or --request", args.request.as_ref())?)
}

impl VehicleArgs {
    fn drive(&self) -> Result<Drive> {
        Ok(Drive {
            map: needed("--map", self.map.clone())?,
            start: needed("--start", self.start)?,
            goal: needed("--goal", self.goal)?,
            footprint: needed("--robot-radius or --footprint", self.shape())?,
            turning_radius: needed("--turning-radius", self.turning_radius)?,
            allow_unknown: false,
            reverse: false,
            cost_weight: None,
            speed: None,
            goal_tolerance: None,
            yaw_tolerance: None,
        })
    }

    /// Flags come before what a scenario says.
    fn amend(&self, drive: &mut Drive) {
        drive.start = self.start.unwrap_or(drive.start);
        drive.goal = self.goal.unwrap_or(drive.goal);
        drive.footprint = self.shape().unwrap_or_else(|| drive.footprint.clone());
        drive.turning_radius = self.turning_radius.unwrap_or(drive.turning_radius);
        drive.allow_unknown |= self.allow_unknown;
        drive.reverse |= self.reverse;
        drive.cost_weight = self.cost_weight.or(drive.cost_weight);
        drive.speed = self.speed.or(drive.speed);
        drive.goal_tolerance = self.goal_tolerance.or(drive.goal_tolerance);
        drive.yaw_tolerance = self.yaw_tolerance.or(drive.yaw_tolerance);
    }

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

    fn shape(&self) -> Option<Footprint> {
        self.robot_radius.map(|radius| Footprint::Disc { radius }).or_else(|| self.footprint.clone())
    }
}

fn needed<T>(flag: &str, value: Option<T>) -> Result<T> {
    value.ok_or_else(|| Failure::bad_input(format!("{flag} is needed; see `umbra plan --help`")))
}

//! Runs a task through `replan`, times it and gathers the result.

use std::sync::Arc;
use std::time::Instant;

use super::args::Options;
use super::recorder::Recorder;
use super::rehearsal::{Rehearsal, microseconds};
use crate::collision::arm::ArmModel;
use crate::collision::vehicle::{CollisionMap, DEFAULT_COST_WEIGHT, Vehicle};
use crate::failure::{Failure, Result};
use crate::formats::{DEFAULT_TIME, Drive, PlanResult, Points, RobotFiles, read_map, requested_planner};
use crate::model::arm::Robot;
use crate::report::Recording;
use crate::request::{
    ArmProblem, CartesianPath, CartesianRequest, DEFAULT_START_TOLERANCE, MotionRequest, VehicleProblem, VehicleTask,
};
use crate::scene::{Frames, PlanningScene, SceneUpdate};
use crate::space::{Control, State};
use crate::trajectory::Spline;

/// The frame that a map file is in.
const MAP_FRAME: &str = "map";
/// In m/s.
const DEFAULT_SPEED: f64 = 1.0;
/// In m/s².
const DECELERATION: f64 = 1.0;

/// Scene diffs, each with its time into the motion, in order.
type Additions = [(f64, SceneUpdate)];

/// A loaded arm. Nothing in it changes from one solve to the next.
pub struct Arm(pub Arc<ArmModel>);

impl Arm {
    pub fn load(files: &RobotFiles, warnings: &mut Vec<String>) -> Result<Self> {
        Ok(Self(Arc::new(ArmModel::new(files.load(warnings)?))))
    }

    pub fn robot(&self) -> &Robot {
        &self.0.robot
    }

    pub fn solve(
        &self,
        scene: &SceneUpdate,
        request: &MotionRequest,
        additions: &Additions,
        options: &Options,
        recorder: Option<&mut Recorder>,
    ) -> PlanResult {
        let mut result = PlanResult::solved();
        match self.follow((scene, request), additions, options, recorder, &mut result) {
            Ok(()) => result,
            Err(failure) => result.failed(failure),
        }
    }

    fn follow(
        &self,
        (update, request): (&SceneUpdate, &MotionRequest),
        additions: &Additions,
        options: &Options,
        mut recorder: Option<&mut Recorder>,
        result: &mut PlanResult,
    ) -> Result<()> {
        let planner = options.planner.unwrap_or_else(|| requested_planner(&request.planner_id, &mut result.warnings));
        let (settings, from_start) = (options.settings(planner, request.planning_time())?, options.from_start);
        let (robot, warnings, began) = (&self.0.robot, &mut result.warnings, Instant::now());
        result.planner = Some(planner.name());
        let (mut scene, positions) = self.set_up(update, request, recorder.as_deref_mut(), warnings)?;
        let task = request.resolve(robot, &scene, &positions, DEFAULT_START_TOLERANCE, warnings)?;
        let problem = ArmProblem::new(self.0.clone(), task);
        let watched = recorder.as_deref_mut().map(|recorder| (recorder, problem.clone()));
        let started = Rehearsal::start(problem, &scene, settings, from_start, began, result);
        if let Some((recorder, problem)) = watched {
            recorder.arm(&scene, &problem, started.as_ref().ok().map(|it| &it.live.motion), result);
        }

        let mut rehearsal = started?;
        let first = rehearsal.live.motion.clone();
        for (at, addition) in additions {
            let live = &rehearsal.live;
            let positions = &live.problem.positions_at(&live.motion, if from_start { 0.0 } else { *at });
            rehearsal.add(&mut scene, (*at, addition), Frames::Robot { robot, positions }, result)?;
            if let Some(recorder) = &mut recorder {
                recorder.arm(&scene, &rehearsal.live.problem, Some(&rehearsal.live.motion), result);
            }
        }
        let live = rehearsal.live;
        let waypoints = (live.motion == first).then_some(&live.first_path.0[..]);
        record(&live.problem, &live.motion, waypoints, result);
        if planner.applies_controls() {
            let glide = |edge: &[Vec<f64>]| Control::glide(edge[0].iter().zip(&edge[1]).map(|(from, to)| to - from));
            result.controls = result.path.windows(2).filter_map(glide).collect();
        }
        Ok(())
    }

    /// As `solve`, for a line from the request's start. One that cannot be followed to its end is a failure.
    pub fn trace(
        &self,
        update: &SceneUpdate,
        request: &MotionRequest,
        line: &CartesianRequest,
        mut recorder: Option<&mut Recorder>,
    ) -> PlanResult {
        let (mut result, began) = (PlanResult::solved(), Instant::now());
        let set_up = self.set_up(update, request, recorder.as_deref_mut(), &mut result.warnings);
        let traced = set_up.and_then(|(scene, positions)| {
            Ok((line.solve(&self.0, &scene, &positions, DEFAULT_START_TOLERANCE, &mut result.warnings)?, scene))
        });
        let total_us = Some(microseconds(began.elapsed()));
        if let Some((recorder, (path, scene))) = recorder.zip(traced.as_ref().ok()) {
            recorder.arm(scene, &path.problem, Some(&path.motion), &result);
        }
        match traced {
            Ok((CartesianPath { shortfall: Some(failure), .. }, _)) | Err(failure) => result.failed(failure),
            Ok((CartesianPath { problem, motion, .. }, _)) => {
                (result.planner, result.plan_us, result.total_us) = (Some("line"), total_us, total_us);
                record(&problem, &motion, None, &mut result);
                result
            }
        }
    }

    /// The scene and the full positions at the start.
    fn set_up(
        &self,
        update: &SceneUpdate,
        request: &MotionRequest,
        recorder: Option<&mut Recorder>,
        warnings: &mut Vec<String>,
    ) -> Result<(PlanningScene, Vec<f64>)> {
        let robot = self.robot();
        let mut current = robot.default_positions();
        let in_scene = |failure: Failure| failure.within("scene");
        robot.overlay(&mut current, &update.state.names, &update.state.positions).map_err(in_scene)?;
        let in_start = |failure: Failure| failure.within("start_state");
        let positions = request.start.laid_over(robot, &current).map_err(in_start)?;
        let (mut scene, frames) = (PlanningScene::default(), Frames::Robot { robot, positions: &positions });
        scene.apply(update, frames, warnings).map_err(in_scene)?;
        scene.apply_state(&request.start, frames, warnings).map_err(in_start)?;
        if let Some(recorder) = recorder {
            // A request may fail before its joints are known, and then any may be the cause.
            let joints = (0..robot.joints.len()).filter(|&joint| robot.joints[joint].is_independent()).collect();
            recorder.recording = Recording { joints, ..Recording::new(scene.clone(), &positions) };
        }
        Ok((scene, positions))
    }
}

/// Puts an arm's motion into the result. Without waypoints, its path is that of the knots.
fn record(problem: &ArmProblem, motion: &Spline, waypoints: Option<&[State]>, result: &mut PlanResult) {
    let points = Points {
        times: motion.knots.iter().map(|knot| knot.time).collect(),
        positions: motion.knots.iter().map(|knot| knot.position.to_vec()).collect(),
        velocities: motion.knots.iter().map(|knot| knot.velocity.to_vec()).collect(),
    };
    result.path =
        waypoints.map_or_else(|| points.positions.clone(), |path| path.iter().map(|at| at.to_vec()).collect());
    let step = |pair: &[Vec<f64>]| pair[0].iter().zip(&pair[1]).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
    result.cost = Some(result.path.windows(2).map(step).fold(0.0, |sum, step| sum + step));
    result.unit = "in joint space";
    (result.joint_names, result.trajectory) = (problem.model.robot.joint_names(&problem.task.joints), Some(points));
}

/// A vehicle on its loaded map.
pub struct Driver {
    pub vehicle: Vehicle,
    problem: VehicleProblem,
    map: PlanningScene,
}

impl Driver {
    pub fn load(drive: &Drive, warnings: &mut Vec<String>) -> Result<Self> {
        drive.warn_of_units(warnings);
        let vehicle = Vehicle::new(drive.footprint.clone(), drive.turning_radius, drive.allow_unknown)?
            .driving(drive.reverse, drive.cost_weight.unwrap_or(DEFAULT_COST_WEIGHT))?;
        let mut map = PlanningScene::default();
        map.set_grid(read_map(&drive.map, warnings)?);
        let task = VehicleTask {
            start: drive.start,
            goal: drive.goal,
            tolerance: [drive.goal_tolerance, drive.yaw_tolerance].map(Option::unwrap_or_default),
            speed: drive.speed.unwrap_or(DEFAULT_SPEED),
            deceleration: DECELERATION,
        };
        let problem = VehicleProblem::new(vehicle.clone(), CollisionMap::new(&vehicle, &map), task)?;
        Ok(Self { vehicle, problem, map })
    }

    pub fn solve(
        &self,
        update: &SceneUpdate,
        additions: &Additions,
        options: &Options,
        recorder: Option<&mut Recorder>,
    ) -> PlanResult {
        let mut result = PlanResult::solved();
        match self.follow(update, additions, options, recorder, &mut result) {
            Ok(()) => result,
            Err(failure) => result.failed(failure),
        }
    }

    fn follow(
        &self,
        update: &SceneUpdate,
        additions: &Additions,
        options: &Options,
        mut recorder: Option<&mut Recorder>,
        result: &mut PlanResult,
    ) -> Result<()> {
        let (scene, settings) =
            (&mut self.map.clone(), options.settings(options.planner.unwrap_or_default(), DEFAULT_TIME)?);
        let (frames, began) = (Frames::Map(MAP_FRAME), Instant::now());
        let planner = settings.planner;
        result.planner = Some(planner.name());
        scene.apply(update, frames, &mut result.warnings).map_err(|failure| failure.within("scene"))?;
        let started = Rehearsal::start(self.problem.clone(), scene, settings, options.from_start, began, result);
        if let Some(recorder) = &mut recorder {
            recorder.vehicle(scene, &self.vehicle, started.as_ref().ok().map(|it| &it.live), result);
        }
        let mut rehearsal = started?;
        for (at, addition) in additions {
            rehearsal.add(scene, (*at, addition), frames, result)?;
            if let Some(recorder) = &mut recorder {
                recorder.vehicle(scene, &self.vehicle, Some(&rehearsal.live), result);
            }
        }
        let route = rehearsal.live.motion;
        result.path = route.poses().map(|(_, pose)| pose.to_vec()).collect();
        (result.cost, result.unit) = (Some(route.length()), "m");
        if planner.applies_controls() {
            let curves = route.legs_from(0.0).map(|(leg, _)| leg.curve.part(0.0, leg.length));
            result.controls = curves.flat_map(|curve| Control::along(&curve, self.vehicle.turning_radius)).collect();
        }
        Ok(())
    }
}

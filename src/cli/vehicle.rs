//! Solves a vehicle's task, times it and gathers the result.

use std::time::Instant;

use super::args::PlanningArgs;
use super::measure::{self, TimedDiff, gather};
use super::recorder::Recorder;
use crate::api::facade::{DEFAULT_DECELERATION, DEFAULT_SPEED, LoadedVehicle};
use crate::failure::Result;
use crate::formats::{DEFAULT_TIME, Drive, PlanResult};
use crate::model::vehicle::{DEFAULT_COST_WEIGHT, VehicleModel};
use crate::request::{GoalTolerance, VehicleProblem};
use crate::scene::{Frames, PlanningScene, SceneUpdate};
use crate::space::Control;

/// The frame that a map file is in.
const MAP_FRAME: &str = "map";

/// A vehicle's problem on its loaded map. Nothing in it changes from one solve to the next.
pub struct VehicleRun {
    pub problem: VehicleProblem,
    map: PlanningScene,
}

impl VehicleRun {
    pub fn load(drive: &Drive, warnings: &mut Vec<String>) -> Result<Self> {
        drive.warn_of_units(warnings);
        let model = VehicleModel::new(drive.footprint.clone(), drive.turning_radius, drive.allow_unknown)?
            .driving(drive.reverse, drive.cost_weight.unwrap_or(DEFAULT_COST_WEIGHT))?;
        let mut vehicle = LoadedVehicle::new(model, drive.speed.unwrap_or(DEFAULT_SPEED), DEFAULT_DECELERATION);
        let map = vehicle.load_map(&drive.map, warnings)?;
        let tolerance = GoalTolerance {
            distance: drive.goal_tolerance.unwrap_or_default(),
            yaw: drive.yaw_tolerance.unwrap_or_default(),
        };
        Ok(Self { problem: vehicle.problem(drive.start, drive.goal, tolerance)?, map })
    }

    /// Plans the route among the obstacles of `update`, and replans it after each addition.
    pub fn solve(
        &self,
        update: &SceneUpdate,
        additions: &[TimedDiff],
        options: &PlanningArgs,
        recorder: Option<&mut Recorder>,
    ) -> PlanResult {
        gather(|result| self.simulate(update, additions, options, recorder, result))
    }

    fn simulate(
        &self,
        update: &SceneUpdate,
        additions: &[TimedDiff],
        options: &PlanningArgs,
        mut recorder: Option<&mut Recorder>,
        result: &mut PlanResult,
    ) -> Result<()> {
        let vehicle = &self.problem.vehicle;
        let frames = Frames::Map(MAP_FRAME);
        let config = options.config(options.planner.unwrap_or_default(), DEFAULT_TIME)?;
        result.planner = Some(config.planner.name());
        let mut scene = self.map.clone();

        let began = Instant::now();
        scene.apply(update, frames, &mut result.warnings).map_err(|failure| failure.within("scene"))?;
        let execution =
            measure::first_plan(self.problem.clone(), &scene, &config, options.replan_mode(), began, result);
        if let Some(recorder) = &mut recorder {
            let replanner = execution.as_ref().ok().map(|execution| execution.replanner());
            recorder.vehicle(&scene, vehicle, replanner, result);
        }

        let mut execution = execution?;
        for addition in additions {
            measure::replan(&mut execution, &mut scene, addition, frames, result)?;
            if let Some(recorder) = &mut recorder {
                recorder.vehicle(&scene, vehicle, Some(execution.replanner()), result);
            }
        }

        let route = &execution.replanner().motion;
        result.path = route.poses().map(|(_, pose)| pose.to_vec()).collect();
        result.cost = Some(route.length());
        result.unit = "m";
        if config.planner.applies_controls() {
            let curves = route.legs_from(0.0).map(|(leg, _)| leg.curve.part(0.0, leg.length));
            result.controls = curves.flat_map(|curve| Control::along(&curve, vehicle.turning_radius)).collect();
        }
        Ok(())
    }
}

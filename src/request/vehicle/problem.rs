//! A vehicle's task, with the collision map that it is planned on.

use super::task::VehicleTask;
use crate::collision::vehicle::{CollisionMap, VehicleChecker, VehicleSpace};
use crate::failure::Result;
use crate::model::vehicle::VehicleModel;
use crate::scene::PlanningScene;

/// The planning problem of a vehicle.
#[derive(Clone)]
pub struct VehicleProblem {
    pub vehicle: VehicleModel,
    pub task: VehicleTask,
    /// The collision map of the last scene that was planned or checked in.
    pub collision_map: CollisionMap,
}

impl VehicleProblem {
    /// Checks a task, and makes a problem of it.
    ///
    /// The collision map must be this vehicle's, but may be of any scene. What that scene shares with the one that is
    /// planned in is not prepared again.
    pub fn new(vehicle: VehicleModel, collision_map: CollisionMap, task: VehicleTask) -> Result<Self> {
        task.check()?;
        Ok(Self { vehicle, task, collision_map })
    }

    /// Brings the collision map up to date with a scene. Returns the state space for driving from a pose to the goal,
    /// and the collision checker for it.
    pub fn space_and_checker(&mut self, scene: &PlanningScene, from: &[f64]) -> (VehicleSpace, VehicleChecker) {
        self.collision_map = self.collision_map.updated(scene);
        let space = VehicleSpace::new(&self.vehicle, scene, from, &self.task.goal);
        let checker = self.collision_map.checker(&space);
        (space, checker)
    }
}

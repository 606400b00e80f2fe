//! A vehicle with its collision map, and the problems that are planned for it.

use std::path::Path;

use crate::collision::vehicle::CollisionMap;
use crate::failure::Result;
use crate::formats::read_map;
use crate::model::vehicle::VehicleModel;
use crate::request::{GoalTolerance, VehicleProblem, VehicleTask};
use crate::scene::PlanningScene;

/// The speed of a vehicle for which none is given, in m/s.
pub const DEFAULT_SPEED: f64 = 1.0;

/// The deceleration of a vehicle for which none is given, in m/s².
pub const DEFAULT_DECELERATION: f64 = 1.0;

/// A vehicle, with the collision map of the last scene that it was prepared for. Clones share that map.
#[derive(Clone)]
pub struct LoadedVehicle {
    pub model: VehicleModel,
    speed: f64,
    deceleration: f64,
    collision_map: CollisionMap,
}

impl LoadedVehicle {
    /// Returns a vehicle that is prepared for an empty scene. The speed is in m/s, and the deceleration in m/s².
    pub fn new(model: VehicleModel, speed: f64, deceleration: f64) -> Self {
        let collision_map = CollisionMap::new(&model, &PlanningScene::default());
        Self { model, speed, deceleration, collision_map }
    }

    /// Reads a map_server YAML, prepares the vehicle for it, and returns a scene that holds only this map.
    pub fn load_map(&mut self, path: &Path, warnings: &mut Vec<String>) -> Result<PlanningScene> {
        let mut scene = PlanningScene::default();
        scene.set_grid(read_map(path, warnings)?);
        self.prepare(&scene);
        Ok(scene)
    }

    /// Brings the collision map up to date with a scene. Only what has changed is worked through again.
    ///
    /// A problem can be planned in any scene. Preparing moves that work out of the plan, and keeps it for later plans.
    pub fn prepare(&mut self, scene: &PlanningScene) {
        self.collision_map = self.collision_map.updated(scene);
    }

    /// Returns the problem of driving between two poses, each x, y and yaw in the map's frame.
    pub fn problem(&self, start: [f64; 3], goal: [f64; 3], tolerance: GoalTolerance) -> Result<VehicleProblem> {
        let task = VehicleTask { start, goal, tolerance, speed: self.speed, deceleration: self.deceleration };
        VehicleProblem::new(self.model.clone(), self.collision_map.clone(), task)
    }
}

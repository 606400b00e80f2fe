//! Vehicles and their routes.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::facade::{GoalTolerance, LoadedVehicle};
use super::outcome::{duration, replan};
use super::{Error, Options, Outcome, Scene};
use crate::execution::InlineExecutor;
use crate::failure::Result;
use crate::model::vehicle::{DEFAULT_COST_WEIGHT, FootprintShape, VehicleModel};
use crate::request::VehicleProblem;
use crate::scene::Grid;

/// A vehicle seen from above, in metres, with x ahead from the point that follows the path.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Footprint {
    /// With this radius.
    Disc(f64),
    /// Corners in either order, convex or not.
    Polygon(Vec<[f64; 2]>),
}

/// A vehicle's shape and how it drives. Start from [`VehicleDescription::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VehicleDescription {
    /// A real vehicle needs it enlarged by its errors in tracking and localisation.
    pub footprint: Footprint,
    /// In metres. Zero turns on the spot.
    pub turning_radius: f64,
    /// In m/s. The default is 1.
    pub speed: f64,
    /// When braking, in m/s². The default is 1.
    pub deceleration: f64,
    /// Whether it also drives backwards, on Reeds-Shepp curves. By default it does not.
    pub reverse: bool,
    /// Whether it may drive over unknown cells. By default it may not.
    pub allow_unknown: bool,
}

impl VehicleDescription {
    /// With the defaults for the rest.
    pub fn new(footprint: Footprint, turning_radius: f64) -> Self {
        Self { footprint, turning_radius, speed: 1.0, deceleration: 1.0, reverse: false, allow_unknown: false }
    }
}

/// A vehicle on its map. It never changes, so clones are cheap and threads may share it.
#[derive(Clone)]
pub struct Vehicle {
    loaded: LoadedVehicle,
    grid: Option<Arc<Grid>>,
    warnings: Vec<String>,
}

impl Vehicle {
    /// Reads a map_server YAML and its image, and prepares the map for this vehicle.
    pub fn load(description: &VehicleDescription, map: impl AsRef<Path>) -> Result<Self, Error> {
        let footprint = match description.footprint.clone() {
            Footprint::Disc(radius) => FootprintShape::Disc { radius },
            Footprint::Polygon(corners) => FootprintShape::Polygon(corners),
        };
        let body = VehicleModel::new(footprint, description.turning_radius, description.allow_unknown)
            .and_then(|body| body.driving(description.reverse, DEFAULT_COST_WEIGHT))
            .map_err(Error)?;
        let mut loaded = LoadedVehicle::new(body, description.speed, description.deceleration);
        let mut warnings = Vec::new();
        let scene = loaded.load_map(map.as_ref(), &mut warnings).map_err(Error)?;
        Ok(Self { loaded, grid: scene.grid, warnings })
    }

    /// What loading had to assume or pass over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A route between two poses, each x, y and yaw in the map's frame, on which the whole footprint is proven free.
    pub fn plan(
        &self,
        scene: &Scene,
        start: [f64; 3],
        goal: [f64; 3],
        options: &Options,
    ) -> Result<VehicleMotion, Error> {
        let replanner = self
            .loaded
            .problem(start, goal, GoalTolerance::default())
            .and_then(|problem| options.config()?.plan(problem, &on_grid(scene, &self.grid)));
        Ok(VehicleMotion { executor: InlineExecutor::new(replanner.map_err(Error)?), grid: self.grid.clone() })
    }
}

fn on_grid(scene: &Scene, grid: &Option<Arc<Grid>>) -> crate::scene::PlanningScene {
    crate::scene::PlanningScene { grid: grid.clone(), ..scene.0.clone() }
}

/// A vehicle's proven route, with the goal and the tree that it takes to repair it. Its times assume full speed.
pub struct VehicleMotion {
    executor: InlineExecutor<VehicleProblem>,
    grid: Option<Arc<Grid>>,
}

impl VehicleMotion {
    /// Poses at most 5 cm apart, each x, y and yaw, with the time at which the route reaches it.
    pub fn poses(&self) -> Vec<(Duration, [f64; 3])> {
        self.executor.motion().poses().map(|(time, pose)| (duration(time), [pose[0], pose[1], pose[2]])).collect()
    }

    /// In metres.
    pub fn length(&self) -> f64 {
        self.executor.motion().length()
    }

    /// Proves the rest of the route in a scene that may have changed, and repairs it or cuts it short if it is blocked.
    ///
    /// `now` gives the time in [`poses`](Self::poses) of where the vehicle is, and is asked again as the search goes
    /// on. A new route has the same start, and equals the old one until at least [`Options::latency`] later.
    pub fn replan(&mut self, scene: &Scene, now: impl FnMut() -> Duration) -> Outcome {
        replan(&mut self.executor, &on_grid(scene, &self.grid), now)
    }
}

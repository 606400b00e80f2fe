//! Vehicles and their routes.

use std::path::Path;
use std::time::Duration;

use super::facade::{DEFAULT_DECELERATION, DEFAULT_SPEED, LoadedVehicle};
use super::outcome::{duration, replan};
use super::{Error, Map, Options, Outcome, Scene};
use crate::execution::InlineExecutor;
use crate::failure::Result;
use crate::geometry::check_sizes;
use crate::model::vehicle::{DEFAULT_COST_WEIGHT, FootprintShape, VehicleModel};
use crate::request::{GoalTolerance, VehicleProblem};

/// A vehicle seen from above, in metres, with x ahead from the point that follows the path.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Footprint {
    /// A disc with this radius.
    Disc(f64),
    /// A polygon, convex or not, whose corners may go round either way.
    Polygon(Vec<[f64; 2]>),
}

/// A vehicle's shape and how it drives. Start from [`VehicleDescription::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VehicleDescription {
    /// The outline. A real vehicle needs it enlarged by its errors in tracking and localisation.
    pub footprint: Footprint,
    /// The tightest turn, in metres. With zero, the vehicle turns on the spot.
    pub turning_radius: f64,
    /// The top speed, in m/s. The default is 1.
    pub speed: f64,
    /// How hard it can brake, in m/s². The default is 1.
    pub deceleration: f64,
    /// Whether it also drives backwards, on Reeds-Shepp curves. By default it does not.
    pub reverse: bool,
    /// Whether it may drive over unknown cells. By default it may not.
    pub allow_unknown: bool,
    /// A metre that the origin travels over a cell of value 1 to 98 counts as 1 + `cost_weight` × value / 98 metres.
    /// The default is 2. Zero ignores costs.
    pub cost_weight: f64,
    /// How far from the goal a route may end, in metres. The default is zero.
    ///
    /// A route ends exactly on its goal, unless the goal is blocked or would need a loop or a back-and-forth manoeuvre.
    pub goal_tolerance: f64,
    /// How far the yaw may then be from the goal's, in radians. The default is zero.
    pub yaw_tolerance: f64,
}

impl VehicleDescription {
    /// Returns the description that has the defaults for all else.
    pub fn new(footprint: Footprint, turning_radius: f64) -> Self {
        Self {
            footprint,
            turning_radius,
            speed: DEFAULT_SPEED,
            deceleration: DEFAULT_DECELERATION,
            reverse: false,
            allow_unknown: false,
            cost_weight: DEFAULT_COST_WEIGHT,
            goal_tolerance: 0.0,
            yaw_tolerance: 0.0,
        }
    }
}

/// A vehicle on its map. It never changes, so clones are cheap and threads may share it.
///
/// A newer map reaches it through [`Scene::set_map`], whether it stands or moves.
#[derive(Clone)]
pub struct Vehicle {
    loaded: LoadedVehicle,
    tolerance: GoalTolerance,
    map: Map,
}

impl Vehicle {
    /// Reads a map_server YAML and its image, and prepares the map for this vehicle.
    pub fn load(description: &VehicleDescription, map: impl AsRef<Path>) -> Result<Self, Error> {
        Self::prepare(description, || Map::load(map))
    }

    /// Prepares a map that is already in memory for this vehicle.
    pub fn new(description: &VehicleDescription, map: &Map) -> Result<Self, Error> {
        Self::prepare(description, || Ok(map.clone()))
    }

    /// Checks the description first, since reading a map can take long.
    fn prepare(description: &VehicleDescription, map: impl FnOnce() -> Result<Map, Error>) -> Result<Self, Error> {
        let footprint = match description.footprint.clone() {
            Footprint::Disc(radius) => FootprintShape::Disc { radius },
            Footprint::Polygon(corners) => FootprintShape::Polygon(corners),
        };
        let model = VehicleModel::new(footprint, description.turning_radius, description.allow_unknown)
            .and_then(|model| model.driving(description.reverse, description.cost_weight))
            .map_err(Error)?;
        let tolerance = GoalTolerance { distance: description.goal_tolerance, yaw: description.yaw_tolerance };
        check_sizes("goal_tolerance", &[tolerance.distance]).map_err(Error)?;
        check_sizes("yaw_tolerance", &[tolerance.yaw]).map_err(Error)?;

        let map = map()?;
        let mut loaded = LoadedVehicle::new(model, description.speed, description.deceleration);
        loaded.prepare(&Scene::default().for_vehicle(&map));
        Ok(Self { loaded, tolerance, map })
    }

    /// Returns the map that the vehicle was loaded with. Clone it to [update](Map::update) it.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// Returns what loading had to assume or pass over.
    pub fn warnings(&self) -> &[String] {
        self.map.warnings()
    }

    /// Plans a route between two poses, each x, y and yaw in the map's frame. The whole footprint is proven free on it.
    pub fn plan(
        &self,
        scene: &Scene,
        start: [f64; 3],
        goal: [f64; 3],
        options: &Options,
    ) -> Result<VehicleMotion, Error> {
        let problem = self.loaded.problem(start, goal, self.tolerance).map_err(Error)?;
        let config = options.config().map_err(Error)?;
        let replanner = config.plan(problem, &scene.for_vehicle(&self.map)).map_err(Error)?;
        Ok(VehicleMotion { executor: InlineExecutor::new(replanner), map: self.map.clone() })
    }
}

/// A vehicle's proven route, with the goal and the tree that it takes to repair it. Its times assume full speed.
pub struct VehicleMotion {
    executor: InlineExecutor<VehicleProblem>,
    /// The map that the vehicle was loaded with. It applies to each scene that has none of its own.
    map: Map,
}

impl VehicleMotion {
    /// Returns poses at most 5 cm apart, each x, y and yaw, with the time at which the route reaches it.
    pub fn poses(&self) -> Vec<(Duration, [f64; 3])> {
        self.executor.motion().poses().map(|(time, pose)| (duration(time), [pose[0], pose[1], pose[2]])).collect()
    }

    /// Returns the route's length, in metres.
    pub fn length(&self) -> f64 {
        self.executor.motion().length()
    }

    /// Proves the rest of the route in a scene that may have changed, and repairs it or cuts it short if it is blocked.
    ///
    /// `now` gives the time in [`poses`](Self::poses) of where the vehicle is, and is asked again as the search goes
    /// on. A new route has the same start, and equals the old one until at least [`Options::latency`] later.
    pub fn replan(&mut self, scene: &Scene, now: impl FnMut() -> Duration) -> Outcome {
        replan(&mut self.executor, &scene.for_vehicle(&self.map), now)
    }
}

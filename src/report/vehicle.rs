//! A vehicle on its map.

use parry3d_f64::glamx::DVec2;

use super::cells::Cells;
use super::floor::{Floor, corners};
use super::plane::{DrawnObstacle, Plane};
use super::plot::TimeSeries;
use super::recording::Recording;
use crate::collision::Validity;
use crate::collision::vehicle::{CollisionMap, VehicleChecker, VehicleSpace, project};
use crate::formats::printable;
use crate::model::vehicle::VehicleModel;
use crate::scene::{Object, PlanningScene};
use crate::space::dubins::pose;

/// An obstacle this near to a pose that is not free is the cause of that.
const TOUCHING: f64 = 2e-4;

pub fn describe<'a>(vehicle: &VehicleModel, recording: &'a Recording, is_solved: bool) -> Plane<'a> {
    let poses = |state: &[f64]| vec![[state[0], state[1], state[2]]];
    let body = vehicle.outline();
    let plane = Plane::of_motion(recording, poses);
    let scene = recording.last_scene();
    let first_map = recording.scenes[0].1.grid.as_deref();
    let maps = recording.presences(|scene| scene.grid.as_slice()).into_iter();
    let maps: Vec<_> = maps.map(|presence| presence.map(|grid| Cells::new(grid, first_map))).collect();
    let places = plane.poses.iter().chain(&plane.goals).map(|poses| (poses[0][0], poses[0][1]));
    let shown: Vec<_> = maps.iter().flat_map(|map| map.thing.border()).chain(places).collect();

    let mut checker = checker(vehicle, &CollisionMap::new(vehicle, scene), scene, recording);
    let fault = recording.suspects().take_while(|_| !is_solved).find(|state| !checker.state_is_free(state));
    let floor = Floor::around(&shown);
    let obstacle = |object: &Object, is_there: bool| {
        let outlines = project(object);
        let touches = |state: &[f64]| outlines.iter().any(|it| body.touches_outline(pose(state), it, TOUCHING));
        DrawnObstacle {
            name: printable(&object.id),
            polygons: outlines.iter().map(|outline| floor.clipped(corners(outline))).collect(),
            is_lit: is_there && fault.is_some_and(|state| touches(state)),
        }
    };
    let obstacles = recording.presences(|scene| &scene.objects).into_iter().map(|presence| {
        let is_there = presence.until.is_none();
        presence.map(|object| obstacle(object, is_there))
    });
    Plane {
        unit: "m",
        shown: floor.extremes(),
        maps,
        obstacles: obstacles.collect(),
        bodies: vec![vec![corners(&body)]],
        fault: fault.map(|state| poses(state)),
        ..plane
    }
}

pub fn curves(vehicle: &VehicleModel, recording: &Recording) -> Vec<TimeSeries> {
    let place = |at: usize| DVec2::from_slice(&recording.motion.states[at]);
    let mut collision_map = CollisionMap::new(vehicle, &PlanningScene::default());
    let mut clearances = Vec::new();
    for (scene, states) in recording.scenes_with_states() {
        collision_map = collision_map.updated(scene);
        let checker = checker(vehicle, &collision_map, scene, recording);
        clearances.extend(states.iter().map(|state| checker.clearance(state)));
    }
    let speeds = recording.motion.speeds(|at| place(at).distance(place(at + 1)));
    vec![TimeSeries::speed("Speed", "m/s", speeds), TimeSeries::clearance("Clearance", "m", clearances)]
}

fn checker(
    vehicle: &VehicleModel,
    collision_map: &CollisionMap,
    scene: &PlanningScene,
    recording: &Recording,
) -> VehicleChecker {
    let start = &recording.motion.states[0];
    collision_map.checker(&VehicleSpace::new(vehicle, scene, start, start))
}

//! A vehicle on its map.

use parry3d_f64::glamx::DVec2;

use super::cells::Cells;
use super::floor::{Floor, corners};
use super::plane::{Obstacle, Plane};
use super::plot::Curve;
use super::recording::Recording;
use crate::collision::Validity;
use crate::collision::vehicle::{CollisionMap, Vehicle, VehicleChecker, VehicleSpace, project};
use crate::formats::printable;
use crate::scene::{Object, PlanningScene};
use crate::space::dubins::pose;

/// An obstacle this near to a pose that is not free is the cause of that.
const TOUCHING: f64 = 2e-4;

pub fn describe<'a>(vehicle: &Vehicle, recording: &'a Recording, is_solved: bool) -> Plane<'a> {
    let poses = |state: &[f64]| vec![[state[0], state[1], state[2]]];
    let (body, plane, scene) = (vehicle.outline(), Plane::of_motion(recording, poses), recording.last_scene());
    let first_map = recording.scenes[0].1.grid.as_deref();
    let maps = recording.stays(|scene| scene.grid.as_slice()).into_iter();
    let maps: Vec<_> = maps.map(|stay| stay.map(|grid| Cells::new(grid, first_map))).collect();
    let places = plane.poses.iter().chain(&plane.goals).map(|poses| (poses[0][0], poses[0][1]));
    let shown: Vec<_> = maps.iter().flat_map(|map| map.thing.border()).chain(places).collect();

    let mut checker = checker(vehicle, &CollisionMap::new(vehicle, scene), scene, recording);
    let fault = recording.suspects().take_while(|_| !is_solved).find(|state| !checker.state_is_free(state));
    let floor = Floor::around(&shown);
    let obstacle = |object: &Object, is_there: bool| {
        let outlines = project(object);
        let touches = |state: &[f64]| outlines.iter().any(|it| body.touches_outline(pose(state), it, TOUCHING));
        Obstacle {
            name: printable(&object.id),
            polygons: outlines.iter().map(|outline| floor.clipped(corners(outline))).collect(),
            is_lit: is_there && fault.is_some_and(|state| touches(state)),
        }
    };
    let obstacles = recording.stays(|scene| &scene.objects).into_iter().map(|stay| {
        let is_there = stay.until.is_none();
        stay.map(|object| obstacle(object, is_there))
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

pub fn curves(vehicle: &Vehicle, recording: &Recording) -> Vec<Curve> {
    let place = |at: usize| DVec2::from_slice(&recording.motion.states[at]);
    let (mut ground, mut clearances) = (CollisionMap::new(vehicle, &PlanningScene::default()), Vec::new());
    for (scene, states) in recording.acts() {
        ground = ground.updated(scene);
        let checker = checker(vehicle, &ground, scene, recording);
        clearances.extend(states.iter().map(|state| checker.clearance(state)));
    }
    let speeds = recording.motion.speeds(|at| place(at).distance(place(at + 1)));
    vec![Curve::speed("Speed", "m/s", speeds), Curve::clearance("Clearance", "m", clearances)]
}

fn checker(vehicle: &Vehicle, ground: &CollisionMap, scene: &PlanningScene, recording: &Recording) -> VehicleChecker {
    let start = &recording.motion.states[0];
    ground.checker(&VehicleSpace::new(vehicle, scene, start, start))
}

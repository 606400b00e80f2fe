use std::f64::consts::PI;

use parry3d_f64::glamx::DVec2;
use rand::{RngExt, SeedableRng};

use super::coarse_grid::CoarseGrid;
use super::cost_to_go::CostToGo;
use super::plan::plan_on_grid;
use crate::collision::vehicle::testing::{clearance, disc, forklift, grid, mapped};
use crate::collision::vehicle::{CollisionMap, VehicleChecker, VehicleSpace};
use crate::model::vehicle::VehicleModel;
use crate::path::CurvePath;
use crate::planners::auto::vehicle::path_without_sampling;
use crate::scene::PlanningScene;
use crate::search::testing::iterations;
use crate::search::{Clock, Query, Search};
use crate::space::{Rng, State};

type Ends = [[f64; 3]; 2];

/// A square floor with boxes, each as its left, bottom, right and top.
fn floor(side: f64, boxes: &[[f64; 4]]) -> PlanningScene {
    let covers =
        |[left, bottom, right, top]: &[f64; 4], x, y| (*left..*right).contains(&x) && (*bottom..*top).contains(&y);
    let centre = |cell: usize| 0.05 * (cell as f64 + 0.5);
    let value = |x, y| 100 * i8::from(boxes.iter().any(|corners| covers(corners, centre(x), centre(y))));
    mapped(grid((side / 0.05) as usize, [0.0; 3], value))
}

fn checker(vehicle: &VehicleModel, scene: &PlanningScene, [start, goal]: &Ends) -> VehicleChecker {
    CollisionMap::new(vehicle, scene).checker(&VehicleSpace::new(vehicle, scene, start, goal))
}

/// The guided path alone, with no other search to fall back on, judged by brute force.
fn planned(vehicle: &VehicleModel, scene: &PlanningScene, ends: Ends, previous_path: &[State]) -> Option<CurvePath> {
    let (mut checker, budget) = (checker(vehicle, scene, &ends), &iterations(10_000, false));
    let (space, goals) = (checker.space().clone(), &[State::from_slice(&ends[1])]);
    let query = Query { start: &ends[0], goals, seed: 0, budget };
    let path = path_without_sampling(&mut Search::new(&space, &mut checker, &query), previous_path)?;
    assert_eq!([&path[0][..], &path[path.len() - 1][..]], ends);
    let curves = CurvePath::new(&space, path);
    for step in 0..(curves.length() / 0.02) as usize {
        let pose = curves.at(0.02 * step as f64);
        assert!(clearance(vehicle, scene.grid.as_ref().unwrap(), &pose, 0.01) > 0.0, "{pose:?}");
    }
    Some(curves)
}

/// The shortest way of a disc from one side of a thin wall to the other, round the wall's upper end.
fn round_the_end(from: DVec2, end: DVec2, to: DVec2, radius: f64) -> f64 {
    let half = |point: DVec2| {
        let (distance, from_above) = (point.distance(end), (point - end).angle_to(DVec2::Y).abs());
        (distance.powi(2) - radius.powi(2)).sqrt() + radius * (from_above - (radius / distance).acos())
    };
    half(from) + half(to)
}

const WALL: [f64; 4] = [10.0, 0.0, 10.05, 14.0];
const WALL_END: DVec2 = DVec2::new(10.025, 14.0);

fn on_either_side(rng: &mut Rng) -> [DVec2; 2] {
    [1.0..8.0, 12.0..19.0].map(|across| DVec2::new(rng.random_range(across), rng.random_range(1.0..11.0)))
}

#[test]
fn the_heuristic_is_within_three_percent_in_every_direction() {
    let (rng, vehicle, scene) = (&mut Rng::seed_from_u64(0), disc(0.3, 0.0), floor(20.0, &[WALL]));
    let checker = checker(&vehicle, &scene, &[[1.0; 3]; 2]);
    for _ in 0..50 {
        let ([from, to], mut coarse) = (on_either_side(rng), CoarseGrid::new(&checker, 0.6));
        let [start, goal] = [from, to].map(|place| coarse.add_node_at(place).unwrap());
        let (mut heuristic, opposite) = (CostToGo::new(goal, from), CostToGo::new(start, to));
        while heuristic.cost(start).is_none() && !heuristic.is_exhausted() {
            heuristic.expand_next(&mut coarse, &opposite);
        }
        let share = heuristic.cost(start).unwrap() / round_the_end(from, WALL_END, to, 0.3);
        assert!((0.97..1.03).contains(&share), "{share} from {from} to {to}");
    }
}

#[test]
fn the_first_path_is_near_the_shortest() {
    let (rng, scene) = (&mut Rng::seed_from_u64(1), floor(20.0, &[WALL]));
    for turning_radius in [0.0, 0.3].repeat(10) {
        let [from, to] = on_either_side(rng);
        let ends = [[from.x, from.y, (WALL_END - from).to_angle()], [to.x, to.y, (to - WALL_END).to_angle()]];
        let length = planned(&disc(0.3, turning_radius), &scene, ends, &[]).unwrap().length();
        let share = length / round_the_end(from, WALL_END, to, 0.3);
        assert!((1.0..1.04).contains(&share), "{share} for {ends:?}");
    }
}

#[test]
fn a_door_far_narrower_than_the_cells_is_found() {
    for (step, vehicle) in [disc(0.25, 0.0), disc(0.25, 0.8), forklift(0.5)].iter().cycle().take(9).enumerate() {
        let door = 39.0 + 0.15 * step as f64;
        let scene = floor(80.0, &[[40.0, 0.0, 40.1, door], [40.0, door + 0.8, 40.1, 70.0]]);
        let curves = planned(vehicle, &scene, [[25.0, 30.0, 0.0], [55.0, 32.0, 0.0]], &[]).unwrap();
        assert!(curves.length() < 38.0, "{} m for {vehicle:?} with the door at {door}", curves.length());
    }
}

#[test]
fn ends_that_face_the_wrong_way_in_aisles_are_driven_round() {
    let scene = floor(20.0, &[[4.0, 4.0, 16.0, 5.0], [4.0, 6.2, 16.0, 12.0], [4.0, 13.2, 16.0, 14.0]]);
    let ends = [[6.0, 5.6, 0.0], [6.0, 12.6, PI]];
    let forwards = planned(&disc(0.3, 1.0), &scene, ends, &[]).unwrap().length();
    assert!((27.0..30.5).contains(&forwards), "{forwards}");
    let backwards = planned(&disc(0.3, 1.0).driving(true, 0.0).unwrap(), &scene, ends, &[]).unwrap().length();
    assert!((11.0..14.0).contains(&backwards), "{backwards}");
}

#[test]
fn a_repair_sidesteps_to_the_near_side_unless_another_route_is_much_shorter() {
    let (vehicle, ends) = (disc(0.3, 0.8), [[2.0, 10.0, 0.0], [18.0, 10.0, 0.0]]);
    let previous_path: Vec<_> = [1.0, 6.0, 12.0, 18.0].map(|x| State::from_slice(&[x, 10.0, 0.0])).into();
    for (bottom, top, passes_above) in [(9.0, 10.1, true), (9.9, 11.0, false)] {
        let curves = planned(&vehicle, &floor(20.0, &[[9.5, bottom, 10.5, top]]), ends, &previous_path).unwrap();
        assert_eq!(curves.at(8.0)[1] > 10.0, passes_above);
        assert!(curves.length() < 16.1, "{}", curves.length());
    }
    let detour: Vec<_> = [ends[0], [10.0, 17.0, 0.0], ends[1]].map(|pose| State::from_slice(&pose)).into();
    let scene = floor(20.0, &[[9.5, 9.0, 10.5, 19.0]]);
    assert!(planned(&vehicle, &scene, ends, &detour).unwrap().length() < 16.6);
}

#[test]
fn a_start_that_is_shut_in_ends_the_search_before_the_floor_is_flooded() {
    let pen = [[9.0, 9.0, 11.0, 9.1], [9.0, 10.9, 11.0, 11.0], [9.0, 9.0, 9.1, 11.0], [10.9, 9.0, 11.0, 11.0]];
    let (ends, budget) = ([[10.0, 10.0, 0.0], [12.0, 10.0, 0.0]], iterations(10_000, false));
    let checker = checker(&disc(0.1, 0.2), &floor(50.0, &pen), &ends);
    let mut coarse = CoarseGrid::new(&checker, 0.2);
    assert!(plan_on_grid(&mut coarse, &ends[0], &ends[1], &mut Clock::start(&budget)).is_none());
    assert!(coarse.nodes.len() < 5000, "{} of 62,500 nodes", coarse.nodes.len());
}

#[test]
fn a_closed_wall_gives_no_path() {
    let scene = floor(20.0, &[[10.0, 0.0, 10.05, 20.0]]);
    assert!(planned(&disc(0.3, 0.5), &scene, [[5.0, 5.0, 0.0], [15.0, 5.0, 0.0]], &[]).is_none());
}

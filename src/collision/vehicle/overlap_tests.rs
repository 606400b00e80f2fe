//! Exits from overlaps, against depths that are found by sampling the obstacles' boundaries.

use std::f64::consts::PI;

use parry3d_f64::glamx::DVec2;
use rand::{RngExt, SeedableRng};

use super::testing::{clearance, disc, forklift, grid, mapped};
use super::{CollisionMap, OverlapExit, VehicleSpace, find_overlap_exit};
use crate::failure::{Reason, Result};
use crate::model::vehicle::{FootprintShape, VehicleModel};
use crate::scene::Grid;
use crate::space::{Axis, Rng};
use crate::testing::assert_names;

/// The samples lie this many metres apart, so a sampled depth errs by half as much.
const SAMPLE_SPACING: f64 = 0.002;

/// The corners of a box 0.8 m long and 0.5 m wide, most of which is ahead of its origin.
const REAR: f64 = -0.2;
const FRONT: f64 = 0.6;
const FLANK: f64 = 0.25;

fn van(turning_radius: f64) -> VehicleModel {
    let corners = vec![[REAR, -FLANK], [REAR, FLANK], [FRONT, FLANK], [FRONT, -FLANK]];
    VehicleModel::new(FootprintShape::Polygon(corners), turning_radius, false).unwrap()
}

fn reversing(vehicle: VehicleModel) -> VehicleModel {
    vehicle.driving(true, 0.0).unwrap()
}

/// Returns `None` if the start is free.
fn exit(vehicle: &VehicleModel, grid: &Grid, start: [f64; 3]) -> Option<Result<OverlapExit>> {
    let scene = mapped(grid.clone());
    let map = CollisionMap::new(vehicle, &scene);
    let contact = map.checker(&VehicleSpace::new(vehicle, &scene, &start, &start)).contact(&start)?;
    Some(find_overlap_exit(&map, vehicle, start, contact, || Ok(())))
}

fn samples_along(from: DVec2, to: DVec2) -> Vec<DVec2> {
    let count = (from.distance(to) / SAMPLE_SPACING).ceil();
    (0..=count as usize).map(|index| from.lerp(to, index as f64 / count)).collect()
}

/// Returns samples of each side of a box, which is given as its left, bottom, right and top in cells.
fn sides_of(cells: [usize; 4]) -> [Vec<DVec2>; 4] {
    let [left, bottom, right, top] = cells.map(|cell| cell as f64 * 0.05);
    let corners = [[left, bottom], [right, bottom], [right, top], [left, top]].map(DVec2::from);
    std::array::from_fn(|index| samples_along(corners[index], corners[(index + 1) % 4]))
}

/// Returns how far the deepest of some points lies inside a disc or a `van`. It is zero if all are outside.
fn depth(vehicle: &VehicleModel, state: [f64; 3], points: &[DVec2]) -> f64 {
    let to_vehicle = DVec2::from_angle(-state[2]);
    let depths = points.iter().map(|&point| {
        let seen = to_vehicle.rotate(point - DVec2::from_slice(&state));
        match vehicle.footprint {
            FootprintShape::Disc { radius } => radius - seen.length(),
            FootprintShape::Polygon(_) => (seen.x - REAR).min(FRONT - seen.x).min(FLANK - seen.y.abs()),
        }
    });
    depths.fold(0.0, f64::max)
}

/// Checks that an exit can be driven and ends free, and that it deepens the overlap with none of the obstacles.
fn assert_sound(vehicle: &VehicleModel, grid: &Grid, obstacles: &[Vec<DVec2>], exit: &OverlapExit) {
    let moves_freely = vehicle.turning_radius == 0.0 && matches!(vehicle.footprint, FootprintShape::Disc { .. });
    let mut least_depths = vec![f64::INFINITY; obstacles.len()];
    for pair in exit.poses.windows(2) {
        let step = DVec2::from_slice(&pair[1]) - DVec2::from_slice(&pair[0]);
        let turn = Axis::Wrapping.difference(pair[0][2], pair[1][2]);
        let seen = DVec2::from_angle(-pair[0][2] - turn / 2.0).rotate(step);
        assert!(step.length() <= 0.0401 && turn.abs() * vehicle.turning_radius <= 1.01 * step.length(), "{pair:?}");
        assert!(moves_freely || seen.y.abs() < 1e-9 && (seen.x > 0.0 || vehicle.reverses), "{pair:?}");
        for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
            let state = [pair[0][0] + share * step.x, pair[0][1] + share * step.y, pair[0][2] + share * turn];
            for (points, least) in obstacles.iter().zip(&mut least_depths) {
                let depth = depth(vehicle, state, points);
                assert!(depth <= *least + SAMPLE_SPACING, "{least} grows to {depth} from {:?}", exit.poses[0]);
                *least = least.min(depth);
            }
        }
    }
    assert!(clearance(vehicle, grid, exit.poses.last().unwrap(), 0.01) > 0.0);
}

#[test]
fn no_exit_deepens_the_overlap_with_any_block_or_edge() {
    let rng = &mut Rng::seed_from_u64(0);
    // One block in each square metre, at least 20 cm from the next and from the edge of the map.
    let mut blocks = Vec::new();
    for [column, row] in (0..9).map(|index| [index % 3 * 20, index / 3 * 20]) {
        let [left, bottom] = [column, row].map(|corner| corner + rng.random_range(4..12));
        blocks.push([left, bottom, left + rng.random_range(1..6), bottom + rng.random_range(1..6)]);
    }
    let is_in_block = |x, y| blocks.iter().any(|it| (it[0]..it[2]).contains(&x) && (it[1]..it[3]).contains(&y));
    let floor = grid(60, [0.0; 3], |x, y| 100 * i8::from(is_in_block(x, y)));
    let obstacles = blocks.iter().map(|&block| sides_of(block).concat()).chain(sides_of([0, 0, 60, 60]));
    let obstacles: Vec<_> = obstacles.collect();

    for vehicle in [disc(0.22, 0.0), disc(0.3, 0.5), reversing(disc(0.3, 0.5)), van(0.0), reversing(van(0.6))] {
        let mut exits = 0;
        for _ in 0..1500 {
            let start = [rng.random_range(0.0..3.0), rng.random_range(0.0..3.0), rng.random_range(-PI..PI)];
            if let Some(Ok(exit)) = exit(&vehicle, &floor, start) {
                assert_eq!(exit.poses[0][..], start);
                assert!(obstacles[..blocks.len()].iter().all(|points| depth(&vehicle, start, points) <= 0.1));
                assert_sound(&vehicle, &floor, &obstacles, &exit);
                exits += 1;
            }
        }
        assert!(exits >= 20, "only {exits} exits for {vehicle:?}");
    }
}

/// Puts a vehicle 2 cm into a wall at many places, and checks its exits. `height` gives the wall's cells in a column.
fn assert_leaves_wall(vehicle: &VehicleModel, height: fn(usize) -> usize, yaw: f64) {
    let floor = grid(100, [0.0; 3], |x, y| 100 * i8::from(y < height(x)));
    let wall = [(20..50).flat_map(|x| sides_of([x, height(x) - 1, x + 1, height(x)]).concat()).collect::<Vec<_>>()];
    // These places lie on both sides of a border between the map's tiles.
    for x in (0..30).map(|index| 1.4 + 0.01 * f64::from(index)) {
        let mut starts = (0..1000).map(|step| [x, 1.5 - 0.001 * f64::from(step), yaw]);
        let start = starts.find(|&start| depth(vehicle, start, &wall[0]) > 0.02).unwrap();
        let exit = exit(vehicle, &floor, start).unwrap().unwrap_or_else(|why| panic!("{start:?}: {why}"));
        assert_sound(vehicle, &floor, &wall, &exit);
    }
}

#[test]
fn a_car_that_stands_parallel_to_a_wall_steers_away_from_it() {
    assert_leaves_wall(&disc(0.3, 0.5), |_| 20, 0.0);
}

/// The steps of this wall face up to 27° off its normal. A car that points away by less may be driving into one.
#[test]
fn a_disc_and_a_car_that_points_away_leave_a_slanted_wall() {
    let along = (1.0_f64 / 3.0).atan();
    assert_leaves_wall(&disc(0.22, 0.0), |column| 10 + column / 3, along);
    assert_leaves_wall(&disc(0.3, 0.5), |column| 10 + column / 3, along + 0.5);
}

#[test]
fn a_disc_leaves_a_wall_or_the_edge_by_the_shortest_line() {
    let floor = grid(60, [0.0; 3], |x, _| 100 * i8::from(x >= 40));
    for (start, end) in [([1.815, 1.0, 0.0], [1.755, 1.0]), ([1.0, 0.105, 0.0], [1.0, 0.245])] {
        let exit = exit(&disc(0.22, 0.0), &floor, start).unwrap().unwrap();
        assert!(DVec2::from_slice(exit.poses.last().unwrap()).distance(end.into()) < 1e-9);
        assert!((exit.length - DVec2::from_slice(&start).distance(end.into())).abs() < 1e-9);
    }
}

#[test]
fn a_box_that_has_no_room_to_turn_on_the_spot_drives_off_without_touching_the_wall() {
    let floor = grid(100, [0.0; 3], |_, y| 100 * i8::from(y < 10));
    let exit = exit(&van(0.0), &floor, [1.0, 0.5 + FLANK + 0.02, 0.0]).unwrap().unwrap();
    assert!(exit.poses.iter().all(|pose| clearance(&van(0.0), &floor, pose, 0.01) > 0.0));
    assert!(exit.poses.last().unwrap()[1] > 0.5 + FRONT.hypot(FLANK));
}

#[test]
fn a_start_with_no_exit_is_refused_with_the_reason() {
    // A wall to the east that ends at y = 4 m, and a corridor 40 cm wide along the south edge.
    let floor = grid(120, [0.0; 3], |x, y| 100 * i8::from(x >= 80 && y < 80 || y == 8));
    for (vehicle, start, words) in [
        (disc(0.22, 0.0), [3.89, 2.0, 0.0], "deeper than 0.100 m"),
        (disc(0.1, 0.0), [3.96, 2.0, 0.0], "deeper than 0.050 m"),
        (disc(0.22, 0.0), [4.5, 2.0, 0.0], "deeper than"),
        (disc(0.22, 0.0), [2.0, 0.2, 0.0], "no line or arc"),
        (disc(0.22, 0.5), [3.8, 2.0, 0.0], "no line or arc"),
        (van(0.5), [3.76, 2.9, PI / 2.0], "no line or arc"),
        (reversing(forklift(0.5)), [3.61, 2.0, 0.0], "convex"),
    ] {
        let refusal = exit(&vehicle, &floor, start).unwrap().map(|exit| exit.length);
        assert_eq!(refusal.as_ref().map_err(|failure| failure.reason), Err(Reason::StartInCollision));
        assert_names(refusal, &[words]);
    }
    assert!(exit(&reversing(disc(0.22, 0.5)), &floor, [3.8, 2.0, 0.0]).unwrap().is_ok());
}

//! Generated maps, and a brute-force oracle for a vehicle's clearance. It shares no geometry with the checker.

use std::sync::Arc;

use parry3d_f64::glamx::DVec2;
use rand::RngExt;

use crate::model::vehicle::{FootprintShape, VehicleModel};
use crate::scene::{Grid, PlanningScene};
use crate::space::Rng;

pub fn disc(radius: f64, turning_radius: f64) -> VehicleModel {
    VehicleModel::new(FootprintShape::Disc { radius }, turning_radius, false).unwrap()
}

/// Returns a vehicle with a long tail and a fork in front, whose footprint is therefore not convex.
pub fn forklift(turning_radius: f64) -> VehicleModel {
    let left = [[0.15, 0.1], [0.4, 0.1], [0.4, 0.25], [-0.5, 0.25]];
    let corners = left.into_iter().chain(left.into_iter().rev().map(|[x, y]: [f64; 2]| [x, -y])).collect();
    VehicleModel::new(FootprintShape::Polygon(corners), turning_radius, false).unwrap()
}

/// Returns a square map of 5 cm cells.
pub fn grid(cells: usize, origin: [f64; 3], value: impl Fn(usize, usize) -> i8) -> Grid {
    let values: Vec<_> = (0..cells * cells).map(|i| value(i % cells, i / cells)).collect();
    Grid::new(cells, cells, 0.05, origin, &values).unwrap()
}

/// Returns a rotated map with scattered blocks. Each side of a block has from 1 to `largest` cells.
pub fn clutter(rng: &mut Rng, cells: usize, blocks: usize, largest: usize) -> Grid {
    let mut grid = grid(cells, [3.0, -7.0, rng.random_range(-3.0..3.0)], |_, _| 0);
    for _ in 0..blocks {
        let [x, y] = [(); 2].map(|()| rng.random_range(0..cells));
        let [width, height] = [(); 2].map(|()| rng.random_range(1..=largest));
        let value = [100, 100, -1, 98][rng.random_range(0..4)];
        let size = [width.min(cells - x), height.min(cells - y)];
        grid = grid.patched([x as i64, y as i64], size, &vec![value; size[0] * size[1]]).unwrap();
    }
    grid
}

pub fn mapped(grid: Grid) -> PlanningScene {
    PlanningScene { grid: Some(Arc::new(grid)), ..PlanningScene::default() }
}

/// Returns the distance from a vehicle to the nearest blocked cell or to the map's edge, but at most `limit`.
///
/// It is zero or negative if they touch.
pub fn clearance(vehicle: &VehicleModel, grid: &Grid, state: &[f64], limit: f64) -> f64 {
    let on_grid = DVec2::from_angle(-grid.origin[2]).rotate(DVec2::from_slice(state) - DVec2::from_slice(&grid.origin));
    let place = |&corner: &[f64; 2]| on_grid + DVec2::from_angle(state[2] - grid.origin[2]).rotate(corner.into());
    let (corners, radius) = match &vehicle.footprint {
        FootprintShape::Disc { radius } => (vec![on_grid], *radius),
        FootprintShape::Polygon(corners) => (corners.iter().map(place).collect(), 0.0),
    };
    let low = corners.iter().fold(DVec2::INFINITY, |low, &corner| low.min(corner)) - radius - limit;
    let high = corners.iter().fold(DVec2::NEG_INFINITY, |high, &corner| high.max(corner)) + radius + limit;
    let cell_at = |point: DVec2| (point / grid.resolution).floor().as_i64vec2().to_array();
    let [left, bottom] = cell_at(low);
    let [right, top] = cell_at(high);
    let mut least = limit;
    for (x, y) in (bottom..=top).flat_map(|y| (left..=right).map(move |x| (x, y))) {
        let inside = (0..grid.width as i64).contains(&x) && (0..grid.height as i64).contains(&y);
        let value = if inside { grid.cell(x as usize, y as usize) } else { 100 };
        if value == 100 || value == -1 && !vehicle.allow_unknown {
            let centre = DVec2::new(x as f64 + 0.5, y as f64 + 0.5) * grid.resolution;
            least = least.min(distance_to_square(&corners, centre, grid.resolution / 2.0) - radius);
        }
    }
    least
}

fn distance_to_square(corners: &[DVec2], centre: DVec2, half: f64) -> f64 {
    let from_point = |point: DVec2| (point.abs() - half).max(DVec2::ZERO).length();
    if let [point] = corners {
        return from_point(point - centre);
    }
    let sides = || corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| (a - centre, b - centre));
    // The distance is convex along a side, so a ternary search finds its least.
    let from_side = |(mut a, mut b): (DVec2, DVec2)| {
        for _ in 0..30 {
            let near = a.lerp(b, 1.0 / 3.0);
            let far = a.lerp(b, 2.0 / 3.0);
            if from_point(near) < from_point(far) { b = far } else { a = near }
        }
        from_point(a).min(from_point(b))
    };
    let winding: f64 = sides().map(|(a, b)| a.perp_dot(b).atan2(a.dot(b))).sum();
    if winding.abs() > 3.0 { 0.0 } else { sides().map(from_side).fold(f64::INFINITY, f64::min) }
}

//! Covers a solid with a few balls that together enclose its whole volume.
//!
//! The balls are picked greedily, to cover samples of the surface of the solid's convex hull. Samples prove nothing. So
//! the hull is then cut into one convex cell for each ball, and each ball is sized to hold the corners of its cell.

use std::collections::HashSet;

use parry3d_f64::math::Vector;

use super::polytope::{Facet, Polytope};
use crate::collision::arm::narrow_phase::{CollisionSolid, HullTree, find_separating_axis};

const MAX_BALLS: usize = 40;

/// Corners of a cell that are nearer to each other than this, in metres, are merged. The cell is inflated to match.
const CORNER_MERGE_DISTANCE: f64 = 2e-4;

#[derive(Clone, Copy, Debug)]
pub struct CoverBall {
    pub centre: Vector,
    pub radius: f64,
}

/// A ball, and the part of a solid that it stands for: the convex hull of some corners, grown by `inflation`.
pub struct CoverCell {
    pub ball: CoverBall,
    pub corners: Vec<Vector>,
    pub inflation: f64,
}

struct SurfaceSample {
    point: Vector,
    outward: Vector,
}

/// Returns balls that stand out from the solid's hull by about `overhang`, or by more if that would take too many.
pub fn cover(solid: &CollisionSolid, overhang: f64) -> Vec<CoverCell> {
    if let CollisionSolid::Ball(radius) = *solid {
        let ball = CoverBall { centre: Vector::ZERO, radius };
        return vec![CoverCell { ball, corners: vec![Vector::ZERO], inflation: radius }];
    }
    let bounds = solid.local_bounds();
    let mut overhang = overhang.max(bounds.mins.distance(bounds.maxs) / 60.0).max(1e-4);
    let hull = enclosing_polytope(solid, 0.15 * overhang);
    loop {
        if let Some(balls) = pick_balls(&hull, overhang) {
            return balls.iter().filter_map(|ball| cell_of(ball, &balls, &hull)).collect();
        }
        overhang *= 1.3;
    }
}

/// Returns a polytope that encloses a solid and exceeds its convex hull by about `tolerance` at most.
///
/// It starts from a box, and cuts off each corner that is too far away along a plane that touches the solid.
fn enclosing_polytope(solid: &CollisionSolid, tolerance: f64) -> Polytope {
    // The inflation gives a flat mesh some thickness, and it outweighs the rounding in the cuts.
    let inflation = solid.inflation(HullTree::ROOT) + 0.01 * tolerance;
    let bounds = solid.local_bounds();
    let centre = 0.5 * (bounds.mins + bounds.maxs);
    let mut hull = Polytope::cuboid(bounds.mins - inflation, bounds.maxs + inflation);
    let support = |direction| solid.support(HullTree::ROOT, direction);
    loop {
        let mut was_cut = false;
        for corner in hull.corners().collect::<Vec<_>>() {
            let is_already_cut_off = hull.depth(corner) < -1e-3 * tolerance;
            if is_already_cut_off {
                continue;
            }
            let axis_separating_by = |tolerances: f64| {
                find_separating_axis(|direction| corner - support(-direction), corner - centre, tolerances * tolerance)
            };
            if let Some(shallow) = axis_separating_by(1.0) {
                // A plane that separates the corner by a greater distance cuts deeper.
                let normal = [2.0, 4.0, 8.0, 16.0].into_iter().map_while(axis_separating_by).last().unwrap_or(shallow);
                hull.cut(normal, normal.dot(support(normal)) + inflation);
                was_cut = true;
            }
        }
        if !was_cut {
            return hull;
        }
    }
}

/// Returns points on the surface that are about `spacing` apart.
fn sample_surface(hull: &Polytope, spacing: f64) -> Vec<SurfaceSample> {
    let mut occupied_voxels = HashSet::new();
    let mut samples = Vec::new();
    let mut offer = |point: Vector| {
        if occupied_voxels.insert((point / spacing).floor().as_i64vec3()) {
            let touching = hull.facets.iter().filter(|facet| facet.depth(point) < 0.02 * spacing);
            let outward = touching.map(|facet| facet.normal).sum::<Vector>().normalize_or(Vector::Z);
            samples.push(SurfaceSample { point, outward });
        }
    };
    hull.corners().for_each(&mut offer);
    for facet in &hull.facets {
        // The facet is a fan of triangles about its first corner, and each triangle gets a regular grid.
        let apex = facet.corners[0];
        for edge in facet.corners.windows(2) {
            let u = edge[0] - apex;
            let v = edge[1] - apex;
            let longest_side = u.length().max(v.length()).max(u.distance(v));
            let steps = (longest_side / spacing).ceil().max(1.0) as usize;
            for i in 0..=steps {
                for j in 0..=steps - i {
                    offer(apex + (u * i as f64 + v * j as f64) / steps as f64);
                }
            }
        }
    }
    samples
}

/// Returns the deepest ball that holds a sample and stands out from the hull by no more than `overhang`.
fn ball_under(hull: &Polytope, &SurfaceSample { point, outward }: &SurfaceSample, overhang: f64) -> CoverBall {
    let depth_allowed_by = |facet: &Facet| {
        let approach_rate = 1.0 - facet.normal.dot(outward);
        (facet.depth(point) + 0.7 * overhang) / approach_rate.max(1e-9)
    };
    let centre = point - outward * hull.facets.iter().map(depth_allowed_by).fold(f64::MAX, f64::min);
    CoverBall { centre, radius: hull.depth(centre) + overhang }
}

/// Covers samples of the surface by greedy set cover. It gives up if that takes more than `MAX_BALLS`.
fn pick_balls(hull: &Polytope, overhang: f64) -> Option<Vec<CoverBall>> {
    let samples = sample_surface(hull, overhang);
    // A set of samples has one bit for each sample.
    let samples_in = |ball: &CoverBall| -> Vec<u64> {
        let holds = |point: Vector| u64::from(point.distance_squared(ball.centre) <= ball.radius * ball.radius);
        samples.chunks(64).map(|chunk| chunk.iter().fold(0, |bits, sample| bits << 1 | holds(sample.point))).collect()
    };
    let mut occupied_voxels = HashSet::new();
    let candidates: Vec<(CoverBall, Vec<u64>)> = (samples.iter())
        .map(|sample| ball_under(hull, sample, overhang))
        .filter(|ball| occupied_voxels.insert((ball.centre * 2.0 / overhang).floor().as_i64vec3()))
        .map(|ball| (ball, samples_in(&ball)))
        .collect();
    let mut covered = vec![0u64; samples.len().div_ceil(64)];
    let mut picked = Vec::new();
    while picked.len() <= MAX_BALLS {
        let gain = |held: &[u64]| held.iter().zip(&covered).map(|(new, old)| (new & !old).count_ones()).sum::<u32>();
        let (ball, held) = candidates.iter().max_by_key(|(_, held)| gain(held))?;
        // A single sample does not get a ball of its own. It is cheaper to let a neighbour grow.
        if gain(held) <= 1 && !picked.is_empty() {
            return Some(picked);
        }
        covered.iter_mut().zip(held).for_each(|(old, new)| *old |= new);
        picked.push(*ball);
    }
    None
}

/// Returns a ball's cell in the power diagram of all the balls, unless it is empty. The cells together fill the hull.
///
/// The ball is resized so that it just holds the cell.
fn cell_of(ball: &CoverBall, balls: &[CoverBall], hull: &Polytope) -> Option<CoverCell> {
    let power = |ball: &CoverBall| ball.centre.length_squared() - ball.radius * ball.radius;
    let mut cell = hull.clone();
    for other in balls.iter().filter(|other| other.centre != ball.centre) {
        let (normal, distance) = (other.centre - ball.centre).normalize_and_length();
        cell.cut(normal, 0.5 * (power(other) - power(ball)) / distance);
    }
    let radius = cell.corners().map(|corner| corner.distance(ball.centre)).reduce(f64::max)?;
    let mut corners: Vec<Vector> = Vec::new();
    for corner in cell.corners() {
        if corners.iter().all(|other| other.distance_squared(corner) > CORNER_MERGE_DISTANCE.powi(2)) {
            corners.push(corner);
        }
    }
    Some(CoverCell { ball: CoverBall { radius, ..*ball }, corners, inflation: CORNER_MERGE_DISTANCE })
}

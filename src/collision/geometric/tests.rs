//! Compares the proofs with parry's distances, which are measured at dense steps among thin obstacles.

use std::f64::consts::TAU;

use parry3d_f64::glamx::{DPose3, DQuat, DVec2, DVec3};
use parry3d_f64::query::distance;
use parry3d_f64::shape::SharedShape;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::geometry::planar::Outline;
use crate::space::Rng;

fn world(axes: usize, robot: WorldRobot) -> World {
    World { bounds: vec![[-3.0, 3.0]; axes], robot, zones: Vec::new() }
}

/// Returns a plate that has little or no thickness, or a small ball. In the plane, it may also return a spiky polygon.
fn random_shape(axes: usize, spread: f64, size: f64, rng: &mut Rng) -> WorldShape {
    let centre: Vec<f64> = (0..axes).map(|_| rng.random_range(-spread..spread)).collect();
    match rng.random_range(0..if axes == 2 { 3 } else { 2 }) {
        0 => {
            let mut half: Vec<f64> = centre.iter().map(|_| size * rng.random_range(0.2..1.0)).collect();
            half[rng.random_range(0..axes)] = if rng.random() { 1e-3 } else { 0.0 };
            WorldShape::Box(centre.iter().zip(half).map(|(centre, half)| [centre - half, centre + half]).collect())
        }
        1 => WorldShape::Ball { centre, radius: size * rng.random_range(0.01..0.4) },
        _ => WorldShape::Polygon(Outline::polygon((0..6).map(|corner| {
            let reach = size * if corner % 2 == 0 { 0.05 } else { rng.random_range(0.3..1.0) };
            DVec2::from_slice(&centre) + reach * DVec2::from_angle(TAU * f64::from(corner) / 6.0)
        }))),
    }
}

fn vector(values: &[f64]) -> DVec3 {
    DVec3::new(values[0], values[1], values.get(2).copied().unwrap_or(0.0))
}

/// Converts a shape into convex solids for parry. A flat shape is given a height.
fn solids(shape: &WorldShape) -> Vec<(DVec3, SharedShape)> {
    match shape {
        WorldShape::Box(ranges) => {
            let [low, high] = [0, 1].map(|end| vector(&ranges.iter().map(|range| range[end]).collect::<Vec<_>>()));
            let half = (high - low) / 2.0;
            vec![(low + half, SharedShape::cuboid(half.x, half.y, if ranges.len() == 2 { 1.0 } else { half.z }))]
        }
        WorldShape::Ball { centre, radius } => vec![(vector(centre), SharedShape::ball(*radius))],
        WorldShape::Polygon(outline) => {
            let middle = outline.corners.iter().step_by(2).sum::<DVec2>() / 3.0;
            let prism = |[a, b]: [DVec2; 2]| [a, b, middle].map(|corner| [-1.0, 1.0].map(|z| corner.extend(z)));
            let hull = |side| SharedShape::convex_hull(prism(side).as_flattened()).unwrap();
            outline.sides().map(|side| (DVec3::ZERO, hull(side))).collect()
        }
    }
}

type Solids = Vec<(DVec3, SharedShape)>;

/// Returns the least distance of a body from an obstacle or from another body. Poses are given as users write them.
fn clearance(bodies: &[Solids], written: &[f64], obstacles: &Solids) -> f64 {
    let pose = |numbers: &[f64]| match *numbers {
        [x, y, z, qx, qy, qz, qw] => DPose3::from_parts(DVec3::new(x, y, z), DQuat::from_xyzw(qx, qy, qz, qw)),
        [x, y, yaw] => DPose3::from_parts(DVec3::new(x, y, 0.0), DQuat::from_rotation_z(yaw)),
        _ => DPose3::from_translation(vector(numbers)),
    };
    let poses = written.chunks(written.len() / bodies.len()).map(pose);
    let placed: Vec<_> = poses.zip(bodies).chain([(DPose3::IDENTITY, obstacles)]).collect();
    let mut least = f64::INFINITY;
    for (index, (pose, own)) in placed.iter().enumerate() {
        for (other_pose, theirs) in &placed[..index] {
            for ((at, a), (other_at, b)) in own.iter().flat_map(|a| theirs.iter().map(move |b| (a, b))) {
                let [here, there] =
                    [(pose, at), (other_pose, other_at)].map(|(a, b)| *a * DPose3::from_translation(*b));
                least = least.min(distance(&here, &**a, &there, &**b).unwrap().distance);
            }
        }
    }
    least
}

/// Asserts that a free edge never touches, and that a refused edge comes as near to touching as the steps can measure.
///
/// No point of the robot moves more than twice as fast as the state, so the steps are short only near an obstacle.
fn assert_exact(axes: usize, edges: usize, mut robot: impl FnMut(&mut Rng) -> WorldRobot) {
    const FINEST: f64 = 2e-4;
    let (rng, mut verdicts) = (&mut Rng::seed_from_u64(axes as u64), [0; 2]);
    while verdicts.iter().any(|&count| count < edges) {
        let world = world(axes, robot(rng));
        let obstacles: Vec<_> = (0..5).map(|_| random_shape(axes, 2.5, 1.5, rng)).collect();
        let bodies: Vec<Solids> = match &world.robot {
            WorldRobot::Bodies(bodies) => bodies.iter().map(|body| body.iter().flat_map(solids).collect()).collect(),
            WorldRobot::Point { radius } | WorldRobot::Dubins { radius, .. } => {
                vec![vec![(DVec3::ZERO, SharedShape::ball(*radius))]]
            }
        };
        let (space, mut checker) = (world.space(), world.checker(&obstacles));
        let obstacles = obstacles.iter().flat_map(solids).collect();
        let clearance_at = |state: &[f64]| clearance(&bodies, &world.written(state), &obstacles);
        let from = space.sample(rng);
        let to = space.sample_near(&from, rng.random_range(0.3..4.0), rng);
        let ends_are_free = [&from, &to].map(|end| {
            let is_free = checker.state_is_free(end);
            assert!(if is_free { clearance_at(end) > 0.0 } else { clearance_at(end) < FINEST }, "{end:?} in {world:?}");
            is_free
        });
        let (is_free, length) = (checker.edge_is_free(&from, &to), space.distance(&from, &to));
        if ends_are_free != [true; 2] {
            assert!(!is_free);
            continue;
        }
        let (mut least, mut along) = (f64::INFINITY, 0.0);
        while along < length && least > 0.0 {
            let state = space.interpolate(&from, &to, along / length);
            let inside = if space.is_straight() { f64::INFINITY } else { 3.0 - state[0].abs().max(state[1].abs()) };
            let here = clearance_at(&state).min(inside);
            least = least.min(here);
            along += (here / 4.0).max(FINEST);
        }
        assert!(
            if is_free { least > 0.0 } else { least < 3.0 * FINEST },
            "{least} from {from:?} to {to:?} in {world:?}"
        );
        verdicts[usize::from(is_free)] += 1;
    }
}

fn random_bodies(axes: usize, count: usize, rng: &mut Rng) -> WorldRobot {
    WorldRobot::Bodies((0..count).map(|_| (0..2).map(|_| random_shape(axes, 0.3, 0.8, rng)).collect()).collect())
}

#[test]
fn points_and_discs_are_proven_along_lines_and_curves() {
    let radius = |rng: &mut Rng| if rng.random() { 0.0 } else { rng.random_range(0.0..0.3) };
    assert_exact(2, 200, |rng| WorldRobot::Point { radius: radius(rng) });
    assert_exact(2, 100, |rng| WorldRobot::Dubins { radius: radius(rng), turning_radius: rng.random_range(0.1..0.8) });
}

#[test]
fn bodies_in_the_plane_are_proven() {
    for count in [1, 2] {
        assert_exact(2, 40, |rng| random_bodies(2, count, rng));
    }
}

#[test]
fn bodies_in_space_are_proven() {
    for count in [1, 2] {
        assert_exact(3, 150, |rng| random_bodies(3, count, rng));
    }
}

/// A line crosses a plate of no thickness at one point, so that point decides.
#[test]
fn a_point_in_five_dimensions_passes_no_plate_or_ball() {
    let (world, rng) = (world(5, WorldRobot::Point { radius: 0.0 }), &mut Rng::seed_from_u64(5));
    let plate = WorldShape::Box(vec![[-2.0, 2.0], [-2.0, 1.0], [-3.0, 3.0], [0.5, 0.5], [-1.0, 2.5]]);
    let ball = WorldShape::Ball { centre: vec![0.5; 5], radius: 2.0 };
    let (space, mut hits) = (world.space(), [0; 2]);
    for _ in 0..1000 {
        let (from, to) = (space.sample(rng), space.sample(rng));
        let fraction = (0.5 - from[3]) / (to[3] - from[3]);
        let at = space.interpolate(&from, &to, fraction);
        let within = at[0].abs() < 2.0 && (-2.0..1.0).contains(&at[1]) && (-1.0..2.5).contains(&at[4]);
        let away = |step| space.distance(&space.interpolate(&from, &to, f64::from(step) / 500.0), &[0.5; 5]);
        let expected = [within && (0.0..1.0).contains(&fraction), (0..=500).any(|step| away(step) < 2.0)];
        for (which, shape) in [&plate, &ball].into_iter().enumerate() {
            assert_eq!(world.checker(std::slice::from_ref(shape)).edge_is_free(&from, &to), !expected[which]);
            hits[which] += usize::from(expected[which]);
        }
    }
    assert!(hits.iter().all(|&count| count > 100), "{hits:?}");
}

#[test]
fn a_shape_wholly_inside_a_polygon_touches_it() {
    let triangle =
        |size: f64| WorldShape::Polygon(Outline::polygon([DVec2::X, DVec2::Y, DVec2::NEG_ONE].map(|c| size * c)));
    for (body, obstacle) in [(0.1, 2.0), (2.0, 0.1)] {
        let mut checker = world(2, WorldRobot::Bodies(vec![vec![triangle(body)]])).checker(&[triangle(obstacle)]);
        assert!(!checker.state_is_free(&[0.0, 0.0, 1.0]) && !checker.edge_is_free(&[0.0; 3], &[0.01, 0.0, 0.0]));
        assert!(checker.state_is_free(&[2.9, 2.9, 0.0]) && !checker.edge_is_free(&[0.0; 3], &[2.9, 2.9, 0.0]));
    }
}

#[test]
fn no_edge_starts_or_ends_at_what_is_no_state_of_the_world() {
    let mut checker = world(3, WorldRobot::Bodies(vec![vec![WorldShape::Box(vec![[-0.5, 0.5]; 3])]])).checker(&[]);
    let free = [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0];
    for (coordinate, value) in [(0, f64::NAN), (2, 3.1), (4, f64::NAN), (6, 0.0)] {
        let mut other = free;
        other[coordinate] = value;
        assert!(!checker.edge_is_free(&free, &other) && !checker.edge_is_free(&other, &free), "{other:?}");
    }
}

#[test]
fn a_body_slides_along_a_wall_that_it_almost_touches() {
    let world = world(3, WorldRobot::Bodies(vec![vec![WorldShape::Box(vec![[-0.5, 0.5]; 3])]]));
    let mut checker = world.checker(&[WorldShape::Box(vec![[-3.0, 3.0], [-3.0, 3.0], [0.50002, 1.0]])]);
    assert!(checker.edge_is_free(&[-3.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0], &[3.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0]));
}

#[test]
fn the_cost_of_zones_is_their_line_integral() {
    let rng = &mut Rng::seed_from_u64(7);
    let band = |lower, upper, cost| CostZone { shape: WorldShape::Box(vec![[-3.0, 3.0], [lower, upper]]), cost };
    let mut zoned = World {
        zones: vec![band(-1.0, 2.0, 2.5), band(0.0, 1.0, 0.75)],
        ..world(2, WorldRobot::Point { radius: 0.0 })
    };
    assert!((zoned.space().cost(&[-2.0, -3.0], &[2.5, 3.0]) - 1.25 * (3.0 + 2.0 * 2.5 + 0.75)).abs() < 1e-12);

    for _ in 0..60 {
        zoned.zones = (0..6)
            .map(|_| CostZone { shape: random_shape(2, 2.0, 4.0, rng), cost: rng.random_range(0.5..3.0) })
            .collect();
        let space = zoned.space();
        let (from, to) = (space.sample(rng), space.sample(rng));
        let rate = |step| {
            let point = space.interpolate(&from, &to, (f64::from(step) + 0.5) / 1e4);
            zoned.zones.iter().rfind(|zone| zone.shape.contains(&point)).map_or(1.0, |zone| zone.cost)
        };
        let (cost, length) = (space.cost(&from, &to), space.distance(&from, &to));
        assert!((cost / length - (0..10_000).map(rate).sum::<f64>() / 1e4).abs() < 1e-3);
        assert!(cost == space.cost(&to, &from) && space.least_cost(&from, &to) <= cost + 1e-12);
    }
}

#[test]
fn corners_enclose_all_that_an_obstacle_forbids() {
    let rng = &mut Rng::seed_from_u64(8);
    for robot in [WorldRobot::Point { radius: 0.0 }, WorldRobot::Dubins { radius: 0.4, turning_radius: 1.0 }] {
        let world = world(2, robot);
        let mut checker = world.checker(&[(); 4].map(|()| random_shape(2, 1.0, 1.5, rng)));
        let hull = Outline::hull(checker.corners().into_iter().map(DVec2::from).collect());
        let blocked: Vec<_> =
            (0..5000).map(|_| world.space().sample(rng)).filter(|at| !checker.state_is_free(at)).collect();
        assert!(blocked.len() > 20 && blocked.iter().all(|state| hull.surrounds(DVec2::from_slice(state))));
    }
}

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};
use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};
use rand::{RngExt, SeedableRng};

use super::testing::{clearance, clutter, disc, forklift, grid, mapped};
use super::*;
use crate::collision::Validity;
use crate::geometry::{Geometry, Mesh, PlacedShape};
use crate::model::vehicle::{FootprintShape, VehicleModel};
use crate::scene::{Grid, Object, PlanningScene};
use crate::space::{Rng, Space};

fn checker(vehicle: &VehicleModel, scene: &PlanningScene) -> VehicleChecker {
    CollisionMap::new(vehicle, scene).checker(&VehicleSpace::new(vehicle, scene, &[-90.0; 3], &[90.0; 3]))
}

fn holding(shape: Geometry, pose: Pose) -> PlanningScene {
    let shapes = vec![PlacedShape { pose: Pose::IDENTITY, shape }];
    PlanningScene { objects: vec![Arc::new(Object::new("crate", pose, shapes))], ..PlanningScene::default() }
}

/// Returns a scene that has a box for each blocked cell, and boxes along the map's edge.
fn as_objects(grid: &Grid) -> PlanningScene {
    let (side, mut shapes) = (grid.width as i64, Vec::new());
    for (x, y) in (-1..=side).flat_map(|y| (-1..=side).map(move |x| (x, y))) {
        if x.min(y) < 0 || x.max(y) == side || [-1, 100].contains(&grid.cell(x as usize, y as usize)) {
            let pose = Pose::from_translation(Vector::new(x as f64 + 0.5, y as f64 + 0.5, 0.0) * grid.resolution);
            shapes.push(PlacedShape {
                pose,
                shape: Geometry::Box { half_extents: Vector::splat(grid.resolution / 2.0) },
            });
        }
    }
    let pose = Pose::new(Vector::new(grid.origin[0], grid.origin[1], 0.0), Vector::Z * grid.origin[2]);
    PlanningScene { objects: vec![Arc::new(Object::new("cells", pose, shapes))], ..PlanningScene::default() }
}

#[test]
fn verdicts_on_states_and_edges_match_brute_force() {
    let rng = &mut Rng::seed_from_u64(0);
    for vehicle in [disc(0.2, 0.0), disc(0.02, 0.3), disc(0.3, 0.6), forklift(0.1), forklift(0.5)] {
        let map = clutter(rng, 130, 14, 4);
        let scene = mapped(map.clone());
        let (mut cells, mut boxes) = (checker(&vehicle, &scene), checker(&vehicle, &as_objects(&map)));
        let space = cells.space().clone();
        let mut verdicts = [0; 2];
        for _ in 0..250 {
            let from = space.sample(rng);
            let (gap, free) = (clearance(&vehicle, &map, &from, 0.01), cells.state_is_free(&from));
            assert!(if free { gap > 5e-5 } else { gap < 2e-4 }, "{vehicle:?} at {from:?}: {gap}");
            assert_eq!(cells.contact(&from).is_none(), free);
            assert_ne!(cells.contact(&from).map(|contact| contact.to_string()).as_deref(), Some("touches an obstacle"));
            if !free {
                continue;
            }
            let to = space.interpolate(&from, &space.sample(rng), rng.random_range(0.0..0.6));
            let (curve, free) = (space.curve(&from, &to), cells.edge_is_free(&from, &to));
            // No point of the footprint moves more than 4 mm between these poses.
            let steps = (curve.length() / 0.004 * (1.0 + 0.6 / vehicle.turning_radius.max(0.1))).ceil();
            let poses = (0..=steps as usize).map(|step| curve.at(curve.length() * step as f64 / steps));
            let gaps = poses.map(|pose| clearance(&vehicle, &map, &pose, 0.03));
            let gap = gaps.clone().find(|&gap| gap < 1e-5).unwrap_or_else(|| gaps.fold(1.0, f64::min));
            assert!(if free { gap > 5e-5 } else { gap < 0.0022 }, "{vehicle:?} from {from:?} to {to:?}: {gap}");
            assert!(if cells.edge_has_clearance(&from, &to) { gap > 0.0199 } else { gap < 0.0222 });
            assert_eq!(boxes.edge_is_free(&from, &to), free);
            verdicts[usize::from(free)] += 1;
        }
        assert!(verdicts.iter().all(|&count| count > 10), "{verdicts:?}");
    }
}

#[test]
fn a_cell_under_the_body_or_in_the_sweep_of_its_tail_is_found() {
    let corners = vec![[0.3, 0.42], [-0.925, 0.42], [-0.925, -0.42], [0.3, -0.42]];
    let vehicle = VehicleModel::new(FootprintShape::Polygon(corners), 0.5, false).unwrap();
    let with_cell =
        |cell| checker(&vehicle, &mapped(grid(120, [-3.0, -3.0, 0.0], |x, y| 100 * i8::from((x, y) == cell))));
    let (from, to) = ([0.0; 3], [0.5, 0.5, FRAC_PI_2]);
    assert_eq!(
        with_cell((50, 60)).contact(&from).map(|contact| contact.to_string()).unwrap(),
        "touches occupied cell (50, 60) at (-0.475, 0.025)"
    );
    let mut tail = with_cell((58, 44));
    assert!(tail.state_is_free(&from) && tail.state_is_free(&to) && !tail.edge_is_free(&from, &to));
    assert!(with_cell((58, 42)).edge_is_free(&from, &to));
}

#[test]
fn a_vehicle_a_millimetre_from_a_wall_drives_along_it() {
    let scene = mapped(grid(200, [0.0; 3], |_, y| if y < 20 { -1 } else { 0 }));
    for vehicle in [disc(0.25, 1.0), forklift(1.0)] {
        let (from, to) = ([1.0, 1.251, 0.0], [2.0, 1.251, 0.0]);
        let mut checker = CollisionMap::new(&vehicle, &scene).checker(&VehicleSpace::new(&vehicle, &scene, &from, &to));
        assert!(
            checker.edge_is_free(&from, &[9.0, 1.251, 0.0]) && !checker.edge_has_clearance(&from, &[9.0, 1.251, 0.0])
        );
        assert!(checker.edge_has_clearance(&from, &to));
        assert!(
            checker
                .contact(&[1.0, 1.249, 0.0])
                .map(|contact| contact.to_string())
                .unwrap()
                .starts_with("touches unknown cell")
        );
        assert!(!checker.is_off_map(&[1.0, 1.249, 0.0]));
        for x in [0.2, -50.0, 1e300, f64::NAN] {
            assert!(checker.is_off_map(&[x, 5.0, 0.0]) && !checker.state_is_free(&[x, 5.0, 0.0]));
        }
        assert!(
            self::checker(&VehicleModel { allow_unknown: true, ..vehicle }, &scene).state_is_free(&[1.0, 0.5, 0.0])
        );
    }
}

#[test]
fn an_updated_collision_map_is_the_same_as_a_new_one() {
    let (rng, vehicle) = (&mut Rng::seed_from_u64(1), disc(0.06, 0.0));
    let mut map = clutter(rng, 50, 30, 9);
    let mut collision_map = CollisionMap::new(&vehicle, &mapped(map.clone()));
    for _ in 0..100 {
        map = map.patched([rng.random_range(0..50), rng.random_range(0..50)], [1, 1], &[100]).unwrap();
        map = map.patched([rng.random_range(0..=45), rng.random_range(0..=48)], [5, 2], &[0; 10]).unwrap();
        let scene = mapped(map.clone());
        collision_map = collision_map.updated(&scene);
        assert_eq!(format!("{:?}", collision_map.walls), format!("{:?}", CollisionMap::new(&vehicle, &scene).walls));
        assert!(Arc::ptr_eq(
            collision_map.walls.as_ref().unwrap(),
            collision_map.updated(&scene).walls.as_ref().unwrap()
        ));
    }
}

/// A disc must touch a shape's projection exactly where a tall cylinder touches the shape itself.
#[test]
fn projections_match_distances_in_space() {
    use parry3d_f64::shape::SharedShape;
    let rng = &mut Rng::seed_from_u64(2);
    let vertices = vec![Vector::ZERO, Vector::X, Vector::Y, Vector::Z];
    let mesh = Mesh { vertices: vertices.clone(), triangles: vec![[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]] };
    let (along_y, along_z) = (Pose::IDENTITY, Pose::rotation(Vector::X * FRAC_PI_2));
    let shapes = [
        (Geometry::Box { half_extents: Vector::new(0.2, 0.5, 0.8) }, SharedShape::cuboid(0.2, 0.5, 0.8), along_y),
        (Geometry::Sphere { radius: 0.6 }, SharedShape::ball(0.6), along_y),
        (Geometry::Cylinder { half_height: 0.7, radius: 0.4 }, SharedShape::cylinder(0.7, 0.4), along_z),
        (Geometry::Cone { half_height: 0.7, radius: 0.5 }, SharedShape::cone(0.7, 0.5), along_z),
        (Geometry::Mesh(Arc::new(mesh)), SharedShape::convex_hull(&vertices).unwrap(), along_y),
    ];
    let column = SharedShape::capsule_z(10.0, 0.0);
    for (shape, solid, axis) in shapes.iter().cycle().take(500) {
        let turn = Vector::from_array([(); 3].map(|()| rng.random_range(-2.0..2.0) * f64::from(rng.random_bool(0.6))));
        let pose = Pose::new(Vector::new(0.1, 0.2, 2.0), turn);
        let at = [rng.random_range(-1.5..1.5), rng.random_range(-1.5..1.5), 0.0];
        let distance =
            parry3d_f64::query::distance(&(pose * *axis), &**solid, &Pose::from_translation(at.into()), &*column);
        let (distance, scene) = (distance.unwrap().distance, holding(shape.clone(), pose));
        assert_eq!(
            checker(&disc(distance + 1e-5, 0.0), &scene).contact(&at).map(|contact| contact.to_string()).unwrap(),
            "touches object \"crate\""
        );
        assert!(distance < 1e-3 || checker(&disc(distance - 5e-4, 0.0), &scene).state_is_free(&at), "{shape:?}");
    }
}

#[test]
fn only_what_rises_above_the_floor_is_an_obstacle() {
    let free = |shape: &Geometry, z: f64, tilt: f64, x: f64| {
        let scene = holding(shape.clone(), Pose::new(Vector::Z * z, Vector::Y * tilt));
        checker(&disc(0.1, 0.0), &scene).state_is_free(&[x, 0.0, 0.0])
    };
    for shape in [
        Geometry::Box { half_extents: Vector::ONE },
        Geometry::Sphere { radius: 1.0 },
        Geometry::Cylinder { half_height: 1.0, radius: 1.0 },
        Geometry::Cone { half_height: 1.0, radius: 1.0 },
    ] {
        assert!(free(&shape, -1.0, 0.0, 0.0) && !free(&shape, -0.999, 0.0, 0.0) && !free(&shape, 9.0, 0.0, 0.0));
    }
    assert!(!free(&Geometry::Box { half_extents: Vector::Z }, 0.0, 0.0, 0.09));
    let across = |z, tilt| [-5.0, -0.101, 0.0, 0.101, 5.0].map(|x| free(&Geometry::Plane, z, tilt, x));
    assert_eq!(across(0.0, 0.0), [true; 5]);
    assert_eq!(across(2.0, 0.0), [false; 5]);
    assert_eq!(across(0.0, FRAC_PI_2), [true, true, false, true, true]);
    assert_eq!(across(0.0, FRAC_PI_4), [false, false, false, true, true]);
}

#[test]
fn a_bad_vehicle_is_refused_by_name() {
    let message = |footprint, turning_radius| VehicleModel::new(footprint, turning_radius, false).unwrap_err().message;
    assert!(message(FootprintShape::Disc { radius: f64::NAN }, 1.0).contains("robot radius"));
    assert!(message(FootprintShape::Disc { radius: 0.3 }, -1.0).contains("turning radius"));
    for (corners, cause) in [
        (vec![[0.0, 0.0], [1.0, 0.0]], "corners, not 2"),
        (vec![[0.0, 0.0], [1.0, 0.0], [2.0, 0.0]], "no area"),
        (vec![[0.0, 0.0], [1.0, 1.0], [1.0, 0.0], [0.0, 1.0]], "cross"),
        (vec![[0.0, 0.0], [1.0, 1.0], [f64::INFINITY, 0.0]], "coordinate"),
    ] {
        assert!(message(FootprintShape::Polygon(corners), 1.0).contains(cause));
    }
}

//! A vehicle's map, its costs and its goal tolerance.

use umbra_planner::Map;

use super::*;

const FROM: [f64; 3] = [1.5, 5.0, 0.0];
const TO: [f64; 3] = [14.5, 5.0, 0.0];

fn disc() -> VehicleDescription {
    VehicleDescription::new(Footprint::Disc(0.3), 0.8)
}

/// A free floor of 16 m by 10 m.
fn hall() -> Map {
    Map::new([160, 100], 0.1, [0.0; 3], &[0; 160 * 100]).unwrap()
}

fn drive(description: &VehicleDescription, map: &Map, scene: &Scene, goal: [f64; 3]) -> Result<VehicleMotion, Error> {
    Vehicle::new(description, map)?.plan(scene, FROM, goal, &Options::default())
}

fn end(motion: &VehicleMotion) -> [f64; 3] {
    motion.poses().pop().unwrap().1
}

/// The least distance from any pose to any occupied cell, by brute force.
fn clearance(motion: &VehicleMotion, map: &Map) -> f64 {
    let [width, height] = map.size();
    let cells = (0..width).flat_map(|x| (0..height).map(move |y| [x, y]));
    let occupied: Vec<_> = cells.filter(|&cell| map.cell(cell) == Some(100)).collect();
    let mut least = f64::MAX;
    for (_, pose) in motion.poses() {
        for cell in &occupied {
            let corner = cell.map(|index| index as f64 * map.resolution());
            let nearest = [0, 1].map(|axis| pose[axis].clamp(corner[axis], corner[axis] + map.resolution()));
            least = least.min(distance(&pose[..2], &nearest));
        }
    }
    least
}

#[test]
fn a_moving_vehicle_goes_round_cells_that_become_occupied() {
    let vehicle = Vehicle::load(&disc(), "examples/maps/yard.yaml").unwrap();
    let (mut scene, mut map, options) = (Scene::default(), vehicle.map().clone(), Options::default());
    assert_eq!((map.size(), map.resolution(), map.origin()), ([64, 40], 0.25, [0.0; 3]));
    assert_eq!([[0, 0], [1, 1], [0, 39], [64, 0]].map(|cell| map.cell(cell)), [Some(100), Some(0), Some(-1), None]);
    let mut motion = vehicle.plan(&scene, FROM, TO, &options).unwrap();
    let now = || Duration::from_secs(2);

    map.update([30, 2], [2, 1], &[100; 2]).unwrap();
    scene.set_map(&map);
    assert_eq!(motion.replan(&scene, now), Outcome::Kept);

    map.update([31, 18], [2, 4], &[100; 8]).unwrap();
    assert_eq!(clearance(&motion, &map), 0.0);
    scene.set_map(&map);
    assert_eq!(settled(|| motion.replan(&scene, now)), Outcome::Replanned);
    assert!(clearance(&motion, &map) > 0.3 && distance(&end(&motion), &TO) < 1e-9);
    let mut driven = motion.poses().into_iter().filter(|(time, _)| *time < now());
    assert!(driven.all(|(time, pose)| distance(&pose, &[1.5 + time.as_secs_f64(), 5.0, 0.0]) < 1e-6));

    assert!(clearance(&vehicle.plan(&scene, FROM, TO, &options).unwrap(), &map) > 0.3);
    // The vehicle's own map has not changed.
    assert!((vehicle.plan(&Scene::default(), FROM, TO, &options).unwrap().length() - 13.0).abs() < 1e-9);
}

#[test]
fn a_vehicle_waits_at_a_wall_until_a_map_of_another_layout_has_none() {
    let (mut scene, mut map) = (Scene::default(), hall());
    let mut motion = drive(&disc(), &map, &scene, TO).unwrap();
    map.update([140, 0], [10, 100], &[100; 1000]).unwrap();
    scene.set_map(&map);
    assert!(matches!(settled(|| motion.replan(&scene, || NOW)), Outcome::Waiting(_)));
    assert!(clearance(&motion, &map) > 0.3);

    scene.set_map(&Map::new([40, 30], 0.5, [-1.0, -1.0, 0.0], &[0; 40 * 30]).unwrap());
    assert_eq!(settled(|| motion.replan(&scene, || NOW)), Outcome::Replanned);
    assert!(distance(&end(&motion), &TO) < 1e-9);
}

#[test]
fn the_cost_weight_decides_whether_a_detour_pays() {
    let mut map = hall();
    map.update([60, 35], [40, 30], &[98; 40 * 30]).unwrap();
    let route = |cost_weight: f64| {
        let mut description = disc();
        description.cost_weight = cost_weight;
        drive(&description, &map, &Scene::default(), TO).unwrap()
    };
    // The patch is 4 m long and 3 m wide. The shortest way round it, for a point, is 0.49 m longer than the straight.
    let shortest_detour = 4.0 + 2.0 * 4.5_f64.hypot(1.5);
    for cost_weight in [0.0, 0.05] {
        assert!((route(cost_weight).length() - 13.0).abs() < 1e-6);
    }
    let detour = route(disc().cost_weight);
    let is_in_patch = |pose: &[f64; 3]| (6.1..9.9).contains(&pose[0]) && (3.6..6.4).contains(&pose[1]);
    assert!(!detour.poses().iter().any(|(_, pose)| is_in_patch(pose)));
    assert!((shortest_detour - 0.1..shortest_detour + 0.5).contains(&detour.length()), "{}", detour.length());
}

#[test]
fn a_tolerance_ends_a_route_beside_a_blocked_goal_or_short_of_a_loop() {
    let (map, mut scene, mut tolerant) = (hall(), Scene::default(), disc());
    tolerant.goal_tolerance = 0.6;
    tolerant.yaw_tolerance = 0.3;
    assert!(distance(&end(&drive(&tolerant, &map, &scene, TO).unwrap()), &TO) < 1e-9);

    let beside = [FROM[0] + 0.2, FROM[1] + 0.2, 0.0];
    assert!(drive(&disc(), &map, &scene, beside).unwrap().length() > 0.8 * std::f64::consts::PI);
    assert!(drive(&tolerant, &map, &scene, beside).unwrap().length() < 0.5);

    scene.add("drum", Shape::Cylinder { height: 1.0, radius: 0.2 }, Pose::at([TO[0], TO[1], 0.5])).unwrap();
    assert_refused(drive(&disc(), &map, &scene, TO), "goal_in_collision", "drum");
    let stop = end(&drive(&tolerant, &map, &scene, TO).unwrap());
    assert!((0.2 + 0.3..=0.6).contains(&distance(&stop[..2], &TO[..2])) && stop[2].abs() <= 0.3, "{stop:?}");
}

#[test]
fn a_bad_map_or_description_is_refused_by_name_and_changes_nothing() {
    assert_refused(Map::new([2, 2], 0.1, [0.0; 3], &[0; 3]), "bad_input", "3 cells");
    assert_refused(Map::new([usize::MAX; 2], 0.1, [0.0; 3], &[0]), "bad_input", "limit");
    assert_refused(Map::new([1, 1], f64::NAN, [0.0; 3], &[0]), "bad_input", "resolution");
    assert_refused(Map::new([1, 1], 0.1, [f64::NAN; 3], &[0]), "bad_input", "origin");
    assert_refused(Map::load("nowhere.yaml"), "bad_input", "nowhere.yaml");

    let mut map = hall();
    assert_refused(map.update([0, 0], [2, 2], &[100; 3]), "bad_input", "3 cells");
    assert_refused(map.update([0, 0], [2, 1], &[100, 101]), "bad_input", "101");
    assert_refused(map.update([159, 0], [2, 1], &[100; 2]), "bad_input", "do not fit");
    assert_refused(map.update([usize::MAX; 2], [usize::MAX; 2], &[100]), "bad_input", "do not fit");
    assert_eq!([map.cell([0, 0]), map.cell([159, 0])], [Some(0); 2]);

    let described = |change: &dyn Fn(&mut VehicleDescription)| {
        let mut description = disc();
        change(&mut description);
        Vehicle::new(&description, &map)
    };
    assert_refused(described(&|vehicle| vehicle.cost_weight = f64::NAN), "bad_input", "cost weight");
    assert_refused(described(&|vehicle| vehicle.goal_tolerance = f64::INFINITY), "bad_input", "goal_tolerance");
    assert_refused(described(&|vehicle| vehicle.yaw_tolerance = -0.1), "bad_input", "yaw_tolerance");
}

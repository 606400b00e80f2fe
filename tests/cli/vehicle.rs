use std::f64::consts::{FRAC_PI_2, PI, TAU};

use serde_json::Value;

use crate::{Shell, assert_near, ball, example, rows};

/// Writes a map of 20 × 20 cells of 1 m, centred on the origin, with the grey that `grey` gives each column.
pub fn map(shell: &Shell, grey: impl Fn(usize) -> u8) -> String {
    shell.write("map.pgm", [b"P5 20 20 255\n".to_vec(), (0..400).map(|cell| grey(cell % 20)).collect()].concat());
    let yard = example("maps/yard.yaml");
    shell.write("map.yaml", yard.replace("yard.pgm", "map.pgm").replace("0.25", "1").replace("[0, 0,", "[-10, -10,"));
    "--map $TMP/map.yaml --robot-radius 0.2".into()
}

/// Checks that the poses are at most 5 cm apart and turn no tighter than `radius`, and returns them.
#[track_caller]
fn route(result: &Value, radius: f64) -> Vec<Vec<f64>> {
    let path = rows(&result["path"]);
    for pair in path.windows(2) {
        let chord = (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]);
        let turn = ((pair[1][2] - pair[0][2] + PI).rem_euclid(TAU) - PI).abs();
        assert!(chord <= 0.05 + 1e-9 && 2.0 * radius * (turn / 2.0).sin() <= chord + 1e-9, "{pair:?}");
    }
    path
}

#[test]
fn on_open_ground_the_length_is_the_dubins_length() {
    let shell = Shell::new();
    let open = map(&shell, |_| 255);
    for (start, goal, radius, length) in [
        ([0.0, 0.0, FRAC_PI_2], [1.0, 0.0, -FRAC_PI_2], 1.0, 6.032530),
        ([0.0; 3], [0.0, 0.0, PI], 1.0, 7.330383),
        ([0.0; 3], [1.0, 1.0, FRAC_PI_2], 1.0, FRAC_PI_2),
        ([0.0; 3], [0.1, 0.02, 0.0], 1.0, 6.385166),
        ([-3.0, -4.0, 0.0], [0.0; 3], 0.0, 5.0),
    ] {
        let [from, to] = [start, goal].map(|[x, y, yaw]| format!("{x},{y},{yaw}"));
        let result = shell.solved(&format!("{open} --start {from} --goal={to} --turning-radius {radius}"));
        assert_near(&[result["cost"].as_f64().unwrap()], &[length]);
        let path = route(&result, radius);
        assert_near(&[&path[0][..2], &path[path.len() - 1][..2]].concat(), &[&start[..2], &goal[..2]].concat());
    }
}

#[test]
fn a_start_at_or_near_the_goal_has_arrived() {
    let shell = Shell::new();
    let flags = map(&shell, |_| 255) + " --start=0,0,0 --turning-radius 1";
    for goal in ["--goal=0,0,0", "--goal=0.1,0.02,0.05 --goal-tolerance 0.25 --yaw-tolerance 0.1"] {
        assert_eq!(rows(&shell.solved(&format!("{flags} {goal}"))["path"]), [[0.0; 3]]);
    }
}

#[test]
fn flags_let_it_reverse_weigh_costs_and_move_a_blocked_goal() {
    let shell = Shell::new();
    let length = |flags: &str| shell.solved(flags)["cost"].as_f64().unwrap();
    let back = map(&shell, |_| 255) + " --turning-radius 1 --start=0,0,0 --goal=-3,0,0";
    assert_near(&[length(&back), length(&format!("{back} --reverse"))], &[3.0 + TAU, 3.0]);
    shell.fails(&format!("{back} --cost-weight=-1"), 2, "bad_input", "cost weight");

    let walled = map(&shell, |column| if column == 15 { 0 } else { 255 }) + " --turning-radius 0 --start=0,0,0";
    shell.fails(&format!("{walled} --goal=5,0,0"), 1, "goal_in_collision", "occupied");
    assert!((4.75..4.8).contains(&length(&format!("{walled} --goal=5,0,0 --goal-tolerance 0.5"))));

    // A costly stripe 2 m wide, along which the start and the goal lie.
    let along = map(&shell, |column| if (9..11).contains(&column) { 90 } else { 0 }) + " --turning-radius 0";
    let usual = "resolution: 1, origin: [-10, -10, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.2";
    shell.write("map.yaml", format!("{{image: map.pgm, mode: raw, {usual}}}"));
    let along = along + " --start=0.5,-8,0 --goal=0.5,8,0";
    assert_near(&[length(&format!("{along} --cost-weight 0"))], &[16.0]);
    let path = rows(&shell.solved(&along)["path"]);
    assert!(path[path.len() / 2][0].abs() >= 1.0);
}

#[test]
fn unknown_cells_block_unless_allowed() {
    let shell = Shell::new();
    let flags = map(&shell, |column| if column == 10 { 205 } else { 255 }) + " --turning-radius 1 --start=-5,0,0";
    shell.fails(&format!("{flags} --goal=5,0,0 --iterations 200"), 1, "no_path", "");
    assert_near(&[shell.solved(&format!("{flags} --goal=5,0,0 --allow-unknown"))["cost"].as_f64().unwrap()], &[10.0]);
}

#[test]
fn a_blocked_start_or_goal_says_why() {
    let shell = Shell::new();
    shell.fails("examples/vehicle.yaml --start=5,2.5,0", 1, "start_in_collision", "occupied");
    shell.fails("examples/vehicle.yaml --goal=1,9,0", 1, "goal_in_collision", "unknown");
    shell.fails("examples/vehicle.yaml --goal=50,5,0", 1, "goal_in_collision", "map");
}

#[test]
fn a_vehicle_drives_round_an_addition_or_stops_short_of_it() {
    let shell = Shell::new();
    let flags = map(&shell, |_| 255) + " --turning-radius 1 --start=-8,0,0 --goal=8,0,0 --speed 2";
    for (x, exit, status, outcome) in
        [(-7.0, 0, "solved", "kept"), (2.0, 0, "solved", "replanned"), (8.0, 1, "stopped", "stopped")]
    {
        shell.write("ball.yaml", ball("ball", [x, 0.0, 0.5], 0.5));
        let result = shell.plan(&format!("{flags} --add $TMP/ball.yaml@2"), exit, status);
        assert_eq!(result["replans"][0]["outcome"], outcome);
        let path = route(&result, 1.0);
        let (before, after) = path.split_at(path.iter().position(|pose| pose[0] >= -4.001).unwrap());
        assert!(before.iter().all(|pose| pose[1].abs() < 1e-9));
        assert!(after.iter().all(|pose| (pose[0] - x).hypot(pose[1]) > 0.7));
        assert_eq!((after[after.len() - 1][0] - 8.0).abs() < 1e-6, exit == 0);
    }
}

#[test]
#[ignore = "needs maps in UMBRA_DATA"]
fn the_yaw_of_a_maps_origin_counts() {
    let shell = Shell::with_data();
    let flags = "--map $DATA/maps/testmap.yaml --turning-radius 0 --robot-radius 0.01";
    shell.fails(&format!("{flags} --start=1.9008,3.1231,0 --goal=1.9008,3.1231,0"), 1, "start_in_collision", "(0, 1)");
}

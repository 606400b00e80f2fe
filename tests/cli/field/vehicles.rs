use std::f64::consts::FRAC_PI_2;

use super::assert_warns;
use crate::vehicle::map;
use crate::{Shell, assert_near};

/// Writes a map of 6 × 6 m round the origin, whose cells of 5 cm hold the values of an OccupancyGrid.
fn costmap(shell: &Shell, cell: impl Fn(usize, usize) -> u8) -> &'static str {
    let cells = (0..120 * 120).map(|index| cell(index % 120, 119 - index / 120));
    shell.write("map.pgm", b"P5 120 120 255\n".iter().copied().chain(cells).collect::<Vec<_>>());
    let usual = "resolution: 0.05, origin: [-3, -3, 0], negate: 0, occupied_thresh: 0.65, free_thresh: 0.2";
    shell.write("map.yaml", format!("{{image: map.pgm, mode: raw, {usual}}}"));
    "--map $TMP/map.yaml"
}

#[test]
fn the_way_back_is_longer_for_every_kind_of_tree() {
    let shell = Shell::new();
    let open = map(&shell, |_| 255) + " --turning-radius 1";
    for planner in ["auto", "rrt-connect", "rrt-star", "gt"] {
        let cost = |ends: &str| shell.solved(&format!("{open} {ends} --planner {planner}"))["cost"].as_f64().unwrap();
        let (forth, back) = (cost("--start=0,0,0 --goal=1,0,0"), cost("--start=1,0,0 --goal=0,0,0"));
        assert!(forth >= 1.0 - 1e-9 && back >= 7.283185, "{planner}: {forth} and {back}");
        if planner == "auto" {
            assert_near(&[forth, back], &[1.0, 7.283185]);
        }
    }
}

#[test]
fn one_lethal_cell_under_the_body_or_in_the_swing_of_the_tail_blocks_the_turn() {
    let shell = Shell::new();
    let footprint = "[[0.3,0.42],[-0.925,0.42],[-0.925,-0.42],[0.3,-0.42]]";
    let turn = format!("--footprint {footprint} --turning-radius 0.5 --start=0,0,0 --goal=0.5,0.5,{FRAC_PI_2}");
    let with_cell = |cell| format!("{} {turn}", costmap(&shell, |x, y| 100 * u8::from((x, y) == cell)));
    shell.fails(&with_cell((50, 60)), 1, "start_in_collision", "(50, 60)");
    let [clear, swept] = [(58, 42), (58, 44)].map(|cell| shell.solved(&with_cell(cell))["cost"].as_f64().unwrap());
    assert_near(&[clear], &[0.5 * FRAC_PI_2]);
    assert!(swept > clear + 1.0);
}

#[test]
fn a_start_within_the_margin_of_a_wall_drives_out_unless_the_body_overlaps() {
    let shell = Shell::new();
    let wall = costmap(&shell, |_, y| [100, 100, 99, 0][(y / 10).min(3)]);
    let flags = format!("{wall} --robot-radius 0.3 --turning-radius 0.5 --goal=2,0,0");
    shell.solved(&format!("{flags} --start=-2,-1.65,0"));
    shell.fails(&format!("{flags} --start=-2,-1.75,0"), 1, "start_in_collision", "occupied");
}

#[test]
#[ignore = "needs maps in UMBRA_DATA"]
fn the_depots_unknown_grey_loads_as_free_with_a_warning_that_counts_it() {
    let shell = Shell::with_data();
    let flags = "--map $DATA/maps/depot.yaml --robot-radius 0.1 --turning-radius 0 --start=2,7,0 --goal=3,7,0";
    assert_warns(&shell.solved(flags), &["8894 cells of grey 205", "0.196"]);
}

#[test]
fn the_search_for_a_walled_in_goal_ends() {
    let shell = Shell::new();
    let walled = costmap(&shell, |x, _| 100 * u8::from(x == 80));
    let flags = format!("{walled} --robot-radius 0.2 --turning-radius 0.5 --start=-2,0,0 --goal=2,0,0 --time 0.2");
    // `auto` can tell that there is no way, if it has the time.
    let run = shell.run(&format!("plan {flags} --json"));
    let is_due = ["\"no_path\"", "\"timed_out\""].iter().any(|status| run.stdout.contains(status));
    assert!(run.status == 1 && is_due, "{}", run.stdout);
    shell.plan(&format!("{flags} --planner rrt-star"), 1, "timed_out");
}

#[test]
fn a_yaw_in_degrees_and_a_radius_in_millimetres_earn_a_hint() {
    let shell = Shell::new();
    let flags = format!("{} --start=0,0,0 --turning-radius 0.5", costmap(&shell, |_, _| 0));
    assert_warns(&shell.solved(&format!("{flags} --goal=1,1,90 --robot-radius 0.2")), &["goal's yaw", "degrees"]);
    let huge = shell.plan(&format!("{flags} --goal=1,1,0 --robot-radius 200"), 1, "start_in_collision");
    assert_warns(&huge, &["200", "millimetres"]);
}

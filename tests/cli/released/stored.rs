//! Files and programs from the time of the release.

use std::fs;

use serde_json::Value;

use super::facts::json_facts;
use crate::{Shell, assert_near, project, rows};

macro_rules! released_example {
    ($name:ident) => {
        #[test]
        fn $name() {
            mod program {
                include!(concat!("../../released/examples/", stringify!($name), ".rs"));

                pub fn run() {
                    main().unwrap();
                }
            }
            program::run();
        }
    };
}

released_example!(arm_replan);
released_example!(vehicle_replan);

/// Plans a released scenario among the robot, map and scene files that it names.
fn solve_released(scenario: &str) -> Value {
    let shell = Shell::new();
    assert_eq!(shell.run("demo --unpack $TMP").status, 0);
    shell.write("examples/released.yaml", fs::read(project("tests/released/examples").join(scenario)).unwrap());
    shell.solved("$TMP/examples/released.yaml --time 60")
}

#[test]
fn released_scenarios_are_still_solved() {
    for scenario in ["arm_replan.yaml", "vehicle_replan.yaml", "dubins.yaml"] {
        assert_eq!(solve_released(scenario)["replans"][0]["outcome"], "replanned", "{scenario}");
    }
    assert_eq!(solve_released("arm_upright.yaml")["joint_names"][6], "joint_7");
}

#[test]
fn a_reader_of_a_stored_result_can_read_a_new_one() {
    let stored = fs::read(project("tests/released/stored/arm_replan.json")).unwrap();
    let stored: Value = serde_json::from_slice(&stored).unwrap();
    let new = solve_released("arm_replan.yaml");
    let new_facts = json_facts("result", &new);
    let lost: Vec<_> = json_facts("result", &stored).into_iter().filter(|fact| !new_facts.contains(fact)).collect();
    assert!(lost.is_empty(), "{lost:#?}");
    for key in ["version", "status", "planner", "joint_names"] {
        assert_eq!(new[key], stored[key]);
    }
    let [stored, new] = [stored, new].map(|result| rows(&result["trajectory"]["positions"]));
    assert_near(&new[0], &stored[0]);
    assert_near(new.last().unwrap(), stored.last().unwrap());
}

#[test]
fn a_stored_recording_is_still_replayed() {
    let shell = Shell::new();
    let run = shell.run("replay tests/released/stored/recording.yaml --report $TMP/replay.html");
    assert_eq!(run.status, 0, "{}", run.stderr);
    assert!(fs::read_to_string(shell.path("replay.html")).unwrap().contains("stored_crate"));
}

//! The command's flags, planners, scenario keys and outputs, as the binary shows them.

use std::fs;

use serde_json::Value;

use super::facts::{Facts, assert_still_true, json_facts};
use crate::{ARM, Shell, ball, example};

const COMMANDS: [&str; 8] = ["bench", "check", "completions", "demo", "node", "plan", "planners", "replay"];

/// Whether each flag in a help text takes a value, and its default if that is a number.
fn flag_facts(command: &str, help: &str) -> Facts {
    let mut facts = Facts::new();
    let mut flag = "";
    for line in help.lines().take_while(|line| !line.starts_with("Examples")) {
        let usage = line.trim_start().split("  ").next().unwrap();
        if usage.starts_with('-') {
            let kind = if usage.contains('<') { "takes a value" } else { "takes no value" };
            for name in usage.split([' ', ',']).filter(|word| word.starts_with('-')) {
                facts.insert(format!("{command} {name} {kind}"));
                flag = name;
            }
        }
        let default = line.split_once("[default: ").and_then(|(_, rest)| rest.split_once(']'));
        if let Some(number) = default.and_then(|(default, _)| default.parse::<f64>().ok()) {
            facts.insert(format!("{command} {flag} has the default {number}"));
        }
    }
    facts
}

#[test]
fn every_command_keeps_its_flags() {
    let shell = Shell::new();
    let mut facts = flag_facts("umbra", &shell.run("--help").stdout);
    for command in COMMANDS {
        let help = shell.run(&format!("help {command}"));
        assert_eq!(help.status, 0, "{}", help.stderr);
        facts.extend(flag_facts(&format!("umbra {command}"), &help.stdout));
    }
    for name in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(shell.run(&format!("completions {name}")).stdout.contains("turning-radius"), "{name}");
    }
    assert_still_true("flags", &facts);
}

#[test]
fn every_planner_keeps_its_parameters_and_their_defaults() {
    let listing = Shell::new().run("planners").stdout;
    let mut facts = Facts::new();
    let mut planner = "";
    for line in listing.lines() {
        let Some(first_word) = line.split_whitespace().next() else { continue };
        if line.starts_with(' ') {
            facts.insert(format!("{planner} has {first_word}"));
        } else {
            planner = first_word;
            facts.insert(format!("{planner} is a planner"));
        }
    }
    assert_still_true("planners", &facts);
}

/// The error for an unknown key lists the known ones.
#[test]
fn scenarios_keep_their_keys() {
    let shell = Shell::new();
    let mut facts = Facts::new();
    for (section, entry) in [
        ("scenario", "unknown_key: 0"),
        ("arm", "arm: {unknown_key: 0}"),
        ("vehicle", "vehicle: {unknown_key: 0}"),
        ("world", "world: {unknown_key: 0}"),
    ] {
        shell.write("scenario.yaml", format!("version: 1\n{entry}"));
        let result = shell.plan("$TMP/scenario.yaml", 2, "bad_input");
        let (_, keys) = result["message"].as_str().unwrap().split_once("its keys are ").unwrap();
        facts.extend(keys.split(", ").map(|key| format!("{section} has {key}")));
    }
    assert_still_true("scenario_keys", &facts);
}

/// The keys of the objects that a command prints, and the version, status and exit status of each.
fn printed_facts(shell: &Shell, name: &str, command: &str) -> Facts {
    let run = shell.run(&format!("{command} --json"));
    assert!(!run.stdout.is_empty(), "{command}: {}", run.stderr);
    let mut facts = Facts::new();
    for object in serde_json::Deserializer::from_str(&run.stdout).into_iter::<Value>().map(Result::unwrap) {
        facts.extend(json_facts(name, &object));
        facts.insert(format!("{name}.version can be {}", object["version"]));
        facts.insert(format!("{name}.status can be {} with exit status {}", object["status"], run.status));
        let replans = object["replans"].as_array().into_iter().flatten();
        facts.extend(replans.map(|replan| format!("{name}.replans[].outcome can be {}", replan["outcome"])));
    }
    facts
}

#[test]
fn results_keep_their_keys() {
    let shell = Shell::new();
    shell.write("far.yaml", ball("far", [1.5, 9.0, 0.0], 0.1));
    shell.write("on_goal.yaml", ball("on_goal", [14.5, 8.5, 0.0], 0.5));
    shell.write("on_start.yaml", ball("on_start", [1.5, 1.5, 0.0], 0.5));
    let tasks = [
        "examples/arm_replan.yaml",
        "examples/vehicle_replan.yaml",
        "examples/vehicle_replan.yaml --add $TMP/far.yaml@0",
        "examples/vehicle.yaml --add $TMP/on_goal.yaml@1",
        "examples/vehicle.yaml --add $TMP/on_start.yaml@0 --from-start",
        "examples/vehicle.yaml --goal=100,100,0",
        "examples/vehicle.yaml --start=100,100,0",
        "examples/worlds/dubins.yaml --planner rrt-control",
        "examples/worlds/wall.yaml --planner rrt --iterations 1",
        "examples/arm.yaml --group absent",
        "examples/arm.yaml --goal-pose=0.3,0.4,0.5 --link absent",
        "examples/arm.yaml --goal-pose=0.3,0.4,0.5 --frame absent",
        "examples/arm.yaml --goal-pose=9,9,9",
        "--urdf urdf/umbra_arm.urdf --request examples/moveit/request.yaml",
        "absent.yaml",
    ];
    let facts = tasks.iter().flat_map(|task| printed_facts(&shell, "result", &format!("plan {task} --time 60")));
    assert_still_true("results", &facts.collect());
}

#[test]
fn the_findings_of_check_keep_their_keys() {
    let shell = Shell::new();
    shell.write(
        "flawed.urdf",
        r#"<robot name="flawed">
        <link name="base"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
        <link name="upper"><collision><geometry><sphere radius="0.1"/></geometry></collision></link>
        <link name="lower"><collision><geometry><mesh filename="absent.stl"/></geometry></collision></link>
        <joint name="leader" type="continuous"><parent link="base"/><child link="upper"/></joint>
        <joint name="follower" type="continuous"><parent link="upper"/><child link="lower"/><mimic joint="leader"/></joint>
        </robot>"#,
    );
    shell.write("empty.srdf", r#"<robot name="flawed"/>"#);
    let robots = [ARM, "--urdf $TMP/flawed.urdf", "--urdf $TMP/flawed.urdf --srdf $TMP/empty.srdf", "--urdf absent"];
    let facts = robots.iter().flat_map(|robot| printed_facts(&shell, "findings", &format!("check {robot}")));
    assert_still_true("findings", &facts.collect());
}

#[test]
fn benchmarks_keep_their_keys_and_columns() {
    let shell = Shell::new();
    shell.write("problems/scene0001.yaml", example("moveit/table_and_post.yaml"));
    shell.write("problems/request0001.yaml", example("moveit/request.yaml"));
    let problems = format!("bench {ARM} --problems $TMP/problems --time 60");
    let mut facts = printed_facts(&shell, "problem", &problems);
    facts.extend(printed_facts(&shell, "run", &format!("{problems} --seeds 2")));
    let files = "--csv $TMP/runs.csv --progress $TMP/progress.csv --log $TMP/runs.log";
    let comparison = format!("bench examples/worlds/dubins.yaml --planner gt --seeds 2 --time 60 {files}");
    facts.extend(printed_facts(&shell, "run", &comparison));

    let written = |name| fs::read_to_string(shell.path(name)).unwrap();
    for name in ["runs.csv", "progress.csv"] {
        let table = written(name);
        let columns = table.lines().next().unwrap().split(',');
        facts.extend(columns.zip(1..).map(|(column, place)| format!("{name} has {column} in column {place}")));
    }
    let log = written("runs.log");
    let sql_types = [" BOOLEAN", " ENUM", " INTEGER", " REAL", " VARCHAR"];
    let properties = log.lines().filter(|line| sql_types.iter().any(|sql_type| line.contains(sql_type)));
    facts.extend(properties.map(|property| format!("runs.log has {property}")));
    assert_still_true("benchmarks", &facts);
}

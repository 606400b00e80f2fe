//! Drives the `umbra` binary as a user does.

mod arm;
mod bench;
mod check;
mod demo;
mod field;
mod goals;
mod help;
mod library;
mod limits;
mod lines;
mod planners;
mod released;
mod report;
mod terminal;
mod vehicle;
mod worlds;

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

const ARM: &str = "--urdf urdf/umbra_arm.urdf --srdf urdf/umbra_arm.srdf --joint-limits config/joint_limits.yaml";

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Run {
    fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { status: output.status.code().unwrap(), stdout, stderr }
    }
}

/// Runs in the project's folder. Words are split at spaces, then `$DATA` and `$TMP` in them are replaced.
struct Shell(tempfile::TempDir);

impl Shell {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// For the tests that are ignored because they read public robots or maps. Without the data, they fail.
    fn with_data() -> Self {
        assert!(std::env::var_os("UMBRA_DATA").is_some(), "UMBRA_DATA must name the folder of robots and maps");
        Self::new()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    fn command(&self, line: &str) -> Command {
        let data = std::env::var("UMBRA_DATA").unwrap_or_default();
        let expand = |word: &str| word.replace("$DATA", &data).replace("$TMP", self.0.path().to_str().unwrap());
        let mut command = Command::new(env!("CARGO_BIN_EXE_umbra"));
        command.args(line.split_whitespace().map(expand)).current_dir(project(""));
        command
    }

    fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    /// As `run`, but in `$TMP`.
    fn run_away(&self, line: &str) -> Run {
        Run::of(self.command(line).current_dir(self.0.path()))
    }

    /// The one object that `plan --json` prints, after checking both kinds of status.
    #[track_caller]
    fn plan(&self, flags: &str, exit: i32, status: &str) -> Value {
        let run = self.run(&format!("plan {flags} --json"));
        let result: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr));
        assert_eq!((run.status, result["status"].as_str().unwrap()), (exit, status), "{flags}: {}", result["message"]);
        assert_eq!(result["version"], 1);
        result
    }

    #[track_caller]
    fn solved(&self, flags: &str) -> Value {
        self.plan(flags, 0, "solved")
    }

    #[track_caller]
    fn fails(&self, flags: &str, exit: i32, status: &str, word: &str) {
        let message = &self.plan(flags, exit, status)["message"];
        assert!(message.as_str().unwrap().contains(word), "{message} lacks {word:?}");
    }
}

fn project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn example(name: &str) -> String {
    std::fs::read_to_string(project("examples").join(name)).unwrap()
}

fn rows(value: &Value) -> Vec<Vec<f64>> {
    serde_json::from_value(value.clone()).unwrap()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
    assert!(is_near, "{found:?} is not {expected:?}");
}

/// A scene of one ball.
fn ball(id: &str, centre: [f64; 3], radius: f64) -> String {
    let shape = format!("primitives: [{{type: sphere, dimensions: [{radius}]}}]");
    format!("world: {{collision_objects: [{{id: {id:?}, pose: {{position: {centre:?}}}, {shape}}}]}}")
}

#[test]
fn every_example_is_solved_and_drawn() {
    let shell = Shell::new();
    for name in ["arm", "arm_replan", "vehicle", "vehicle_replan"] {
        let run = shell.run(&format!("plan examples/{name}.yaml --report $TMP/{name}.svg"));
        assert_eq!((run.status, &run.stderr[..]), (0, ""), "{name}: {}", run.stdout);
        assert!(run.stdout.starts_with("solved"));
        assert_eq!(run.stdout.contains("replanned"), name.ends_with("replan"), "{}", run.stdout);
        let picture = std::fs::read_to_string(shell.path(&format!("{name}.svg"))).unwrap();
        let picture = roxmltree::Document::parse(&picture).unwrap();
        assert!(picture.descendants().filter_map(|node| node.attribute("points")).any(|points| points.len() > 1000));
    }
}

#[test]
fn bad_flags_and_scenarios_exit_with_2_and_name_their_cause() {
    let shell = Shell::new();
    shell.write("future.yaml", example("arm.yaml").replace("version: 1", "version: 2"));
    shell.write("typo.yaml", example("vehicle.yaml").replace("turning_radius", "turning_raduis"));
    for (flags, word) in [
        ("missing.yaml", "missing.yaml"),
        ("$TMP/future.yaml", "version is 2"),
        ("$TMP/typo.yaml", "turning_raduis"),
        ("examples/moveit/ball.yaml", "version is missing"),
        ("examples/arm.yaml --planner magic", "rrt-connect"),
        ("examples/arm.yaml --time -1", "--time"),
        ("examples/arm.yaml --improve nan", "--improve"),
        ("examples/arm.yaml --add examples/moveit/ball.yaml", "FILE@SECONDS"),
        ("examples/arm.yaml --add examples/moveit/ball.yaml@-1", "-1"),
        ("examples/arm.yaml --srdf other.srdf", "--srdf"),
        ("examples/arm.yaml --speed 2", "--speed"),
        ("examples/arm.yaml --report $TMP/no/such.svg", "such.svg"),
        ("examples/vehicle.yaml --start=1,2", "X,Y,YAW"),
        ("examples/vehicle.yaml --turning-radius -1", "turning radius"),
        ("examples/vehicle.yaml --speed 0", "speed"),
        ("examples/vehicle.yaml --footprint [[0,0],[1,1]]", "footprint"),
        ("--map examples/maps/yard.yaml --start=1,1,0", "--goal"),
        (ARM, "--request"),
    ] {
        shell.fails(flags, 2, "bad_input", word);
        let plain = shell.run(&format!("plan {flags}"));
        assert!(plain.status == 2 && plain.stdout.is_empty() && plain.stderr.contains(word), "{}", plain.stderr);
    }
}

#[test]
fn a_users_text_stays_text() {
    let shell = Shell::new();
    shell.write("scene.yaml", ball("<b>&ESC[2J", [1.5, 1.5, 0.5], 0.5).replace("ESC", "\\e"));
    let run = shell.run("plan examples/vehicle.yaml --add $TMP/scene.yaml@0 --report $TMP/out.svg");
    assert!(run.stdout.contains("<b>&") && !run.stdout.contains('\x1b'), "{}", run.stdout);
    let picture = std::fs::read_to_string(shell.path("out.svg")).unwrap();
    let picture = roxmltree::Document::parse(&picture).unwrap();
    assert!(picture.descendants().filter_map(|node| node.text()).any(|text| text.contains("<b>&")));
}

#[cfg(not(feature = "ros"))]
#[test]
fn without_ros_the_node_says_how_to_get_it() {
    let run = Shell::new().run("node --ros-args -p use_sim_time:=true");
    assert!(run.status == 2 && run.stderr.contains("scripts/with-ros"));
}

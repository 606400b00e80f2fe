//! `umbra check`.

use serde_json::{Value, json};

use crate::arm::{GEN3, SIA20D};
use crate::{ARM, Shell};

#[track_caller]
fn check(shell: &Shell, flags: &str, exit: i32, status: &str) -> Value {
    let run = shell.run(&format!("check {flags} --json"));
    let found: Value = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{}", run.stderr));
    assert_eq!((run.status, &found["status"], &found["version"]), (exit, &json!(status), &json!(1)), "{found}");
    found
}

fn column(found: &Value, list: &str, key: &str) -> Value {
    found[list].as_array().unwrap().iter().map(|entry| entry[key].clone()).collect()
}

/// Three links with one origin, so that any solid shapes overlap for good.
fn write_nest(shell: &Shell, shapes: [&str; 3]) {
    let [a, b, c] = shapes.map(|shape| format!("<collision><geometry>{shape}</geometry></collision>"));
    let urdf = format!(
        r#"<robot name="nest"><link name="a">{a}</link><link name="b">{b}</link><link name="c&#155;">{c}</link>
        <joint name="spin" type="continuous"><parent link="a"/><child link="b"/></joint>
        <joint name="tilt" type="revolute"><parent link="b"/><child link="c&#155;"/><axis xyz="0 1 0"/>
        <limit upper="2" velocity="3"/></joint></robot>"#
    );
    shell.write("nest.urdf", urdf);
}

#[test]
fn the_example_arm_is_ready_with_the_groups_and_limits_of_its_files() {
    let shell = Shell::new();
    let found = check(&shell, ARM, 0, "ready");
    let joints: Vec<_> = (1..=7).map(|number| format!("joint_{number}")).collect();
    assert_eq!(found["groups"], json!([{"name": "arm", "joints": joints, "tip": "tool", "states": ["ready"]}]));
    assert_eq!((&found["joints"][0]["lower"], &found["joints"][1]["upper"]), (&json!(-2.9), &json!(2.0)));
    for empty in ["assumed", "missing_meshes", "problems", "warnings"] {
        assert_eq!(found[empty], json!([]));
    }
    let text = shell.run(&format!("check {ARM}")).stdout;
    assert!(text.contains("joint_1  revolute  -2.900") && text.lines().last().unwrap().starts_with("ready"), "{text}");
}

#[test]
fn defaults_and_the_fit_of_spheres_are_told() {
    let shell = Shell::new();
    write_nest(&shell, [r#"<sphere radius="0.2"/>"#, r#"<box size="0.5 0.1 0.1"/>"#, r#"<sphere radius="0.1"/>"#]);
    let found = check(&shell, "--urdf $TMP/nest.urdf", 0, "ready");
    let assumed = json!([
        {"what": "velocity limit", "value": "1", "joints": ["spin"]},
        {"what": "acceleration limit", "value": "1", "joints": ["spin", "tilt"]},
        {"what": "axis", "value": "1 0 0", "joints": ["spin"]},
        {"what": "lower limit", "value": "0", "joints": ["tilt"]},
    ]);
    assert_eq!((&found["assumed"], column(&found, "joints", "upper")), (&assumed, json!([null, 2.0])));
    assert_eq!(column(&found, "always_touching", "allowed_by"), json!(["neighbours", "assumption", "neighbours"]));
    // One sphere is a ball exactly, and none can follow a flat face.
    let figure = |link: usize, key: &str| found["spheres"][link][key].as_f64().unwrap();
    assert!(figure(0, "count") == 1.0 && figure(0, "max_overhang") < 1e-6);
    assert!(figure(1, "count") > 4.0 && (1e-3..figure(1, "max_overhang")).contains(&figure(1, "mean_overhang")));
    assert!(!shell.run("check --urdf $TMP/nest.urdf").stdout.contains('\u{9b}'));
}

#[test]
fn the_rules_that_it_suggests_let_a_stuck_robot_plan() {
    let shell = Shell::new();
    write_nest(&shell, [r#"<sphere radius="0.2"/>"#; 3]);
    shell.write("nest.urdf", std::fs::read_to_string(shell.path("nest.urdf")).unwrap().replace("&#155;", "&amp;"));
    shell.write("nest.srdf", r#"<robot><disable_collisions link1="a" link2="b"/></robot>"#);
    let files = "--urdf $TMP/nest.urdf --srdf $TMP/nest.srdf";
    let task = crate::arm::request(&shell, files, "tilt", &[0.0], &[1.0]);
    shell.plan(&task, 1, "start_in_collision");
    let found = check(&shell, files, 1, "not_ready");
    assert_eq!(column(&found, "always_touching", "allowed_by"), json!(["srdf", null, null]));

    let text = shell.run(&format!("check {files}")).stdout;
    let rules: String = text.lines().filter(|line| line.contains("<disable_collisions")).collect();
    shell.write("nest.srdf", format!(r#"<robot><disable_collisions link1="a" link2="b"/>{rules}</robot>"#));
    check(&shell, files, 0, "ready");
    shell.solved(&task);
}

#[test]
fn every_missing_mesh_is_listed_and_the_rest_is_still_told() {
    let shell = Shell::new();
    shell.write("empty.stl", "");
    let addresses = ["package://gone/a.stl", "empty.stl", "package://gone/c.stl"];
    write_nest(&shell, addresses.map(|it| format!(r#"<mesh filename="{it}"/>"#)).each_ref().map(String::as_str));
    let found = check(&shell, "--urdf $TMP/nest.urdf", 1, "not_ready");
    assert_eq!(column(&found, "missing_meshes", "address"), json!(addresses));
    assert_eq!(column(&found, "joints", "name"), json!(["spin", "tilt"]));
    let text = shell.run("check --urdf $TMP/nest.urdf").stdout;
    assert!(addresses.iter().all(|it| text.contains(it)) && text.ends_with("3 meshes cannot be read\n"), "{text}");
}

#[test]
fn a_statue_is_not_ready_and_a_broken_file_is_bad_input() {
    let shell = Shell::new();
    shell.write("statue.urdf", r#"<robot><link name="a"/></robot>"#);
    check(&shell, "--urdf $TMP/statue.urdf", 1, "not_ready");
    shell.write("cut.urdf", "<robot>\n<link>");
    assert!(check(&shell, "--urdf $TMP/cut.urdf", 2, "bad_input")["message"].to_string().contains("line 2"));
    let run = shell.run("check --srdf urdf/umbra_arm.srdf");
    assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains("--urdf"));
}

#[test]
#[ignore = "needs robots/motoman* robots/kortex* in UMBRA_DATA"]
fn real_arms_are_ready_and_their_spheres_fit_within_centimetres() {
    let shell = Shell::with_data();
    for flags in [SIA20D, GEN3] {
        let found = check(&shell, flags, 0, "ready");
        let overhangs: Vec<f64> = serde_json::from_value(column(&found, "spheres", "mean_overhang")).unwrap();
        assert!(overhangs.len() >= 8 && overhangs.iter().all(|it| (1e-3..0.05).contains(it)), "{overhangs:?}");
    }
}

//! An error points to its file and line.

use crate::{Shell, project};

const SCENARIO: &str = "examples/arm.yaml";
const SCENE: &str = "examples/moveit/table_and_post.yaml";
const REQUEST: &str = "examples/moveit/request.yaml";
const MAP: &str = "examples/maps/yard.yaml";
const URDF: &str = "urdf/umbra_arm.urdf";
const SRDF: &str = "urdf/umbra_arm.srdf";
const LIMITS: &str = "config/joint_limits.yaml";

/// A file, a text in it, what that is changed to, and how many lines below the change the fault is to be reported.
const TYPOS: &[(&str, &str, &str, isize)] = &[
    (SCENARIO, "group: arm", "group: arm: hand", 0),
    (SCENARIO, "group: arm", "group: [arm]", 0),
    (SCENARIO, "\narm:", "\narms:", 1),
    (SCENARIO, "version: 1", "version: 1\nplanner: magic", 1),
    (SCENARIO, "umbra_arm.srdf", "umbra_arm.sdf", 0),
    (SCENARIO, "post.yaml", "posts.yaml", 0),
    (SCENARIO, "  urdf: ../urdf/umbra_arm.urdf\n", "", -1),
    (SCENARIO, "# The 7-joint", "colour: red # The", 0),
    (SCENE, "collision_objects:", "colision_objects:", 0),
    (SCENE, "[0.6, 0, 0.3]", "[0.6, zero, 0.3]", 0),
    (SCENE, "[0.6, 0.05]", "[0.6]", -2),
    (SCENE, "id: post", "id: post\n      header: {frame_id: moon}", 0),
    (SCENE, "id: post", "id: post\n      operation: 7", 1),
    (SCENE, "world:", "allowed_collision_matrix: {entry_names: [a]}\nworld:", 0),
    (REQUEST, "joint_3, position: 0}", "joint_3}", 0),
    (REQUEST, "position: 1.3}", "position: 1.3]", 0),
    (REQUEST, "start_state:", "start:", 0),
    (MAP, "resolution: 0.25", "resolution: fine", 0),
    (MAP, "free_thresh: 0.196", "free_thresh: 0.9", 0),
    (MAP, "yard.pgm", "yard.png", 0),
    (URDF, "name=\"joint_2\"", "name=joint_2", 0),
    (URDF, "name=\"joint_2\"", "name=\"joint_1\"", 0),
    (URDF, "\"joint_2\" type=\"revolute\"", "\"joint_2\" type=\"planar\"", 0),
    (URDF, "\"joint_2\" type=\"revolute\"", "\"joint_2\" type=\"rotary\"", 0),
    (URDF, "<parent link=\"shoulder_link\"/>", "<parent link=\"sholder\"/>", -1),
    (URDF, "lower=\"-2.9\"", "lower=\"low\"", 0),
    (URDF, "lower=\"-2.9\"", "lower=\"3\"", -5),
    (
        URDF,
        "<sphere radius=\"0.075\"/></geometry></collision>",
        "<mesh filename=\"no.stl\"/></geometry></collision>",
        0,
    ),
    (SRDF, "value=\"1.3\"", "value=\"much\"", 0),
    (SRDF, " link2=\"elbow_link\"", "", 0),
    (SRDF, "</group>", "</grop>", 0),
    (LIMITS, "max_velocity: 2.0", "max_velocity: fast", 0),
    (LIMITS, "joint_3:\n", "joint_3:\n    max_velocity: 1\n", 3),
    (LIMITS, "joint_3:\n", "joint_3:\n    min_position: 9\n", 0),
];

#[test]
fn a_typo_in_any_kind_of_file_is_reported_with_its_line() {
    let shell = Shell::new();
    shell.run_away("demo --unpack .");
    for &(file, right, wrong, below) in TYPOS {
        let text = std::fs::read_to_string(project(file)).unwrap();
        let line = text[..text.find(right).expect(right)].matches('\n').count() as isize + 1 + below;
        shell.write(file, text.replacen(right, wrong, 1));
        let run = shell.run_away(&match file {
            MAP => "plan examples/vehicle.yaml".into(),
            REQUEST => format!("plan --urdf {URDF} --request {REQUEST}"),
            _ => format!("plan {SCENARIO}"),
        });
        let name = file.rsplit('/').next().unwrap();
        let said = run.stderr.split_once(&format!("{name}\": ")).and_then(|(_, rest)| rest.split_once("line "));
        let said = said.and_then(|(_, rest)| rest.split([':', ' ']).next()?.parse().ok());
        assert_eq!((run.status, said), (2, Some(line)), "{wrong}: {}", run.stderr);
        shell.write(file, text);
    }
}

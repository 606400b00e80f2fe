use parry3d_f64::math::Vector;

use super::Folder;
use super::mesh::OBJ;
use crate::failure::Result;
use crate::formats::{RobotFiles, RobotText};
use crate::geometry::Geometry;
use crate::model::arm::{JointKind, Limits, Robot};
use crate::testing::{assert_names, in_robot, limb, robot, shared_arms};

const BASE: &str = r#"<link name="base"><collision><geometry><sphere radius="1"/></geometry></collision></link>"#;

fn one_joint(kind: &str, inside: &str) -> String {
    BASE.to_owned() + &limb("a", "base", kind, inside)
}

fn one_shape(geometry: &str) -> String {
    format!(r#"<link name="base"><collision><geometry>{geometry}</geometry></collision></link>"#)
}

fn with_limits(urdf: &str, limits: &str) -> Result<(Robot, Vec<String>)> {
    let folder = Folder::new();
    let mut warnings = Vec::new();
    let joint_limits = Some(folder.write("limits.yaml", format!("joint_limits: {{{limits}}}")));
    let files = RobotFiles { urdf: folder.write("a.urdf", in_robot(urdf)), joint_limits, ..Default::default() };
    Ok((files.load(&mut warnings)?, warnings))
}

#[test]
fn cosmetic_faults_do_not_matter() {
    let link = r#"<material/><link name="a&amp;b"><visual><geometry/><material><texture/></material></visual>
        <collision><geometry><box size="2 4 6"/></geometry><material/></collision><inertial><mass/></inertial>
        <collision><geometry><capsule radius="1" length="4"/></geometry></collision></link><gazebo><joint/></gazebo>"#;
    let link = &robot(link, "").unwrap().links[0];
    assert_eq!(
        (&*link.name, &link.shapes[0].shape),
        ("a&b", &Geometry::Box { half_extents: Vector::new(1.0, 2.0, 3.0) })
    );
    assert_eq!(link.shapes.iter().map(|part| part.pose.translation.z).collect::<Vec<_>>(), [0.0, 0.0, -2.0, 2.0]);
}

#[test]
fn real_faults_name_their_element() {
    let unlimited = r#"<link name="a"/><joint name="j" type="revolute"><parent link="base"/><child link="a"/></joint>"#;
    for (urdf, words) in [
        (one_joint("planar", ""), &["a_joint", "planar"][..]),
        (one_joint("floating", ""), &["a_joint", "floating"]),
        (one_joint("revolute", r#"<axis xyz="0 0 0"/>"#), &["a_joint", "axis"]),
        (one_joint("revolute", r#"<origin xyz="0 nan 0"/>"#), &["a_joint", "NaN"]),
        (one_joint("revolute", r#"<origin xyz="0 0,5 0 1"/>"#), &["a_joint", "0,5"]),
        (one_joint("revolute", r#"<origin xyz="${x} 0 0"/>"#), &["xacro"]),
        (one_joint("revolute", r#"<limit lower="1" upper="0"/>"#), &["a_joint", "1 to 0"]),
        (one_joint("revolute", r#"<mimic joint="ghost"/>"#), &["a_joint", "ghost"]),
        (one_joint("revolute", r#"<mimic joint="a_joint"/>"#), &["a_joint", "loop"]),
        (format!("{BASE}{unlimited}"), &["\"j\"", "<limit>"]),
        (format!("{BASE}{}", limb("a", "ghost", "fixed", "")), &["ghost"]),
        (format!("{BASE}{}", limb("a", "a", "fixed", "")), &["\"a\"", "loop"]),
        (format!(r#"{BASE}<link name="loose"/>"#), &["loose"]),
        (format!("{BASE}{BASE}"), &["two links"]),
        (format!("{BASE}<xacro:arm/>"), &["xacro"]),
        (format!(r#"{BASE}<x:arm xmlns:x="http://www.ros.org/wiki/xacro"/>"#), &["xacro"]),
        (one_shape("<torus/>"), &["base", "torus"]),
        (one_shape(""), &["base", "exactly one"]),
        (one_shape(r#"<sphere radius="-1"/>"#), &["base", "negative"]),
        (one_shape(r#"<mesh filename="package://gone/a.stl"/>"#), &["base", "package://gone/a.stl"]),
    ] {
        assert_names(robot(&urdf, ""), words);
    }
}

#[test]
fn meshes_are_found_by_every_kind_of_address() {
    let folder = Folder::new();
    let mesh = folder.write("src/clone/meshes/a.obj", OBJ);
    folder.write("src/clone/package.xml", "<package><name>own</name></package>");
    folder.write("src/sibling/a.obj", OBJ);
    let package_paths = vec![folder.write("elsewhere/far/a.obj", OBJ).ancestors().nth(2).unwrap().to_owned()];
    folder.write("elsewhere/src/a repository/clone/package.xml", "<package><name>deep</name></package>");
    folder.write("elsewhere/src/a repository/clone/a part.obj", OBJ);
    for address in [
        "package://own/meshes/a.obj",
        "package://sibling/a.obj",
        "package://far/a.obj",
        "package://deep/a part.obj",
        "package://deep/a%20part.obj",
        "file://$(find own)/meshes/a.obj",
        "../meshes/a.obj",
        r"..\meshes\a.obj",
        &format!("file://{}", mesh.display()),
    ] {
        let text = in_robot(&one_shape(&format!(r#"<mesh filename="{address}" scale="100"/>"#)));
        let urdf = folder.write("src/clone/urdf/a.urdf", text);
        let mut warnings = Vec::new();
        let robot = RobotFiles { urdf, package_paths: package_paths.clone(), ..Default::default() }.load(&mut warnings);
        let shape = robot.unwrap().links[0].shapes[0].shape.clone();
        assert!(matches!(shape, Geometry::Mesh(mesh) if mesh.vertices[2].z == 300.0));
        assert!(warnings[0].contains("check its unit"));
    }
}

#[test]
fn a_linked_urdf_finds_meshes_beside_either_end() {
    for mesh in ["here/part/a.obj", "there/part/a.obj"] {
        let folder = Folder::new();
        folder.write(mesh, OBJ);
        let urdf = folder.write("here/notes", "").with_file_name("a.urdf");
        let real = folder.write("there/a.urdf", in_robot(&one_shape(r#"<mesh filename="package://part/a.obj"/>"#)));
        std::os::unix::fs::symlink(real, &urdf).unwrap();
        assert_eq!(RobotFiles { urdf, ..Default::default() }.load(&mut Vec::new()).unwrap().links[0].shapes.len(), 1);
    }
}

#[test]
fn soft_limits_narrow_and_missing_rates_get_a_stated_default() {
    let urdf = one_joint("revolute", r#"<limit lower="-2" upper="2"/><safety_controller soft_upper_limit="1"/>"#);
    let (robot, warnings) = with_limits(&urdf, "").unwrap();
    assert_eq!(robot.joints[0].limits, Limits { lower: -2.0, upper: 1.0, velocity: 1.0, acceleration: 1.0 });
    assert!(warnings[0].contains("no velocity") && warnings[1].contains("no acceleration"));
}

#[test]
fn the_limits_file_overrides_the_urdf_where_its_flags_allow() {
    let entry = "a_joint: {has_velocity_limits: false, max_velocity: 0, has_acceleration_limits: true, \
                 max_acceleration: 3, min_position: -4, max_position: 4}";
    let (robot, warnings) = with_limits(&one_joint("continuous", ""), entry).unwrap();
    assert_eq!(robot.joints[0].limits, Limits { lower: -4.0, upper: 4.0, velocity: 1.0, acceleration: 3.0 });
    assert_eq!((robot.joints[0].kind, warnings.len()), (JointKind::Revolute, 0));

    let urdf = one_joint("revolute", "");
    assert_names(with_limits(&urdf, "a_joint: {max_velocity: -1}"), &["a_joint", "max_velocity"]);
    assert_names(with_limits(&urdf, "a_joint: {has_velocity_limits: true}"), &["a_joint", "missing"]);
    let (_, warnings) = with_limits(&urdf, "b_joint: {max_velocty: 1}").unwrap();
    assert!(warnings[0].contains("max_velocty") && warnings[1].contains("b_joint"));
}

#[test]
fn groups_unite_their_parts_and_leave_out_what_no_motor_drives() {
    let limbs =
        [("a", "base"), ("b", "a"), ("c", "b"), ("d", "c"), ("e", "a")].map(|(l, p)| limb(l, p, "revolute", ""));
    let urdf = BASE.to_owned() + &limbs.concat();
    let srdf = r#"<group name="all"><group name="upper"/><link name="a"/><joint name="d_joint"/></group>
        <group name="upper"><chain base_link="a" tip_link="c"/></group>
        <group name="across"><chain base_link="e" tip_link="b"/></group><passive_joint name="c_joint"/>"#;
    let loaded = robot(&urdf, srdf).unwrap();
    let joints: Vec<_> = loaded.groups().iter().map(|group| &group.joints[..]).collect();
    assert_eq!(joints, [&[0, 1, 3][..], &[1], &[1, 4]]);
    assert_names(robot(&urdf, r#"<group name="g"><group name="g"/></group>"#), &["SRDF", "contains itself"]);
    assert_names(robot(&urdf, &urdf), &["SRDF is wanted"]);
}

#[test]
#[ignore = "needs robots/panda robots/motoman* robots/kuka* robots/kortex* in UMBRA_DATA"]
fn shared_arms_load_with_a_mesh_of_plausible_size_on_every_moving_link() {
    for arm in shared_arms() {
        let mut warnings = Vec::new();
        let robot = arm.load(&mut warnings).unwrap();
        let moving = (0..robot.joints.len()).filter(|&joint| robot.is_driven(joint));
        assert_eq!(moving.filter(|joint| !robot.links[joint + 1].shapes.is_empty()).count(), 7);
        assert_eq!(warnings.len(), usize::from(arm.joint_limits.is_none()), "{warnings:?}");
    }
}

#[test]
fn xml_that_ros_reads_is_read_although_the_standard_forbids_it() {
    let body = r#"<!-- a -- b ---><gazebo><sensor:camera name="R&D <1>"/>this & that</gazebo>"#;
    let text =
        format!("\n<!-- licence -->\n<?xml version='1.0'?><!DOCTYPE robot>{}", in_robot(&(BASE.to_owned() + body)));
    let load = |urdf: &str| RobotText { urdf, ..Default::default() }.load(&mut Vec::new());
    assert_eq!(load(&text).unwrap().links[0].shapes.len(), 1);
    assert_names(load(text.trim_end_matches("</robot>")), &["<robot> on line 3", "cut short"]);
    assert_names(load(&text.replace("</collision>", "")), &["line 3", "</collision>"]);
    assert_names(load(&format!("{text}{BASE}")), &["<link>", "after the end"]);
}

#[test]
fn slips_and_wrong_units_in_a_urdf_are_warned_of() {
    for (urdf, words) in [
        (one_joint("revolute", r#"<orgin xyz="0 0 1"/>"#), &["<orgin>", "did you mean \"origin\""][..]),
        (one_joint("revolute", r#"<origin xzy="0 0 1"/>"#), &["\"xzy\"", "did you mean \"xyz\""]),
        (one_joint("revolute", r#"<origin rpy="0 90 0"/>"#), &["a_joint", "degrees"]),
        (one_joint("revolute", r#"<limit lower="-170" upper="170"/>"#), &["a_joint", "degrees"]),
        (one_joint("revolute", r#"<origin xyz="0 0 333"/>"#), &["a_joint", "millimetres"]),
        (one_shape(r#"<box size="100 50 50"/>"#), &["base", "millimetres"]),
        (
            one_joint("fixed", "").replace(r#"name="a"/>"#, r#"name="a"><visual/></link>"#),
            &["[\"a\"]", "no <collision>"],
        ),
    ] {
        let (_, warnings) = with_limits(&urdf, "").unwrap();
        assert!(words.iter().all(|word| warnings[0].contains(word)), "{warnings:?} lacks one of {words:?}");
    }
    let urdf = one_joint("revolute", "");
    assert!(with_limits(&urdf, "a_joint: {max_velocity: 180}").unwrap().1[0].contains("degrees"));
    let (robot, _) = with_limits(&urdf, "a_joint: {max_velocity: !degrees 180}").unwrap();
    assert_eq!(robot.joints[0].limits.velocity, std::f64::consts::PI);
}

#[test]
fn without_an_srdf_only_links_that_always_touch_are_excused_and_named() {
    let folder = Folder::new();
    let corners = "v -1 -1 -1\nv 3 -1 -1\nv -1 3 -1\nv -1 -1 3\n";
    let shell = folder.write("shell.obj", format!("{corners}f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4"));
    let ball = r#"<sphere radius="1"/>"#;
    let housing = format!(r#"<mesh filename="{}"/>"#, shell.display());
    // The tip slides along x from `lower` to `upper`, two joints away from the base.
    for (base, lower, upper, is_excused) in
        [(ball, 0.9, 1.09, true), (ball, 0.0, 1.101, false), (ball, 2.0, 3.0, false), (&housing, -0.1, 0.1, true)]
    {
        let slide = limb("tip", "a", "prismatic", &format!(r#"<limit lower="{lower}" upper="{upper}"/>"#));
        let tip = one_shape(r#"<sphere radius="0.1"/>"#).replace("base", "tip");
        let urdf = one_shape(base) + &limb("a", "base", "revolute", "") + &slide.replace(r#"<link name="tip"/>"#, &tip);
        let (robot, warnings) = with_limits(&urdf, "").unwrap();
        assert_eq!(robot.may_touch(0, 2), is_excused, "{base} {lower} to {upper}");
        assert_eq!(warnings.iter().any(|warning| warning.contains(r#"[["base", "tip"]]"#)), is_excused);
    }
}

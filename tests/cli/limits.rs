//! Each stated limit, passed by a small file or a sparse one, under a cap on memory and processor time.

use std::process::Command;

use crate::{ARM, Shell, example, project};

/// 1 GiB of address space, in KiB, and seconds of processor time.
const CAPS: &str = "ulimit -v 1048576; ulimit -t 20";

const MAP: &str = "--map $TMP/map.yaml --start=0,0,0 --goal=1,1,0 --turning-radius 1 --robot-radius 1";

/// Asserts that planning, under the caps, ends with exit status 2 and a message that holds `words`.
#[track_caller]
fn assert_refused(shell: &Shell, flags: &str, words: &str) {
    let mut command = Command::new("sh");
    command.args(["-c", &format!(r#"{CAPS}; exec "$@""#), "sh", env!("CARGO_BIN_EXE_umbra"), "plan"]);
    let flags = flags.split_whitespace().map(|word| word.replace("$TMP", shell.0.path().to_str().unwrap()));
    let output = command.args(flags).current_dir(project("")).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && message.contains(words), "{}: {message:.500}", output.status);
    assert!(message.len() < 2000, "{message:.500}");
}

#[track_caller]
fn assert_urdf_refused(shell: &Shell, body: &str, words: &str) {
    shell.write("a.urdf", format!("<robot>{body}</robot>"));
    assert_refused(shell, "--urdf $TMP/a.urdf --goal-state any", words);
}

#[track_caller]
fn assert_mesh_refused(shell: &Shell, name: &str, words: &str) {
    let link =
        format!(r#"<link name="a"><collision><geometry><mesh filename="{name}"/></geometry></collision></link>"#);
    assert_urdf_refused(shell, &link, words);
}

#[track_caller]
fn assert_scene_refused(shell: &Shell, scene: &str, words: &str) {
    shell.write("scene.yaml", scene);
    assert_refused(shell, &format!("{ARM} --goal-state ready --scene $TMP/scene.yaml"), words);
}

/// Each of `levels` definitions uses the one before it. `define` gets the two numbers.
fn chain(levels: usize, define: impl Fn(usize, usize) -> String) -> String {
    (1..=levels).map(|level| define(level, level - 1)).collect()
}

fn write_map(shell: &Shell, image: &str) {
    shell.write("map.yaml", example("maps/yard.yaml").replace("yard.pgm", image));
}

#[test]
fn a_file_that_is_too_large_or_is_no_file_is_not_read() {
    let shell = Shell::new();
    std::fs::File::create(shell.path("huge.stl")).unwrap().set_len(8 << 30).unwrap();
    assert!(Command::new("mkfifo").arg(shell.path("pipe.stl")).status().unwrap().success());
    std::os::unix::fs::symlink("/dev/zero", shell.path("device.stl")).unwrap();
    std::fs::create_dir(shell.path("folder.stl")).unwrap();
    for (name, words) in [("huge", "bytes"), ("pipe", "a pipe"), ("device", "or device"), ("folder", "a folder")] {
        let name = format!("{name}.stl");
        assert_refused(&shell, &format!("$TMP/{name}"), words);
        assert_refused(&shell, &format!("--urdf $TMP/{name} --goal-state any"), words);
        assert_urdf_refused(&shell, &format!(r#"<xacro:include filename="{name}"/>"#), words);
        assert_urdf_refused(&shell, &format!("${{xacro.load_yaml('{name}')}}"), words);
        assert_mesh_refused(&shell, &name, words);
        write_map(&shell, &name);
        assert_refused(&shell, MAP, words);
    }
}

#[test]
fn nesting_is_limited() {
    let shell = Shell::new();
    for opener in ["[", "{a: ", "- "] {
        assert_scene_refused(&shell, &opener.repeat(1_000_000), "128 levels of nesting");
    }
    let aliases = chain(200, |new, old| format!("a{new}: &a{new} [*a{old}]\n"));
    assert_scene_refused(&shell, &format!("a0: &a0 0\n{aliases}"), "128 levels of nesting");
    assert_urdf_refused(&shell, &"<a>".repeat(1_000_000), "128 levels of nesting");
    for term in ["(", "-", "1+", "a.", "1 if 1 else ", "[1,"] {
        assert_urdf_refused(&shell, &format!("${{{}1}}", term.repeat(100_000)), "limit of 1000");
    }
}

#[test]
fn yaml_aliases_and_xml_entities_cannot_multiply() {
    let shell = Shell::new();
    let tenfold = chain(9, |new, old| format!("a{new}: &a{new} [{}]\n", format!("*a{old},").repeat(10)));
    assert_scene_refused(&shell, &format!("a0: &a0 0\n{tenfold}"), "20000000 YAML values");
    let wide = format!("a: &a [{}]\nb: [{}]", "0,".repeat(30_000), "*a,".repeat(30_000));
    assert_scene_refused(&shell, &wide, "20000000 YAML values");
    assert_scene_refused(&shell, &format!("a0: &a0 {}\n{tenfold}", "x".repeat(100_000)), "bytes of YAML");
    assert_scene_refused(&shell, &"- a: 0\n".repeat(7_000_000), "20000000 YAML values");

    let entities = chain(9, |new, old| format!(r#"<!ENTITY a{new} "{}">"#, format!("&a{old};").repeat(10)));
    shell.write("a.urdf", format!(r#"<!DOCTYPE robot [<!ENTITY a0 "x">{entities}]><robot name="&a9;"/>"#));
    assert_refused(&shell, "--urdf $TMP/a.urdf --goal-state any", "<!ENTITY>");
    assert_urdf_refused(&shell, &"<a/>".repeat(2_000_000), "2000000 XML elements");
}

#[test]
fn xacro_can_neither_multiply_nor_run_for_ever() {
    let shell = Shell::new();
    let macros =
        chain(40, |new, old| format!(r#"<xacro:macro name="m{new}"><xacro:m{old}/><xacro:m{old}/></xacro:macro>"#));
    let leaf = format!(r#"<xacro:macro name="m0">{}</xacro:macro>"#, "<a/>".repeat(100));
    assert_urdf_refused(&shell, &format!("{leaf}{macros}<xacro:m40/>"), "2000000 XML elements");
    assert_urdf_refused(&shell, r#"<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>"#, "limit of 1000");
    assert_urdf_refused(&shell, r#"<xacro:include filename="./a.urdf"/>"#, "cycle of includes");
    for doubled in ["${p}${p}", "${[p, p]}"] {
        let property = |new, old| {
            format!(r#"<xacro:property name="p{new}" value="{}"/>"#, doubled.replace('p', &format!("p{old}")))
        };
        let first = r#"<xacro:property name="p0" value="text"/>"#;
        assert_urdf_refused(&shell, &format!("{first}{}${{p60}}", chain(60, property)), "bytes that xacro");
    }
    for term in ["'a' * 10**12", "[0] * 10**12", "range(10**12)", "[[0 for a in range(10**5)] for b in range(10**5)]"] {
        assert_urdf_refused(&shell, &format!("${{{term}}}"), "bytes that xacro");
    }
}

#[test]
fn a_robots_links_and_groups_are_limited_and_shared_subgroups_are_read_once() {
    let shell = Shell::new();
    assert_urdf_refused(&shell, &chain(2001, |new, _| format!(r#"<link name="{new}"/>"#)), "2000 links");
    let groups = |count| {
        chain(count, |new, old| format!("<group name='{new}'><group name='{old}'/><group name='{old}'/></group>"))
    };
    for (count, words) in [(1000, "1000 groups"), (100, "no group_state")] {
        shell.write("a.srdf", format!("<robot><group name='0'/>{}</robot>", groups(count)));
        assert_refused(&shell, "--urdf urdf/umbra_arm.urdf --srdf $TMP/a.srdf --goal-state any", words);
    }
}

#[test]
fn a_meshs_faces_are_limited() {
    let shell = Shell::new();
    std::fs::File::create(shell.path("a.stl")).unwrap().set_len(84 + 50 * 10_000_001).unwrap();
    assert_mesh_refused(&shell, "a.stl", "10000000 triangles");
    shell.write("a.obj", format!("v 0 0 0\nf{}", " 1".repeat(10_000_003)));
    assert_mesh_refused(&shell, "a.obj", "10000000 triangles");
    let twice = chain(40, |new, old| {
        format!(r##"<node id="n{new}">{}</node>"##, format!("<instance_node url='#n{old}'/>").repeat(2))
    });
    for (corners, words) in [(3000, "10000000 triangles"), (0, "instances expanded")] {
        let mesh = format!(
            r##"<source id="s"><float_array>0 0 0</float_array></source>
            <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
            <triangles><input semantic="VERTEX" source="#v"/><p>{}</p></triangles>"##,
            "0 ".repeat(corners)
        );
        let nodes = format!(r##"<node id="n0"><instance_geometry url="#g"/></node>{twice}"##);
        let scene = r##"<visual_scene><instance_node url="#n40"/></visual_scene>"##;
        shell.write(
            "a.dae",
            format!(r#"<COLLADA><geometry id="g"><mesh>{mesh}</mesh></geometry>{nodes}{scene}</COLLADA>"#),
        );
        assert_mesh_refused(&shell, "a.dae", words);
    }
}

#[test]
fn a_maps_cells_are_limited_by_what_its_header_declares() {
    let shell = Shell::new();
    write_map(&shell, "a.pgm");
    for size in ["20001 20000", "4000000000 4000000"] {
        shell.write("a.pgm", format!("P5 {size} 255\n"));
        assert_refused(&shell, MAP, "400000000 cells");
    }
}

#[test]
fn a_scenes_shapes_and_an_octomaps_cubes_are_limited() {
    let shell = Shell::new();
    let balls = format!("&balls [&ball {{type: sphere, dimensions: [1]}}{}]", ", *ball".repeat(999));
    let others = chain(200, |new, _| format!(", {{id: {new}, primitives: *balls}}"));
    let scene = format!("world: {{collision_objects: [{{id: 0, primitives: {balls}}}{others}]}}");
    assert_scene_refused(&shell, &scene, "200000 shapes");

    // Two bits a child: 3 is a node that follows, and 2 an occupied cube.
    let tree = (0..7).fold("170,170,".to_owned(), |children, _| format!("255,255,{}", children.repeat(8)));
    let scene =
        format!("world: {{octomap: {{octomap: {{id: OcTree, binary: true, resolution: 0.1, data: [{tree}]}}}}}}");
    assert_scene_refused(&shell, &scene, "10000000 occupied cubes");
}

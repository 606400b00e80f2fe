use parry3d_f64::math::Vector;

use super::Folder;
use crate::failure::Result;
use crate::formats::mesh::read_mesh;
use crate::geometry::Mesh;
use crate::testing::assert_names;

const CORNERS: [[f32; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 0.0, 3.0]];
pub const OBJ: &str = "mtllib gone.mtl\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 2 3\n";
const TRIANGLES: &str = r##"<triangles><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p></triangles>"##;
const INSTANCE: &str = r##"<instance_geometry url="#g"/>"##;

fn read(name: &str, content: impl AsRef<[u8]>) -> Result<Mesh> {
    read_mesh(&Folder::new().write(name, content), Vector::ONE)
}

/// Its header begins like a text file's, as some exporters have it.
fn binary_stl(declared: u32) -> Vec<u8> {
    let face = [0.0f32; 3].iter().chain(CORNERS.as_flattened()).flat_map(|value| value.to_le_bytes());
    format!("{:80}", "solid part\nfacet").bytes().chain(declared.to_le_bytes()).chain(face).chain([0, 0]).collect()
}

fn collada(asset: &str, faces: &str, nodes: &str) -> Result<Mesh> {
    let text = format!(
        r##"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema"><asset>{asset}</asset>
        <library_geometries><geometry id="g"><mesh>
          <source id="s"><float_array>1 0 0 0 2 0 0 0 3 -1 0 0</float_array></source>
          <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>{faces}
        </mesh></geometry></library_geometries>
        <library_nodes><node id="part"><scale>2 2 2</scale>{INSTANCE}</node></library_nodes>
        <library_visual_scenes><visual_scene id="all"><node id="top">{nodes}</node></visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#all"/></scene></COLLADA>"##
    );
    read("part.dae", text)
}

#[test]
fn every_format_gives_the_same_triangle_whatever_its_up_axis() {
    let text = "solid a\nfacet normal 0 0 0\nouter loop\nvertex 1 0 0\nvertex 0 2 0\nvertex 0 0 3\nendloop\nendfacet\nendsolid";
    let expected = CORNERS.map(|corner| Vector::from_array(corner.map(f64::from)));
    for mesh in [
        read("a.STL", binary_stl(1)),
        read("a.stl", format!("\u{feff}{}", text.replace('\n', "\r\n"))),
        read("a.obj", [b"# \xe9\n", OBJ.as_bytes()].concat()),
        collada("<up_axis>Z_UP</up_axis>", TRIANGLES, INSTANCE),
        collada("<up_axis>Y_UP</up_axis>", TRIANGLES, INSTANCE),
    ] {
        assert_eq!(mesh.unwrap(), Mesh { vertices: expected.into(), triangles: vec![[0, 1, 2]] });
    }
}

#[test]
fn collada_keeps_every_instance_with_its_transforms_and_unit() {
    let nodes = format!(
        r##"<translate>10 0 0</translate><rotate>0 0 1 90</rotate>{INSTANCE}
        <node><matrix>1 0 0 5  0 1 0 0  0 0 1 0  0 0 0 1</matrix>{INSTANCE}</node><instance_node url="#part"/>"##
    );
    let mesh = collada(r#"<unit meter="0.01"/>"#, TRIANGLES, &nodes).unwrap();
    assert_eq!(mesh.triangles.len(), 3);
    for (face, y) in mesh.triangles.iter().zip([0.01, 0.06, 0.02]) {
        assert!(mesh.vertices[face[0] as usize].distance(Vector::new(0.1, y, 0.0)) < 1e-15);
    }
}

#[test]
fn collada_polygons_and_strips_become_triangles() {
    let inputs =
        r##"<input semantic="NORMAL" source="#n" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/>"##;
    for (kind, second) in [("polylist", [0, 2, 3]), ("polygons", [0, 2, 3]), ("tristrips", [2, 1, 3])] {
        let faces = format!("<{kind}>{inputs}<vcount>4</vcount><p>9 0 9 1 9 2 9 3</p></{kind}>");
        assert_eq!(collada("", &faces, INSTANCE).unwrap().triangles, [[0, 1, 2], second]);
    }
}

#[test]
fn a_mirrored_face_still_looks_outward() {
    let mesh = read_mesh(&Folder::new().write("a.obj", OBJ), Vector::new(1.0, -1.0, 1.0)).unwrap();
    let [a, b, c] = mesh.triangles[0].map(|corner| mesh.vertices[corner as usize]);
    assert!(mesh.vertices.contains(&Vector::new(0.0, -2.0, 0.0)));
    assert!((b - a).cross(c - a).dot(a) > 0.0);
}

#[test]
fn a_broken_mesh_is_never_a_smaller_one() {
    assert_names(read("a.stl", [0; 80]), &["malformed"]);
    assert_names(read("a.stl", [0; 84]), &["no triangles"]);
    assert_names(read("a.stl", binary_stl(2)), &["declares 2", "holds 1"]);
    assert_names(read("a.obj", OBJ.replace("f 1 2 3", "f 1 2 4")), &["malformed"]);
    assert_names(read("a.ply", "ply"), &["supported"]);
    assert_names(collada("", &TRIANGLES.replace("0 1 2", "0 1 7"), INSTANCE), &["missing vertex"]);
    assert_names(collada("", &TRIANGLES.replace("0 1 2", "0 1 2 3"), INSTANCE), &["indices"]);
    assert_names(collada("", TRIANGLES, r##"<instance_geometry url="other.dae#g"/>"##), &["other.dae"]);
    assert_names(collada("", TRIANGLES, r##"<instance_node url="#top"/>"##), &["contains itself"]);
}

#[test]
fn what_exporters_get_wrong_beside_the_faces_does_not_matter() {
    let facet =
        "facet normal nan 1.#IND 0\n\touter loop\nvertex 1. 0 0\nvertex 0 2E+0 0\nvertex 0 0 +3\nendloop\nendfacet";
    let expected = read("a.obj", OBJ).unwrap();
    for mesh in [
        read("a.stl", format!("solid\n{facet}\nendsolid\n\n")),
        read("a.stl", format!("  SOLID Träger 1\n{}\nENDSOLID\nsolid b\nendsolid b", facet.to_uppercase())),
        read("a.stl", [binary_stl(1), b"\r\n".to_vec()].concat()),
        read("a.stl", binary_stl(0)),
        read("a.OBJ", "mtllib C:\\a\\\nv 1 0 0 .5 .5 .5\nv 0 2 0 # b\nv 0 0 3\nvt ?\nl 1 2\nf -3/9 2//9 \\\n 3/9/9"),
    ] {
        assert_eq!(mesh.unwrap(), expected);
    }
    assert_names(read("a.stl", format!("solid\n{facet}\n")), &["cut short"]);
    assert_names(read("a.stl", format!("solid\n{}\nendsolid", facet.replace("1. ", "1,0 "))), &["line 4", "1,0"]);
    assert_names(
        read("a.stl", format!("solid\n{}\nendsolid", facet.replace("vertex 1. 0 0", ""))),
        &["three vertices"],
    );
    assert_names(read("a.stl", "version https://git-lfs.github.com/spec/v1\n"), &["git lfs pull"]);
}

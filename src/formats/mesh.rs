//! STL, OBJ and COLLADA files.

use std::io;
use std::path::Path;

use parry3d_f64::math::Vector;

use super::{collada, text};
use crate::failure::{Failure, Result};
use crate::robot::Mesh;

pub type Triangle = [Vector; 3];

/// Reads a mesh and scales it along its own axes.
pub fn read_mesh(path: &Path, scale: Vector) -> Result<Mesh> {
    let bytes = text::read_bytes(path)?;
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let triangles = match extension.as_str() {
        "stl" => stl(&bytes)?,
        "obj" => obj(&bytes)?,
        "dae" => collada::triangles(&text::decode(&bytes))?,
        _ => return Err(Failure::bad_input("only .stl, .obj and .dae meshes are supported")),
    };
    let mirrors = scale.element_product() < 0.0;
    let vertices: Vec<Vector> = triangles.iter().flat_map(|face| mapped(*face, mirrors, |v| v * scale)).collect();
    let faces = (0..triangles.len() as u32).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect();
    Mesh::new(vertices, faces)
}

/// Maps a triangle's corners. A map that mirrors would turn the face inside out, so the order is reversed.
pub fn mapped([a, b, c]: Triangle, mirrors: bool, map: impl Fn(Vector) -> Vector) -> Triangle {
    if mirrors { [a, c, b] } else { [a, b, c] }.map(map)
}

fn stl(bytes: &[u8]) -> Result<Vec<Triangle>> {
    const HEADER: usize = 80;
    let text = text::decode(bytes);
    // Some binary files begin with "solid" too, but the count of their triangles holds a zero byte.
    if text.trim_start().starts_with("solid") && !text.contains('\0') {
        return triangles_of(mesh_loader::stl::from_slice(text.as_bytes()));
    }
    // The header is blanked, or the loader might still take it for the first line of a text file.
    let body = bytes.get(HEADER..).unwrap_or_default();
    let triangles = triangles_of(mesh_loader::stl::from_slice(&[&[0; HEADER], body].concat()))?;
    // The loader goes by the file's length, and so would take a file cut between two faces for whole.
    let declared = body.first_chunk().map_or(0, |&count| u32::from_le_bytes(count));
    if declared as usize > triangles.len() {
        return Err(Failure::bad_input(format!("it declares {declared} triangles but holds {}", triangles.len())));
    }
    Ok(triangles)
}

fn obj(bytes: &[u8]) -> Result<Vec<Triangle>> {
    let no_materials = |_: &Path| io::Result::Ok(Vec::new());
    triangles_of(mesh_loader::obj::from_slice(text::decode(bytes).as_bytes(), None, no_materials))
}

fn triangles_of(loaded: io::Result<mesh_loader::Scene>) -> Result<Vec<Triangle>> {
    let scene = loaded.map_err(|error| Failure::bad_input(format!("malformed mesh: {error}")))?;
    let corner =
        |mesh: &mesh_loader::Mesh, index: u32| Vector::from_array(mesh.vertices[index as usize].map(f64::from));
    Ok(scene.meshes.iter().flat_map(|mesh| mesh.faces.iter().map(|face| face.map(|i| corner(mesh, i)))).collect())
}

//! STL, OBJ and COLLADA files. Only their faces are read, so a fault in normals, textures or materials stops nothing.

mod collada;
mod obj;
mod stl;

use std::path::Path;

use parry3d_f64::math::Vector;

use super::text::{decode, excerpt, read_bytes};
use crate::failure::{Failure, Result};
use crate::geometry::Mesh;
use crate::limits::DATA_BYTES;

type Triangle = [Vector; 3];

/// Reads a mesh and scales it along its own axes.
pub fn read_mesh(path: &Path, scale: Vector) -> Result<Mesh> {
    let bytes = read_bytes(path, DATA_BYTES)?;
    let mut triangles = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
        "stl" => stl::triangles(&bytes)?,
        "obj" => obj::triangles(&decode(&bytes))?,
        "dae" => collada::triangles(&decode(&bytes))?,
        _ => return Err(Failure::bad_input("only .stl, .obj and .dae meshes are supported")),
    };
    drop(bytes);
    let mirrors = scale.element_product() < 0.0;
    triangles.iter_mut().for_each(|face| *face = mapped(*face, mirrors, |corner| corner * scale));
    let faces = (0..triangles.len() as u32).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect();
    Mesh::new(triangles.into_flattened(), faces)
}

/// Maps a triangle's corners. A map that mirrors would turn the face inside out, so the order is reversed.
fn mapped([a, b, c]: Triangle, mirrors: bool, map: impl Fn(Vector) -> Vector) -> Triangle {
    if mirrors { [a, c, b] } else { [a, b, c] }.map(map)
}

/// The next three words as a point. Single precision makes a text file give the same mesh as its binary twin.
fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Vector> {
    let mut next = || words.next()?.parse::<f32>().ok().map(f64::from);
    Some(Vector::new(next()?, next()?, next()?))
}

fn bad_line(index: usize, line: &str, fault: &str) -> Failure {
    Failure::bad_input(format!("malformed mesh: line {}, {:?}, {fault}", index + 1, excerpt(line.trim())))
}

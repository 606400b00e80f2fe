//! STL, OBJ and COLLADA files. Only their faces are read, so a fault in normals, textures or materials stops nothing.

mod collada;
mod obj;
mod stl;
mod triangle;

use std::path::Path;

use parry3d_f64::math::Vector;

use super::text::{decode, read_bytes};
use crate::failure::{Failure, Result};
use crate::geometry::Mesh;
use crate::limits::DATA_BYTES;
use triangle::mapped;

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
    for face in &mut triangles {
        *face = mapped(*face, mirrors, |corner| corner * scale);
    }
    let faces = (0..triangles.len() as u32).map(|face| [3 * face, 3 * face + 1, 3 * face + 2]).collect();
    Mesh::new(triangles.into_flattened(), faces)
}

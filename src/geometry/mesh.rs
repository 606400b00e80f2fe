//! Triangle meshes, cleaned for collision tests.

use std::collections::{HashMap, HashSet};

use parry3d_f64::math::Vector;

use super::check_coordinates;
use crate::failure::{Failure, Result};
use crate::limits::MESH_FACES;

/// A mesh with at least one triangle. Its vertices are finite, distinct and all in use. Cleaning drops a face only if
/// it repeats a vertex and lies along the edge of another face.
#[derive(Debug, PartialEq)]
pub struct Mesh {
    pub vertices: Vec<Vector>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Welds equal vertices, which STL repeats for every face, and drops those that no face uses.
    pub fn new(vertices: Vec<Vector>, triangles: Vec<[u32; 3]>) -> Result<Self> {
        if triangles.is_empty() {
            return Err(Failure::bad_input("the mesh has no triangles"));
        }
        MESH_FACES.check(triangles.len())?;
        let mut mesh = Self { vertices: Vec::new(), triangles };
        let mut welded = HashMap::new();
        for corner in mesh.triangles.as_flattened_mut() {
            let vertex = *vertices.get(*corner as usize).ok_or_else(|| {
                Failure::bad_input(format!("a triangle uses vertex {corner}, but the mesh has only {}", vertices.len()))
            })?;
            check_coordinates("mesh vertex", &vertex.to_array())?;
            // Adding zero turns −0 into +0, which has other bits.
            *corner = *welded.entry((vertex + 0.0).to_array().map(f64::to_bits)).or_insert_with(|| {
                mesh.vertices.push(vertex);
                mesh.vertices.len() as u32 - 1
            });
        }
        mesh.drop_covered_slivers();
        Ok(mesh)
    }

    /// Returns the side lengths of the axis-aligned bounding box.
    pub fn extents(&self) -> Vector {
        let corner = |pick: fn(Vector, Vector) -> Vector| self.vertices.iter().copied().fold(self.vertices[0], pick);
        corner(Vector::max) - corner(Vector::min)
    }

    /// A face that repeats a vertex is a segment or a point. It adds nothing where a proper face covers it.
    fn drop_covered_slivers(&mut self) {
        let is_proper = |&[a, b, c]: &[u32; 3]| a != b && b != c && c != a;
        let corner_pairs = |face: [u32; 3]| face.into_iter().flat_map(move |from| face.map(|to| (from, to)));
        if self.triangles.iter().all(is_proper) {
            return;
        }
        let covered: HashSet<_> = self.triangles.iter().copied().filter(is_proper).flat_map(corner_pairs).collect();
        let is_covered = |&[a, b, c]: &[u32; 3]| covered.contains(&(a.min(b).min(c), a.max(b).max(c)));
        self.triangles.retain(|face| is_proper(face) || !is_covered(face));
    }
}

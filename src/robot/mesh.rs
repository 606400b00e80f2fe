//! Triangle meshes, cleaned for collision tests.

use parry3d_f64::math::Vector;

/// Has at least one triangle. Vertices are finite, distinct and all in use. No face is lost in cleaning but
/// one that repeats a vertex and lies along the edge of another face.
#[derive(Debug, PartialEq)]
pub struct Mesh {
    pub vertices: Vec<Vector>,
    pub triangles: Vec<[u32; 3]>,
}

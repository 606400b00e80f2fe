//! A mesh as a bounding volume hierarchy of convex hulls. A hull is only a set of vertices, since GJK needs no faces.

use std::collections::HashMap;
use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use parry3d_f64::math::Vector;
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::Triangle;

use crate::collision::arm::simd_level::simd_level;
use crate::geometry::Mesh;

/// A hull with at most this many triangles has the triangles themselves as its children.
const LEAF_TRIANGLES: usize = 8;

/// Vertices are stored in blocks of this many, so that SIMD lanes can search them.
const BLOCK: usize = 16;

/// Rays in these directions decide whether a point is inside. No face of a real mesh is likely to be parallel to one.
const RAYS: [Vector; 3] =
    [Vector::new(0.9871, 0.1307, 0.0923), Vector::new(-0.1123, 0.9817, 0.1531), Vector::new(-0.0719, -0.1613, 0.9843)];

/// The x, y and z coordinates of a block of vertices.
type VertexBlock = [[f32; BLOCK]; 3];

pub struct HullTree {
    vertices: Vec<Vector>,
    /// The hulls are stored depth first.
    hulls: Vec<ConvexHull>,
    /// The vertices of each hull, relative to that hull's centre.
    blocks: Vec<VertexBlock>,
    /// The faces are ordered so that each hull owns a range of them.
    faces: Vec<MeshFace>,
    /// One vertex of each connected component of the surface.
    pub component_points: Vec<Vector>,
    level: Level,
}

struct ConvexHull {
    centre: Vector,
    radius: f64,
    blocks: Range<usize>,
    faces: Range<usize>,
    /// The first child follows its parent. A hull with no second child has only faces below it.
    second_child: Option<usize>,
}

#[derive(Clone, Copy)]
struct MeshFace {
    corners: [u32; 3],
    /// Whether the face belongs to a surface without holes, which therefore bounds a solid.
    is_closed: bool,
}

/// A node in the tree of a solid. For voxels, a hull is one of their boxes.
#[derive(Clone, Copy)]
pub enum ConvexPart {
    Hull(usize),
    Face(usize),
}

impl ConvexPart {
    /// Lists some hulls and then some faces.
    pub fn all(hulls: Option<[usize; 2]>, faces: Range<usize>) -> impl Iterator<Item = Self> {
        hulls.into_iter().flatten().map(Self::Hull).chain(faces.map(Self::Face))
    }

    pub fn index(self) -> usize {
        let (Self::Hull(index) | Self::Face(index)) = self;
        index
    }
}

impl HullTree {
    /// The convex hull of a whole solid.
    pub const ROOT: ConvexPart = ConvexPart::Hull(0);

    pub fn new(mesh: &Mesh) -> Self {
        let (faces, component_points) = find_components(mesh);
        let mut tree = Self {
            vertices: mesh.vertices.clone(),
            hulls: Vec::new(),
            blocks: Vec::new(),
            faces,
            component_points,
            level: simd_level(),
        };
        tree.add_subtree(0..tree.faces.len());
        tree
    }

    /// Adds the hull of some faces, and then the subtrees of their two halves.
    fn add_subtree(&mut self, faces: Range<usize>) {
        let vertices = &self.vertices;
        let mut used: Vec<u32> = self.faces[faces.clone()].iter().flat_map(|face| face.corners).collect();
        used.sort_unstable();
        used.dedup();
        let points = || used.iter().map(|&index| vertices[index as usize]);
        let low = points().fold(Vector::MAX, Vector::min);
        let high = points().fold(Vector::MIN, Vector::max);
        let centre = 0.5 * (low + high);
        let radius = points().map(|point| point.distance(centre)).fold(0.0, f64::max);

        let first_block = self.blocks.len();
        self.blocks.extend(used.chunks(BLOCK).map(|chunk| {
            // The last block is filled up by repeating its vertices.
            let coordinate = |axis: usize, lane: usize| (vertices[chunk[lane % chunk.len()] as usize] - centre)[axis];
            [0, 1, 2].map(|axis| std::array::from_fn(|lane| coordinate(axis, lane) as f32))
        }));
        let index = self.hulls.len();
        let blocks = first_block..self.blocks.len();
        self.hulls.push(ConvexHull { centre, radius, blocks, faces: faces.clone(), second_child: None });

        if faces.len() > LEAF_TRIANGLES {
            let longest_axis = (high - low).max_position();
            let along_axis = |face: &MeshFace| {
                face.corners.iter().map(|&corner| vertices[corner as usize][longest_axis]).sum::<f64>()
            };
            let half = faces.len() / 2;
            self.faces[faces.clone()].select_nth_unstable_by(half, |a, b| along_axis(a).total_cmp(&along_axis(b)));
            self.add_subtree(faces.start..faces.start + half);
            self.hulls[index].second_child = Some(self.hulls.len());
            self.add_subtree(faces.start + half..faces.end);
        }
    }

    fn corners(&self, face: usize) -> [Vector; 3] {
        self.faces[face].corners.map(|corner| self.vertices[corner as usize])
    }

    /// Lists the smaller parts that together hold the same surface as a part. A face has none.
    pub fn children(&self, part: ConvexPart) -> impl Iterator<Item = ConvexPart> + use<> {
        match part {
            ConvexPart::Hull(index) => match self.hulls[index].second_child {
                Some(second) => ConvexPart::all(Some([index + 1, second]), 0..0),
                None => ConvexPart::all(None, self.hulls[index].faces.clone()),
            },
            ConvexPart::Face(_) => ConvexPart::all(None, 0..0),
        }
    }

    pub fn centre(&self, part: ConvexPart) -> Vector {
        match part {
            ConvexPart::Hull(index) => self.hulls[index].centre,
            ConvexPart::Face(face) => self.corners(face).iter().sum::<Vector>() / 3.0,
        }
    }

    /// Returns the radius of a part about its centre, if the part is a hull.
    pub fn hull_radius(&self, part: ConvexPart) -> Option<f64> {
        match part {
            ConvexPart::Hull(index) => Some(self.hulls[index].radius),
            ConvexPart::Face(_) => None,
        }
    }

    /// Returns a part's farthest point in a direction. For a hull, it may fall short by a millionth of the radius.
    pub fn support(&self, part: ConvexPart, direction: Vector) -> Vector {
        match part {
            ConvexPart::Hull(index) => {
                let hull = &self.hulls[index];
                let blocks = &self.blocks[hull.blocks.clone()];
                let direction = direction.as_vec3().to_array();
                let vertex = dispatch!(self.level, simd => farthest_vertex(simd, blocks, direction));
                hull.centre + Vector::from_array(blocks[vertex / BLOCK].map(|row| f64::from(row[vertex % BLOCK])))
            }
            ConvexPart::Face(face) => {
                let farther = |a: Vector, b: Vector| if direction.dot(a) >= direction.dot(b) { a } else { b };
                let [a, b, c] = self.corners(face);
                farther(farther(a, b), c)
            }
        }
    }

    /// Returns whether a point lies inside a closed surface. An open one, such as a bin of thin sheet, has no inside.
    pub fn contains(&self, point: Vector) -> bool {
        self.surrounds(point, |face| face.is_closed)
    }

    /// If the surface surrounds a point, returns the distance between them. The surface may have small holes.
    pub fn depth(&self, point: Vector) -> Option<f64> {
        let distance = |face| Triangle::from(self.corners(face)).distance_to_local_point(point, true);
        self.surrounds(point, |_| true).then(|| (0..self.faces.len()).map(distance).fold(f64::MAX, f64::min))
    }

    /// Returns whether the faces that count surround a point, as seen along every one of the rays.
    fn surrounds(&self, point: Vector, counts: impl Fn(&MeshFace) -> bool) -> bool {
        let mut rays = RAYS.into_iter().flat_map(|ray| [ray, -ray]);
        rays.all(|ray| self.signed_crossings(Self::ROOT, point, ray.normalize(), &counts) != 0)
    }

    /// Returns how many more faces a ray leaves by than it enters by.
    ///
    /// From inside a closed surface, a ray crosses an odd number of faces. So the result is not zero, however the
    /// faces are wound.
    fn signed_crossings(
        &self,
        part: ConvexPart,
        from: Vector,
        ray: Vector,
        counts: &impl Fn(&MeshFace) -> bool,
    ) -> i32 {
        match part {
            ConvexPart::Hull(index) => {
                let to_centre = self.hulls[index].centre - from;
                let distance_from_ray = (to_centre - ray * ray.dot(to_centre).max(0.0)).length();
                if distance_from_ray > self.hulls[index].radius {
                    return 0;
                }
                self.children(part).map(|child| self.signed_crossings(child, from, ray, counts)).sum()
            }
            ConvexPart::Face(face) if counts(&self.faces[face]) => {
                let [a, b, c] = self.corners(face).map(|corner| corner - from);
                let side = a.dot(b.cross(c)).signum();
                let is_crossed = [a.cross(b), b.cross(c), c.cross(a)].iter().all(|edge| side * edge.dot(ray) > 0.0);
                if is_crossed { side as i32 } else { 0 }
            }
            ConvexPart::Face(_) => 0,
        }
    }
}

/// Returns the index of the vertex that lies farthest along a direction.
#[inline(always)]
fn farthest_vertex<S: Simd>(simd: S, blocks: &[VertexBlock], direction: [f32; 3]) -> usize {
    let width = S::f32s::LEN;
    // Each lane keeps its own best value, and the index at which the group of vertices with that value starts.
    let mut best = S::f32s::splat(simd, f32::MIN);
    let mut best_start = S::u32s::splat(simd, 0);
    for (block, rows) in blocks.iter().enumerate() {
        for first in (0..BLOCK).step_by(width) {
            let mut along = S::f32s::splat(simd, 0.0);
            for axis in 0..3 {
                along = S::f32s::from_slice(simd, &rows[axis][first..first + width]).mul_add(direction[axis], along);
            }
            best_start = along.simd_gt(best).select(S::u32s::splat(simd, (block * BLOCK + first) as u32), best_start);
            best = best.max(along);
        }
    }
    let lane = best.simd_eq(best.reduce_max()).to_bitmask().trailing_zeros() as usize % width;
    best_start.as_slice()[lane] as usize + lane
}

/// Finds the connected components of a mesh's surface, by union-find over its vertices.
///
/// It returns the faces, each marked with whether its component is closed, and one vertex of each component.
fn find_components(mesh: &Mesh) -> (Vec<MeshFace>, Vec<Vector>) {
    let mut parents: Vec<usize> = (0..mesh.vertices.len()).collect();
    let mut faces_at_edge = HashMap::<_, u32>::with_capacity(mesh.triangles.len() * 3 / 2);
    for &[a, b, c] in &mesh.triangles {
        for (from, to) in [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to) {
            *faces_at_edge.entry((from.min(to), from.max(to))).or_default() += 1;
            let from_root = find_root(&mut parents, from as usize);
            let to_root = find_root(&mut parents, to as usize);
            parents[from_root] = to_root;
        }
    }
    // Only an edge with a single face is the rim of a hole. An edge with three faces belongs to an inner wall or a fin.
    let mut is_closed = vec![true; parents.len()];
    for (&(vertex, _), _) in faces_at_edge.iter().filter(|&(_, &faces)| faces == 1) {
        is_closed[find_root(&mut parents, vertex as usize)] = false;
    }
    let face =
        |&corners: &[u32; 3]| MeshFace { corners, is_closed: is_closed[find_root(&mut parents, corners[0] as usize)] };
    let faces = mesh.triangles.iter().map(face).collect();
    let roots = (0..parents.len()).filter(|&vertex| parents[vertex] == vertex);
    (faces, roots.map(|vertex| mesh.vertices[vertex]).collect())
}

/// Returns the vertex that stands for a vertex's component, and shortens the way there.
fn find_root(parents: &mut [usize], mut vertex: usize) -> usize {
    while parents[vertex] != vertex {
        parents[vertex] = parents[parents[vertex]];
        vertex = parents[vertex];
    }
    vertex
}

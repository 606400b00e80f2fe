//! A mesh as a tree of convex hulls. A hull is only a set of vertices: GJK needs no faces.

use std::collections::HashMap;
use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*};
use parry3d_f64::math::Vector;
use parry3d_f64::query::PointQuery;
use parry3d_f64::shape::Triangle;

use crate::collision::arm::level;
use crate::geometry::Mesh;

const LEAF_TRIANGLES: usize = 8;
const BLOCK: usize = 16;

/// Directions that no face of a real mesh is likely to contain.
const RAYS: [Vector; 3] =
    [Vector::new(0.9871, 0.1307, 0.0923), Vector::new(-0.1123, 0.9817, 0.1531), Vector::new(-0.0719, -0.1613, 0.9843)];

pub struct HullTree {
    vertices: Vec<Vector>,
    hulls: Vec<Hull>,
    /// Each hull's vertices, as rows of x, y and z relative to its centre.
    blocks: Vec<[[f32; BLOCK]; 3]>,
    /// Ordered so that each hull owns a range.
    faces: Vec<Face>,
    /// One vertex of each connected piece of surface.
    pub landmarks: Vec<Vector>,
    level: Level,
}

struct Hull {
    centre: Vector,
    radius: f64,
    blocks: Range<usize>,
    faces: Range<usize>,
    /// The first child follows its parent. A hull with no second child has only faces below it.
    second_child: Option<usize>,
}

#[derive(Clone, Copy)]
struct Face {
    corners: [u32; 3],
    /// Whether it belongs to a surface without holes, which therefore bounds a solid.
    closed: bool,
}

/// A convex part of a solid. The hulls of voxels are their boxes.
#[derive(Clone, Copy)]
pub enum Node {
    Hull(usize),
    Face(usize),
}

impl Node {
    pub fn all(hulls: Option<[usize; 2]>, faces: Range<usize>) -> impl Iterator<Item = Self> {
        hulls.into_iter().flatten().map(Self::Hull).chain(faces.map(Self::Face))
    }

    pub fn index(self) -> usize {
        let (Self::Hull(index) | Self::Face(index)) = self;
        index
    }
}

impl HullTree {
    pub const ROOT: Node = Node::Hull(0);

    pub fn new(mesh: &Mesh) -> Self {
        let (faces, landmarks) = find_surfaces(mesh);
        let mut tree = Self {
            vertices: mesh.vertices.clone(),
            hulls: Vec::new(),
            blocks: Vec::new(),
            faces,
            landmarks,
            level: level(),
        };
        tree.add_hull(0..tree.faces.len());
        tree
    }

    fn add_hull(&mut self, faces: Range<usize>) {
        let vertices = &self.vertices;
        let mut used: Vec<u32> = self.faces[faces.clone()].iter().flat_map(|face| face.corners).collect();
        used.sort_unstable();
        used.dedup();
        let points = || used.iter().map(|&index| vertices[index as usize]);
        let (low, high) = points().fold((Vector::MAX, Vector::MIN), |(low, high), p| (low.min(p), high.max(p)));
        let centre = 0.5 * (low + high);
        let radius = points().map(|point| point.distance(centre)).fold(0.0, f64::max);
        let first_block = self.blocks.len();
        self.blocks.extend(used.chunks(BLOCK).map(|chunk| {
            let coordinate = |axis: usize, lane: usize| (vertices[chunk[lane % chunk.len()] as usize] - centre)[axis];
            [0, 1, 2].map(|axis| std::array::from_fn(|lane| coordinate(axis, lane) as f32))
        }));
        let (index, blocks) = (self.hulls.len(), first_block..self.blocks.len());
        self.hulls.push(Hull { centre, radius, blocks, faces: faces.clone(), second_child: None });
        if faces.len() > LEAF_TRIANGLES {
            let axis = (high - low).max_position();
            let along = |face: &Face| face.corners.iter().map(|&corner| vertices[corner as usize][axis]).sum::<f64>();
            let half = faces.len() / 2;
            self.faces[faces.clone()].select_nth_unstable_by(half, |a, b| along(a).total_cmp(&along(b)));
            self.add_hull(faces.start..faces.start + half);
            self.hulls[index].second_child = Some(self.hulls.len());
            self.add_hull(faces.start + half..faces.end);
        }
    }

    fn corners(&self, face: usize) -> [Vector; 3] {
        self.faces[face].corners.map(|corner| self.vertices[corner as usize])
    }

    /// The parts that together hold the same surface. A face has none.
    pub fn children(&self, node: Node) -> impl Iterator<Item = Node> + use<> {
        let (hulls, faces) = match node {
            Node::Hull(index) => match self.hulls[index].second_child {
                Some(second) => (Some([index + 1, second]), 0..0),
                None => (None, self.hulls[index].faces.clone()),
            },
            Node::Face(_) => (None, 0..0),
        };
        Node::all(hulls, faces)
    }

    /// The centre of a part and, for a hull, the radius about it.
    pub fn ball(&self, node: Node) -> (Vector, Option<f64>) {
        match node {
            Node::Hull(index) => (self.hulls[index].centre, Some(self.hulls[index].radius)),
            Node::Face(face) => (self.corners(face).iter().sum::<Vector>() / 3.0, None),
        }
    }

    /// The part's farthest point in a direction, short by at most a millionth of a hull's radius.
    pub fn support(&self, node: Node, direction: Vector) -> Vector {
        match node {
            Node::Hull(index) => {
                let hull = &self.hulls[index];
                let (blocks, direction) = (&self.blocks[hull.blocks.clone()], direction.as_vec3().to_array());
                let vertex = dispatch!(self.level, simd => farthest(simd, blocks, direction));
                hull.centre + Vector::from_array(blocks[vertex / BLOCK].map(|row| f64::from(row[vertex % BLOCK])))
            }
            Node::Face(face) => {
                let farther = |a: Vector, b: Vector| if direction.dot(a) >= direction.dot(b) { a } else { b };
                let [a, b, c] = self.corners(face);
                farther(farther(a, b), c)
            }
        }
    }

    /// Whether a point lies inside a closed surface. An open one, such as a bin of thin sheet, has no inside.
    pub fn contains(&self, point: Vector) -> bool {
        self.surrounds(point, |face| face.closed)
    }

    /// The radius of a ball about `point` that the surface wraps, small holes in it notwithstanding.
    pub fn depth(&self, point: Vector) -> Option<f64> {
        let distance = |face| Triangle::from(self.corners(face)).distance_to_local_point(point, true);
        self.surrounds(point, |_| true).then(|| (0..self.faces.len()).map(distance).fold(f64::MAX, f64::min))
    }

    fn surrounds(&self, point: Vector, counts: impl Fn(&Face) -> bool) -> bool {
        RAYS.into_iter()
            .flat_map(|ray| [ray, -ray])
            .all(|ray| self.winding(Self::ROOT, point, ray.normalize(), &counts) != 0)
    }

    /// How many more faces a ray leaves by than it enters by. From inside a closed surface this is not
    /// zero, however its faces are wound, since the count of crossings is odd.
    fn winding(&self, node: Node, from: Vector, ray: Vector, counts: &impl Fn(&Face) -> bool) -> i32 {
        match node {
            Node::Hull(index) => {
                let to_centre = self.hulls[index].centre - from;
                let missed = (to_centre - ray * ray.dot(to_centre).max(0.0)).length() > self.hulls[index].radius;
                if missed { 0 } else { self.children(node).map(|child| self.winding(child, from, ray, counts)).sum() }
            }
            Node::Face(face) if counts(&self.faces[face]) => {
                let [a, b, c] = self.corners(face).map(|corner| corner - from);
                let side = a.dot(b.cross(c)).signum();
                let crossed = [a.cross(b), b.cross(c), c.cross(a)].iter().all(|edge| side * edge.dot(ray) > 0.0);
                if crossed { side as i32 } else { 0 }
            }
            Node::Face(_) => 0,
        }
    }
}

/// The index of the vertex that lies farthest along a direction.
#[inline(always)]
fn farthest<S: Simd>(simd: S, blocks: &[[[f32; BLOCK]; 3]], direction: [f32; 3]) -> usize {
    let width = S::f32s::LEN;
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

/// Marks the faces of closed surfaces, and picks a vertex on each connected surface.
fn find_surfaces(mesh: &Mesh) -> (Vec<Face>, Vec<Vector>) {
    fn leader(leaders: &mut [usize], mut vertex: usize) -> usize {
        while leaders[vertex] != vertex {
            leaders[vertex] = leaders[leaders[vertex]];
            vertex = leaders[vertex];
        }
        vertex
    }
    let mut leaders: Vec<usize> = (0..mesh.vertices.len()).collect();
    let mut faces_at_edge = HashMap::<_, u32>::with_capacity(mesh.triangles.len() * 3 / 2);
    for &[a, b, c] in &mesh.triangles {
        for (from, to) in [(a, b), (b, c), (c, a)].into_iter().filter(|(from, to)| from != to) {
            *faces_at_edge.entry((from.min(to), from.max(to))).or_default() += 1;
            let (from, to) = (leader(&mut leaders, from as usize), leader(&mut leaders, to as usize));
            leaders[from] = to;
        }
    }
    // Only an edge with a single face is the rim of a hole; three faces mean an inner wall or a fin.
    let mut closed = vec![true; leaders.len()];
    for (&(vertex, _), _) in faces_at_edge.iter().filter(|&(_, &faces)| faces == 1) {
        closed[leader(&mut leaders, vertex as usize)] = false;
    }
    let face = |&corners: &[u32; 3]| Face { corners, closed: closed[leader(&mut leaders, corners[0] as usize)] };
    let faces = mesh.triangles.iter().map(face).collect();
    let landmarks = (0..leaders.len()).filter(|&vertex| leaders[vertex] == vertex).map(|vertex| mesh.vertices[vertex]);
    (faces, landmarks.collect())
}

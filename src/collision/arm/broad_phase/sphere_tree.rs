//! The hierarchy of bounding spheres that encloses one link.

use parry3d_f64::math::Vector;

use super::sphere_cover::{CoverBall, CoverCell, cover};
use crate::collision::arm::narrow_phase::PlacedSolid;
use crate::collision::arm::transform::RigidTransform;

/// At most this many leaves hang directly under one sphere.
const FAN_OUT: usize = 6;

/// The inner radius of a node that has no inner sphere. It is so negative that no other inner sphere can reach it.
pub const NO_INNER_RADIUS: f32 = -1e9;

/// A node of a sphere tree.
#[derive(Clone, Copy, Debug)]
pub struct BoundingSphere {
    pub centre: [f32; 3],
    pub radius: f32,
    /// A sphere of this radius about the same centre lies inside the link, so whatever enters it surely collides.
    pub inner_radius: f32,
    /// The number of spheres in its subtree, itself included. It is 1 for a leaf.
    pub subtree_size: u32,
    cell: CellRange,
}

/// Where the corners of a leaf's cell lie in `SphereTree::corners`. The range is empty for other nodes.
#[derive(Clone, Copy, Debug)]
struct CellRange {
    start: u32,
    end: u32,
    inflation: f32,
}

/// The part of a link that a leaf stands for: the convex hull of some corners, grown by `inflation`.
pub struct LeafCell<'a> {
    /// These are relative to the leaf's centre.
    pub corners: &'a [[f32; 3]],
    pub inflation: f32,
}

impl BoundingSphere {
    pub fn centre(&self) -> Vector {
        Vector::from_array(self.centre.map(f64::from))
    }

    pub fn transformed(&self, pose: &RigidTransform) -> Self {
        Self { centre: pose.apply(self.centre()).as_vec3().to_array(), ..*self }
    }
}

/// The tree is given in the link's frame. It is empty for a link without solids.
#[derive(Default)]
pub struct SphereTree {
    /// The spheres are stored depth first, so a traversal needs no stack. The first one is the root.
    pub spheres: Vec<BoundingSphere>,
    corners: Vec<[f32; 3]>,
}

/// A leaf while the tree is being built. Its ball is in the link's frame, and its corners are relative to that ball.
struct PendingLeaf {
    cell: CoverCell,
    inner_radius: Option<f64>,
}

impl SphereTree {
    /// Covers the solids with leaves that stand out from them by about `overhang`.
    pub fn new(solids: &[PlacedSolid], overhang: f64) -> Self {
        let mut leaves = Vec::new();
        for PlacedSolid { solid, pose } in solids {
            for mut cell in cover(solid, overhang) {
                let centre = cell.ball.centre;
                for corner in &mut cell.corners {
                    *corner = pose.rotation * (*corner - centre);
                }
                cell.ball.centre = pose.apply(centre);
                leaves.push(PendingLeaf { cell, inner_radius: solid.depth(centre) });
            }
        }
        let mut tree = Self::default();
        tree.add_subtree(&mut leaves);
        tree
    }

    #[inline(always)]
    pub fn cell(&self, leaf: &BoundingSphere) -> LeafCell<'_> {
        let CellRange { start, end, inflation } = leaf.cell;
        LeafCell { corners: &self.corners[start as usize..end as usize], inflation }
    }

    fn add_subtree(&mut self, leaves: &mut [PendingLeaf]) {
        let index = self.spheres.len();
        match leaves {
            [] => return,
            [leaf] => return self.add_leaf(leaf),
            _ => self.add_sphere(enclosing_ball(leaves), None, CellRange { start: 0, end: 0, inflation: 0.0 }),
        }
        if leaves.len() <= FAN_OUT {
            leaves.iter().for_each(|leaf| self.add_leaf(leaf));
        } else {
            for half in split_in_two(leaves) {
                if half.len() <= FAN_OUT {
                    self.add_subtree(half);
                } else {
                    split_in_two(half).into_iter().for_each(|quarter| self.add_subtree(quarter));
                }
            }
        }
        self.spheres[index].subtree_size = (self.spheres.len() - index) as u32;
    }

    fn add_leaf(&mut self, PendingLeaf { cell, inner_radius }: &PendingLeaf) {
        let start = self.corners.len() as u32;
        self.corners.extend(cell.corners.iter().map(|corner| corner.as_vec3().to_array()));
        let range = CellRange { start, end: self.corners.len() as u32, inflation: cell.inflation as f32 };
        self.add_sphere(cell.ball, *inner_radius, range);
    }

    fn add_sphere(&mut self, ball: CoverBall, inner_radius: Option<f64>, cell: CellRange) {
        self.spheres.push(BoundingSphere {
            centre: ball.centre.as_vec3().to_array(),
            radius: ball.radius as f32,
            inner_radius: inner_radius.map_or(NO_INNER_RADIUS, |radius| radius as f32),
            subtree_size: 1,
            cell,
        });
    }
}

/// Splits leaves at the median of the axis along which their centres spread most.
fn split_in_two(leaves: &mut [PendingLeaf]) -> [&mut [PendingLeaf]; 2] {
    let centres = leaves.iter().map(|leaf| leaf.cell.ball.centre);
    let spread = centres.clone().fold(Vector::MIN, Vector::max) - centres.fold(Vector::MAX, Vector::min);
    let axis = spread.max_position();
    leaves.sort_by(|a, b| a.cell.ball.centre[axis].total_cmp(&b.cell.ball.centre[axis]));
    leaves.split_at_mut(leaves.len() / 2).into()
}

/// Returns a nearly smallest ball round some leaves.
///
/// The centre takes ever shorter steps towards the point that is farthest from it (Bădoiu and Clarkson).
fn enclosing_ball(leaves: &[PendingLeaf]) -> CoverBall {
    let farthest_from = |from: Vector| {
        let far_side = |ball: CoverBall| ball.centre + (ball.centre - from).normalize_or(Vector::X) * ball.radius;
        let points = leaves.iter().map(|leaf| far_side(leaf.cell.ball));
        points.max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from))).unwrap_or(from)
    };
    let mut centre = leaves[0].cell.ball.centre;
    for step in 2..100 {
        centre = centre.lerp(farthest_from(centre), 1.0 / f64::from(step));
    }
    CoverBall { centre, radius: farthest_from(centre).distance(centre) }
}

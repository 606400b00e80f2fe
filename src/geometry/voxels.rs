//! The occupied cubes of an octomap or a point cloud, in a bounding volume hierarchy.

use parry3d_f64::math::Vector;

/// An axis-aligned box of the tree. The tree is stored depth first, so that it is walked without a stack.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VoxelBox {
    pub centre: [f32; 3],
    pub half_extents: [f32; 3],
    /// The number of boxes in its subtree, itself included. A cube has 1, and any other box has two children.
    pub subtree: u32,
}

/// A tree of boxes with at least one cube.
#[derive(Debug, PartialEq)]
pub struct Voxels {
    pub boxes: Vec<VoxelBox>,
}

impl VoxelBox {
    pub fn centre(&self) -> Vector {
        Vector::from_array(self.centre.map(f64::from))
    }

    pub fn half_extents(&self) -> Vector {
        Vector::from_array(self.half_extents.map(f64::from))
    }
}

impl Voxels {
    /// Builds the tree from the centre and half the side of each cube. Returns `None` if there are no cubes.
    pub fn new(mut cubes: Vec<(Vector, f64)>) -> Option<Self> {
        if cubes.is_empty() {
            return None;
        }
        let mut voxels = Self { boxes: Vec::with_capacity(2 * cubes.len()) };
        voxels.add_subtree(&mut cubes);
        Some(voxels)
    }

    /// Adds the box round some cubes, and then splits them at the median of the box's longest axis.
    fn add_subtree(&mut self, cubes: &mut [(Vector, f64)]) {
        let grow = |(low, high): (Vector, Vector), &(centre, half): &(Vector, f64)| {
            (low.min(centre - half), high.max(centre + half))
        };
        let (low, high) = cubes.iter().fold((Vector::MAX, Vector::MIN), grow);
        // The box is rounded outwards, so that it still encloses the cubes in single precision.
        let centre = (0.5 * (low + high)).as_vec3();
        let half_extents =
            (high - centre.as_dvec3()).max(centre.as_dvec3() - low).as_vec3().to_array().map(f32::next_up);
        self.boxes.push(VoxelBox { centre: centre.to_array(), half_extents, subtree: 2 * cubes.len() as u32 - 1 });
        if cubes.len() > 1 {
            let axis = (high - low).max_position();
            let half = cubes.len() / 2;
            cubes.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            self.add_subtree(&mut cubes[..half]);
            self.add_subtree(&mut cubes[half..]);
        }
    }

    pub fn cubes(&self) -> impl Iterator<Item = &VoxelBox> {
        self.boxes.iter().filter(|node| node.subtree == 1)
    }

    /// Returns the indices of a box's children, or `None` for a cube.
    pub fn children(&self, index: usize) -> Option<[usize; 2]> {
        (self.boxes[index].subtree > 1).then(|| [index + 1, index + 1 + self.boxes[index + 1].subtree as usize])
    }
}

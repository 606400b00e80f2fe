//! A wide bounding volume hierarchy of the obstacles' axis-aligned boxes. A node holds one box in each SIMD lane.

use fearless_simd::prelude::*;

use super::lanes::{LaneMask, LaneRow, LaneVector, Lanes, MAX_LANES, set_bits};

/// The low corner and the high corner of a box.
pub type BoxCorners = [[f32; 3]; 2];

/// Up to this many boxes are quicker to scan than to sort into a tree.
const MAX_SCANNED: usize = 3 * MAX_LANES;

/// This box overlaps nothing.
const EMPTY_BOX: BoxCorners = [[f32::MAX; 3], [f32::MIN; 3]];

/// A box, and the index of the obstacle or of the node that it holds.
pub struct BoxEntry {
    pub corners: BoxCorners,
    pub item: u32,
}

#[derive(Default)]
pub struct BoxTree {
    /// The nodes are stored level by level, beginning with the leaves.
    nodes: Vec<BoxNode>,
    /// The nodes from this index on have no parent.
    first_root: usize,
}

struct BoxNode {
    /// The low and the high corners of the boxes, axis by axis. Spare lanes hold empty boxes.
    corners: [[LaneRow; 3]; 2],
    /// What each box holds. In a leaf that is an obstacle, and elsewhere it is another node.
    items: [u32; MAX_LANES],
    len: usize,
    is_leaf: bool,
}

/// The result of a search of the tree, and its working memory.
pub struct NearbyObstacles {
    pub found: Vec<u32>,
    pending_nodes: Vec<u32>,
}

impl NearbyObstacles {
    pub fn with_capacity(capacity: usize) -> Self {
        Self { found: Vec::with_capacity(capacity), pending_nodes: Vec::new() }
    }
}

impl BoxTree {
    pub fn new(mut boxes: Vec<BoxEntry>) -> Self {
        let mut tree = Self::default();
        if boxes.len() > MAX_SCANNED {
            sort_spatially(&mut boxes);
        }
        loop {
            let is_leaf = tree.nodes.is_empty();
            tree.first_root = tree.nodes.len();
            tree.nodes.extend(boxes.chunks(MAX_LANES).map(|boxes| BoxNode::new(boxes, is_leaf)));
            if boxes.len() <= MAX_SCANNED {
                return tree;
            }
            let new_nodes = boxes.chunks(MAX_LANES).zip(tree.first_root as u32..);
            boxes = new_nodes.map(|(boxes, item)| BoxEntry { corners: enclosing_box(boxes), item }).collect();
        }
    }

    /// Lists the obstacles whose boxes may overlap any of some spheres. Each lane holds one sphere.
    #[inline(always)]
    pub fn find_near<S: Simd>(&self, simd: S, centres: LaneVector<S>, radii: Lanes<S>, nearby: &mut NearbyObstacles) {
        let mut round_spheres = EMPTY_BOX;
        for (axis, &centres) in centres.0.iter().enumerate() {
            round_spheres[0][axis] = (centres - radii).reduce_min();
            round_spheres[1][axis] = (centres + radii).reduce_max();
        }
        let NearbyObstacles { found, pending_nodes } = nearby;
        found.clear();
        let mut roots = self.first_root..self.nodes.len();
        while let Some(index) = pending_nodes.pop().map(|index| index as usize).or_else(|| roots.next()) {
            let node = &self.nodes[index];
            for lane in set_bits(node.overlapping(simd, round_spheres)) {
                if node.is_leaf {
                    found.push(node.items[lane]);
                } else if node.box_overlaps_a_sphere(simd, lane, centres, radii) {
                    pending_nodes.push(node.items[lane]);
                }
            }
        }
    }
}

impl BoxNode {
    fn new(boxes: &[BoxEntry], is_leaf: bool) -> Self {
        let corners = EMPTY_BOX.map(|corner| corner.map(|coordinate| LaneRow([coordinate; MAX_LANES])));
        let mut node = Self { corners, items: [0; MAX_LANES], len: boxes.len(), is_leaf };
        for (lane, &BoxEntry { corners: [low, high], item }) in boxes.iter().enumerate() {
            node.items[lane] = item;
            for axis in 0..3 {
                node.corners[0][axis].0[lane] = low[axis];
                node.corners[1][axis].0[lane] = high[axis];
            }
        }
        node
    }

    /// Returns the lanes whose boxes overlap a given box.
    #[inline(always)]
    fn overlapping<S: Simd>(&self, simd: S, [low, high]: BoxCorners) -> LaneMask {
        let width = Lanes::<S>::LEN;
        let mut apart = 0;
        for first in (0..MAX_LANES).step_by(width) {
            for axis in 0..3 {
                let own_low = Lanes::<S>::from_slice(simd, &self.corners[0][axis].0[first..][..width]);
                let own_high = Lanes::<S>::from_slice(simd, &self.corners[1][axis].0[first..][..width]);
                apart |= (own_low.simd_gt(high[axis]) | own_high.simd_lt(low[axis])).to_bitmask() << first;
            }
        }
        !apart & ((1 << self.len) - 1)
    }

    /// Tests the box in one lane against the spheres themselves. Along an edge, they fill little of the box round them.
    #[inline(always)]
    fn box_overlaps_a_sphere<S: Simd>(&self, simd: S, lane: usize, centres: LaneVector<S>, radii: Lanes<S>) -> bool {
        let mut squared_distances = Lanes::<S>::splat(simd, 0.0);
        for (axis, &centres) in centres.0.iter().enumerate() {
            let offsets = centres - centres.max(self.corners[0][axis].0[lane]).min(self.corners[1][axis].0[lane]);
            squared_distances = offsets.mul_add(offsets, squared_distances);
        }
        !squared_distances.simd_gt(radii * radii).all_true()
    }
}

fn enclosing_box(boxes: &[BoxEntry]) -> BoxCorners {
    let [mut low, mut high] = EMPTY_BOX;
    for entry in boxes {
        for axis in 0..3 {
            low[axis] = low[axis].min(entry.corners[0][axis]);
            high[axis] = high[axis].max(entry.corners[1][axis]);
        }
    }
    [low, high]
}

/// Orders boxes so that those of one node lie close together, and so do the nodes under one parent.
fn sort_spatially(boxes: &mut [BoxEntry]) {
    if boxes.len() <= MAX_LANES {
        return;
    }
    let [low, high] = enclosing_box(boxes);
    let longest_axis = (0..3).max_by(|&a, &b| (high[a] - low[a]).total_cmp(&(high[b] - low[b]))).unwrap_or(0);
    let along_axis = |entry: &BoxEntry| entry.corners[0][longest_axis] + entry.corners[1][longest_axis];
    // A split at a power of two falls between two nodes.
    let split = boxes.len().next_power_of_two() / 2;
    boxes.select_nth_unstable_by(split, |a, b| along_axis(a).total_cmp(&along_axis(b)));
    let (first, second) = boxes.split_at_mut(split);
    sort_spatially(first);
    sort_spatially(second);
}

//! The test of one body's swept sphere tree against a tree of convex shapes that stand still.

use fearless_simd::prelude::*;

use super::batch::{BatchResults, NoLaneLeft, WantedHit};
use super::bounding_shape::{BoundingShape, offset_from_box};
use super::lanes::{LaneFrame, LaneMask, LaneVector, Lanes, set_bits};
use super::sphere_tree::{BoundingSphere, NO_INNER_RADIUS, SphereTree};
use crate::collision::arm::collision_pairs::CollisionPair;
use crate::geometry::VoxelBox;

/// A node of a tree that stands still and is stored depth first. The node is a convex set with a radius round it.
pub trait FixedNode {
    /// Returns the vector from the nearest point of the convex set to a point.
    fn offset_to<S: Simd>(&self, simd: S, point: LaneVector<S>) -> LaneVector<S>;

    /// Grown by this radius, the set encloses what the node stands for.
    fn outer_radius(&self) -> f32;

    /// Grown by this radius, the set lies inside what the node stands for. It may be `NO_INNER_RADIUS`.
    fn inner_radius(&self) -> f32;

    /// Returns the number of nodes in the subtree, this one included.
    fn subtree_size(&self) -> usize;
}

impl FixedNode for BoundingSphere {
    #[inline(always)]
    fn offset_to<S: Simd>(&self, simd: S, point: LaneVector<S>) -> LaneVector<S> {
        point.minus(LaneVector::splat(simd, self.centre))
    }

    fn outer_radius(&self) -> f32 {
        self.radius
    }

    fn inner_radius(&self) -> f32 {
        self.inner_radius
    }

    fn subtree_size(&self) -> usize {
        self.subtree_size as usize
    }
}

impl FixedNode for VoxelBox {
    #[inline(always)]
    fn offset_to<S: Simd>(&self, simd: S, point: LaneVector<S>) -> LaneVector<S> {
        offset_from_box(point.minus(LaneVector::splat(simd, self.centre)), self.half_extents)
    }

    fn outer_radius(&self) -> f32 {
        0.0
    }

    fn inner_radius(&self) -> f32 {
        if self.subtree == 1 { 0.0 } else { NO_INNER_RADIUS }
    }

    fn subtree_size(&self) -> usize {
        self.subtree as usize
    }
}

impl FixedNode for BoundingShape {
    #[inline(always)]
    fn offset_to<S: Simd>(&self, _: S, point: LaneVector<S>) -> LaneVector<S> {
        BoundingShape::offset_to(self, point)
    }

    fn outer_radius(&self) -> f32 {
        self.radius
    }

    fn inner_radius(&self) -> f32 {
        if self.is_loose { NO_INNER_RADIUS } else { self.radius }
    }

    fn subtree_size(&self) -> usize {
        1
    }
}

/// The moving body of a pair, as the fixed side sees it.
pub struct SweptBody<'a, S: Simd> {
    pub pair: CollisionPair,
    pub tree: &'a SphereTree,
    /// The pose and the twist of the link, in the frame of the fixed tree.
    pub frame: LaneFrame<S>,
    /// The required clearance, plus the linearisation error bound and the rounding error.
    pub clearance: Lanes<S>,
    pub rounding: f32,
    /// The lanes to test.
    pub lanes: LaneMask,
    /// Whether a leaf that cannot be cleared counts as a hit.
    pub refuses_uncleared: bool,
}

/// A sphere of the moving body. During a span, its centre sweeps from `centre − velocity` to `centre + velocity`.
#[derive(Clone, Copy)]
struct SweptSphere<'a, S: Simd> {
    sphere: &'a BoundingSphere,
    centre: LaneVector<S>,
    velocity: LaneVector<S>,
}

impl<S: Simd> SweptSphere<'_, S> {
    /// Returns the time, from −1 to 1, at which the centre passes nearest to the point `centre − offset`.
    #[inline(always)]
    fn time_of_closest_approach(&self, offset: LaneVector<S>) -> Lanes<S> {
        (-offset.dot(self.velocity) / self.velocity.dot(self.velocity).max(1e-20)).max(-1.0).min(1.0)
    }

    #[inline(always)]
    fn centre_at(&self, time: Lanes<S>) -> LaneVector<S> {
        self.centre.plus_scaled(self.velocity, time)
    }
}

impl<S: Simd> SweptBody<'_, S> {
    /// Records a hit or a candidate pair for each lane in which the body may come too close to a leaf of a fixed tree.
    #[inline(never)]
    pub fn test_against(
        &self,
        simd: S,
        fixed: &[impl FixedNode],
        results: &mut BatchResults,
    ) -> Result<(), NoLaneLeft> {
        simd.vectorize(
            #[inline(always)]
            || self.traverse(simd, fixed, results),
        )
    }

    /// Walks the fixed tree for each sphere, and descends below a sphere only if it is near a fixed leaf.
    ///
    /// Both trees are stored depth first. So a step of 1 descends, and a step of the subtree's size skips the subtree.
    #[inline(always)]
    fn traverse(&self, simd: S, fixed: &[impl FixedNode], results: &mut BatchResults) -> Result<(), NoLaneLeft> {
        let mut uncleared = 0;
        let mut sphere_index = 0;
        while let Some(sphere) = self.tree.spheres.get(sphere_index) {
            let centre = self.frame.apply(LaneVector::splat(simd, sphere.centre));
            let swept = SweptSphere { sphere, centre, velocity: self.frame.velocity_at(centre) };
            let mut descends = false;
            let mut node_index = 0;
            while let Some(node) = fixed.get(node_index) {
                let offset = node.offset_to(simd, centre);
                let near = self.sphere_is_near(offset, swept.velocity, sphere.radius + node.outer_radius())
                    & self.lanes
                    & results.active_lanes;
                if near != 0 && node.subtree_size() == 1 {
                    if sphere.subtree_size > 1 {
                        descends = true;
                        break;
                    }
                    uncleared |= self.test_leaves(simd, swept, node, offset, near, results)?;
                }
                node_index += if near == 0 { node.subtree_size() } else { 1 };
            }
            sphere_index += if descends { 1 } else { sphere.subtree_size as usize };
        }
        results.add_candidates(self.pair, uncleared);
        Ok(())
    }

    /// Tests two leaves in the lanes in which they are `near`. It records any hit, and returns the lanes not cleared.
    ///
    /// `offset` is the vector from the fixed leaf to the sphere's centre in the middle of each span.
    #[inline(always)]
    fn test_leaves(
        &self,
        simd: S,
        swept: SweptSphere<S>,
        node: &impl FixedNode,
        offset: LaneVector<S>,
        near: LaneMask,
        results: &mut BatchResults,
    ) -> Result<LaneMask, NoLaneLeft> {
        let wants_first = results.query.wanted == WantedHit::First;
        let inner_radii = (swept.sphere.inner_radius + node.inner_radius() - self.rounding).max(0.0);
        let colliding = offset.dot(offset).simd_lt(inner_radii * inner_radii).to_bitmask() & near;
        // A sure collision makes the test of the cell needless, unless an earlier lane could hold the first hit.
        let is_decided = colliding != 0 && (!wants_first || colliding.trailing_zeros() == near.trailing_zeros());
        let uncleared = if is_decided { near } else { near & self.cell_is_near(simd, swept, node, offset) };
        let hits = if self.refuses_uncleared { uncleared | colliding } else { colliding };
        if hits != 0 {
            let (lane, normal) = if wants_first {
                // The two are still apart where the first hit's span begins, so the normal is well defined there.
                (hits.trailing_zeros() as usize, node.offset_to(simd, swept.centre.minus(swept.velocity)))
            } else {
                let normal = node.offset_to(simd, swept.centre_at(swept.time_of_closest_approach(offset)));
                (deepest_lane(hits, normal.dot(normal).as_slice()), normal)
            };
            results.record_hit(self.pair, lane, swept.sphere.centre, self.frame.inverse_rotate(normal).lane(lane))?;
        }
        Ok(uncleared)
    }

    /// Returns the lanes in which a swept sphere may come too close to a convex set. A NaN counts as too close.
    ///
    /// `offset` leads from the set's nearest point to the sphere's centre. The whole set lies behind the plane through
    /// that point and normal to `offset`. So only the part of the velocity along `offset` can bring the two closer.
    #[inline(always)]
    fn sphere_is_near(&self, offset: LaneVector<S>, velocity: LaneVector<S>, sum_of_radii: f32) -> LaneMask {
        let squared_length = offset.dot(offset);
        let least_height = squared_length - offset.dot(velocity).abs();
        !is_above_plane::<S>(least_height, squared_length, self.clearance + sum_of_radii)
    }

    /// Does the same as `sphere_is_near`, but for the cell that a leaf stands for, which is smaller than its sphere.
    ///
    /// The separating plane is taken where the centre passes nearest to the fixed leaf. Each corner of the cell must
    /// stay above that plane along its own sweep.
    #[inline(always)]
    fn cell_is_near(&self, simd: S, swept: SweptSphere<S>, node: &impl FixedNode, offset: LaneVector<S>) -> LaneMask {
        let closest_time = swept.time_of_closest_approach(offset);
        let normal = node.offset_to(simd, swept.centre_at(closest_time));
        let squared_length = normal.dot(normal);
        let centre_rate = normal.dot(swept.velocity);
        // A corner `c` lies `local_normal · c` higher than the centre, and rises faster by `local_turn_rate · c`.
        let local_normal = self.frame.inverse_rotate(normal);
        let local_turn_rate = self.frame.inverse_rotate(normal.cross(self.frame.angular));
        let cell = self.tree.cell(swept.sphere);
        let mut lowest_corner = Lanes::<S>::splat(simd, f32::MAX);
        for &corner in cell.corners {
            let corner = LaneVector::splat(simd, corner);
            let corner_rate = local_turn_rate.dot_plus(corner, centre_rate);
            lowest_corner = lowest_corner.min(local_normal.dot(corner) - corner_rate.abs());
        }
        let centre_height = squared_length - closest_time * centre_rate;
        let required = self.clearance + (cell.inflation + node.outer_radius());
        !is_above_plane::<S>(centre_height + lowest_corner, squared_length, required)
    }
}

/// Returns that one of some lanes which has the least squared distance. A distance of zero gives no normal, so such a
/// lane comes last.
#[inline(always)]
fn deepest_lane(lanes: LaneMask, squared_distances: &[f32]) -> usize {
    // Floats that are not negative are ordered like their bits, and the subtraction wraps zero round to the greatest.
    set_bits(lanes).min_by_key(|&lane| squared_distances[lane].to_bits().wrapping_sub(1)).unwrap_or(0)
}

/// Returns the lanes in which a point is more than `required` above a plane.
///
/// The plane's normal is not a unit vector, and `height` is scaled by its length. Comparing squares saves a root.
#[inline(always)]
fn is_above_plane<S: Simd>(height: Lanes<S>, squared_normal_length: Lanes<S>, required: Lanes<S>) -> LaneMask {
    (height * height.abs()).simd_gt(squared_normal_length * required * required).to_bitmask()
}

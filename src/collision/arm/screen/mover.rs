//! One body's sphere tree against a tree of convex things that stand still.

use fearless_simd::prelude::*;

use super::batch::{Done, Findings};
use super::bound::{Bound, beyond_box};
use super::lanes::{Frame, Lanes, Point, set_bits};
use super::spheres::{NO_CORE, Sphere, SphereTree};
use crate::collision::arm::layout::Pair;
use crate::geometry::VoxelBox;

/// A convex node of a tree that is stored depth first.
pub trait Fixed {
    /// The vector to a point from the node's nearest point, before the node is grown by its skin.
    fn offset<S: Simd>(&self, simd: S, point: Point<S>) -> Point<S>;

    /// Grown by the first, it encloses what it stands for; grown by the second, it lies within that.
    fn skin_and_core(&self) -> (f32, f32);

    fn subtree(&self) -> usize;
}

impl Fixed for Sphere {
    #[inline(always)]
    fn offset<S: Simd>(&self, simd: S, point: Point<S>) -> Point<S> {
        point.minus(Point::splat(simd, self.centre))
    }

    fn skin_and_core(&self) -> (f32, f32) {
        (self.radius, self.core)
    }

    fn subtree(&self) -> usize {
        self.subtree as usize
    }
}

impl Fixed for VoxelBox {
    #[inline(always)]
    fn offset<S: Simd>(&self, simd: S, point: Point<S>) -> Point<S> {
        beyond_box(point.minus(Point::splat(simd, self.centre)), self.half_extents)
    }

    fn skin_and_core(&self) -> (f32, f32) {
        (0.0, if self.subtree == 1 { 0.0 } else { NO_CORE })
    }

    fn subtree(&self) -> usize {
        self.subtree as usize
    }
}

impl Fixed for Bound {
    #[inline(always)]
    fn offset<S: Simd>(&self, _: S, point: Point<S>) -> Point<S> {
        self.beyond(point)
    }

    fn skin_and_core(&self) -> (f32, f32) {
        (self.radius, if self.loose { NO_CORE } else { self.radius })
    }

    fn subtree(&self) -> usize {
        1
    }
}

/// A body's frame as seen from what it must not touch.
pub struct Mover<'a, S: Simd> {
    pub pair: Pair,
    pub tree: &'a SphereTree,
    pub frame: Frame<S>,
    /// The gap to keep, with drift and rounding added.
    pub gap: Lanes<S>,
    pub rounding: f32,
    /// The lanes to test.
    pub lanes: u64,
    /// Whether a doubt counts as a hit.
    pub is_strict: bool,
}

/// Where a sphere's centre is in the middle of each span, and how far it moves to either end.
#[derive(Clone, Copy)]
struct Sweep<S: Simd> {
    centre: Point<S>,
    velocity: Point<S>,
}

impl<S: Simd> Sweep<S> {
    /// When, from −1 to 1, the centre passes nearest to the point from which it has an `offset` in the middle.
    #[inline(always)]
    fn nearest_at(&self, offset: Point<S>) -> Lanes<S> {
        (-offset.dot(self.velocity) / self.velocity.dot(self.velocity).max(1e-20)).max(-1.0).min(1.0)
    }
}

impl<S: Simd> Mover<'_, S> {
    /// Finds the lanes in which a leaf of one tree may come too near a leaf of the other.
    #[inline(never)]
    pub fn against(&self, simd: S, fixed: &[impl Fixed], findings: &mut Findings) -> Result<(), Done> {
        simd.vectorize(
            #[inline(always)]
            || self.walk(simd, fixed, findings),
        )
    }

    #[inline(always)]
    fn walk(&self, simd: S, fixed: &[impl Fixed], findings: &mut Findings) -> Result<(), Done> {
        let (mut doubtful, mut index) = (0, 0);
        while let Some(sphere) = self.tree.spheres.get(index) {
            let centre = self.frame.apply(Point::splat(simd, sphere.centre));
            let sweep = Sweep { centre, velocity: self.frame.velocity_at(centre) };
            let (mut descends, mut next) = (false, 0);
            while let Some(other) = fixed.get(next) {
                let offset = other.offset(simd, centre);
                let near = self.near(offset, sweep.velocity, sphere.radius + other.skin_and_core().0)
                    & self.lanes
                    & findings.live;
                if near != 0 && other.subtree() == 1 {
                    if sphere.subtree > 1 {
                        descends = true;
                        break;
                    }
                    doubtful |= self.leaves(simd, (sphere, sweep), (other, offset), near, findings)?;
                }
                next += if near == 0 { other.subtree() } else { 1 };
            }
            index += if descends { 1 } else { sphere.subtree as usize };
        }
        findings.doubt(self.pair, doubtful);
        Ok(())
    }

    /// Judges two leaves in the lanes in which their spheres are `near`, and returns those that stay in doubt.
    #[inline(always)]
    fn leaves(
        &self,
        simd: S,
        (sphere, sweep): (&Sphere, Sweep<S>),
        (other, offset): (&impl Fixed, Point<S>),
        near: u64,
        findings: &mut Findings,
    ) -> Result<u64, Done> {
        let depth = (sphere.core + other.skin_and_core().1 - self.rounding).max(0.0);
        let touching = offset.dot(offset).simd_lt(depth * depth).to_bitmask() & near;
        let is_settled =
            touching != 0 && (!findings.terms.finds_first || touching.trailing_zeros() == near.trailing_zeros());
        let near = if is_settled { near } else { near & self.cell_is_near(simd, sphere, sweep, other, offset) };
        let hits = if self.is_strict { near | touching } else { touching };
        if hits != 0 {
            let (lane, away) = if findings.terms.finds_first {
                // Where that span begins the two are still apart, so there the way out is clear.
                (hits.trailing_zeros() as usize, other.offset(simd, sweep.centre.minus(sweep.velocity)))
            } else {
                let away = other.offset(simd, sweep.centre.plus_scaled(sweep.velocity, sweep.nearest_at(offset)));
                (deepest(hits, away.dot(away).as_slice()), away)
            };
            findings.refuse(self.pair, lane, sphere.centre, self.frame.unrotate(away).lane(lane))?;
        }
        Ok(near)
    }

    /// The lanes in which a sphere may come too near a convex set, given its `offset` from the set's nearest
    /// point. The set lies behind the plane there, so only the velocity across that plane counts. NaN is near.
    #[inline(always)]
    fn near(&self, offset: Point<S>, velocity: Point<S>, radii: f32) -> u64 {
        let square = offset.dot(offset);
        !beyond_plane::<S>(square - offset.dot(velocity).abs(), square, self.gap + radii)
    }

    /// As `near`, for the part of the link that a leaf stands for and not the sphere round it. The plane is taken
    /// where the centre passes nearest, and each corner of the leaf's cell must stay beyond it along its own sweep.
    #[inline(always)]
    fn cell_is_near(&self, simd: S, sphere: &Sphere, sweep: Sweep<S>, other: &impl Fixed, offset: Point<S>) -> u64 {
        let Sweep { centre, velocity } = sweep;
        let nearest_at = sweep.nearest_at(offset);
        let normal = other.offset(simd, centre.plus_scaled(velocity, nearest_at));
        let (square, closing) = (normal.dot(normal), normal.dot(velocity));
        let (height, turning) = (self.frame.unrotate(normal), self.frame.unrotate(normal.cross(self.frame.angular)));
        let (corners, skin) = self.tree.cell(sphere);
        let mut lowest = Lanes::<S>::splat(simd, f32::MAX);
        for &corner in corners {
            let corner = Point::splat(simd, corner);
            lowest = lowest.min(height.dot(corner) - turning.dot_plus(corner, closing).abs());
        }
        !beyond_plane::<S>(square - nearest_at * closing + lowest, square, self.gap + (skin + other.skin_and_core().0))
    }
}

/// Of some lanes, the one with the least squared distance. One of zero shows no way out, so it comes last.
#[inline(always)]
fn deepest(lanes: u64, squares: &[f32]) -> usize {
    set_bits(lanes).min_by_key(|&lane| squares[lane].to_bits().wrapping_sub(1)).unwrap_or(0)
}

/// The lanes in which a height above a plane is more than `needed`. The height is along a normal that is no unit
/// vector, but has this `square`.
#[inline(always)]
fn beyond_plane<S: Simd>(height: Lanes<S>, square: Lanes<S>, needed: Lanes<S>) -> u64 {
    (height * height.abs()).simd_gt(square * needed * needed).to_bitmask()
}

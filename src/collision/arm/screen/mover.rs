//! One body's sphere tree against a tree of convex things that stand still.

use fearless_simd::prelude::*;

use super::bound::{Bound, beyond_box};
use super::lanes::{Frame, Lanes, Point};
use super::spheres::Sphere;
use crate::robot::VoxelBox;

/// Lanes in which a pair surely touches.
pub struct Hit(pub u64);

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
        (0.0, if self.subtree == 1 { 0.0 } else { -1e9 })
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
        (self.radius, if self.loose { -1e9 } else { self.radius })
    }

    fn subtree(&self) -> usize {
        1
    }
}

/// A body's frame as seen from what it must not touch.
pub struct Mover<S: Simd> {
    pub frame: Frame<S>,
    /// The gap to keep, with drift and rounding added.
    pub gap: Lanes<S>,
    pub rounding: f32,
}

impl<S: Simd> Mover<S> {
    /// The lanes in which a leaf of one tree may come too near a leaf of the other.
    #[inline(always)]
    pub fn against(&self, simd: S, tree: &[Sphere], fixed: &[impl Fixed]) -> Result<u64, Hit> {
        let (mut doubtful, mut index) = (0, 0);
        while let Some(sphere) = tree.get(index) {
            let near = self.sphere_against(simd, sphere, fixed)?;
            doubtful |= if sphere.subtree == 1 { near } else { 0 };
            index += if near == 0 { sphere.subtree as usize } else { 1 };
        }
        Ok(doubtful)
    }

    /// For a sphere that has children, it is enough to find one leaf that is near.
    #[inline(always)]
    fn sphere_against(&self, simd: S, sphere: &Sphere, fixed: &[impl Fixed]) -> Result<u64, Hit> {
        let centre = self.frame.apply(Point::splat(simd, sphere.centre));
        let velocity = self.frame.velocity_at(centre);
        let (mut doubtful, mut index) = (0, 0);
        while let Some(other) = fixed.get(index).filter(|_| doubtful == 0 || sphere.subtree == 1) {
            let (offset, (skin, core)) = (other.offset(simd, centre), other.skin_and_core());
            let near = self.near(offset, velocity, sphere.radius + skin);
            self.touches(offset, sphere.core + core)?;
            doubtful |= if other.subtree() == 1 { near } else { 0 };
            index += if near == 0 { other.subtree() } else { 1 };
        }
        Ok(doubtful)
    }

    /// The lanes in which a sphere may come too near a convex set, given its `offset` from the set's nearest
    /// point. The set lies behind the plane there, so only the velocity across that plane counts. NaN is near.
    #[inline(always)]
    fn near(&self, offset: Point<S>, velocity: Point<S>, radii: f32) -> u64 {
        let (square, needed) = (offset.dot(offset), self.gap + radii);
        let left = square - offset.dot(velocity).abs();
        (!(left * left.abs()).simd_gt(square * needed * needed)).to_bitmask()
    }

    #[inline(always)]
    fn touches(&self, offset: Point<S>, cores: f32) -> Result<(), Hit> {
        let depth = (cores - self.rounding).max(0.0);
        match offset.dot(offset).simd_lt(depth * depth).to_bitmask() {
            0 => Ok(()),
            lanes => Err(Hit(lanes)),
        }
    }
}

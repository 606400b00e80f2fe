//! The test of one solid, which is swept along its twist, against another.

use parry3d_f64::math::Vector;

use super::gjk::find_separating_axis;
use super::hull_tree::{ConvexPart, HullTree};
use super::solid::CollisionSolid;
use crate::collision::arm::transform::{RigidTransform, Twist};

/// How closely a test follows a shape that is not convex. The coarser level is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ShapeDetail {
    /// The shape counts as its convex hull.
    ConvexHull,
    /// Other things may reach into the shape's concavities.
    Exact,
}

/// One side of a `SolidPair`.
#[derive(Clone, Copy)]
pub struct SolidAtPose<'a> {
    pub solid: &'a CollisionSolid,
    pub pose: RigidTransform,
    pub detail: ShapeDetail,
}

/// Two solids in one frame. Each point of the moving solid sweeps the segment from minus to plus its velocity.
pub struct SolidPair<'a> {
    pub moving: SolidAtPose<'a>,
    pub fixed: SolidAtPose<'a>,
    pub twist: Twist,
}

impl SolidAtPose<'_> {
    /// Returns the radius of a part if the test may split it into smaller parts.
    fn splittable_radius(&self, part: ConvexPart) -> Option<f64> {
        self.solid.splittable_radius(part).filter(|_| self.detail == ShapeDetail::Exact)
    }

    /// Returns the farthest point of a part in a direction. Both are given in the pair's frame.
    #[inline(always)]
    fn support(&self, part: ConvexPart, direction: Vector) -> Vector {
        self.pose.apply(self.solid.support(part, self.pose.inverse_rotate(direction)))
    }

    /// Returns whether this is a closed mesh that holds a piece of another solid. Their surfaces must not meet.
    fn encloses(&self, inner: &Self) -> bool {
        let CollisionSolid::Mesh(tree) = self.solid else { return false };
        inner.solid.any_component_point(|point| tree.contains(self.pose.inverse_apply(inner.pose.apply(point))))
    }
}

impl SolidPair<'_> {
    /// Returns whether the convex hulls are more than `clearance` apart. If they are, then so are the solids.
    pub fn hulls_are_apart(&self, clearance: f64) -> bool {
        self.parts_are_apart(HullTree::ROOT, HullTree::ROOT, clearance)
    }

    /// Returns whether the solids are more than `clearance` apart, given that their convex hulls are not.
    pub fn are_apart_within_hulls(&self, clearance: f64) -> bool {
        self.children_are_apart(HullTree::ROOT, HullTree::ROOT, clearance)
            && !(self.moving.detail == ShapeDetail::Exact && self.moving.encloses(&self.fixed))
            && !self.fixed.encloses(&self.moving)
    }

    /// Splits the larger of two parts that are too close, and tests its children against the other part.
    fn children_are_apart(&self, moving_part: ConvexPart, fixed_part: ConvexPart, clearance: f64) -> bool {
        let are_apart = |a, b| self.parts_are_apart(a, b, clearance) || self.children_are_apart(a, b, clearance);
        let moving_radius = self.moving.splittable_radius(moving_part);
        let fixed_radius = self.fixed.splittable_radius(fixed_part);
        if moving_radius.is_none() && fixed_radius.is_none() {
            false
        } else if moving_radius > fixed_radius {
            self.moving.solid.all_children(moving_part, |child| are_apart(child, fixed_part))
        } else {
            self.fixed.solid.all_children(fixed_part, |child| are_apart(moving_part, child))
        }
    }

    fn parts_are_apart(&self, moving_part: ConvexPart, fixed_part: ConvexPart, clearance: f64) -> bool {
        let Self { moving, fixed, .. } = self;
        let difference_support =
            |direction: Vector| self.swept_support(moving_part, direction) - fixed.support(fixed_part, -direction);
        // GJK begins with the direction between the parts. A box may be long, so its nearest point is the better guess.
        let moving_centre = moving.pose.apply(moving.solid.centre(moving_part));
        let fixed_point = match fixed.solid {
            CollisionSolid::Cuboid(cuboid) => {
                fixed.pose.inverse_apply(moving_centre).clamp(-cuboid.half_extents, cuboid.half_extents)
            }
            _ => fixed.solid.centre(fixed_part),
        };
        let guess = moving_centre - fixed.pose.apply(fixed_point);
        let clearance = clearance + moving.solid.inflation(moving_part) + fixed.solid.inflation(fixed_part);
        find_separating_axis(difference_support, guess, clearance).is_some()
    }

    /// The support function of the swept part, which is the convex hull of the part at both ends of its sweep.
    ///
    /// Moving every point by its velocity is an affine map. So the support point of each end is the part's own support
    /// point in a slightly turned direction.
    fn swept_support(&self, part: ConvexPart, direction: Vector) -> Vector {
        let support_of_end = |sign: f64| {
            let turned = direction + sign * direction.cross(self.twist.angular);
            let point = self.moving.support(part, turned);
            point + sign * self.twist.velocity_at(point)
        };
        if self.twist.angular == Vector::ZERO {
            return support_of_end(direction.dot(self.twist.linear).signum());
        }
        let ahead = support_of_end(1.0);
        let behind = support_of_end(-1.0);
        if direction.dot(ahead) >= direction.dot(behind) { ahead } else { behind }
    }
}

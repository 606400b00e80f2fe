//! The exact tier: the distance between real shapes, one of which may be swept along its twist.

mod gjk;
mod hulls;
mod solid;

use parry3d_f64::math::Vector;

pub use gjk::separate;
pub use hulls::HullTree;
pub use solid::Solid;

use super::rigid::{Rigid, Twist};
use hulls::Node;

/// Two solids in one frame. Each point of the first covers the segment from minus to plus its velocity.
pub struct Encounter<'a> {
    pub moving: (&'a Solid, Rigid),
    pub fixed: (&'a Solid, Rigid),
    pub twist: Twist,
    /// Whether each counts with its hollows. If not, its convex hull stands for it.
    pub hollow: [bool; 2],
}

impl Encounter<'_> {
    /// Whether the convex hulls are more than `gap` apart, which settles it for the solids too.
    pub fn hulls_apart(&self, gap: f64) -> bool {
        self.parts_apart(HullTree::ROOT, HullTree::ROOT, gap)
    }

    /// Whether the solids are more than `gap` apart although their hulls are not.
    pub fn apart_within_hulls(&self, gap: f64) -> bool {
        self.children_apart(HullTree::ROOT, HullTree::ROOT, gap)
            && !(self.hollow[0] && swallows(self.moving, self.fixed))
            && !swallows(self.fixed, self.moving)
    }

    /// Splits the larger of two parts that are too near, and tests its children.
    fn children_apart(&self, a: Node, b: Node, gap: f64) -> bool {
        let (moving, fixed) = (self.moving.0, self.fixed.0);
        let apart = |a, b| self.parts_apart(a, b, gap) || self.children_apart(a, b, gap);
        match (moving.ball(a).1.filter(|_| self.hollow[0]), fixed.ball(b).1.filter(|_| self.hollow[1])) {
            (None, None) => false,
            (first, second) if first > second => moving.all_children(a, |a| apart(a, b)),
            _ => fixed.all_children(b, |b| apart(a, b)),
        }
    }

    fn parts_apart(&self, a: Node, b: Node, gap: f64) -> bool {
        let ((moving, moving_pose), (fixed, fixed_pose)) = (&self.moving, &self.fixed);
        let support = |direction: Vector| {
            self.swept_support(a, direction) - fixed_pose.apply(fixed.support(b, fixed_pose.unrotate(-direction)))
        };
        let centre = moving_pose.apply(moving.ball(a).0);
        let facing = match fixed {
            Solid::Cuboid(cuboid) => fixed_pose.unapply(centre).clamp(-cuboid.half_extents, cuboid.half_extents),
            _ => fixed.ball(b).0,
        };
        separate(support, centre - fixed_pose.apply(facing), gap + moving.skin(a) + fixed.skin(b)).is_some()
    }

    /// The farthest point of the hull of a part at both ends of its sweep. Moving every point by its velocity
    /// is an affine map, so each end's support is the part's own in a slightly turned direction.
    fn swept_support(&self, part: Node, direction: Vector) -> Vector {
        let (solid, pose) = &self.moving;
        let end = |sign: f64| {
            let turned = direction + sign * direction.cross(self.twist.angular);
            let point = pose.apply(solid.support(part, pose.unrotate(turned)));
            point + sign * self.twist.velocity_at(point)
        };
        if self.twist.angular == Vector::ZERO {
            return end(direction.dot(self.twist.linear).signum());
        }
        let (ahead, behind) = (end(1.0), end(-1.0));
        if direction.dot(ahead) >= direction.dot(behind) { ahead } else { behind }
    }
}

/// Whether a closed mesh holds a piece of another solid, given that their surfaces do not meet.
fn swallows((outer, outer_pose): (&Solid, Rigid), (inner, inner_pose): (&Solid, Rigid)) -> bool {
    matches!(outer, Solid::Mesh(tree) if inner.any_landmark(|p| tree.contains(outer_pose.unapply(inner_pose.apply(p)))))
}

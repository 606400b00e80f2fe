//! The narrow phase's test of one pair during one span. It tests each solid of one side against each of the other.

use std::slice;

use super::body::CollisionBody;
use super::chain::LinkPoses;
use super::narrow_phase::{PlacedSolid, ShapeDetail, SolidAtPose, SolidPair};
use super::transform::{RigidTransform, Twist};

/// What a pair must keep.
#[derive(Clone, Copy, Debug)]
pub struct RequiredClearance {
    pub distance: f64,
    /// Whether the distance is measured from a link's exact shape, or from the convex hulls of its solids.
    pub link_detail: ShapeDetail,
}

/// The two sides of a pair, placed in the root frame for one span.
pub struct PairQuery<'a> {
    moving: QuerySide<'a>,
    fixed: QuerySide<'a>,
    /// The twist of the moving side relative to the fixed side.
    twist: Twist,
    /// This is added to every clearance.
    padding: f64,
}

struct QuerySide<'a> {
    solids: &'a [PlacedSolid],
    /// The pose of the frame in which the solids are placed.
    pose: RigidTransform,
    detail: ShapeDetail,
}

impl<'a> QuerySide<'a> {
    fn of_body(poses: &LinkPoses, body: &'a CollisionBody, detail: ShapeDetail) -> Self {
        Self { solids: &body.part.geometry.solids, pose: poses.frames[body.frame].pose * body.mount, detail }
    }

    fn place(&self, placed: &'a PlacedSolid) -> SolidAtPose<'a> {
        SolidAtPose { solid: &placed.solid, pose: self.pose * placed.pose, detail: self.detail }
    }
}

impl<'a> PairQuery<'a> {
    /// Tests two bodies of the robot. Padding does not count between them.
    pub fn between_links(
        poses: &LinkPoses,
        moving: &'a CollisionBody,
        fixed: &'a CollisionBody,
        link_detail: ShapeDetail,
    ) -> Self {
        Self {
            moving: QuerySide::of_body(poses, moving, link_detail),
            fixed: QuerySide::of_body(poses, fixed, link_detail),
            twist: poses.frames[moving.frame].twist - poses.frames[fixed.frame].twist,
            padding: 0.0,
        }
    }

    /// Tests a body against an obstacle. The obstacle always counts with its exact shape.
    pub fn with_obstacle(
        poses: &LinkPoses,
        body: &'a CollisionBody,
        obstacle: &'a PlacedSolid,
        link_detail: ShapeDetail,
    ) -> Self {
        let solids = slice::from_ref(obstacle);
        Self {
            moving: QuerySide::of_body(poses, body, link_detail),
            fixed: QuerySide { solids, pose: RigidTransform::IDENTITY, detail: ShapeDetail::Exact },
            twist: poses.frames[body.frame].twist,
            padding: body.padding,
        }
    }

    /// Returns whether the pair keeps a clearance in the middle of the span.
    pub fn middle_keeps(&self, clearance: f64) -> bool {
        self.middle_separation(clearance).is_some()
    }

    /// If the pair keeps a clearance in the middle of the span, returns how much detail it took to show that.
    pub fn middle_separation(&self, clearance: f64) -> Option<ShapeDetail> {
        self.separation(Twist::default(), clearance, ShapeDetail::Exact)
    }

    /// Returns whether the pair is shown to keep a clearance along its linear sweep, using at most the detail `finest`.
    ///
    /// The caller must add the linearisation error bound to the clearance.
    pub fn sweep_keeps(&self, clearance: f64, finest: ShapeDetail) -> bool {
        self.separation(self.twist, clearance, finest).is_some()
    }

    fn separation(&self, twist: Twist, clearance: f64, finest: ShapeDetail) -> Option<ShapeDetail> {
        let clearance = clearance + self.padding;
        let mut needed = ShapeDetail::ConvexHull;
        for moving in self.moving.solids {
            let moving = self.moving.place(moving);
            for fixed in self.fixed.solids {
                let solids = SolidPair { moving, fixed: self.fixed.place(fixed), twist };
                if solids.hulls_are_apart(clearance) {
                    continue;
                }
                if finest == ShapeDetail::ConvexHull || !solids.are_apart_within_hulls(clearance) {
                    return None;
                }
                needed = ShapeDetail::Exact;
            }
        }
        Some(needed)
    }
}

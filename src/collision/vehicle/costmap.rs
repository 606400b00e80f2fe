//! What a costmap's values mean for the vehicle's origin. They are inflated already, so its size plays no part.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::VehicleChecker;
use super::checker::CONTACT;
use super::outline::{Outline, Side, squared_to_point};
use super::sweep::Sweep;
use crate::scene::Grid;
use crate::space::dubins::Segment;

impl VehicleChecker {
    /// From 0 for a free or unknown cell to 1 for the dearest.
    pub fn cost_at(&self, point: DVec2) -> f64 {
        let value = self.ground.walls.as_ref().and_then(|walls| walls.value_at(point)).unwrap_or(0);
        (f64::from(value) / f64::from(Grid::INSCRIBED - 1)).clamp(0.0, 1.0)
    }

    /// False if the vehicle is blocked at a position however it faces.
    pub fn may_stand_at(&self, point: DVec2) -> bool {
        let core = Outline::disc(DVec2::ZERO, self.core);
        !self.is_fenced(point) && self.fits(&core, DPose2::from_translation(point), CONTACT)
    }

    /// Whether a position is in the inscribed cells, or touches them.
    pub(super) fn is_fenced(&self, point: DVec2) -> bool {
        let is_inside = self.ground.fence.as_ref().is_some_and(|fence| fence.blocks(point));
        is_inside && !self.is_near_escape([point; 2])
            || self.crosses_fence(DPose2::from_translation(point), Segment::default())
    }

    /// Whether the origin meets the edge of the inscribed cells as it drives a segment from a pose.
    pub(super) fn crosses_fence(&self, pose: DPose2, segment: Segment) -> bool {
        self.ground.fence.as_ref().is_some_and(|fence| {
            let origin = Outline::disc(DVec2::ZERO, 0.0);
            let sweep = Sweep::new(&origin, segment);
            let blocks = |wall: Side| sweep.touches(wall, CONTACT) && !self.is_near_escape(wall.map(|end| pose * end));
            fence.any_near(pose, sweep.bounds.grown(CONTACT), blocks)
        })
    }

    pub(super) fn is_near_escape(&self, side: Side) -> bool {
        self.escape.is_some_and(|start| squared_to_point(side, start) < self.tight_reach.powi(2))
    }
}

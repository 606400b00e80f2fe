//! The inscribed cells of a costmap, which the vehicle's origin must not enter.
//!
//! A costmap is already inflated by the vehicle's size. So only the origin is tested here, and not the footprint.

use std::sync::Arc;

use parry3d_f64::glamx::{DPose2, DVec2};

use super::grid_walls::GridWalls;
use super::margin::CONTACT_DISTANCE;
use super::sweep::Sweep;
use crate::geometry::planar::{Outline, Side, squared_distance_to_point};
use crate::space::dubins::Segment;

/// The inscribed cells as one request sees them.
#[derive(Clone)]
pub struct InscribedCells {
    pub walls: Arc<GridWalls>,
    /// The start, if it is already in the inscribed cells. They do not count near it, so that the vehicle can leave.
    exempt_start: Option<DVec2>,
    exempt_radius: f64,
}

impl InscribedCells {
    pub fn new(walls: Arc<GridWalls>, start: DVec2, exempt_radius: f64) -> Self {
        let mut cells = Self { walls, exempt_start: None, exempt_radius };
        if cells.block(start) {
            cells.exempt_start = Some(start);
        }
        cells
    }

    /// Returns whether a position is in the inscribed cells, or touches them.
    pub fn block(&self, position: DVec2) -> bool {
        let is_inside = self.walls.blocks(position) && !self.is_exempt([position; 2]);
        is_inside || self.are_entered(DPose2::from_translation(position), Segment::default())
    }

    /// Returns whether the origin touches the edge of the inscribed cells while it drives a segment from a pose.
    pub fn are_entered(&self, pose: DPose2, segment: Segment) -> bool {
        let origin = Outline::disc(DVec2::ZERO, 0.0);
        let sweep = Sweep::new(&origin, segment);
        let blocks = |wall: Side| sweep.touches(wall, CONTACT_DISTANCE) && !self.is_exempt(wall.map(|end| pose * end));
        self.walls.any_near(pose, sweep.bounds.grown(CONTACT_DISTANCE), blocks)
    }

    /// Returns whether a side is so near to a start in the inscribed cells that they do not count there.
    pub fn is_exempt(&self, side: Side) -> bool {
        self.exempt_start.is_some_and(|start| squared_distance_to_point(side, start) < self.exempt_radius.powi(2))
    }
}

//! Axis-aligned bounding boxes in the plane.

use parry3d_f64::glamx::{DPose2, DVec2};

/// An axis-aligned box, given by its lowest and its highest corner.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: DVec2,
    pub high: DVec2,
}

impl Bounds {
    /// Returns the smallest box that holds some points.
    pub fn of(points: impl IntoIterator<Item = DVec2>) -> Self {
        let empty = Self { low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };
        points.into_iter().fold(empty, |Self { low, high }, point| Self { low: low.min(point), high: high.max(point) })
    }

    /// Moves every side outwards by a distance.
    pub fn grown(self, by: f64) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    /// Returns the axis-aligned box that holds this one after it is moved to a pose.
    pub fn moved(self, pose: DPose2) -> Self {
        let centre = pose * self.low.midpoint(self.high);
        let half = (self.high - self.low) / 2.0;
        let cos = pose.rotation.cos().abs();
        let sin = pose.rotation.sin().abs();
        let turned_half = DVec2::new(cos * half.x + sin * half.y, sin * half.x + cos * half.y);
        Self { low: centre - turned_half, high: centre + turned_half }
    }
}

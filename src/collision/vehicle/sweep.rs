//! The exact test of a footprint that drives along one segment.
//!
//! Two flat shapes that start apart first meet where a corner of one reaches a side of the other. Along a segment,
//! each corner of the footprint follows an arc or a line, and so does each corner of an obstacle as the vehicle
//! sees it. So the distance from such a track to a side decides, in closed form and with no step size.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::outline::{Bounds, Outline, Side, squared_to_point, squared_to_side};
use crate::space::dubins::Segment;

/// Everything here is in the frame of the pose at the segment's start.
pub struct Sweep<'a> {
    footprint: &'a Outline,
    pub motion: DPose2,
    /// What the vehicle turns about, unless it drives straight.
    centre: Option<DVec2>,
    /// Holds all that the footprint covers.
    pub bounds: Bounds,
}

impl<'a> Sweep<'a> {
    /// The segment turns through a right angle at most.
    pub fn new(footprint: &'a Outline, segment: Segment) -> Self {
        let motion = segment.motion();
        let centre = (segment.curvature != 0.0).then(|| DVec2::new(0.0, 1.0 / segment.curvature));
        // An arc lies in the triangle of its ends and the point where their tangents meet.
        let apex = |corner: DVec2| match centre {
            Some(centre) => corner + (corner - centre).perp() * motion.rotation.sin() / (1.0 + motion.rotation.cos()),
            None => corner,
        };
        let points = footprint.corners.iter().flat_map(|&corner| [corner, apex(corner), motion * corner]);
        Self { footprint, motion, centre, bounds: Bounds::of(points).grown(footprint.radius) }
    }

    /// Whether the footprint comes within `gap` of a side that it is clear of at the start.
    pub fn touches(&self, side: Side, gap: f64) -> bool {
        if !self.bounds.grown(gap).overlaps(Bounds::of(side)) {
            return false;
        }
        let limit = (self.footprint.radius + gap).powi(2);
        let meets = |track: Side, side: Side| match self.centre {
            Some(centre) => squared_from_arc(centre, track, side) <= limit,
            None => squared_to_side(track, side) <= limit,
        };
        let corners = &self.footprint.corners;
        let meets_footprint = |end: DVec2| {
            let track = [end, self.motion.inverse_transform_point(end)];
            self.footprint.sides().any(|own| meets(track, own))
        };
        corners.iter().any(|&corner| meets([corner, self.motion * corner], side))
            || corners.len() > 1 && side.into_iter().any(meets_footprint)
    }
}

/// The squared distance from a side to the shorter arc between two points.
fn squared_from_arc(centre: DVec2, ends: Side, side: Side) -> f64 {
    let ([from, to], [a, b]) = (ends.map(|end| end - centre), side.map(|end| end - centre));
    let (radius, turn) = (from.length(), from.perp_dot(to));
    let spans = |point: DVec2| {
        turn * from.perp_dot(point) >= 0.0
            && turn * point.perp_dot(to) >= 0.0
            && turn != 0.0
            && point.dot(from + to) > 0.0
    };
    let mut least = squared_to_point([a, b], from).min(squared_to_point([a, b], to));
    let mut consider = |point: DVec2| {
        if spans(point) {
            least = least.min((point.length() - radius).powi(2));
        }
    };
    consider(a);
    consider(b);
    // Between its ends, a side is nearest the circle where it crosses it or, failing that, nearest its centre.
    let (direction, length) = (b - a).normalize_and_length();
    let foot = -a.dot(direction);
    let half_chord = (radius * radius - a.perp_dot(direction).powi(2)).max(0.0).sqrt();
    for along in [foot - half_chord, foot + half_chord] {
        if along > 0.0 && along < length {
            consider(a + along * direction);
        }
    }
    least
}

//! The narrow phase for vehicles: the exact test of a footprint that drives along one arc or line.
//!
//! Two flat shapes that start apart first meet where a corner of one reaches a side of the other. Along a segment, each
//! corner of the footprint follows an arc or a line. So does each corner of an obstacle, as the vehicle sees it. The
//! distance from such a *track* to a side has a closed form, so the test needs no step size.

use parry3d_f64::glamx::{DPose2, DVec2};

use crate::geometry::planar::{Bounds, Outline, Side, squared_distance_between, squared_distance_to_point};
use crate::space::dubins::Segment;

/// A footprint's motion along one segment. Everything is given in the vehicle's frame at the segment's start.
pub struct Sweep<'a> {
    footprint: &'a Outline,
    /// The vehicle's pose at the segment's end.
    pub motion: DPose2,
    /// The point about which the vehicle turns, unless it drives straight.
    turning_centre: Option<DVec2>,
    /// This box holds the whole swept area.
    pub bounds: Bounds,
}

impl<'a> Sweep<'a> {
    /// The segment must not turn by more than a right angle.
    pub fn new(footprint: &'a Outline, segment: Segment) -> Self {
        let motion = segment.motion();
        let turning_centre = (segment.curvature != 0.0).then(|| DVec2::new(0.0, 1.0 / segment.curvature));
        // An arc lies inside the triangle of its two ends and of the apex, where the tangents at those ends meet.
        let apex = |corner: DVec2| match turning_centre {
            Some(centre) => corner + (corner - centre).perp() * motion.rotation.sin() / (1.0 + motion.rotation.cos()),
            None => corner,
        };
        let points = footprint.corners.iter().flat_map(|&corner| [corner, apex(corner), motion * corner]);
        Self { footprint, motion, turning_centre, bounds: Bounds::of(points).grown(footprint.radius) }
    }

    /// Returns whether the footprint comes within `clearance` of a side. It must be clear of that side at the start.
    pub fn touches(&self, side: Side, clearance: f64) -> bool {
        if !self.bounds.grown(clearance).overlaps(Bounds::of(side)) {
            return false;
        }
        let squared_limit = (self.footprint.radius + clearance).powi(2);
        // A track is given by its two ends.
        let track_meets = |track: [DVec2; 2], side: Side| match self.turning_centre {
            Some(centre) => squared_distance_from_arc(centre, track, side) <= squared_limit,
            None => squared_distance_between(track, side) <= squared_limit,
        };
        let corner_meets_side = |&corner: &DVec2| track_meets([corner, self.motion * corner], side);
        let end_meets_footprint = |end: DVec2| {
            let track = [end, self.motion.inverse_transform_point(end)];
            self.footprint.sides().any(|own_side| track_meets(track, own_side))
        };
        let is_polygon = self.footprint.corners.len() > 1;
        self.footprint.corners.iter().any(corner_meets_side)
            || (is_polygon && side.into_iter().any(end_meets_footprint))
    }
}

/// Returns the squared distance between a side and the shorter arc that joins two points about a centre.
fn squared_distance_from_arc(centre: DVec2, arc_ends: [DVec2; 2], side: Side) -> f64 {
    let [from, to] = arc_ends.map(|end| end - centre);
    let [a, b] = side.map(|end| end - centre);
    let radius = from.length();
    let turn = from.perp_dot(to);
    let is_in_sector = |point: DVec2| {
        turn * from.perp_dot(point) >= 0.0
            && turn * point.perp_dot(to) >= 0.0
            && turn != 0.0
            && point.dot(from + to) > 0.0
    };
    // The arc's nearest point is either one of its ends, or it lies on the ray from the centre to a point of the side.
    let mut least = squared_distance_to_point([a, b], from).min(squared_distance_to_point([a, b], to));
    let mut consider = |point: DVec2| {
        if is_in_sector(point) {
            least = least.min((point.length() - radius).powi(2));
        }
    };
    consider(a);
    consider(b);
    // Between its ends, the side is nearest to the circle where it crosses it. If it does not cross, the half chord is
    // zero, and the point is the one that is nearest to the centre.
    let (direction, length) = (b - a).normalize_and_length();
    let nearest_to_centre = -a.dot(direction);
    let half_chord = (radius * radius - a.perp_dot(direction).powi(2)).max(0.0).sqrt();
    for along in [nearest_to_centre - half_chord, nearest_to_centre + half_chord] {
        if along > 0.0 && along < length {
            consider(a + along * direction);
        }
    }
    least
}

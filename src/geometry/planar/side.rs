//! Line segments in the plane, and the distances between them.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::bounds::Bounds;

/// The line segment between two points, such as a side of a polygon. The two points may be the same.
pub type Side = [DVec2; 2];

/// Returns a side in the coordinates of a frame that has the given pose.
pub fn side_in_frame(pose: DPose2, [a, b]: Side) -> Side {
    [pose.inverse_transform_point(a), pose.inverse_transform_point(b)]
}

pub fn nearest_point_on([a, b]: Side, point: DVec2) -> DVec2 {
    let fraction = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    a + fraction.clamp(0.0, 1.0) * (b - a)
}

pub fn squared_distance_to_point(side: Side, point: DVec2) -> f64 {
    point.distance_squared(nearest_point_on(side, point))
}

pub fn squared_distance_between(first: Side, second: Side) -> f64 {
    if sides_cross(first, second) {
        return 0.0;
    }
    let to_ends_of =
        |side: Side, [a, b]: Side| squared_distance_to_point(side, a).min(squared_distance_to_point(side, b));
    to_ends_of(first, second).min(to_ends_of(second, first))
}

/// Returns whether two sides cross at a point that is not an end of either.
pub fn sides_cross(first: Side, second: Side) -> bool {
    let separates = |[a, b]: Side, [c, d]: Side| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0;
    // If both sides lie on one line, the signs are only rounding noise. Their boxes then show whether they are apart.
    separates(first, second) && separates(second, first) && Bounds::of(first).overlaps(Bounds::of(second))
}

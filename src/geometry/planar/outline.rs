//! Flat shapes: discs and polygons.

use parry3d_f64::glamx::{DPose2, DVec2};
use smallvec::SmallVec;

use super::bounds::Bounds;
use super::side::{Side, side_in_frame, sides_cross, squared_distance_between, squared_distance_to_point};
use crate::failure::{Failure, Result};

/// All points within `radius` of a solid polygon, which need not be convex. A disc has one corner.
#[derive(Clone, Debug)]
pub struct Outline {
    pub corners: SmallVec<[DVec2; 4]>,
    pub radius: f64,
}

impl Outline {
    pub fn disc(centre: DVec2, radius: f64) -> Self {
        Self { corners: SmallVec::from_slice(&[centre]), radius }
    }

    pub fn polygon(corners: impl IntoIterator<Item = DVec2>) -> Self {
        Self { corners: corners.into_iter().collect(), radius: 0.0 }
    }

    /// Returns the convex hull of some points, by Andrew's monotone chain.
    pub fn hull(mut points: Vec<DVec2>) -> Self {
        // Adding zero turns −0 into 0, so that the two sort as equal.
        points.sort_by(|a, b| (a.x + 0.0).total_cmp(&(b.x + 0.0)).then(a.y.total_cmp(&b.y)));
        let lower = left_turning_chain(points.iter().copied());
        let upper = left_turning_chain(points.iter().copied().rev());
        Self::polygon(lower.into_iter().chain(upper))
    }

    /// Fails unless the polygon is simple: its sides must not cross, and they must enclose some area.
    pub fn check_simple(&self) -> Result<()> {
        let crosses_another = |side| self.sides().any(|other| sides_cross(side, other));
        if self.sides().any(crosses_another) {
            return Err(Failure::bad_input("its sides cross; list the corners in order round the outline"));
        }
        let twice_the_area = self.sides().map(|[a, b]| a.perp_dot(b)).sum::<f64>().abs();
        if twice_the_area < 1e-12 {
            return Err(Failure::bad_input("its corners enclose no area"));
        }
        Ok(())
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> {
        let next_corners = self.corners.iter().skip(1).chain(self.corners.first());
        self.corners.iter().zip(next_corners).map(|(&a, &b)| [a, b])
    }

    /// Returns the circumscribed radius: how far the shape extends from the origin.
    pub fn reach(&self) -> f64 {
        self.corners.iter().map(|corner| corner.length()).fold(0.0, f64::max) + self.radius
    }

    /// Returns the radius of the largest disc about the origin that lies inside the shape.
    pub fn inscribed_radius(&self) -> f64 {
        let squared_distances = self.sides().map(|side| squared_distance_to_point(side, DVec2::ZERO));
        let to_boundary = squared_distances.fold(f64::INFINITY, f64::min).sqrt();
        let depth_of_origin = if self.surrounds(DVec2::ZERO) { to_boundary } else { -to_boundary };
        (self.radius + depth_of_origin).max(0.0)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.corners.iter().copied()).grown(self.radius)
    }

    /// Returns whether a point is inside the polygon, by the even-odd rule. On the boundary, the answer may be either.
    pub fn surrounds(&self, point: DVec2) -> bool {
        let passes_to_the_right = |[a, b]: &Side| {
            (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.sides().filter(passes_to_the_right).count() % 2 == 1
    }

    /// Returns whether the shape comes within `clearance` of a side.
    pub fn touches(&self, side: Side, clearance: f64) -> bool {
        let squared_limit = (self.radius + clearance).powi(2);
        match self.corners[..] {
            [centre] => squared_distance_to_point(side, centre) <= squared_limit,
            _ => {
                self.sides().any(|own| squared_distance_between(own, side) <= squared_limit) || self.surrounds(side[0])
            }
        }
    }

    /// Returns whether the shape, when it is moved to a pose, comes within `clearance` of another.
    pub fn touches_outline(&self, pose: DPose2, other: &Self, clearance: f64) -> bool {
        other.surrounds(pose * self.corners[0])
            || other.sides().any(|side| self.touches(side_in_frame(pose, side), other.radius + clearance))
    }
}

/// Returns one half of the convex hull of sorted points. It leaves out the last point, which begins the other half.
fn left_turning_chain(points: impl Iterator<Item = DVec2>) -> Vec<DVec2> {
    let mut chain: Vec<DVec2> = Vec::new();
    for point in points {
        while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - a) <= 0.0) {
            chain.pop();
        }
        chain.push(point);
    }
    chain.pop();
    chain
}

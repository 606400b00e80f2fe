//! Flat shapes, and distances between their parts.

use parry3d_f64::glamx::{DPose2, DVec2};
use smallvec::SmallVec;

/// A straight line between two points, which may be one.
pub type Side = [DVec2; 2];

/// All points within `radius` of a solid polygon. A disc has one corner.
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

    /// The convex hull of some points, by Andrew's monotone chain.
    pub fn hull(mut points: Vec<DVec2>) -> Self {
        points.sort_by(|a, b| (a.x + 0.0).total_cmp(&(b.x + 0.0)).then(a.y.total_cmp(&b.y)));
        let mut corners = Vec::new();
        for _ in ["lower", "upper"] {
            let mut chain: Vec<DVec2> = Vec::new();
            for &point in &points {
                while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - a) <= 0.0) {
                    chain.pop();
                }
                chain.push(point);
            }
            chain.pop();
            corners.append(&mut chain);
            points.reverse();
        }
        Self::polygon(corners)
    }

    pub fn sides(&self) -> impl Iterator<Item = Side> {
        let next = self.corners.iter().skip(1).chain(self.corners.first());
        self.corners.iter().zip(next).map(|(&a, &b)| [a, b])
    }

    /// How far it extends from the origin.
    pub fn reach(&self) -> f64 {
        self.corners.iter().map(|corner| corner.length()).fold(0.0, f64::max) + self.radius
    }

    /// The radius of the largest disc about the origin that it holds.
    pub fn inner_radius(&self) -> f64 {
        let to_boundary = self.sides().map(|side| squared_to_point(side, DVec2::ZERO)).fold(f64::INFINITY, f64::min);
        (self.radius + to_boundary.sqrt() * if self.surrounds(DVec2::ZERO) { 1.0 } else { -1.0 }).max(0.0)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::of(self.corners.iter().copied()).grown(self.radius)
    }

    /// Whether a point is inside the polygon, by the parity of the sides to its right. Points on the boundary may
    /// go either way.
    pub fn surrounds(&self, point: DVec2) -> bool {
        let passes_right = |[a, b]: &Side| {
            (a.y > point.y) != (b.y > point.y) && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.sides().filter(passes_right).count() % 2 == 1
    }

    /// Whether it comes within `gap` of a side.
    pub fn touches(&self, side: Side, gap: f64) -> bool {
        let limit = (self.radius + gap).powi(2);
        match self.corners[..] {
            [centre] => squared_to_point(side, centre) <= limit,
            _ => self.sides().any(|own| squared_to_side(own, side) <= limit) || self.surrounds(side[0]),
        }
    }

    /// Whether, at a pose, it comes within `gap` of another.
    pub fn touches_outline(&self, pose: DPose2, other: &Self, gap: f64) -> bool {
        other.surrounds(pose * self.corners[0])
            || other.sides().any(|side| self.touches(seen_from(pose, side), other.radius + gap))
    }
}

/// A box along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub low: DVec2,
    pub high: DVec2,
}

impl Bounds {
    pub fn of(points: impl IntoIterator<Item = DVec2>) -> Self {
        let empty = Self { low: DVec2::INFINITY, high: DVec2::NEG_INFINITY };
        points.into_iter().fold(empty, |Self { low, high }, point| Self { low: low.min(point), high: high.max(point) })
    }

    pub fn grown(self, by: f64) -> Self {
        Self { low: self.low - by, high: self.high + by }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.low.cmple(other.high).all() && other.low.cmple(self.high).all()
    }

    /// The box round this one after it is moved to a pose.
    pub fn moved(self, pose: DPose2) -> Self {
        let (centre, half) = (pose * self.low.midpoint(self.high), (self.high - self.low) / 2.0);
        let (cos, sin) = (pose.rotation.cos().abs(), pose.rotation.sin().abs());
        let half = DVec2::new(cos * half.x + sin * half.y, sin * half.x + cos * half.y);
        Self { low: centre - half, high: centre + half }
    }
}

pub fn seen_from(pose: DPose2, [a, b]: Side) -> Side {
    [pose.inverse_transform_point(a), pose.inverse_transform_point(b)]
}

pub fn nearest_on([a, b]: Side, point: DVec2) -> DVec2 {
    let along = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    a + along.clamp(0.0, 1.0) * (b - a)
}

pub fn squared_to_point(side: Side, point: DVec2) -> f64 {
    point.distance_squared(nearest_on(side, point))
}

/// Whether each of two sides has the other's ends strictly on either hand.
pub fn cross(first: Side, second: Side) -> bool {
    let parts = |[a, b]: Side, [c, d]: Side| (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) < 0.0;
    // Between sides on one line the signs are rounding noise, but their boxes still tell.
    parts(first, second) && parts(second, first) && Bounds::of(first).overlaps(Bounds::of(second))
}

pub fn squared_to_side(first: Side, second: Side) -> f64 {
    if cross(first, second) {
        return 0.0;
    }
    let to_ends = |side: Side, [a, b]: Side| squared_to_point(side, a).min(squared_to_point(side, b));
    to_ends(first, second).min(to_ends(second, first))
}

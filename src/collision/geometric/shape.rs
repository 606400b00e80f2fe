//! The shapes of obstacles, bodies and cost zones, and where a straight line meets them.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::DVec2;

use crate::geometry::planar::{Bounds, Outline};

/// A disc is enclosed by a polygon with this many corners.
const DISC_CORNERS: u32 = 16;

/// A solid that has as many axes as its world.
#[derive(Clone, Debug)]
pub enum WorldShape {
    /// A box is given by its lower and its upper end along each axis.
    Box(Vec<[f64; 2]>),
    Ball {
        centre: Vec<f64>,
        radius: f64,
    },
    /// A polygon exists only in the plane. It need not be convex.
    Polygon(Outline),
}

impl WorldShape {
    /// Returns the shape's projection onto the first two axes.
    pub fn outline(&self) -> Outline {
        match self {
            Self::Box(ranges) => {
                let Bounds { low, high } = planar_bounds(ranges);
                Outline::polygon([low, low.with_x(high.x), high, low.with_y(high.y)])
            }
            Self::Ball { centre, radius } => Outline::disc(DVec2::from_slice(centre), *radius),
            Self::Polygon(outline) => outline.clone(),
        }
    }

    pub(super) fn contains(&self, point: &[f64]) -> bool {
        match self {
            Self::Box(ranges) => box_contains(ranges, point),
            Self::Ball { centre, radius } => clip_to_ball(centre, *radius, point, point).is_some(),
            Self::Polygon(outline) => outline.surrounds(DVec2::from_slice(point)),
        }
    }

    /// Adds each fraction of a line at which the line enters or leaves the shape. It may add other fractions too.
    pub(super) fn add_crossings(&self, from: &[f64], to: &[f64], fractions: &mut impl Extend<f64>) {
        match self {
            Self::Box(ranges) => fractions.extend(clip_to_box(ranges, 0.0, from, to).into_iter().flatten()),
            Self::Ball { centre, radius } => {
                fractions.extend(clip_to_ball(centre, *radius, from, to).into_iter().flatten());
            }
            Self::Polygon(outline) => {
                let [from, to] = [from, to].map(DVec2::from_slice);
                let crossings = outline.sides().map(|[a, b]| (a - from).perp_dot(b - a) / (to - from).perp_dot(b - a));
                fractions.extend(crossings.filter(|fraction| (0.0..1.0).contains(fraction)));
            }
        }
    }
}

/// Returns points whose convex hull holds everything that is within `radius` of some outlines.
pub fn enclosing_points(outlines: impl Iterator<Item = Outline>, radius: f64) -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for outline in outlines {
        // Each corner is replaced by a regular polygon that encloses the disc about it.
        let circumradius = (outline.radius + radius) / (PI / f64::from(DISC_CORNERS)).cos();
        let directions = if circumradius > 0.0 { DISC_CORNERS } else { 1 };
        for direction in 0..directions {
            let offset = circumradius * DVec2::from_angle(TAU * f64::from(direction) / f64::from(DISC_CORNERS));
            points.extend(outline.corners.iter().map(|&corner| (corner + offset).to_array()));
        }
    }
    points
}

/// Returns the first two axes of a box.
pub(super) fn planar_bounds(ranges: &[[f64; 2]]) -> Bounds {
    let [low, high] = [0, 1].map(|end| DVec2::new(ranges[0][end], ranges[1][end]));
    Bounds { low, high }
}

pub(super) fn box_contains(ranges: &[[f64; 2]], point: &[f64]) -> bool {
    ranges.iter().zip(point).all(|([lower, upper], value)| lower <= value && value <= upper)
}

/// Returns the fractions of a line between which it is inside a box that is grown by `margin`. This is the slab method.
#[inline]
pub(super) fn clip_to_box(ranges: &[[f64; 2]], margin: f64, from: &[f64], to: &[f64]) -> Option<[f64; 2]> {
    let mut enters = 0.0_f64;
    let mut leaves = 1.0_f64;
    for ([lower, upper], (from, to)) in ranges.iter().zip(from.iter().zip(to)) {
        let to_lower = lower - margin - from;
        let to_upper = upper + margin - from;
        let step = to - from;
        if to_lower > step.max(0.0) || to_upper < step.min(0.0) {
            return None;
        }
        if step != 0.0 {
            let at_lower = to_lower / step;
            let at_upper = to_upper / step;
            enters = enters.max(at_lower.min(at_upper));
            leaves = leaves.min(at_lower.max(at_upper));
        }
    }
    (enters <= leaves).then_some([enters, leaves])
}

/// Returns the fractions of a line between which it is inside a ball.
pub(super) fn clip_to_ball(centre: &[f64], radius: f64, from: &[f64], to: &[f64]) -> Option<[f64; 2]> {
    // For each axis, this gives the offset from the line's start to the centre, and the line's step.
    let axes = || centre.iter().zip(from.iter().zip(to)).map(|(centre, (from, to))| (centre - from, to - from));
    let squared_length = axes().map(|(_, step)| step * step).sum::<f64>().max(f64::MIN_POSITIVE);
    let nearest_fraction = axes().map(|(offset, step)| offset * step).sum::<f64>() / squared_length;
    let squared_miss = axes().map(|(offset, step)| (offset - nearest_fraction * step).powi(2)).sum::<f64>();
    let squared_half_chord = radius * radius - squared_miss;
    let half_chord_fraction = (squared_half_chord >= 0.0).then(|| (squared_half_chord / squared_length).sqrt())?;
    let enters = (nearest_fraction - half_chord_fraction).max(0.0);
    let leaves = (nearest_fraction + half_chord_fraction).min(1.0);
    (enters <= leaves).then_some([enters, leaves])
}

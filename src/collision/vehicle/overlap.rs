//! How deep a footprint overlaps obstacles, and the proof that a short motion does not deepen that overlap.
//!
//! The penetration depth of an obstacle is how far the footprint must be eroded to be clear of it. So a motion keeps
//! within a depth if the footprint, eroded by that depth, sweeps along it without contact. That is the same closed form
//! as for any other motion.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::collision_map::CollisionMap;
use super::margin::CONTACT_DISTANCE;
use super::sweep::Sweep;
use crate::geometry::planar::{Bounds, Outline, Side, nearest_point_on, side_in_frame, squared_distance_to_point};
use crate::space::dubins::Segment;

/// Depths are measured to within this many metres, and a sweep keeps the same distance to allow for rounding.
const PRECISION: f64 = 1e-7;

/// An overlap with an obstacle is slight up to this depth in metres, and up to half of the footprint's inradius.
const MAX_SLIGHT_DEPTH: f64 = 0.1;

/// The deepest point of an overlap may slide to a side that is within this many metres, and within a third of the
/// footprint's inradius. That spans the steps of a slanted wall in cells of 5 cm.
const MAX_SLIDING_GAP: f64 = 0.075;

/// Points that are this many metres short of the deepest count as deepest too, as along a flank that lies flush.
const FLUSH_TOLERANCE: f64 = 1e-3;

/// A side of an obstacle or of the map's edge, in the vehicle's frame.
#[derive(Clone, Copy)]
struct ObstacleSide {
    side: Side,
    /// The obstacle extends this far round the side.
    radius: f64,
    is_of_object: bool,
}

/// A side that the footprint touches.
struct Penetration {
    obstacle: ObstacleSide,
    depth: f64,
    deepest_points: Vec<DVec2>,
}

/// Tests a footprint that may overlap the obstacles of a collision map.
pub struct OverlapChecker<'a> {
    map: &'a CollisionMap,
    footprint: Outline,
    /// The footprint can be eroded by less than this. It is zero if the footprint is not convex.
    inradius: f64,
}

impl<'a> OverlapChecker<'a> {
    pub fn new(map: &'a CollisionMap, footprint: Outline) -> Self {
        if footprint.corners.len() == 1 {
            return Self { map, inradius: footprint.radius, footprint };
        }
        let hull = Outline::hull(footprint.corners.to_vec());
        if area(&hull) > area(&footprint) * (1.0 + 1e-9) {
            return Self { map, footprint, inradius: 0.0 };
        }
        let centre = hull.corners.iter().sum::<DVec2>() / hull.corners.len() as f64;
        let centred = Outline::polygon(hull.corners.iter().map(|&corner| corner - centre));
        Self { map, footprint: hull, inradius: centred.inscribed_radius() }
    }

    /// Returns the greatest depth at which an overlap with an obstacle is slight.
    pub fn slight_depth(&self) -> f64 {
        MAX_SLIGHT_DEPTH.min(self.inradius / 2.0)
    }

    /// Returns whether the overlap at a pose is slight. Nothing is known to stand at the map's edge, so the footprint
    /// may overhang that almost to its middle.
    pub fn is_slight(&self, pose: DPose2) -> bool {
        let eroded = self.eroded(self.slight_depth());
        let touched_cell = self.map.walls.as_ref().and_then(|walls| walls.describe_touched_cell(&eroded, pose, 0.0));
        touched_cell.is_none()
            && self.map.object_touched(&eroded, pose, 0.0).is_none()
            && self.map.shape_is_clear(&self.eroded(self.max_depth()), pose, PRECISION)
    }

    pub fn is_clear(&self, pose: DPose2) -> bool {
        self.map.shape_is_clear(&self.footprint, pose, CONTACT_DISTANCE)
    }

    /// Returns whether a short step deepens no overlap and begins no new one. The overlap at `pose` must be slight.
    pub fn allows(&self, pose: DPose2, step: Segment) -> bool {
        let whole_sweep = Sweep::new(&self.footprint, step);
        let nearby = self.sides_near(pose, whole_sweep.bounds.grown(CONTACT_DISTANCE));
        let is_touched = |it: &ObstacleSide| self.footprint.touches(it.side, it.radius + CONTACT_DISTANCE);
        let (touched, untouched): (Vec<_>, Vec<_>) = nearby.into_iter().partition(is_touched);
        let Some(penetrations) = touched.into_iter().map(|it| self.penetration(it)).collect::<Option<Vec<_>>>() else {
            return false;
        };
        let keeps_within = |obstacle: &ObstacleSide, depth: f64| {
            !Sweep::new(&self.eroded(depth), step).touches(obstacle.side, obstacle.radius + PRECISION)
        };
        let is_not_deepened = |Penetration { obstacle, depth, .. }: &Penetration| {
            keeps_within(obstacle, self.depth_beside(obstacle, &penetrations).unwrap_or(0.0).max(*depth))
        };
        let is_not_newly_touched = |obstacle: &ObstacleSide| {
            !whole_sweep.touches(obstacle.side, obstacle.radius + CONTACT_DISTANCE)
                || self.depth_beside(obstacle, &penetrations).is_some_and(|depth| keeps_within(obstacle, depth))
        };
        penetrations.iter().all(is_not_deepened) && untouched.iter().all(is_not_newly_touched)
    }

    /// Returns the greatest depth among the penetrations that may slide over to a side. A wall is made of many short
    /// sides, and a car cannot leave it without driving along it.
    fn depth_beside(&self, obstacle: &ObstacleSide, penetrations: &[Penetration]) -> Option<f64> {
        let gap = MAX_SLIDING_GAP.min(self.inradius / 3.0);
        let is_near = |&point: &DVec2| squared_distance_to_point(obstacle.side, point) < gap * gap;
        let may_slide = |it: &&Penetration| {
            it.obstacle.is_of_object == obstacle.is_of_object
                && (it.deepest_points.iter().any(is_near) || continues(it.obstacle.side, obstacle.side))
        };
        penetrations.iter().filter(may_slide).map(|it| it.depth).reduce(f64::max)
    }

    /// Finds the depth by bisection, and never gives too little. Returns `None` if the footprint cannot be eroded so far.
    fn penetration(&self, obstacle: ObstacleSide) -> Option<Penetration> {
        let ObstacleSide { side, radius, .. } = obstacle;
        let is_deeper_than = |depth: f64| self.eroded(depth).touches(side, radius + 2.0 * PRECISION);
        let mut too_little = 0.0;
        let mut depth = self.max_depth();
        if is_deeper_than(depth) {
            return None;
        }
        while depth - too_little > PRECISION {
            let middle = f64::midpoint(too_little, depth);
            if is_deeper_than(middle) {
                too_little = middle;
            } else {
                depth = middle;
            }
        }
        let eroded = self.eroded(depth);
        let candidates = eroded.corners.iter().map(|&corner| nearest_point_on(side, corner)).chain(side);
        let deepest_points = candidates.filter(|&point| eroded.touches([point; 2], radius + FLUSH_TOLERANCE)).collect();
        Some(Penetration { obstacle, depth, deepest_points })
    }

    /// Lists the sides that may lie in a box, which is given in the frame of a pose.
    fn sides_near(&self, pose: DPose2, bounds: Bounds) -> Vec<ObstacleSide> {
        let mut sides = Vec::new();
        if let Some(walls) = &self.map.walls {
            walls.any_near(pose, bounds, |side| {
                sides.push(ObstacleSide { side, radius: 0.0, is_of_object: false });
                false
            });
        }
        for (outline, _) in self.map.objects.near(bounds.moved(pose)) {
            let in_frame = outline.sides().map(|side| side_in_frame(pose, side));
            sides.extend(in_frame.map(|side| ObstacleSide { side, radius: outline.radius, is_of_object: true }));
        }
        sides
    }

    fn max_depth(&self) -> f64 {
        0.99 * self.inradius
    }

    /// Returns the points that lie at least `depth` inside the footprint. That must not exceed `max_depth`.
    fn eroded(&self, depth: f64) -> Outline {
        if self.footprint.corners.len() == 1 || depth == 0.0 {
            return Outline { radius: self.footprint.radius - depth, ..self.footprint.clone() };
        }
        // The hull's corners run anticlockwise, so the inside is to the left of each side.
        self.footprint.sides().fold(self.footprint.clone(), |polygon, [from, to]| {
            let inwards = (to - from).perp().normalize();
            clipped(&polygon, |point| (point - from).dot(inwards) - depth)
        })
    }
}

/// Returns whether a side runs on from another in the same line, as a wall does from one tile of the map to the next.
fn continues([from, to]: Side, next: Side) -> bool {
    let is_in_line = |direction: DVec2| next.iter().all(|&end| direction.perp_dot(end - from).abs() < PRECISION);
    next.iter().any(|&end| squared_distance_to_point([from, to], end) < PRECISION * PRECISION)
        && (to - from).try_normalize().is_some_and(is_in_line)
}

/// Returns the part of a convex polygon in which a linear function is not negative.
fn clipped(polygon: &Outline, height: impl Fn(DVec2) -> f64) -> Outline {
    Outline::polygon(polygon.sides().flat_map(|[from, to]| {
        let [at_from, at_to] = [from, to].map(&height);
        let crossing = (at_from * at_to < 0.0).then(|| from.lerp(to, at_from / (at_from - at_to)));
        (at_from >= 0.0).then_some(from).into_iter().chain(crossing)
    }))
}

fn area(polygon: &Outline) -> f64 {
    polygon.sides().map(|[from, to]| from.perp_dot(to)).sum::<f64>().abs() / 2.0
}

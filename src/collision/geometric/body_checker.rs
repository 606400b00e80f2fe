//! The checker for rigid bodies, which works by conservative advancement (Mirtich, 1996).
//!
//! Two convex pieces lie on either side of a plane, with a gap between them. Neither can approach that plane faster
//! than its linear and angular velocity allow, so they stay apart for a known time. The proof advances by that time,
//! and then finds a new plane. An edge takes one unit of time.

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::glamx::{DQuat, DVec3};
use smallvec::SmallVec;

use super::convex_piece::ConvexPiece;
use super::shape::WorldShape;
use super::world_bounds::{CONTACT_DISTANCE, WorldBounds};
use crate::collision::Validity;
use crate::geometry::planar::Outline;
use crate::space::{Flight, RigidBodies};

/// A pair that grazes for more steps than this counts as colliding.
const MAX_STEPS: usize = 2000;

/// Returns how far a body extends from its origin.
pub fn body_reach(body: &[WorldShape]) -> f64 {
    body.iter().flat_map(ConvexPiece::all_of).map(|piece| piece.moment_arm() + piece.radius).fold(0.0, f64::max)
}

/// The shapes of one body in its own frame, or those of all the obstacles.
struct CompoundShape {
    pieces: Vec<BoundedPiece>,
    /// The pieces of a polygon are only its sides, so another shape could lie wholly inside it without touching them.
    polygons: Vec<Outline>,
    /// One point of each shape, which shows whether that shape is inside a polygon.
    sample_points: Vec<DVec3>,
    reach: f64,
}

/// A piece, with the bounds that are computed for it in advance.
struct BoundedPiece {
    shape: ConvexPiece,
    moment_arm: f64,
    bounds: Aabb,
}

impl CompoundShape {
    fn new(shapes: &[WorldShape]) -> Self {
        let pieces_by_shape: Vec<_> = shapes.iter().map(ConvexPiece::all_of).collect();
        let bounded = |&shape: &ConvexPiece| BoundedPiece {
            shape,
            moment_arm: shape.moment_arm(),
            bounds: Aabb::from_half_extents(shape.centre, shape.aligned_half_extents()),
        };
        let polygons = shapes.iter().filter(|shape| matches!(shape, WorldShape::Polygon(_)));
        Self {
            pieces: pieces_by_shape.iter().flatten().map(bounded).collect(),
            polygons: polygons.map(WorldShape::outline).collect(),
            sample_points: pieces_by_shape.iter().map(|pieces| pieces[0].centre).collect(),
            reach: body_reach(shapes),
        }
    }
}

/// A compound shape and its motion along one edge.
struct MovingCompound<'a> {
    compound: &'a CompoundShape,
    motion: Flight,
    start_position: DVec3,
    start_rotation: DQuat,
}

impl<'a> MovingCompound<'a> {
    fn new(compound: &'a CompoundShape, motion: Flight) -> Self {
        let (start_position, start_rotation) = motion.at(0.0);
        Self { compound, motion, start_position, start_rotation }
    }

    fn at_rest(compound: &'a CompoundShape) -> Self {
        Self { compound, motion: Flight::default(), start_position: DVec3::ZERO, start_rotation: DQuat::IDENTITY }
    }

    fn piece_at(&self, piece: &BoundedPiece, time: f64) -> ConvexPiece {
        let is_at_start = time == 0.0 || (self.motion.velocity == DVec3::ZERO && self.motion.spin == DVec3::ZERO);
        piece.shape.placed(if is_at_start { (self.start_position, self.start_rotation) } else { self.motion.at(time) })
    }

    /// Returns a box that holds the swept volume of a piece.
    fn swept_bounds(&self, piece: &BoundedPiece) -> Aabb {
        let at_start = self.piece_at(piece, 0.0);
        // The rotation moves a point by a chord, which is no longer than its arc, nor than the circle's diameter.
        let chord = self.motion.spin.length().min(2.0) * piece.moment_arm;
        let half_extents = at_start.aligned_half_extents() + chord + CONTACT_DISTANCE;
        let end = at_start.centre + self.motion.velocity;
        Aabb::new(at_start.centre.min(end) - half_extents, at_start.centre.max(end) + half_extents)
    }

    /// Returns an upper bound on the speed of any point of a piece along a unit vector.
    fn max_speed_along(&self, piece: &BoundedPiece, direction: DVec3) -> f64 {
        self.motion.velocity.dot(direction) + self.motion.spin.cross(direction).length() * piece.moment_arm
    }

    /// Returns whether one of its polygons surrounds a shape of another compound at the start.
    fn surrounds(&self, other: &Self) -> bool {
        let CompoundShape { polygons, reach, .. } = self.compound;
        if polygons.is_empty() {
            return false;
        }
        // The other compound's points are given in its own frame, so this one's origin is taken into that frame.
        let origin = other.start_rotation.conjugate() * (self.start_position - other.start_position);
        let is_in_reach = |point: &&DVec3| point.distance_squared(origin) <= reach * reach;
        let in_own_frame = |&point: &DVec3| self.start_rotation.conjugate() * (other.start_rotation * (point - origin));
        let mut points = other.compound.sample_points.iter().filter(is_in_reach).map(in_own_frame);
        points.any(|point| polygons.iter().any(|polygon| polygon.surrounds(point.truncate())))
    }
}

pub struct BodyChecker {
    space: RigidBodies,
    world_bounds: WorldBounds,
    bodies: Vec<CompoundShape>,
    obstacles: CompoundShape,
}

impl BodyChecker {
    pub fn new(
        space: RigidBodies,
        world_bounds: WorldBounds,
        bodies: &[Vec<WorldShape>],
        obstacles: &[WorldShape],
    ) -> Self {
        let bodies = bodies.iter().map(|shapes| CompoundShape::new(shapes)).collect();
        Self { space, world_bounds, bodies, obstacles: CompoundShape::new(obstacles) }
    }

    fn bodies_along(&self, from: &[f64], to: &[f64]) -> SmallVec<[MovingCompound<'_>; 2]> {
        let bodies = self.bodies.iter().enumerate();
        bodies.map(|(index, body)| MovingCompound::new(body, self.space.flight(index, from, to))).collect()
    }

    /// Returns whether each body starts within the bounds and has a rotation. A quaternion of length zero gives none.
    fn have_valid_starts(&self, bodies: &[MovingCompound]) -> bool {
        bodies
            .iter()
            .all(|body| self.world_bounds.contains(body.start_position.as_ref()) && body.start_rotation.is_finite())
    }

    /// Returns whether no piece of a body ever touches a piece of an obstacle or of another body.
    fn all_pieces_stay_apart(&self, bodies: &[MovingCompound]) -> bool {
        let obstacles = MovingCompound::at_rest(&self.obstacles);
        for (index, body) in bodies.iter().enumerate() {
            for piece in &body.compound.pieces {
                let swept_bounds = body.swept_bounds(piece);
                let avoids = |other: &MovingCompound, other_piece: &BoundedPiece, other_bounds: Aabb| {
                    !other_bounds.intersects(&swept_bounds) || self.pieces_stay_apart(body, piece, other, other_piece)
                };
                let avoids_obstacle = |obstacle: &BoundedPiece| avoids(&obstacles, obstacle, obstacle.bounds);
                let avoids_body = |other: &MovingCompound| {
                    other.compound.pieces.iter().all(|theirs| avoids(other, theirs, other.swept_bounds(theirs)))
                };
                if !self.obstacles.pieces.iter().all(avoids_obstacle) || !bodies[..index].iter().all(avoids_body) {
                    return false;
                }
            }
        }
        true
    }

    /// Advances two pieces to the end of the edge, and returns whether they are proven apart all the way.
    ///
    /// Each step begins with a gap of more than `CONTACT_DISTANCE`, and leaves at least half of that distance.
    fn pieces_stay_apart(
        &self,
        first: &MovingCompound,
        first_piece: &BoundedPiece,
        second: &MovingCompound,
        second_piece: &BoundedPiece,
    ) -> bool {
        let is_planar = self.world_bounds.is_planar();
        let mut time = 0.0;
        for _ in 0..MAX_STEPS {
            let mut safe_step = 0.0_f64;
            let separates_until_the_end = |normal: DVec3, gap: f64| {
                if gap > CONTACT_DISTANCE {
                    let closing_speed =
                        first.max_speed_along(first_piece, normal) + second.max_speed_along(second_piece, -normal);
                    safe_step = safe_step.max((gap - CONTACT_DISTANCE / 2.0) / closing_speed.max(f64::MIN_POSITIVE));
                }
                time + safe_step >= 1.0
            };
            let first_now = first.piece_at(first_piece, time);
            let second_now = second.piece_at(second_piece, time);
            if first_now.any_separating_plane(&second_now, is_planar, separates_until_the_end) {
                return true;
            }
            if safe_step == 0.0 {
                return false;
            }
            time += safe_step;
        }
        false
    }
}

impl Validity for BodyChecker {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        let bodies = self.bodies_along(state, state);
        let obstacles = MovingCompound::at_rest(&self.obstacles);
        let is_nested = |(index, body): (usize, &MovingCompound)| {
            bodies[..index].iter().chain([&obstacles]).any(|other| other.surrounds(body) || body.surrounds(other))
        };
        self.have_valid_starts(&bodies)
            && self.all_pieces_stay_apart(&bodies)
            && !bodies.iter().enumerate().any(is_nested)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        // Most blocked edges end in an obstacle, which is quick to see. This also tests for shapes inside polygons. One
        // end is enough for that, because no shape enters or leaves a polygon without touching a side.
        if !self.state_is_free(to) {
            return false;
        }
        let bodies = self.bodies_along(from, to);
        self.have_valid_starts(&bodies) && self.all_pieces_stay_apart(&bodies)
    }
}

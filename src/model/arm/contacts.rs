//! Which links touch in every posture, for a robot that has no SRDF to say so.
//!
//! Collision shapes are coarse, so links that are not neighbours often overlap for good, such as those on either
//! side of a short wrist link. Such a robot could never move unless they were excused.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_PI_2, PI};

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::math::{Pose, Rotation, Vector};
use parry3d_f64::query::{self, Ray, RayCast};
use parry3d_f64::shape::{SharedShape, Triangle};
use rand::{RngExt, SeedableRng};

use super::{Joint, Robot, Semantics};
use crate::geometry::{Mesh, PlacedShape, Shape};
use crate::space::Rng;

/// A pair is excused only if it touches in every one of these. MoveIt's Setup Assistant is content with 95%.
const POSTURES: usize = 500;

/// Shapes that were drawn to meet, and lie this many metres apart after rounding, leave no room for a proof.
const TOUCHING: f64 = 5e-5;

impl Robot {
    /// Lets the pairs of links that always touch do so, and says which they are.
    pub fn excuse_constant_contacts(&mut self, warnings: &mut Vec<String>) {
        let pairs = self.constant_contacts(|a, b| !self.may_touch(a, b));
        if pairs.is_empty() {
            return;
        }
        let links = 0..self.links.len();
        let mut touching: Vec<Vec<_>> =
            links.clone().map(|a| links.clone().map(|b| self.may_touch(a, b)).collect()).collect();
        pairs.iter().for_each(|&[a, b]| (touching[a][b], touching[b][a]) = (true, true));
        self.semantics = Some(Semantics { touching, ..Semantics::default() });
        let names: Vec<_> = pairs.iter().map(|pair| pair.map(|link| &self.links[link].name)).collect();
        warnings.push(format!(
            "there is no SRDF, so these pairs of links, which touch in each of {POSTURES} postures, are not checked \
             against each other: {names:?}"
        ));
    }

    /// The pairs of links that touch in every posture tried, `among` those that a test picks.
    pub fn constant_contacts(&self, among: impl Fn(usize, usize) -> bool) -> Vec<[usize; 2]> {
        let bodies: Vec<Vec<_>> = self.links.iter().map(|link| link.shapes.iter().map(Part::new).collect()).collect();
        let solid: Vec<_> = (0..bodies.len()).filter(|&link| !bodies[link].is_empty()).collect();
        let pairs = solid.iter().flat_map(|&a| solid.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
        let mut pairs: Vec<_> = pairs.filter(|&[a, b]| among(a, b)).collect();
        // Boxes rule out nearly all pairs, and spare most meshes their preparation.
        for test in [Part::may_meet, Part::meets] {
            let mut rng = Rng::seed_from_u64(0);
            for posture in 0..POSTURES {
                if pairs.is_empty() {
                    break;
                }
                let poses =
                    self.link_poses(&if posture == 0 { self.default_positions() } else { self.posture(&mut rng) });
                pairs.retain(|&[a, b]| {
                    let between = poses[a].inverse() * poses[b];
                    bodies[a].iter().any(|first| bodies[b].iter().any(|second| test(first, between, second)))
                });
            }
        }
        pairs
    }

    /// Links part most often where a joint is at a limit, so a share of the draws lands there.
    fn posture(&self, rng: &mut Rng) -> Vec<f64> {
        let draw = |Joint { limits, .. }: &Joint| {
            let (lower, upper) = if limits.lower.is_finite() { (limits.lower, limits.upper) } else { (-PI, PI) };
            lower + (upper - lower) * rng.random_range(-0.1..1.1_f64).clamp(0.0, 1.0)
        };
        self.joints.iter().map(draw).collect()
    }
}

/// One shape of a link.
struct Part<'a> {
    placed: &'a PlacedShape,
    /// In the shape's own frame.
    bounds: Aabb,
    exact: OnceCell<Option<(SharedShape, Pose)>>,
}

impl<'a> Part<'a> {
    fn new(placed: &'a PlacedShape) -> Self {
        let bounds = match &placed.shape {
            Shape::Mesh(mesh) => Aabb::from_points(mesh.vertices.iter().copied()),
            primitive => for_parry(primitive).map_or(Aabb::new_invalid(), |(shape, turn)| shape.compute_aabb(&turn)),
        };
        Self { placed, bounds: bounds.loosened(TOUCHING), exact: OnceCell::new() }
    }

    /// The other part's pose in this one's frame, where `between` is that of its link in this one's link.
    fn pose_of(&self, between: Pose, other: &Self) -> Pose {
        self.placed.pose.inverse() * between * other.placed.pose
    }

    fn may_meet(&self, between: Pose, other: &Self) -> bool {
        let pose = self.pose_of(between, other);
        self.bounds.intersects(&other.bounds.transform_by(&pose))
            && other.bounds.intersects(&self.bounds.transform_by(&pose.inverse()))
    }

    fn meets(&self, between: Pose, other: &Self) -> bool {
        if !self.may_meet(between, other) {
            return false;
        }
        let exact = [self, other].map(|part| part.exact.get_or_init(|| for_parry(&part.placed.shape)));
        let [Some((first, first_turn)), Some((second, second_turn))] = exact else { return false };
        let pose = self.pose_of(between, other);
        let (first, second, second_pose) = (&*first.0, &*second.0, pose * *second_turn);
        query::intersection_test(first_turn, first, &second_pose, second).is_ok_and(|it| it.intersecting)
            || self.holds(pose * other.inner_point())
            || other.holds(pose.inverse() * self.inner_point())
            || query::distance(first_turn, first, &second_pose, second).is_ok_and(|gap| gap.distance <= TOUCHING)
    }

    fn inner_point(&self) -> Vector {
        if let Shape::Mesh(mesh) = &self.placed.shape { mesh.vertices[0] } else { Vector::ZERO }
    }

    /// To parry a mesh is hollow, so a shape that lies wholly within one would not meet it.
    fn holds(&self, point: Vector) -> bool {
        matches!(&self.placed.shape, Shape::Mesh(mesh) if self.bounds.contains_local_point(point) && encloses(mesh, point))
    }
}

/// Whether rays to both sides each cross the surface an odd number of times.
fn encloses(mesh: &Mesh, point: Vector) -> bool {
    const SKEW: Vector = Vector::new(0.8713, 0.3907, 0.2971);
    [SKEW, -SKEW].into_iter().all(|direction| {
        let faces = mesh.triangles.iter().map(|face| Triangle::from(face.map(|corner| mesh.vertices[corner as usize])));
        faces.filter(|face| face.intersects_local_ray(&Ray::new(point, direction), f64::MAX)).count() % 2 == 1
    })
}

/// A link's shape, and the turn that makes up for parry's cylinders lying along Y.
pub(super) fn for_parry(shape: &Shape) -> Option<(SharedShape, Pose)> {
    Some(match *shape {
        Shape::Box { half_extents: half } => (SharedShape::cuboid(half.x, half.y, half.z), Pose::IDENTITY),
        Shape::Sphere { radius } => (SharedShape::ball(radius), Pose::IDENTITY),
        Shape::Cylinder { half_height, radius } => {
            (SharedShape::cylinder(half_height, radius), Pose::from_rotation(Rotation::from_rotation_x(FRAC_PI_2)))
        }
        Shape::Mesh(ref mesh) => {
            (SharedShape::trimesh(mesh.vertices.clone(), mesh.triangles.clone()).ok()?, Pose::IDENTITY)
        }
        Shape::Cone { .. } | Shape::Plane | Shape::Voxels(_) => return None,
    })
}

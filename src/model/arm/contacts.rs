//! Finds the links that touch in every configuration, for a robot that has no SRDF to list them.
//!
//! Collision shapes are coarse, so links that are not adjacent often overlap permanently, such as those on either
//! side of a short wrist link. Such a robot could never move unless those contacts were allowed.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_PI_2, PI};

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::math::{Pose, Rotation, Vector};
use parry3d_f64::query::{self, Ray, RayCast};
use parry3d_f64::shape::{SharedShape, Triangle};
use rand::{RngExt, SeedableRng};

use super::{Joint, Robot, Semantics};
use crate::geometry::{Geometry, Mesh, PlacedShape};
use crate::space::Rng;

/// A pair is allowed only if it touches in this many configurations in a row. MoveIt's Setup Assistant asks for 95%.
const CONFIGURATIONS: usize = 500;

/// Shapes this many metres apart count as touching. They were drawn to meet, and leave no clearance for a proof.
const TOUCHING: f64 = 5e-5;

impl Robot {
    /// Allows contact between the pairs of links that always touch, and names them in a warning.
    pub fn excuse_constant_contacts(&mut self, warnings: &mut Vec<String>) {
        let pairs = self.constant_contacts(|a, b| !self.may_touch(a, b));
        if pairs.is_empty() {
            return;
        }
        let links = 0..self.links.len();
        let mut touching: Vec<Vec<_>> =
            links.clone().map(|a| links.clone().map(|b| self.may_touch(a, b)).collect()).collect();
        for &[a, b] in &pairs {
            touching[a][b] = true;
            touching[b][a] = true;
        }
        self.semantics = Some(Semantics { touching, ..Semantics::default() });
        let names: Vec<_> = pairs.iter().map(|pair| pair.map(|link| &self.links[link].name)).collect();
        warnings.push(format!(
            "there is no SRDF, so these pairs of links, which touch in each of {CONFIGURATIONS} postures, are not checked \
             against each other: {names:?}"
        ));
    }

    /// Returns the pairs of links that touch in every configuration tried. Only pairs that `among` accepts are tested.
    pub fn constant_contacts(&self, among: impl Fn(usize, usize) -> bool) -> Vec<[usize; 2]> {
        let bodies: Vec<Vec<_>> =
            self.links.iter().map(|link| link.shapes.iter().map(ContactShape::new).collect()).collect();
        let solid: Vec<_> = (0..bodies.len()).filter(|&link| !bodies[link].is_empty()).collect();
        let pairs = solid.iter().flat_map(|&a| solid.iter().filter(move |&&b| a < b).map(move |&b| [a, b]));
        let mut pairs: Vec<_> = pairs.filter(|&[a, b]| among(a, b)).collect();
        // The broad phase on bounding boxes rules out nearly all pairs, so most meshes need no preparation.
        for test in [ContactShape::may_meet, ContactShape::meets] {
            let mut rng = Rng::seed_from_u64(0);
            for attempt in 0..CONFIGURATIONS {
                if pairs.is_empty() {
                    break;
                }
                let positions = if attempt == 0 { self.default_positions() } else { self.random_positions(&mut rng) };
                let poses = self.link_poses(&positions);
                pairs.retain(|&[a, b]| {
                    let between = poses[a].inverse() * poses[b];
                    bodies[a].iter().any(|first| bodies[b].iter().any(|second| test(first, between, second)))
                });
            }
        }
        pairs
    }

    /// Draws joint positions. Links separate most often where a joint is at a limit, so a share of the draws lands there.
    fn random_positions(&self, rng: &mut Rng) -> Vec<f64> {
        let draw = |Joint { limits, .. }: &Joint| {
            let (lower, upper) = if limits.lower.is_finite() { (limits.lower, limits.upper) } else { (-PI, PI) };
            lower + (upper - lower) * rng.random_range(-0.1..1.1_f64).clamp(0.0, 1.0)
        };
        self.joints.iter().map(draw).collect()
    }
}

/// One shape of a link.
struct ContactShape<'a> {
    placed: &'a PlacedShape,
    /// The bounding box, in the shape's own frame.
    bounds: Aabb,
    /// The result of `for_parry`, which is computed when the narrow phase first needs it.
    exact: OnceCell<Option<(SharedShape, Pose)>>,
}

impl<'a> ContactShape<'a> {
    fn new(placed: &'a PlacedShape) -> Self {
        let bounds = match &placed.shape {
            Geometry::Mesh(mesh) => Aabb::from_points(mesh.vertices.iter().copied()),
            primitive => for_parry(primitive).map_or(Aabb::new_invalid(), |(shape, turn)| shape.compute_aabb(&turn)),
        };
        Self { placed, bounds: bounds.loosened(TOUCHING), exact: OnceCell::new() }
    }

    /// Returns the other shape's pose in this one's frame. `between` is the pose of its link in this shape's link.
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
        let first = &*first.0;
        let second = &*second.0;
        let second_pose = pose * *second_turn;
        query::intersection_test(first_turn, first, &second_pose, second).is_ok_and(|it| it.intersecting)
            || self.holds(pose * other.inner_point())
            || other.holds(pose.inverse() * self.inner_point())
            || query::distance(first_turn, first, &second_pose, second).is_ok_and(|gap| gap.distance <= TOUCHING)
    }

    fn inner_point(&self) -> Vector {
        if let Geometry::Mesh(mesh) = &self.placed.shape { mesh.vertices[0] } else { Vector::ZERO }
    }

    /// Whether a point lies inside this mesh. parry takes a mesh as hollow, and so misses a shape wholly within it.
    fn holds(&self, point: Vector) -> bool {
        matches!(&self.placed.shape, Geometry::Mesh(mesh) if self.bounds.contains_local_point(point) && encloses(mesh, point))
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

/// Converts a link's shape for parry. It also returns a rotation, because parry's cylinders lie along Y.
pub(super) fn for_parry(shape: &Geometry) -> Option<(SharedShape, Pose)> {
    Some(match *shape {
        Geometry::Box { half_extents: half } => (SharedShape::cuboid(half.x, half.y, half.z), Pose::IDENTITY),
        Geometry::Sphere { radius } => (SharedShape::ball(radius), Pose::IDENTITY),
        Geometry::Cylinder { half_height, radius } => {
            (SharedShape::cylinder(half_height, radius), Pose::from_rotation(Rotation::from_rotation_x(FRAC_PI_2)))
        }
        Geometry::Mesh(ref mesh) => {
            (SharedShape::trimesh(mesh.vertices.clone(), mesh.triangles.clone()).ok()?, Pose::IDENTITY)
        }
        Geometry::Cone { .. } | Geometry::Plane | Geometry::Voxels(_) => return None,
    })
}

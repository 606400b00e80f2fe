//! Random robots and scenes, and an oracle for clearance. The oracle uses parry's own queries, and none of ours.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};
use parry3d_f64::query::{distance, intersection_test};
use parry3d_f64::shape::{Cuboid, SharedShape};
use rand::RngExt;

pub use super::narrow_phase::find_separating_axis;
use super::{ArmChecker, ArmModel};
use crate::geometry::{Geometry, Mesh, PlacedShape, VoxelBox, Voxels};
use crate::model::arm::{Joint, JointKind, Limits, Link, Mimic, Robot};
use crate::scene::{Object, PlanningScene};
use crate::space::{Axis, Euclidean, Rng, Space, State};

/// A robot in a scene. All of its driven joints are planned.
pub struct Case {
    pub model: ArmModel,
    pub scene: PlanningScene,
    pub joints: Vec<usize>,
    pub space: Euclidean,
}

pub fn object(id: &str, pose: Pose, shape: Geometry) -> Arc<Object> {
    Arc::new(Object::new(id, pose, vec![PlacedShape { pose: Pose::IDENTITY, shape }]))
}

pub fn scene_of(mut objects: Vec<Arc<Object>>) -> PlanningScene {
    objects.sort_by(|a, b| a.id.cmp(&b.id));
    PlanningScene { objects, ..PlanningScene::default() }
}

pub fn random_pose(rng: &mut Rng, reach: f64) -> Pose {
    let mut vector = || Vector::from_array(rng.random()) * 2.0 - 1.0;
    Pose::new(vector() * reach, vector() * PI)
}

pub fn cuboid_mesh(half_extents: Vector) -> Mesh {
    let (vertices, triangles) = Cuboid::new(half_extents).to_trimesh();
    Mesh::new(vertices, triangles).unwrap()
}

/// Returns a primitive, which may be thin, or a mesh. The mesh is two bars that cross, so it is far from convex.
pub fn random_shape(rng: &mut Rng, size: f64) -> Geometry {
    let mut length = || size * rng.random_range(0.05_f64..1.0).powi(2);
    let (half_height, radius, half_extents) = (length(), length(), Vector::new(length(), length(), length()));
    match rng.random_range(0..5) {
        0 => Geometry::Box { half_extents },
        1 => Geometry::Sphere { radius },
        2 => Geometry::Cylinder { half_height, radius },
        3 => Geometry::Cone { half_height, radius },
        _ => {
            let [a, b] = [Vector::new(size, 0.2 * size, 0.1 * size), Vector::new(0.15 * size, size, 0.2 * size)]
                .map(cuboid_mesh);
            let triangles = a.triangles.iter().copied().chain(b.triangles.iter().map(|t| t.map(|corner| corner + 8)));
            Geometry::Mesh(Arc::new(Mesh::new([&a.vertices[..], &b.vertices].concat(), triangles.collect()).unwrap()))
        }
    }
}

/// Returns a robot with joints of every kind. Some robots have a branch or a mimic joint.
pub fn random_robot(rng: &mut Rng) -> Robot {
    let count = rng.random_range(3..10);
    let link = |index| {
        let shapes = (0..rng.random_range(0..3))
            .map(|_| PlacedShape { pose: random_pose(rng, 0.05), shape: random_shape(rng, 0.1) });
        Link { name: format!("link_{index}"), shapes: shapes.collect() }
    };
    let links = (0..=count).map(link).collect();
    let joint = |index: usize| {
        let kinds =
            [JointKind::Revolute, JointKind::Revolute, JointKind::Continuous, JointKind::Prismatic, JointKind::Fixed];
        let kind = kinds[if index == 0 { 0 } else { rng.random_range(0..5) }];
        let upper = match kind {
            JointKind::Continuous => f64::INFINITY,
            JointKind::Prismatic => 0.2,
            _ => rng.random_range(1.0..3.5),
        };
        let follows = index > 0 && kind == JointKind::Revolute && rng.random_bool(0.2);
        Joint {
            name: format!("joint_{index}"),
            kind,
            parent: if rng.random_bool(0.8) { index } else { rng.random_range(0..=index) },
            origin: random_pose(rng, 0.25),
            axis: random_pose(rng, 0.0) * Vector::Z,
            limits: Limits {
                lower: -upper,
                upper,
                velocity: rng.random_range(0.3..3.0),
                acceleration: rng.random_range(1.0..20.0),
            },
            hard_limits: [-upper, upper],
            mimic: follows.then_some(Mimic { leader: 0, multiplier: -1.5, offset: 0.2 }),
        }
    };
    Robot { links, joints: (0..count).map(joint).collect(), semantics: None }
}

/// Converts a shape into parry's convex shapes. A mesh must consist of centred boxes with eight vertices each.
pub fn parts(shape: &Geometry) -> Vec<(Pose, SharedShape)> {
    let upright = Pose::rotation(Vector::X * FRAC_PI_2);
    match *shape {
        Geometry::Box { half_extents: h } => vec![(Pose::IDENTITY, SharedShape::cuboid(h.x, h.y, h.z))],
        Geometry::Sphere { radius } => vec![(Pose::IDENTITY, SharedShape::ball(radius))],
        Geometry::Cylinder { half_height, radius } => vec![(upright, SharedShape::cylinder(half_height, radius))],
        Geometry::Cone { half_height, radius } => vec![(upright, SharedShape::cone(half_height, radius))],
        Geometry::Plane => vec![(Pose::IDENTITY, SharedShape::cuboid(20.0, 20.0, 1e-9))],
        Geometry::Voxels(ref voxels) => {
            let placed = |cube: &VoxelBox| {
                (
                    Pose::from_translation(cube.centre()),
                    parts(&Geometry::Box { half_extents: cube.half_extents() }).remove(0).1,
                )
            };
            voxels.cubes().map(placed).collect()
        }
        Geometry::Mesh(ref mesh) => {
            let cuboid = |corners: &[Vector]| Geometry::Box { half_extents: corners[0].abs() };
            mesh.vertices.chunks(8).flat_map(|corners| parts(&cuboid(corners))).collect()
        }
    }
}

pub fn reference_distance((pose_a, a): (Pose, &Geometry), (pose_b, b): (Pose, &Geometry)) -> f64 {
    let mut least = f64::MAX;
    for ((local_a, a), (local_b, b)) in parts(a).iter().flat_map(|a| parts(b).into_iter().map(move |b| (a, b))) {
        let (pose_a, pose_b) = (pose_a * local_a, pose_b * local_b);
        if intersection_test(&pose_a, &**a, &pose_b, &*b).unwrap().intersecting {
            return 0.0;
        }
        least = least.min(distance(&pose_a, &**a, &pose_b, &*b).unwrap().distance);
    }
    least
}

impl Case {
    pub fn new(model: ArmModel, scene: PlanningScene) -> Self {
        let joints: Vec<_> = (0..model.robot.joints.len()).filter(|&joint| model.robot.is_driven(joint)).collect();
        let axis = |&joint: &usize| match model.robot.joints[joint].limits {
            Limits { lower, upper, .. } if upper.is_finite() => Axis::Bounded { lower, upper },
            _ => Axis::Wrapping,
        };
        let space = Euclidean { axes: joints.iter().map(axis).collect() };
        Self { model, scene, joints, space }
    }

    pub fn around(robot: Robot, rng: &mut Rng) -> Self {
        let obstacle =
            |index: usize| object(&format!("obstacle_{index}"), random_pose(rng, 0.8), random_shape(rng, 0.25));
        let mut objects: Vec<_> = (0..12).map(obstacle).collect();
        let cubes = (0..12)
            .map(|_| (random_pose(rng, 0.8).translation + Vector::X * 5.0, rng.random_range(0.005..0.03)))
            .collect();
        let voxels = Geometry::Voxels(Arc::new(Voxels::new(cubes).unwrap()));
        objects.push(object("voxels", random_pose(rng, 0.0) * Pose::translation(-5.0, 0.0, 0.0), voxels));
        objects.push(object("wall", random_pose(rng, 0.0) * Pose::translation(0.0, 0.0, 0.8), Geometry::Plane));
        Self::new(ArmModel::new(robot), scene_of(objects))
    }

    pub fn random(rng: &mut Rng) -> Self {
        Self::around(random_robot(rng), rng)
    }

    /// Returns a checker that tests the exact shapes from the start, as `clearance` does.
    pub fn checker(&self) -> ArmChecker<'_> {
        let mut checker =
            ArmChecker::new(&self.model, &self.space, &self.joints, &self.positions(&[]), &self.scene, None);
        checker.hull_refusals_left = 0;
        checker
    }

    /// Returns a checker that ignores self-collision.
    pub fn checker_of_objects(&self) -> ArmChecker<'_> {
        let only = Some(&self.scene.objects[..]);
        ArmChecker::new(&self.model, &self.space, &self.joints, &self.positions(&[]), &self.scene, only)
    }

    pub fn positions(&self, state: &[f64]) -> Vec<f64> {
        let mut positions = vec![0.0; self.model.robot.joints.len()];
        self.joints.iter().zip(state).for_each(|(&joint, &at)| positions[joint] = at);
        positions
    }

    pub fn free_state(&self, rng: &mut Rng) -> Option<State> {
        (0..50).map(|_| self.space.sample(rng)).find(|state| self.clearance(state) > 1e-3)
    }

    /// Returns a vertex of a mesh, or a point on the surface of a primitive.
    pub fn point_on_a_moving_link(&self, state: &[f64], rng: &mut Rng) -> Option<Vector> {
        let mut shapes = placed_shapes(&self.model.robot, &self.positions(state));
        shapes.retain(|&(link, ..)| rigid_root(&self.model.robot, link) != 0);
        let (_, pose, shape) = *shapes.get(rng.random_range(0..shapes.len().max(1)))?;
        if let Geometry::Mesh(mesh) = shape {
            return Some(pose * mesh.vertices[rng.random_range(0..mesh.vertices.len())]);
        }
        let (local, part) = parts(shape).remove(0);
        Some(pose * local * part.project_local_point(random_pose(rng, 1.0).translation, true).point)
    }

    pub fn clearance(&self, state: &[f64]) -> f64 {
        clearance(&self.model.robot, &self.positions(state), &self.scene)
    }
}

/// Returns the link nearest to the root to which a link is joined by fixed joints only.
fn rigid_root(robot: &Robot, mut link: usize) -> usize {
    while link > 0 && robot.joints[link - 1].kind == JointKind::Fixed {
        link = robot.joints[link - 1].parent;
    }
    link
}

fn placed_shapes<'a>(robot: &'a Robot, positions: &[f64]) -> Vec<(usize, Pose, &'a Geometry)> {
    let links = robot.links.iter().zip(robot.link_poses(positions)).enumerate();
    links.flat_map(|(index, (link, pose))| link.shapes.iter().map(move |s| (index, pose * s.pose, &s.shape))).collect()
}

/// Returns the least distance between any two things that must not touch.
pub fn clearance(robot: &Robot, positions: &[f64], scene: &PlanningScene) -> f64 {
    let shapes = placed_shapes(robot, positions);
    let mut least = f64::MAX;
    for &(link, pose, shape) in shapes.iter().filter(|&&(link, ..)| rigid_root(robot, link) != 0) {
        let obstacles = scene.objects.iter().flat_map(|o| o.shapes.iter().map(|s| (o.pose * s.pose, &s.shape)));
        let apart = |other: usize| rigid_root(robot, link) != rigid_root(robot, other) && !robot.may_touch(link, other);
        let links = shapes
            .iter()
            .filter(|&&(other, ..)| other < link && apart(other) || rigid_root(robot, other) == 0 && apart(other));
        for other in obstacles.chain(links.map(|&(_, pose, shape)| (pose, shape))) {
            least = least.min(reference_distance((pose, shape), other));
        }
    }
    least
}

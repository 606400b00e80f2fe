//! Random trees of joints, and now and then the project's own arm.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};
use rand::RngExt;

use super::oracle::{OracleBody, OracleSolid};
use super::random_robot::{RandomRobot, graze, log_uniform, with_object};
use crate::collision::arm::ArmModel;
use crate::collision::arm::testing::{object, random_pose, random_robot, random_shape, scene_of};
use crate::geometry::{Geometry, Voxels};
use crate::model::arm::{Limits, Robot};
use crate::request::{ArmProblem, JointGoal, JointTask};
use crate::scene::{Attached, PlanningScene};
use crate::space::Rng;
use crate::testing::umbra_arm;
use crate::trajectory::Spline;
use crate::trajectory::testing::{assert_same_until, assert_sound, position_at};

/// An end of a motion keeps at least this many metres from everything.
const LEAST_GAP: f64 = 1e-4;

pub struct RandomArm {
    model: Arc<ArmModel>,
    joints: Vec<usize>,
    limits: Vec<Limits>,
    held: Vec<Arc<Attached>>,
    body: OracleBody,
}

/// A held object may touch every link here.
fn body_of(robot: &Robot, held: &[Arc<Attached>]) -> OracleBody {
    let carrier = |link| robot.joints_above(link).next();
    let (mut moving, mut fixed) = (Vec::new(), Vec::new());
    for ((index, link), at_rest) in robot.links.iter().enumerate().zip(robot.link_poses(&robot.default_positions())) {
        let (list, frame) =
            if carrier(index).is_some() { (&mut moving, Pose::IDENTITY) } else { (&mut fixed, at_rest) };
        let solids = link.shapes.iter().flat_map(|part| OracleSolid::all(&link.name, frame * part.pose, &part.shape));
        list.extend(solids.map(|solid| (index, solid)));
    }
    let own = moving.len();
    for Attached { object, link, .. } in held.iter().map(Arc::as_ref) {
        moving.extend(
            OracleSolid::all("held", object.pose, &object.shapes[0].shape).into_iter().map(|solid| (*link, solid)),
        );
    }
    let links: Vec<_> = moving.iter().chain(&fixed).map(|(link, _)| *link).collect();
    let pairs = (0..own).flat_map(|a| (0..a).chain(moving.len()..links.len()).map(move |b| [a, b]));
    let apart = |&[a, b]: &[usize; 2]| carrier(links[a]) != carrier(links[b]) && !robot.may_touch(links[a], links[b]);
    let pairs = pairs.filter(apart).collect();
    OracleBody { parts: moving, fixtures: fixed.into_iter().map(|(_, solid)| solid).collect(), pairs }
}

impl RandomArm {
    fn positions(&self, state: &[f64]) -> Vec<f64> {
        self.model.robot.with_state(&self.model.robot.default_positions(), &self.joints, state)
    }

    fn frames_at(&self, state: &[f64]) -> Vec<Pose> {
        self.model.robot.link_poses(&self.positions(state))
    }

    fn is_free(&self, state: &[f64], scene: &PlanningScene) -> bool {
        self.body.clearance(scene, &self.frames_at(state)) > LEAST_GAP
    }

    fn free_state(&self, scene: &PlanningScene, rng: &mut Rng) -> Option<Vec<f64>> {
        let draw = |limits: &Limits, rng: &mut Rng| rng.random_range(limits.lower.max(-7.0)..limits.upper.min(7.0));
        let states = (0..20).map(|_| self.limits.iter().map(|limits| draw(limits, rng)).collect::<Vec<_>>());
        states.into_iter().find(|state| self.is_free(state, scene))
    }

    fn scene(&self, rng: &mut Rng) -> PlanningScene {
        let mut objects = Vec::new();
        for index in 0..rng.random_range(0..8) {
            objects.push(object(&format!("obstacle {index}"), random_pose(rng, 0.7), Self::obstacle(rng).1));
        }
        if rng.random_bool(0.2) {
            let cubes = (0..8).map(|_| (random_pose(rng, 0.7).translation, log_uniform(rng, 1e-3, 0.03))).collect();
            objects.push(object(
                "voxels",
                random_pose(rng, 0.0),
                Geometry::Voxels(Arc::new(Voxels::new(cubes).unwrap())),
            ));
        }
        if rng.random_bool(0.2) {
            objects.push(object("wall", random_pose(rng, 0.0) * Pose::translation(0.0, 0.0, 0.6), Geometry::Plane));
        }
        PlanningScene { attached: self.held.clone(), ..scene_of(objects) }
    }
}

impl RandomRobot for RandomArm {
    type Problem = ArmProblem;

    const GOALS: usize = 25;

    fn new(rng: &mut Rng) -> Self {
        let robot = if rng.random_bool(0.1) { umbra_arm() } else { random_robot(rng) };
        let (link, mut held) = (robot.links.len() - 1, Vec::new());
        if rng.random_bool(0.25) && robot.joints_above(link).next().is_some() {
            let object = (*object("held", random_pose(rng, 0.1), random_shape(rng, 0.15))).clone();
            let touch_links = robot.links.iter().map(|link| link.name.clone()).collect();
            held.push(Arc::new(Attached { object, link, touch_links }));
        }
        let body = body_of(&robot, &held);
        if body.parts.is_empty() {
            return Self::new(rng);
        }
        let joints: Vec<_> = (0..robot.joints.len()).filter(|&joint| robot.is_driven(joint)).collect();
        let limits = joints.iter().map(|&joint| robot.joints[joint].limits).collect();
        Self { model: Arc::new(ArmModel::new(robot)), joints, limits, held, body }
    }

    fn body(&self) -> &OracleBody {
        &self.body
    }

    /// One obstacle all but touches an end, and another cuts a hair into the straight way between the two.
    fn task(&self, rng: &mut Rng) -> Option<(ArmProblem, PlanningScene)> {
        let mut scene = self.scene(rng);
        let (start, goal) = (self.free_state(&scene, rng)?, self.free_state(&scene, rng)?);
        let beside = (f64::from(rng.random_range(0..2)), log_uniform(rng, LEAST_GAP, 3e-3), "beside an end");
        for (share, gap, id) in [beside, (rng.random(), -log_uniform(rng, 1e-4, 2e-3), "on the way")] {
            let between = |share: f64| start.iter().zip(&goal).map(|(a, b)| a + share * (b - a)).collect::<Vec<_>>();
            let [now, soon] = [share, share + 1e-4].map(|share| self.frames_at(&between(share)));
            let fuller = with_object(&scene, graze::<Self>(&self.body, [&now, &soon], gap, id, rng));
            if self.is_free(&start, &fuller) && self.is_free(&goal, &fuller) {
                scene = fuller;
            }
        }
        let goal: Vec<_> = goal.iter().map(|&target| JointGoal { target, lower: target, upper: target }).collect();
        let task = JointTask {
            joints: self.joints.clone(),
            positions: self.positions(&start),
            goals: vec![goal.into()],
            path: Default::default(),
            velocity_scale: rng.random_range(0.2_f64..1.5).min(1.0),
            acceleration_scale: rng.random_range(0.2_f64..1.5).min(1.0),
        };
        Some((ArmProblem::new(self.model.clone(), task), scene))
    }

    fn frames(&self, motion: &Spline, time: f64) -> Vec<Pose> {
        self.frames_at(&position_at(motion, time))
    }

    fn obstacle(rng: &mut Rng) -> (Pose, Geometry) {
        let (thin, long) = (log_uniform(rng, 1e-5, 1e-3), log_uniform(rng, 0.01, 0.2));
        let shape = match rng.random_range(0..6) {
            0 | 1 => Geometry::Sphere { radius: thin },
            2 => Geometry::Cylinder { half_height: long, radius: thin },
            3 => Geometry::Box { half_extents: Vector::new(long, long, thin) },
            _ => random_shape(rng, long),
        };
        (random_pose(rng, 0.0), shape)
    }

    /// A spline's position and velocity are continuous at its knots, so a jump shows as a broken limit.
    fn assert_splice(&self, old: &Spline, new: &Spline, until: f64) {
        assert_same_until(old, new, until);
        assert_sound(new, &self.limits);
    }
}

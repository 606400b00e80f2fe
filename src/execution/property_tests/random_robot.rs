//! What the property tests need of one kind of robot, and the obstacles that they put in its way.

use std::sync::Arc;

use parry3d_f64::math::{Pose, Vector};
use rand::RngExt;

use super::oracle::{OracleBody, OracleSolid};
use crate::collision::arm::testing::{object, random_pose, scene_of};
use crate::geometry::Geometry;
use crate::request::PlanningProblem;
use crate::scene::{Object, PlanningScene};
use crate::space::Rng;

/// One random robot.
pub trait RandomRobot: Sized {
    type Problem: PlanningProblem;

    /// How many goals it is given.
    const GOALS: usize;

    fn new(rng: &mut Rng) -> Self;

    fn body(&self) -> &OracleBody;

    /// A scene, and a goal whose ends are free in it.
    fn task(&self, rng: &mut Rng) -> Option<(Self::Problem, PlanningScene)>;

    /// The pose of each frame of the body at a time.
    fn frames(&self, motion: &MotionOf<Self>, time: f64) -> Vec<Pose>;

    /// A turned shape, from a grain to a wire or a sheet.
    fn obstacle(rng: &mut Rng) -> (Pose, Geometry);

    /// The part of a vector that lies in the robot's world.
    fn flatten(vector: Vector) -> Vector {
        vector
    }

    /// Asserts that a motion can be followed within the robot's limits, and is `old` up to a time.
    fn assert_splice(&self, old: &MotionOf<Self>, new: &MotionOf<Self>, until: f64);
}

pub type MotionOf<S> = <<S as RandomRobot>::Problem as PlanningProblem>::Motion;

pub fn log_uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.random())
}

/// Puts an obstacle against the flank of what the body sweeps as it goes from the frames `now` to the frames `soon`.
/// It keeps a `gap` at that moment or, if that is negative, has a point that far inside the body.
pub fn graze<S: RandomRobot>(
    body: &OracleBody,
    [now, soon]: [&[Pose]; 2],
    gap: f64,
    id: &str,
    rng: &mut Rng,
) -> Arc<Object> {
    let (frame, part) = &body.parts[rng.random_range(0..body.parts.len())];
    let (pose, mut outwards) = (now[*frame], S::flatten(random_pose(rng, 1.0).translation).normalize());
    let near = part.extreme(pose, outwards);
    let heading = (soon[*frame] * (pose.inverse() * near) - near).normalize_or_zero();
    outwards = (outwards - heading * heading.dot(outwards)).normalize_or(outwards);
    let surface = S::flatten(part.extreme(pose, outwards));
    let inwards = S::flatten((pose * part.pose).translation) - surface;
    let point = surface + if gap < 0.0 { inwards.clamp_length_max(-gap) } else { outwards * gap };
    let (turn, shape) = S::obstacle(rng);
    let tips = OracleSolid::all(id, turn, &shape).into_iter().map(|solid| solid.extreme(Pose::IDENTITY, -outwards));
    let tip = tips.min_by(|a, b| a.dot(outwards).total_cmp(&b.dot(outwards))).unwrap();
    object(id, Pose::from_parts(point - S::flatten(tip), turn.rotation), shape)
}

pub fn with_object(scene: &PlanningScene, new: Arc<Object>) -> PlanningScene {
    let others = scene.objects.iter().filter(|old| old.id != new.id).cloned();
    PlanningScene { objects: scene_of(others.chain([new.clone()]).collect()).objects, ..scene.clone() }
}

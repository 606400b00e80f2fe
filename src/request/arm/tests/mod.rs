//! Goals and constraints, checked against `k`'s kinematics and dense samples of the published spline.

mod constraints;
mod goals;
mod inverse;
mod lines;
mod sliders;

use std::path::Path;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use parry3d_f64::math::{Pose, Rotation, Vector};

use super::ArmProblem;
use crate::collision::arm::ArmModel;
use crate::collision::arm::testing::{clearance, object};
use crate::execution::{InlineExecutor, Replanner};
use crate::failure::Result;
use crate::formats::parse_request;
use crate::geometry::Geometry;
use crate::model::arm::Robot;
use crate::planners::Planner;
use crate::request::Settings;
use crate::scene::{Object, PlanningScene, RawPose};
use crate::search::Budget;
use crate::space::State;
use crate::testing::umbra_arm;
use crate::trajectory::Spline;
use crate::trajectory::testing::{assert_sound, position_at};

/// Here the tool points straight down.
const LEVEL: [f64; 7] = [-1.2, 0.5, 0.0, 1.3, 0.0, std::f64::consts::PI - 1.8, 0.0];

static ARM: LazyLock<Arc<ArmModel>> = LazyLock::new(|| Arc::new(ArmModel::new(umbra_arm())));

/// `k`'s model of a robot, which reads the URDF on its own.
struct KinematicsOracle(k::Chain<f64>);

impl KinematicsOracle {
    fn new(urdf: &Path) -> Self {
        Self(k::Chain::from_urdf_file(urdf).unwrap())
    }

    fn of_arm() -> Self {
        Self::new(&Path::new(env!("CARGO_MANIFEST_DIR")).join("urdf/umbra_arm.urdf"))
    }

    /// Panics where a joint is past its limit.
    fn pose(&self, robot: &Robot, positions: &[f64], link: usize) -> Pose {
        for (joint, &position) in robot.joints.iter().zip(positions).filter(|(joint, _)| joint.is_independent()) {
            assert!((joint.limits.lower - 1e-9..=joint.limits.upper + 1e-9).contains(&position), "{}", joint.name);
            self.0.find(&joint.name).unwrap().set_joint_position_clamped(position);
        }
        self.0.update_transforms();
        let pose = self.0.find(&robot.joints[link - 1].name).unwrap().world_transform().unwrap();
        let rotation = Rotation::from_slice(pose.rotation.coords.as_slice());
        Pose::from_parts(Vector::from_slice(pose.translation.vector.as_slice()), rotation)
    }

    fn tool(&self, state: &[f64]) -> Pose {
        self.pose(&ARM.robot, &positions(state), ARM.robot.link_index("tool").unwrap())
    }
}

fn positions(state: &[f64]) -> Vec<f64> {
    ARM.robot.with_state(&ARM.robot.default_positions(), &ARM.robot.groups()[0].joints, state)
}

fn raw(pose: Pose) -> RawPose {
    RawPose { position: pose.translation.to_array(), orientation: pose.rotation.to_array() }
}

fn angle(a: Pose, b: Pose) -> f64 {
    2.0 * (a.rotation.inverse() * b.rotation).xyz().length().min(1.0).asin()
}

fn ball(id: &str, centre: Vector, radius: f64) -> Arc<Object> {
    object(id, Pose::from_translation(centre), Geometry::Sphere { radius })
}

/// Bounded by iterations, so that a loaded machine gives the same answers.
fn plan_for(
    model: &Arc<ArmModel>,
    start: &[f64],
    request: &str,
    scene: &PlanningScene,
) -> Result<InlineExecutor<ArmProblem>> {
    let task = parse_request(&format!("{{{request}}}"))?.resolve(&model.robot, scene, start, 0.0, &mut Vec::new())?;
    let (time, cancel) = (Duration::from_secs(60), Arc::default());
    let budget = Budget { time, improve: Duration::ZERO, iterations: Some(20_000), cancel, journal: None, watch: None };
    let settings = Settings { planner: Planner::default(), seed: 0, budget, timeout: time, latency: 0.0 };
    Replanner::start(ArmProblem::new(model.clone(), task), scene, settings).map(InlineExecutor::new)
}

fn plan(request: &str, scene: &PlanningScene) -> Result<InlineExecutor<ArmProblem>> {
    plan_for(&ARM, &positions(&LEVEL), request, scene)
}

/// A position constraint on the tool. `more` goes among its fields.
fn within(shape: &str, centre: Vector, more: &str) -> String {
    let region = format!("primitives: [{{{shape}}}], primitive_poses: [{{position: {:?}}}]", centre.to_array());
    format!("position_constraints: [{{link_name: tool, constraint_region: {{{region}}}, {more}}}]")
}

fn near(centre: Vector, more: &str) -> String {
    within("type: sphere, dimensions: [0.0001]", centre, more)
}

/// An orientation constraint on the tool.
fn turned(orientation: [f64; 4], [x, y, z]: [f64; 3], more: &str) -> String {
    format!(
        "orientation_constraints: [{{link_name: tool, orientation: {orientation:?}, absolute_x_axis_tolerance: {x}, \
         absolute_y_axis_tolerance: {y}, absolute_z_axis_tolerance: {z}, {more}}}]"
    )
}

fn samples(motion: &Spline, from: f64, count: u32) -> impl Iterator<Item = State> {
    let time = move |step| from + (motion.end().time - from) * f64::from(step) / f64::from(count);
    (0..=count).map(move |step| position_at(motion, time(step)))
}

/// Asserts that a motion of the arm keeps its limits and, from a time on, touches nothing.
#[track_caller]
fn assert_safe(motion: &Spline, scene: &PlanningScene, from: f64) {
    let joints = &ARM.robot.groups()[0].joints;
    assert_sound(motion, &joints.iter().map(|&joint| ARM.robot.joints[joint].limits).collect::<Vec<_>>());
    assert!(samples(motion, from, 60).all(|state| clearance(&ARM.robot, &positions(&state), scene) > 0.0));
}

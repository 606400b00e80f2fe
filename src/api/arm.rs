//! Arms, their requests and their motions.

use std::path::PathBuf;
use std::time::Duration;

use super::facade::LoadedArm;
use super::outcome::{duration, replan};
use super::{Error, Options, Outcome, Pose, Scene};
use crate::execution::InlineExecutor;
use crate::failure::Result;
use crate::formats::{GoalPose, RobotFiles, Shorthand};
use crate::request::{ArmProblem, Constraints, JointConstraint, MotionRequest};
use crate::trajectory::Knot;

/// An arm's files. Start from [`ArmDescription::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArmDescription {
    /// URDF or xacro.
    pub urdf: PathBuf,
    /// Its groups, its named states and the links that may touch.
    pub srdf: Option<PathBuf>,
    /// MoveIt's `joint_limits.yaml`.
    pub joint_limits: Option<PathBuf>,
    /// Where to look for `package://NAME/...`.
    pub package_paths: Vec<PathBuf>,
    /// Names and values of xacro arguments.
    pub xacro_args: Vec<(String, String)>,
    /// How far every link keeps from obstacles, in metres. The default is zero; a real arm needs its tracking error.
    pub padding: f64,
}

impl ArmDescription {
    /// With a URDF alone.
    pub fn new(urdf: impl Into<PathBuf>) -> Self {
        let (srdf, joint_limits, package_paths, xacro_args, padding) = Default::default();
        Self { urdf: urdf.into(), srdf, joint_limits, package_paths, xacro_args, padding }
    }
}

/// Where an arm is to go.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ArmGoal {
    /// Names and positions of joints.
    Joints(Vec<(String, f64)>),
    /// A `group_state` of the SRDF.
    State(String),
    /// The pose of the link of this name in the root frame, within 0.1 mm and 1 mrad.
    Pose(String, Pose),
}

/// One motion to plan, from rest. Start from [`ArmRequest::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArmRequest {
    /// Names and positions of joints. One that is left out is at zero, or midway between limits that exclude zero.
    pub start: Vec<(String, f64)>,
    /// Where to go.
    pub goal: ArmGoal,
    /// The SRDF's group to plan. By default, the joints that the goal involves are planned.
    pub group: Option<String>,
    /// The share of the velocity limits to use: above 0, and at most the default of 1.
    pub velocity_scale: f64,
    /// The same for acceleration. Braking always uses the whole limits.
    pub acceleration_scale: f64,
}

impl ArmRequest {
    /// At full speed.
    pub fn new(start: Vec<(String, f64)>, goal: ArmGoal) -> Self {
        Self { start, goal, group: None, velocity_scale: 1.0, acceleration_scale: 1.0 }
    }
}

/// A loaded arm. It never changes, so clones are cheap and threads may share it.
#[derive(Clone)]
pub struct Arm {
    loaded: LoadedArm,
    warnings: Vec<String>,
}

impl Arm {
    /// Reads the files, and covers the links with spheres and hulls. That takes about a tenth of a second.
    pub fn load(description: &ArmDescription) -> Result<Self, Error> {
        let ArmDescription { urdf, srdf, joint_limits, package_paths, xacro_args, padding } = description.clone();
        let files = RobotFiles { urdf, srdf, joint_limits, package_paths, xacro_args };
        let mut warnings = Vec::new();
        let loaded = LoadedArm::from_files(&files, padding, &mut warnings).map_err(Error)?;
        Ok(Self { loaded, warnings })
    }

    /// What loading had to assume or pass over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// A motion to the goal that keeps the joints' limits, and is proven free of the scene and of the arm itself.
    pub fn plan(&self, scene: &Scene, request: &ArmRequest, options: &Options) -> Result<ArmMotion, Error> {
        let mut warnings = Vec::new();
        let request = self.motion_request(request)?;
        let start = self.loaded.snapshot(scene.0.clone(), self.loaded.robot().default_positions());
        let problem = start.problem(&request, &mut warnings).map_err(Error)?;
        let replanner = options.config().and_then(|config| config.plan(problem, &start.scene)).map_err(Error)?;
        Ok(ArmMotion { arm: self.clone(), executor: InlineExecutor::new(replanner), warnings })
    }

    fn motion_request(&self, asked: &ArmRequest) -> Result<MotionRequest, Error> {
        let ArmRequest { start, goal, group, velocity_scale, acceleration_scale } = asked.clone();
        // A message takes these as unset, and so as full speed. Here they were set.
        if let Some(scale) = [velocity_scale, acceleration_scale].into_iter().find(|it| !(*it > 0.0 && *it <= 1.0)) {
            return Err(Error::bad_input(format!("a scale must be above 0 and at most 1, not {scale}")));
        }
        let group = group.unwrap_or_default();
        let mut request = MotionRequest { group, velocity_scale, acceleration_scale, ..Default::default() };
        (request.start.names, request.start.positions) = start.into_iter().unzip();
        let mut shorthand = Shorthand::default();
        match goal {
            ArmGoal::Joints(joints) => {
                let constraint = |(joint, position)| JointConstraint { joint, position, ..Default::default() };
                request
                    .goals
                    .push(Constraints { joints: joints.into_iter().map(constraint).collect(), ..Default::default() });
            }
            ArmGoal::State(name) => shorthand.goal_states.push(name),
            ArmGoal::Pose(link, Pose { position, orientation }) => {
                let pose = GoalPose::new(&[&position[..], &orientation].concat()).map_err(Error::bad_input)?;
                (shorthand.link, shorthand.goal_poses) = (Some(link), vec![pose]);
            }
        }
        shorthand.expand(self.loaded.robot(), &mut request).map_err(Error)?;
        Ok(request)
    }
}

/// The planned joints at one time, in the order of [`ArmMotion::joint_names`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JointState {
    /// From the start of the motion.
    pub time: Duration,
    /// In radians or metres.
    pub positions: Vec<f64>,
    /// In radians or metres a second.
    pub velocities: Vec<f64>,
}

fn joint_state(knot: &Knot) -> JointState {
    JointState { time: duration(knot.time), positions: knot.position.to_vec(), velocities: knot.velocity.to_vec() }
}

/// An arm's proven trajectory, with the goal and the tree that it takes to repair it.
pub struct ArmMotion {
    arm: Arm,
    executor: InlineExecutor<ArmProblem>,
    warnings: Vec<String>,
}

impl ArmMotion {
    /// The joints that move.
    pub fn joint_names(&self) -> Vec<String> {
        self.arm.loaded.robot().joint_names(&self.executor.problem().task.joints)
    }

    /// The points to send to a controller. What is proven is the cubic spline through their positions and velocities.
    pub fn points(&self) -> Vec<JointState> {
        self.executor.motion().knots.iter().map(joint_state).collect()
    }

    /// The state on that spline at a time, or up to 4 µs later. Past the end, it is the last point.
    pub fn at(&self, time: Duration) -> JointState {
        joint_state(&self.executor.motion().cut_point(time.as_secs_f64()))
    }

    /// The time of the last point, at which the arm stands.
    pub fn duration(&self) -> Duration {
        duration(self.executor.motion().end().time)
    }

    /// What planning had to assume.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Proves the rest of the motion in a scene that may have changed, and repairs it or brakes if it is blocked.
    ///
    /// `now` gives the time since the motion began, and is asked again as the search goes on. A new motion still counts
    /// from the same start, and equals the old one until at least [`Options::latency`] after the last answer of `now`.
    pub fn replan(&mut self, scene: &Scene, now: impl FnMut() -> Duration) -> Outcome {
        replan(&mut self.executor, &self.arm.loaded.padded(scene.0.clone()), now)
    }
}

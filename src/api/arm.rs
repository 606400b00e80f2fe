//! An arm, and the motions that are planned for it.

use std::path::PathBuf;
use std::time::Duration;

use super::arm_request::joint_positions;
use super::facade::{ArmSnapshot, LoadedArm};
use super::outcome::{duration, refuse, replan};
use super::{ArmRequest, Error, Options, Outcome, Scene};
use crate::execution::InlineExecutor;
use crate::failure::Result;
use crate::formats::RobotFiles;
use crate::request::ArmProblem;
use crate::trajectory::Knot;

/// An arm's files. Start from [`ArmDescription::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ArmDescription {
    /// The URDF or xacro file.
    pub urdf: PathBuf,
    /// The SRDF, which has the groups, the named states and the links that may touch.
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
    /// Returns the description that has only a URDF.
    pub fn new(urdf: impl Into<PathBuf>) -> Self {
        Self {
            urdf: urdf.into(),
            srdf: None,
            joint_limits: None,
            package_paths: Vec::new(),
            xacro_args: Vec::new(),
            padding: 0.0,
        }
    }
}

/// A loaded arm. It never changes, so clones are cheap and threads may share it.
#[derive(Clone)]
pub struct Arm {
    pub(super) loaded: LoadedArm,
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

    /// Returns what loading had to assume or pass over.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Plans a motion to the goal. It keeps the joints' limits, and is proven free of the scene and of the arm itself.
    pub fn plan(&self, scene: &Scene, request: &ArmRequest, options: &Options) -> Result<ArmMotion, Error> {
        let mut warnings = Vec::new();
        let request = request.to_motion_request(self.loaded.robot())?;
        scene.check_attached_links(self.loaded.robot())?;
        let start = self.loaded.snapshot(scene.for_arm(&self.loaded), self.loaded.robot().default_positions());
        let problem = start.problem(&request, &mut warnings).map_err(Error)?;
        let replanner = options.config().and_then(|config| config.plan(problem, &start.scene)).map_err(Error)?;
        Ok(ArmMotion { arm: self.clone(), executor: InlineExecutor::new(replanner), warnings })
    }

    /// Places the arm in a scene, at named joint positions.
    pub(super) fn snapshot(&self, scene: &Scene, positions: &[(String, f64)]) -> Result<ArmSnapshot<'_>, Error> {
        let robot = self.loaded.robot();
        let positions = joint_positions(positions).laid_over(robot, &robot.default_positions()).map_err(Error)?;
        scene.check_attached_links(robot)?;
        Ok(self.loaded.snapshot(scene.for_arm(&self.loaded), positions))
    }
}

/// The planned joints at one time, in the order of [`ArmMotion::joint_names`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct JointState {
    /// The time since the start of the motion.
    pub time: Duration,
    /// In radians or metres.
    pub positions: Vec<f64>,
    /// In radians or metres a second.
    pub velocities: Vec<f64>,
}

impl JointState {
    pub(super) fn from_knot(knot: &Knot) -> Self {
        Self { time: duration(knot.time), positions: knot.position.to_vec(), velocities: knot.velocity.to_vec() }
    }
}

/// An arm's proven trajectory, with the goal and the tree that it takes to repair it.
pub struct ArmMotion {
    arm: Arm,
    executor: InlineExecutor<ArmProblem>,
    warnings: Vec<String>,
}

impl ArmMotion {
    /// Returns the joints that move.
    pub fn joint_names(&self) -> Vec<String> {
        self.arm.loaded.robot().joint_names(&self.executor.problem().task.joints)
    }

    /// Returns the points to send to a controller. The cubic spline through their positions and velocities is proven.
    pub fn points(&self) -> Vec<JointState> {
        self.executor.motion().knots.iter().map(JointState::from_knot).collect()
    }

    /// Returns the state on that spline at a time, or up to 4 µs later. Past the end, it is the last point.
    pub fn at(&self, time: Duration) -> JointState {
        JointState::from_knot(&self.executor.motion().cut_point(time.as_secs_f64()))
    }

    /// Returns the time of the last point, at which the arm stands.
    pub fn duration(&self) -> Duration {
        duration(self.executor.motion().end().time)
    }

    /// Returns what planning had to assume.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Proves the rest of the motion in a scene that may have changed, and repairs it or brakes if it is blocked.
    ///
    /// `now` gives the time since the motion began, and is asked again as the search goes on. A new motion still counts
    /// from the same start, and equals the old one until at least [`Options::latency`] after the last answer of `now`.
    pub fn replan(&mut self, scene: &Scene, mut now: impl FnMut() -> Duration) -> Outcome {
        match scene.check_attached_links(self.arm.loaded.robot()) {
            Ok(()) => replan(&mut self.executor, &scene.for_arm(&self.arm.loaded), now),
            Err(why) => refuse(&mut self.executor, why, now()),
        }
    }
}

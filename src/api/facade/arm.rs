//! A loaded arm, and all that can be asked about it in one state and one scene.

use std::collections::BTreeMap;
use std::sync::Arc;

use parry3d_f64::math::Pose;

use crate::collision::arm::{ArmChecker, ArmModel, Contact, check_simd_level};
use crate::failure::{Failure, Reason, Result};
use crate::formats::RobotFiles;
#[cfg(feature = "ros")]
use crate::formats::RobotText;
use crate::geometry::check_sizes;
use crate::model::arm::Robot;
use crate::request::{
    ArmProblem, CartesianQuery, CartesianSolution, ConstraintEvaluation, Constraints, DEFAULT_START_TOLERANCE, IkQuery,
    MotionRequest,
};
use crate::scene::{Frames, PlanningScene, SceneUpdate, StateUpdate};
use crate::space::{Axis, Euclidean, State};

/// An arm whose collision geometry is prepared. Clones share that geometry.
#[derive(Clone)]
pub struct LoadedArm {
    pub model: Arc<ArmModel>,
    /// How far past a limit a joint may start, in radians or metres.
    pub start_tolerance: f64,
    /// The padding of each link. It is empty where the scene states the padding, as in MoveIt.
    padding: Arc<BTreeMap<String, f64>>,
}

impl LoadedArm {
    /// Loads an arm from its files. With a `padding` of zero, each scene's own `link_padding` applies.
    pub fn from_files(files: &RobotFiles, padding: f64, warnings: &mut Vec<String>) -> Result<Self> {
        Self::load(padding, || files.load(warnings))
    }

    /// Loads an arm from the XML in the node's parameters.
    #[cfg(feature = "ros")]
    pub fn from_text(text: &RobotText, start_tolerance: f64, warnings: &mut Vec<String>) -> Result<Self> {
        Ok(Self { start_tolerance, ..Self::load(0.0, || text.load(warnings))? })
    }

    fn load(padding: f64, read: impl FnOnce() -> Result<Robot>) -> Result<Self> {
        check_simd_level()?;
        check_sizes("padding", &[padding])?;
        let robot = read()?;
        let padded_links = robot.links.iter().filter(|_| padding > 0.0);
        let padding = Arc::new(padded_links.map(|link| (link.name.clone(), padding)).collect());
        Ok(Self { model: Arc::new(ArmModel::new(robot)), start_tolerance: DEFAULT_START_TOLERANCE, padding })
    }

    pub fn robot(&self) -> &Robot {
        &self.model.robot
    }

    /// Gives a scene the padding with which the arm was loaded, if it has any.
    pub fn padded(&self, mut scene: PlanningScene) -> PlanningScene {
        if !self.padding.is_empty() {
            scene.padding.clone_from(&self.padding);
        }
        scene
    }

    /// Places the arm in a scene. `positions` has an entry for each of the robot's joints.
    pub fn snapshot(&self, scene: PlanningScene, positions: Vec<f64>) -> ArmSnapshot<'_> {
        ArmSnapshot { arm: self, scene: self.padded(scene), positions }
    }

    /// Builds a snapshot where nothing is measured: from a whole scene's message and a request's start state.
    ///
    /// The start state overrides the scene's robot state, which overrides the default positions.
    pub fn snapshot_from_messages(
        &self,
        update: &SceneUpdate,
        start: &StateUpdate,
        warnings: &mut Vec<String>,
    ) -> Result<ArmSnapshot<'_>> {
        let in_scene = |failure: Failure| failure.within("scene");
        let in_start = |failure: Failure| failure.within("start_state");
        let robot = self.robot();
        let mut in_scene_state = robot.default_positions();
        robot.overlay(&mut in_scene_state, &update.state.names, &update.state.positions).map_err(in_scene)?;
        let positions = start.laid_over(robot, &in_scene_state).map_err(in_start)?;
        let frames = Frames::Robot { robot, positions: &positions };
        let mut scene = PlanningScene::default();
        scene.apply(update, frames, warnings).map_err(in_scene)?;
        scene.apply_state(start, frames, warnings).map_err(in_start)?;
        Ok(self.snapshot(scene, positions))
    }
}

/// An arm at given joint positions in a scene. Requests start from it, and queries are about it.
pub struct ArmSnapshot<'a> {
    arm: &'a LoadedArm,
    pub scene: PlanningScene,
    /// There is an entry for each of the robot's joints.
    pub positions: Vec<f64>,
}

impl ArmSnapshot<'_> {
    /// Applies the state that a request names: its joint positions, its base's pose and its attached objects.
    pub fn with_state(mut self, stated: &StateUpdate, warnings: &mut Vec<String>) -> Result<Self> {
        let robot = self.arm.robot();
        self.positions = stated.laid_over(robot, &self.positions)?;
        self.scene.apply_state(stated, Frames::Robot { robot, positions: &self.positions }, warnings)?;
        Ok(self)
    }

    /// Resolves a request into a planning problem. The request's start positions override those of the snapshot.
    pub fn problem(&self, request: &MotionRequest, warnings: &mut Vec<String>) -> Result<ArmProblem> {
        let arm = self.arm;
        let task = request.resolve(arm.robot(), &self.scene, &self.positions, arm.start_tolerance, warnings)?;
        Ok(ArmProblem::new(arm.model.clone(), task))
    }

    /// Returns the pose of each named link, object or subframe, in the frame `base`.
    pub fn forward_kinematics(&self, base: &str, names: &[String]) -> Result<Vec<Pose>> {
        let frames = Frames::Robot { robot: self.arm.robot(), positions: &self.positions };
        let into_base = self.scene.frame(base, frames)?.inverse();
        let pose_of = |name: &String| match self.scene.frame(name, frames) {
            Ok(pose) => Ok(into_base * pose),
            Err(_) => Err(Failure::new(Reason::UnknownLink, format!("the robot has no link {name:?}"))),
        };
        names.iter().map(pose_of).collect()
    }

    /// Returns the positions of all joints at a solution near the snapshot's positions.
    pub fn inverse_kinematics(&self, request: &IkQuery, warnings: &mut Vec<String>) -> Result<Vec<f64>> {
        request.solve(&self.arm.model, &self.scene, &self.positions, warnings)
    }

    /// Follows straight lines through the request's waypoints, as far as that is possible.
    pub fn cartesian_path(&self, request: &CartesianQuery, warnings: &mut Vec<String>) -> Result<CartesianSolution> {
        request.solve(&self.arm.model, &self.scene, &self.positions, self.arm.start_tolerance, warnings)
    }

    /// Evaluates each constraint: first those on joints, then positions, then orientations.
    pub fn check_constraints(
        &self,
        constraints: &Constraints,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<ConstraintEvaluation>> {
        constraints.evaluate(self.arm.robot(), &self.scene, &self.positions, warnings)
    }

    /// Lists the contacts of the links that a group moves, or of all links if the group's name is empty.
    pub fn contacts(&self, group: &str) -> Result<Vec<Contact>> {
        let robot = self.arm.robot();
        let joints = match robot.groups().iter().find(|known| known.name == group) {
            Some(group) => group.joints.clone(),
            None if group.is_empty() || robot.groups().is_empty() => self.independent_joints(),
            None => return Err(Failure::new(Reason::UnknownGroup, format!("group {group:?} is unknown"))),
        };
        let state: State = joints.iter().map(|&joint| self.positions[joint]).collect();
        let axes = state.iter().map(|&value| Axis::Bounded { lower: value, upper: value }).collect();
        let space = Euclidean { axes };
        Ok(ArmChecker::new(&self.arm.model, &space, &joints, &self.positions, &self.scene, None).contacts(&state))
    }

    /// Lists the joints that are neither fixed nor mimics.
    pub fn independent_joints(&self) -> Vec<usize> {
        let joints = &self.arm.robot().joints;
        (0..joints.len()).filter(|&joint| joints[joint].is_independent()).collect()
    }
}

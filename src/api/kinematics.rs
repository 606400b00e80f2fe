//! Forward and inverse kinematics.

use std::time::Duration;

use super::constraint::all_of;
use super::{Arm, Constraint, Error, Pose, Scene};
use crate::request::{DEFAULT_IK_TIMEOUT, IkQuery, PoseTarget};

/// A pose to find joint positions for, as in MoveIt's `compute_ik`. Start from [`IkRequest::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct IkRequest {
    /// Where the search begins. The positions are read like [`ArmRequest::start`](crate::ArmRequest::start).
    pub seed: Vec<(String, f64)>,
    /// The link or the attached object to place. An empty name means the group's tip.
    pub link: String,
    /// Where to place it, in the root frame.
    pub pose: Pose,
    /// The SRDF's group whose joints may move. By default, those that move the link or have a constraint may.
    pub group: Option<String>,
    /// The solution also satisfies these.
    pub constraints: Vec<Constraint>,
    /// Whether the solution must be free of the scene and of the arm itself. By default it must.
    pub avoid_collisions: bool,
    /// How long to look for a solution. The default is 0.5 s. The first few attempts are made however short it is.
    pub timeout: Duration,
}

impl IkRequest {
    /// Returns the request for a collision-free solution near `seed`.
    pub fn new(seed: Vec<(String, f64)>, link: &str, pose: Pose) -> Self {
        Self {
            seed,
            link: link.into(),
            pose,
            group: None,
            constraints: Vec::new(),
            avoid_collisions: true,
            timeout: DEFAULT_IK_TIMEOUT,
        }
    }
}

/// The answer of [`Arm::inverse_kinematics`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct IkSolution {
    /// Names and positions of all joints but the fixed and the mimic ones. Those that may not move are at the seed.
    pub positions: Vec<(String, f64)>,
    /// What solving had to assume.
    pub warnings: Vec<String>,
}

impl Arm {
    /// Computes a link's pose in the root frame.
    ///
    /// The `positions` are read like [`ArmRequest::start`](crate::ArmRequest::start), and may lie outside the limits.
    pub fn forward_kinematics(&self, positions: &[(String, f64)], link: &str) -> Result<Pose, Error> {
        let root = &self.loaded.robot().links[0].name;
        let snapshot = self.snapshot(&Scene::default(), positions)?;
        let pose = snapshot.forward_kinematics(root, &[link.into()]).map_err(Error)?[0];
        Ok(Pose { position: pose.translation.to_array(), orientation: pose.rotation.to_array() })
    }

    /// Finds joint positions within the limits that put a link at a pose, to 10⁻⁵ m and 10⁻⁵ rad about each axis.
    ///
    /// Of the first few solutions that are found, it returns the nearest to the seed. If it finds none, the error's
    /// status is `no_ik_solution`.
    pub fn inverse_kinematics(&self, scene: &Scene, request: &IkRequest) -> Result<IkSolution, Error> {
        let query = IkQuery {
            group: request.group.clone().unwrap_or_default(),
            targets: vec![PoseTarget { link: request.link.clone(), frame: None, pose: request.pose.raw() }],
            constraints: all_of(&request.constraints),
            avoid_collisions: request.avoid_collisions,
            // A query takes zero as unset, and so as the default.
            timeout: request.timeout.max(Duration::from_nanos(1)),
        };
        let mut warnings = Vec::new();
        let seed = self.snapshot(scene, &request.seed)?;
        let solution = seed.inverse_kinematics(&query, &mut warnings).map_err(Error)?;
        let named = |joint: usize| (self.loaded.robot().joints[joint].name.clone(), solution[joint]);
        Ok(IkSolution { positions: seed.independent_joints().into_iter().map(named).collect(), warnings })
    }
}

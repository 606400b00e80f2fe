//! moveit_msgs/Constraints as they arrive, unchecked.

use crate::failure::{Failure, Reason, Result};
use crate::scene::{Primitive, RawPose};

/// A set of constraints, all of which must hold.
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    /// A goal that has nothing but a name is the SRDF's `group_state` of that name.
    pub name: String,
    pub joints: Vec<JointConstraint>,
    pub positions: Vec<PositionConstraint>,
    pub orientations: Vec<OrientationConstraint>,
    pub has_visibility: bool,
}

/// Holds a joint between `position` − `tolerance_below` and `position` + `tolerance_above`.
#[derive(Clone, Debug, Default)]
pub struct JointConstraint {
    pub joint: String,
    pub position: f64,
    pub tolerance_above: f64,
    pub tolerance_below: f64,
}

/// Holds a point of a link within any of the primitives.
#[derive(Clone, Debug, Default)]
pub struct PositionConstraint {
    /// A link, an attached object or that object's `id/subframe`. An empty name means the group's tip.
    pub link: String,
    /// The frame of the primitives' poses. `None` is the planning frame, and an empty name is an unknown frame.
    pub frame: Option<String>,
    /// The point, in the link's frame: MoveIt's `target_point_offset`.
    pub offset: [f64; 3],
    pub primitives: Vec<Primitive>,
    pub primitive_poses: Vec<RawPose>,
    pub has_meshes: bool,
}

/// Holds a link within three angles of an orientation. `link` and `frame` are as in [`PositionConstraint`].
#[derive(Clone, Debug, Default)]
pub struct OrientationConstraint {
    pub link: String,
    pub frame: Option<String>,
    /// A quaternion as x, y, z and w. `None` is the link's orientation at the start.
    pub orientation: Option<[f64; 4]>,
    pub tolerances: [f64; 3],
    pub parameterization: u8,
}

/// A pose for a link. `link` and `frame` are as in [`PositionConstraint`].
#[derive(Clone, Debug, Default)]
pub struct PoseTarget {
    pub link: String,
    pub frame: Option<String>,
    pub pose: RawPose,
}

impl OrientationConstraint {
    /// The three angles are intrinsic XYZ Euler angles.
    pub const EULER_ANGLES: u8 = 0;
    /// The three angles are a rotation vector in `frame`.
    pub const ROTATION_VECTOR: u8 = 1;

    /// Holds a link near its orientation at the start. The tolerances are about the planning frame's axes.
    pub fn as_at_start(link: String, tolerances: [f64; 3]) -> Self {
        Self { link, frame: None, orientation: None, tolerances, parameterization: Self::ROTATION_VECTOR }
    }
}

impl Constraints {
    /// Asks for each named joint to be exactly at its position.
    pub fn at_joint_positions(joints: impl IntoIterator<Item = (String, f64)>) -> Self {
        let constraint = |(joint, position)| JointConstraint { joint, position, ..Default::default() };
        Self { joints: joints.into_iter().map(constraint).collect(), ..Default::default() }
    }

    /// Asks for a target's position, to within a distance in metres.
    pub fn add_position(&mut self, target: &PoseTarget, tolerance: f64) {
        self.positions.push(PositionConstraint {
            link: target.link.clone(),
            frame: target.frame.clone(),
            primitives: vec![Primitive { kind: Primitive::SPHERE, dimensions: vec![tolerance] }],
            primitive_poses: vec![target.pose],
            ..Default::default()
        });
    }

    /// Asks for a target's orientation, to within `tolerances` about its own axes.
    pub fn add_orientation(&mut self, target: &PoseTarget, tolerances: [f64; 3]) {
        self.orientations.push(OrientationConstraint {
            link: target.link.clone(),
            frame: target.frame.clone(),
            orientation: Some(target.pose.orientation),
            tolerances,
            parameterization: OrientationConstraint::EULER_ANGLES,
        });
    }

    /// Returns whether there is no constraint. There may still be a name.
    pub(super) fn is_empty(&self) -> bool {
        self.joints.is_empty() && self.positions.is_empty() && self.orientations.is_empty() && !self.has_visibility
    }

    pub(super) fn link_names(&self) -> impl Iterator<Item = &String> {
        let positioned = self.positions.iter().map(|constraint| &constraint.link);
        positioned.chain(self.orientations.iter().map(|constraint| &constraint.link))
    }

    pub(super) fn frame_names(&self) -> impl Iterator<Item = &String> {
        let of_positions = self.positions.iter().map(|constraint| &constraint.frame);
        of_positions.chain(self.orientations.iter().map(|constraint| &constraint.frame)).flatten()
    }

    pub(super) fn refuse_unsupported(&self) -> Result<()> {
        if self.has_visibility { Err(invalid_goal("visibility_constraints are not supported")) } else { Ok(()) }
    }
}

pub(super) fn invalid_goal(message: impl Into<String>) -> Failure {
    Failure::new(Reason::InvalidGoal, message)
}

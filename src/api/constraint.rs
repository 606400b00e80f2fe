//! Constraints on an arm's joints and links.

use super::{Pose, Shape};
use crate::request::{Constraints, JointConstraint, OrientationConstraint, PositionConstraint};

/// A condition on a joint or a link, which holds at a goal or all along a path. It means what MoveIt's does.
///
/// Poses are in the arm's root frame. A `link` may also name an attached object, or be empty for the group's tip.
/// Names and numbers are checked when the constraint is used in a request.
#[derive(Clone, Debug)]
pub struct Constraint(Constraints);

impl Constraint {
    /// Holds a joint within `tolerance` of `position`, in radians or metres.
    pub fn joint(joint: &str, position: f64, tolerance: f64) -> Self {
        let constraint =
            JointConstraint { joint: joint.into(), position, tolerance_above: tolerance, tolerance_below: tolerance };
        Self(Constraints { joints: vec![constraint], ..Default::default() })
    }

    /// Holds a link's origin within a box, a sphere or a cylinder that lies at `pose`.
    pub fn position(link: &str, region: Shape, pose: Pose) -> Self {
        let region = region.into_object();
        let constraint = PositionConstraint {
            link: link.into(),
            primitives: region.primitives,
            primitive_poses: vec![pose.raw()],
            has_meshes: !region.meshes.is_empty(),
            ..Default::default()
        };
        Self(Constraints { positions: vec![constraint], ..Default::default() })
    }

    /// Holds a link near an orientation, which is a quaternion as x, y, z and w.
    ///
    /// The `tolerances` are in radians about that orientation's own axes, as intrinsic XYZ Euler angles. A tolerance of
    /// π leaves its axis free.
    pub fn orientation(link: &str, orientation: [f64; 4], tolerances: [f64; 3]) -> Self {
        let constraint = OrientationConstraint {
            link: link.into(),
            frame: None,
            orientation: Some(orientation),
            tolerances,
            parameterization: OrientationConstraint::EULER_ANGLES,
        };
        Self(Constraints { orientations: vec![constraint], ..Default::default() })
    }

    /// Holds a link near the orientation that it has at the start.
    ///
    /// The `tolerances` are in radians about the root frame's axes, as a rotation vector. A tolerance of π leaves its
    /// axis free, so `[0.1, 0.1, PI]` keeps a cup upright.
    pub fn keep_orientation(link: &str, tolerances: [f64; 3]) -> Self {
        let constraint = OrientationConstraint::as_at_start(link.into(), tolerances);
        Self(Constraints { orientations: vec![constraint], ..Default::default() })
    }
}

/// Gathers constraints that must all hold.
pub(super) fn all_of(constraints: &[Constraint]) -> Constraints {
    let mut all = Constraints::default();
    for Constraint(one) in constraints {
        all.joints.extend_from_slice(&one.joints);
        all.positions.extend_from_slice(&one.positions);
        all.orientations.extend_from_slice(&one.orientations);
    }
    all
}

//! Poses, and their conversion to and from nalgebra's.

use nalgebra::{Isometry3, Quaternion, UnitQuaternion};

use crate::scene::RawPose;

/// A position and an orientation. It converts to and from nalgebra's [`Isometry3`], which can compose and invert.
///
/// ```
/// use umbra_planner::Pose;
/// use umbra_planner::nalgebra::Isometry3;
///
/// let grasp = Pose { position: [0.5, 0.0, 0.25], orientation: [0.0, 1.0, 0.0, 0.0] };
/// let approach = Pose::from(Isometry3::from(grasp) * Isometry3::translation(0.0, 0.0, -0.25));
/// assert_eq!(approach.position, [0.5, 0.0, 0.5]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    /// x, y and z, in metres.
    pub position: [f64; 3],
    /// A quaternion, as x, y, z and w.
    pub orientation: [f64; 4],
}

impl Pose {
    /// Returns the pose at a position, with no rotation.
    pub fn at(position: [f64; 3]) -> Self {
        Self { position, orientation: RawPose::default().orientation }
    }

    pub(super) fn raw(self) -> RawPose {
        RawPose { position: self.position, orientation: self.orientation }
    }
}

impl From<Isometry3<f64>> for Pose {
    fn from(isometry: Isometry3<f64>) -> Self {
        Self { position: isometry.translation.vector.into(), orientation: isometry.rotation.coords.into() }
    }
}

/// Reads the quaternion as the planner does: it is normalised, and one of all zeros means no rotation. A NaN stays NaN.
impl From<Pose> for Isometry3<f64> {
    fn from(pose: Pose) -> Self {
        let quaternion = Quaternion::from(pose.orientation);
        let is_unset = quaternion.norm_squared() < f64::MIN_POSITIVE;
        let rotation = if is_unset { UnitQuaternion::identity() } else { UnitQuaternion::new_normalize(quaternion) };
        Self::from_parts(pose.position.into(), rotation)
    }
}

//! The self filter, which tells the sensed points that lie on the robot from those that lie on obstacles.

use parry3d_f64::math::Vector;

use super::body::LinkGeometry;
use super::model::ArmModel;
use super::narrow_phase::{CollisionSolid, PlacedSolid, ShapeDetail, SolidAtPose, SolidPair};
use super::transform::{RigidTransform, Twist};
use crate::scene::PlanningScene;

impl ArmModel {
    /// Returns a test of whether a point is within `margin` of a link or of a held object.
    ///
    /// `positions` has a value for every joint of the robot.
    pub fn self_filter(
        &self,
        positions: &[f64],
        scene: &PlanningScene,
        margin: f64,
    ) -> impl Fn(Vector) -> bool + use<> {
        let link_poses = self.robot.link_poses(positions);
        let parts: Vec<_> =
            self.parts(scene).map(|part| (RigidTransform::from(link_poses[part.link]), part.geometry)).collect();
        move |point| parts.iter().any(|(pose, geometry)| is_within_margin(geometry, pose.inverse_apply(point), margin))
    }
}

/// Returns whether a point, which is given in the link's frame, is within `margin` of the link's geometry.
fn is_within_margin(geometry: &LinkGeometry, point: Vector, margin: f64) -> bool {
    let is_near = |placed: &PlacedSolid| {
        let point_pose = RigidTransform { translation: point, ..RigidTransform::IDENTITY };
        let solids = SolidPair {
            moving: SolidAtPose { solid: &CollisionSolid::Ball(0.0), pose: point_pose, detail: ShapeDetail::Exact },
            fixed: SolidAtPose { solid: &placed.solid, pose: placed.pose, detail: ShapeDetail::Exact },
            twist: Twist::default(),
        };
        !solids.hulls_are_apart(margin) && !solids.are_apart_within_hulls(margin)
    };
    let outer_sphere = &geometry.sphere_tree.spheres[0];
    outer_sphere.centre().distance(point) <= f64::from(outer_sphere.radius) + margin
        && geometry.solids.iter().any(is_near)
}

//! Tells a sensor's view of the robot itself from obstacles.

use parry3d_f64::math::Vector;

use super::exact::{Encounter, Solid};
use super::model::ArmModel;
use super::rigid::{Rigid, Twist};
use crate::scene::PlanningScene;

impl ArmModel {
    /// A test of whether a point is within `margin` of a link, or of something held, at full joint positions.
    pub fn self_filter(
        &self,
        positions: &[f64],
        scene: &PlanningScene,
        margin: f64,
    ) -> impl Fn(Vector) -> bool + use<> {
        let poses = self.robot.link_poses(positions);
        let parts: Vec<_> = self.parts(scene).map(|part| (Rigid::from(poses[part.link]), part.geometry)).collect();
        move |point| {
            parts.iter().any(|(pose, geometry)| {
                let (outer, translation) = (&geometry.tree.spheres[0], pose.unapply(point));
                let touches = |(solid, pose): &(Solid, Rigid)| {
                    let moving = (&Solid::Ball(0.0), Rigid { translation, ..Rigid::IDENTITY });
                    let encounter =
                        Encounter { moving, fixed: (solid, *pose), twist: Twist::default(), hollow: [true; 2] };
                    !encounter.hulls_apart(margin) && !encounter.apart_within_hulls(margin)
                };
                outer.centre().distance(translation) <= f64::from(outer.radius) + margin
                    && geometry.solids.iter().any(touches)
            })
        }
    }
}

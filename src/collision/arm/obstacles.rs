//! A scene's shapes, in the forms that the screen and the exact tier read.

use std::sync::Arc;

use parry3d_f64::math::Vector;

use super::exact::Solid;
use super::model::ArmModel;
use super::rigid::Rigid;
use super::screen::{Bound, Boxes};
use crate::geometry::Geometry;
use crate::scene::Object;

/// One shape of an object.
pub struct Obstacle {
    pub object: Arc<Object>,
    /// In the root frame.
    pub solid: (Solid, Rigid),
    pub bound: Bound,
}

pub struct Obstacles {
    pub list: Vec<Obstacle>,
    /// An axis-aligned box round each of `list`.
    pub boxes: Boxes,
}

impl Obstacles {
    /// Leaves out the shapes that lie wholly beyond `reach` of the root along some axis.
    pub fn new<'a>(model: &ArmModel, objects: impl Iterator<Item = &'a Arc<Object>>, reach: f64) -> Self {
        let (mut list, mut boxes) =
            (Vec::with_capacity(objects.size_hint().0), Vec::with_capacity(objects.size_hint().0));
        for (object, placed) in objects.flat_map(|object| object.shapes.iter().map(move |shape| (object, shape))) {
            let mut pose = Rigid::from(object.pose * placed.pose);
            if placed.shape == Geometry::Plane {
                // The plate that stands for a plane is centred where it passes nearest to the robot.
                pose.translation = pose.translation.project_onto_normalized(pose.rotation.z_axis);
            }
            let solid = Solid::new(&placed.shape, 2.0 * reach, |mesh| model.obstacle_hulls(mesh));
            let (low, high) = solid.bounds();
            let (centre, half) = (pose.apply(0.5 * (low + high)), 0.5 * (high - low));
            let extent = pose.rotation.abs() * half;
            if (centre.abs() - extent).cmpgt(Vector::splat(reach)).any() {
                continue;
            }
            // Rounding in single precision grows with a shape's size and distance.
            let rounding = 1e-6 * (pose.translation.length() + centre.length() + half.length());
            let corners = [centre - extent - rounding, centre + extent + rounding];
            boxes.push((corners.map(|corner| corner.as_vec3().to_array()), list.len() as u32));
            let bound = Bound::new(&solid, &Rigid { translation: centre, ..pose }, half, rounding);
            list.push(Obstacle { object: object.clone(), solid: (solid, pose), bound });
        }
        Self { list, boxes: Boxes::new(boxes) }
    }
}

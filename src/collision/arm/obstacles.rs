//! The shapes of a scene, in the forms that the broad phase and the narrow phase read.

use std::sync::Arc;

use parry3d_f64::math::Vector;

use super::broad_phase::{BoundingShape, BoxEntry, BoxTree};
use super::model::ArmModel;
use super::narrow_phase::{CollisionSolid, PlacedSolid};
use super::transform::RigidTransform;
use crate::geometry::Geometry;
use crate::scene::Object;

/// One shape of an object.
pub struct ArmObstacle {
    pub object: Arc<Object>,
    /// The narrow phase tests this. Its pose is in the root frame.
    pub placed: PlacedSolid,
    /// The broad phase tests this.
    pub bounding_shape: BoundingShape,
}

pub struct ArmObstacles {
    pub list: Vec<ArmObstacle>,
    /// The tree holds an axis-aligned box round each obstacle in `list`.
    pub box_tree: BoxTree,
}

impl ArmObstacles {
    /// Prepares the objects' shapes. It leaves out each shape that lies wholly beyond `reach` along some axis.
    pub fn new(model: &ArmModel, objects: &[Arc<Object>], reach: f64) -> Self {
        let mut list = Vec::with_capacity(objects.len());
        let mut boxes = Vec::with_capacity(objects.len());
        for (object, placed) in objects.iter().flat_map(|object| object.shapes.iter().map(move |shape| (object, shape)))
        {
            let mut pose = RigidTransform::from(object.pose * placed.pose);
            if placed.shape == Geometry::Plane {
                // A finite plate stands for the plane. Its centre is the point of the plane nearest to the robot.
                pose.translation = pose.translation.project_onto_normalized(pose.rotation.z_axis);
            }
            let solid = CollisionSolid::new(&placed.shape, 2.0 * reach, |mesh| model.obstacle_hulls(mesh));
            let bounds = solid.local_bounds();
            let centre = pose.apply(0.5 * (bounds.mins + bounds.maxs));
            let local_half_extents = 0.5 * (bounds.maxs - bounds.mins);
            let half_extents = pose.rotation.abs() * local_half_extents;
            if (centre.abs() - half_extents).cmpgt(Vector::splat(reach)).any() {
                continue;
            }
            // The rounding error of single precision grows with a shape's size and with its distance from the root.
            let rounding = 1e-6 * (pose.translation.length() + centre.length() + local_half_extents.length());
            let corners = [centre - half_extents - rounding, centre + half_extents + rounding];
            boxes
                .push(BoxEntry { corners: corners.map(|corner| corner.as_vec3().to_array()), item: list.len() as u32 });
            let box_pose = RigidTransform { translation: centre, ..pose };
            let bounding_shape = BoundingShape::new(&solid, &box_pose, local_half_extents, rounding);
            list.push(ArmObstacle { object: object.clone(), placed: PlacedSolid { solid, pose }, bounding_shape });
        }
        Self { list, box_tree: BoxTree::new(boxes) }
    }
}

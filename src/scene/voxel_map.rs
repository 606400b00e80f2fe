//! The voxel maps of a scene: its octomap and its clouds. Each is one object, under an id that messages may not use.

use std::sync::Arc;

use parry3d_f64::math::Pose;

use super::{Frames, Object, OctomapUpdate, PlanningScene};
use crate::failure::Result;
use crate::geometry::{Geometry, PlacedShape, Voxels};

/// The id of the octomap's object, which is the same as in MoveIt.
pub const OCTOMAP_ID: &str = "<octomap>";

const CLOUD_PREFIX: &str = "<cloud ";

pub(super) fn is_cloud(id: &str) -> bool {
    id.starts_with(CLOUD_PREFIX)
}

/// Whether an id is that of an octomap or a cloud.
pub fn is_sensed(id: &str) -> bool {
    id == OCTOMAP_ID || is_cloud(id)
}

impl PlanningScene {
    /// Replaces the octomap. One without data clears it.
    pub fn set_octomap(&mut self, update: &OctomapUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        let mut read = || {
            let Some(voxels) = update.voxels()? else { return Ok((Pose::IDENTITY, None)) };
            let pose = self.frame_or_planning(&update.frame, frames)? * update.origin.to_pose(OCTOMAP_ID, warnings)?;
            Ok((pose, Some(voxels)))
        };
        let (pose, voxels) = read().map_err(|failure: crate::failure::Failure| failure.within("octomap"))?;
        self.octomap = voxels.is_some().then(|| Arc::new(update.clone()));
        self.set_voxels(OCTOMAP_ID, pose, voxels);
        Ok(())
    }

    /// Copies the octomap of another scene, or clears it if that has none. The base may have moved meanwhile.
    pub fn copy_octomap(&mut self, from: &Self) {
        self.octomap.clone_from(&from.octomap);
        match from.object(OCTOMAP_ID) {
            Some(object) => {
                self.put(Object { pose: self.shift_since(from.base) * object.pose, ..Object::clone(object) })
            }
            None => self.set_voxels(OCTOMAP_ID, Pose::IDENTITY, None),
        }
    }

    /// Replaces what one sensor last saw.
    pub fn set_cloud(&mut self, sensor: &str, voxels: Option<Voxels>) {
        self.set_cloud_seen_from(self.base, sensor, voxels);
    }

    /// Does the same as `set_cloud`, for cubes in the planning frame as it was when the robot stood at `base`.
    pub fn set_cloud_seen_from(&mut self, base: Pose, sensor: &str, voxels: Option<Voxels>) {
        self.set_voxels(&format!("{CLOUD_PREFIX}{sensor}>"), self.shift_since(base), voxels);
    }

    /// Forgets the octomap and all clouds.
    pub fn clear_sensed(&mut self) {
        self.objects.retain(|object| !is_sensed(&object.id));
        self.octomap = None;
    }

    /// Returns how obstacles have shifted since the robot stood at `base`. That is exactly the identity if it has not
    /// moved, so that a reading that is sent again is no change.
    fn shift_since(&self, base: Pose) -> Pose {
        if base == self.base { Pose::IDENTITY } else { self.base.inverse() * base }
    }

    fn set_voxels(&mut self, id: &str, pose: Pose, voxels: Option<Voxels>) {
        match voxels {
            Some(voxels) => {
                let shape = PlacedShape { pose: Pose::IDENTITY, shape: Geometry::Voxels(Arc::new(voxels)) };
                self.put(Object::new(id, pose, vec![shape]));
            }
            None => self.objects.retain(|object| object.id != id),
        }
    }
}

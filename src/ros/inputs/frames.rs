//! Finds the frames that messages name: among those of the scene and the robot, and then through TF.

use parry3d_f64::math::Pose;
use r2r::moveit_msgs::msg::{AttachedCollisionObject, CollisionObject};
use r2r::octomap_msgs::msg::OctomapWithPose;
use r2r::std_msgs::msg::Header;
use r2r::tf2_msgs::msg::TFMessage;

use super::snapshot::{Inputs, RobotFeedback};
use crate::failure::{Failure, Result};
use crate::ros::convert::incoming;
use crate::ros::convert::time::{seconds, time_of};
use crate::scene::{Frames, PlanningScene, RawPose, SceneUpdate, StateUpdate};

/// Jitter of the robot's base below this many metres or radians does not shift the scene.
const BASE_NOISE: f64 = 1e-3;

/// Sets the name of a pinned frame apart from those that messages use.
const PINNED: &str = " in TF at ";

pub fn unpin_frames(scene: &mut PlanningScene) {
    scene.fixed_frames.retain(|name, _| !name.contains(PINNED));
}

impl<S: RobotFeedback> Inputs<S> {
    /// The pose in the planning frame of a header's frame, at its stamp. A link is where the newest state has it.
    pub fn frame(&self, header: &Header) -> Result<Pose> {
        self.through_tf(&header.frame_id, time_of(header)).unwrap_or_else(|| self.own_frame(&header.frame_id))
    }

    fn own_frame(&self, name: &str) -> Result<Pose> {
        self.state.check_frame(name)?;
        self.scene.frame(name, self.state.frames())
    }

    /// Returns `None` if the scene knows the frame itself, or if TF does not join it to one that the scene knows.
    fn through_tf(&self, name: &str, time: Option<f64>) -> Option<Result<Pose>> {
        let is_own = |name: &str| self.scene.frame(name, self.state.frames()).is_ok();
        if is_own(name) {
            return None;
        }
        self.transforms.pose(self.state.frames().planning_frame(), name, time).or_else(|| {
            let anchor = self.transforms.ancestors(name).into_iter().find(|ancestor| is_own(ancestor))?;
            let pose = self.transforms.pose(&anchor, name, time)?;
            Some(self.own_frame(&anchor).and_then(|anchor| Ok(anchor * pose?)))
        })
    }

    /// If only TF knows a header's frame, fixes it in `scene` as it was at the stamp, under a name that is written
    /// to the header. The scene then resolves it like any other, until `unpin_frames`.
    pub fn pin_frame(&self, header: &mut Header, scene: &mut PlanningScene) -> Result<()> {
        let Some(pose) = self.through_tf(&header.frame_id, time_of(header)).transpose()? else {
            return self.state.check_frame(&header.frame_id);
        };
        header.frame_id = format!("{}{PINNED}{} s", header.frame_id.trim_start_matches('/'), seconds(&header.stamp));
        scene.fixed_frames.insert(header.frame_id.clone(), pose);
        Ok(())
    }

    pub fn pin_object(&self, object: &mut CollisionObject, scene: &mut PlanningScene) -> Result<()> {
        if incoming::is_removal(object) {
            return Ok(());
        }
        self.pin_frame(&mut object.header, scene).map_err(|failure| failure.within(format!("object {:?}", object.id)))
    }

    /// An object that is given in the frame of its own link needs no knowledge of where that link is.
    pub fn pin_attached(&self, held: &mut AttachedCollisionObject, scene: &mut PlanningScene) -> Result<()> {
        let AttachedCollisionObject { link_name, object, .. } = held;
        let has_shapes = incoming::has_shapes(object);
        if incoming::is_removal(object) || (has_shapes && ["", link_name].contains(&object.header.frame_id.as_str())) {
            return Ok(());
        }
        self.state.check_frame(link_name).map_err(|failure| failure.within(format!("object {:?}", object.id)))?;
        self.pin_object(object, scene)
    }

    /// An octomap stands still in its frame, however long ago it was stamped, so the latest transform places it.
    pub fn pin_octomap(&self, placed: &mut OctomapWithPose, scene: &mut PlanningScene) -> Result<()> {
        if placed.header.frame_id.is_empty() {
            placed.header.frame_id.clone_from(&placed.octomap.header.frame_id);
        }
        placed.header.stamp = Default::default();
        self.pin_frame(&mut placed.header, scene).map_err(|failure| failure.within("octomap"))
    }

    /// Returns the scene with every frame of TF added, each at its latest pose.
    pub fn scene_with_frames(&self) -> PlanningScene {
        let mut scene = self.scene.clone();
        for name in self.transforms.names() {
            if let Some(Ok(pose)) = self.through_tf(&name, None) {
                scene.fixed_frames.insert(name, pose);
            }
        }
        scene
    }

    /// Takes in every valid transform, and returns whether that moved the robot's base.
    pub fn take_transforms(&mut self, message: &TFMessage, is_static: bool) -> Result<bool> {
        let outcomes = message.transforms.iter().map(|stamped| {
            let (parent, child) = (&stamped.header.frame_id, &stamped.child_frame_id);
            let time = (!is_static).then(|| seconds(&stamped.header.stamp));
            let pose = incoming::transform(&stamped.transform).to_pose(child, &mut Vec::new());
            pose.and_then(|pose| self.transforms.insert(parent, child, time, pose))
                .map_err(|failure| failure.within(format_args!("from {parent:?} to {child:?}")))
        });
        let failures: Vec<Failure> = outcomes.filter_map(Result::err).collect();
        failures.into_iter().next().map_or(self.follow_base(), Err)
    }

    /// Places an arm where TF has it in the parent of its virtual joint, so that the scene and TF agree.
    pub fn follow_base(&mut self) -> Result<bool> {
        let frames @ Frames::Robot { robot, .. } = self.state.frames() else { return Ok(false) };
        let Some(joint) = robot.virtual_joint() else { return Ok(false) };
        let Some(Ok(base)) = self.transforms.pose(&joint.parent_frame, frames.planning_frame(), None) else {
            return Ok(false);
        };
        let shift = self.scene.base.inverse() * base;
        if shift.translation.length().max(2.0 * shift.rotation.xyz().length()) < BASE_NOISE {
            return Ok(false);
        }
        let pose = RawPose { position: base.translation.to_array(), orientation: base.rotation.to_array() };
        let (multi_dof_names, multi_dof_transforms) = (vec![joint.name.clone()], vec![pose]);
        let state = StateUpdate { multi_dof_names, multi_dof_transforms, ..StateUpdate::default() };
        let update = SceneUpdate { is_diff: true, state, ..SceneUpdate::default() };
        self.scene.apply(&update, frames, &mut Vec::new()).map(|()| true)
    }
}

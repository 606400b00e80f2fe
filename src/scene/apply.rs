//! MoveIt's rules for applying an update to a scene.

use std::sync::Arc;

use parry3d_f64::math::Pose;

use super::frames::bare;
use super::voxel_map::{is_cloud, is_sensed};
use super::warnings::{check_ids, check_units, skipped_removal};
use super::{FrameUpdate, Frames, Object, ObjectUpdate, Operation, PlanningScene, SceneUpdate, StateUpdate};
use crate::failure::{Failure, Result};
use crate::geometry::check_sizes;
use crate::limits::SHAPES;

fn in_object(update: &ObjectUpdate) -> impl Fn(Failure) -> Failure {
    |failure| update.blame("object", failure)
}

impl PlanningScene {
    /// Applies a PlanningScene message, all of it or none. Its link frames are placed by the joint positions that it names.
    pub fn apply(&mut self, update: &SceneUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        let mut next = if update.is_diff { self.clone() } else { self.emptied() };
        SHAPES.check(update.objects.len())?;
        next.objects.reserve(update.objects.len());
        next.matrix = update.matrix.clone().or(next.matrix);
        next.pad_links(update, frames)?;
        let mut stated;
        let frames = match frames {
            Frames::Robot { robot, positions } if !update.state.names.is_empty() => {
                stated = positions.to_vec();
                let unknown = robot.overlay(&mut stated, &update.state.names, &update.state.positions);
                let unknown = unknown.map_err(|failure| failure.within("robot_state"))?;
                if !unknown.is_empty() {
                    warnings.push(format!("the scene's robot_state names joints that the robot lacks: {unknown:?}"));
                }
                Frames::Robot { robot, positions: &stated }
            }
            frames => frames,
        };
        next.place_base(&update.state, frames, warnings)?;
        for frame in &update.frames {
            next.name_frame(frame, frames, warnings)?;
        }
        next.apply_detachments(&update.state, frames, warnings)?;
        next.take_from_world(update, frames)?;
        let before = next.objects.len();
        for object in &update.objects {
            match next.changed_object(object, frames, warnings).map_err(in_object(object)) {
                Ok(Some(changed)) => next.put(changed),
                Ok(None) => {}
                // A failed removal hides no obstacle, whereas refusing the update would lose the others in it.
                Err(failure) if object.operation == Operation::Remove => warnings.push(skipped_removal(&failure)),
                Err(failure) => return Err(failure),
            }
        }
        if next.objects.len() != before + update.objects.len() {
            check_ids(&update.objects, warnings);
        }
        next.apply_attachments(&update.state, frames, warnings)?;
        if update.octomap.is_given() {
            next.set_octomap(&update.octomap, frames, warnings)?;
        }
        next.check_limits(None)?;
        next.share_with(self);
        *self = next;
        Ok(())
    }

    /// Returns what remains of this scene under an update that is no diff.
    fn emptied(&self) -> Self {
        let objects = self.objects.iter().filter(|object| is_cloud(&object.id)).cloned().collect();
        let grid = self.grid.clone();
        let fixed_frames = self.fixed_frames.clone();
        let minimum_padding = self.minimum_padding.clone();
        Self { objects, grid, fixed_frames, minimum_padding, base: self.base, ..Self::default() }
    }

    fn pad_links(&mut self, update: &SceneUpdate, frames: Frames) -> Result<()> {
        if let Some((link, scale)) = update.link_scale.iter().find(|(_, scale)| *scale != 1.0) {
            return Err(Failure::bad_input(format!(
                "link_scale ({scale} on {link:?}) is not supported; use link_padding"
            )));
        }
        for (link, padding) in &update.link_padding {
            check_sizes("link_padding", &[*padding])
                .map_err(|failure| failure.within(format_args!("link {link:?}")))?;
            if *padding == 0.0 {
                self.padding.remove(link);
            } else if matches!(frames, Frames::Robot { robot, .. } if robot.link_index(link).is_some()) {
                self.padding.insert(link.clone(), *padding);
            } else {
                return Err(Failure::bad_input(format!("link_padding names {link:?}, which the robot lacks")));
            }
        }
        Ok(())
    }

    /// Applies a request's start state: where the robot stands, and what it holds at the positions in `frames`.
    pub fn apply_state(&mut self, state: &StateUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        self.place_base(state, frames, warnings)?;
        self.apply_detachments(state, frames, warnings)?;
        self.apply_attachments(state, frames, warnings)
    }

    /// Applies one CollisionObject.
    pub fn apply_object(&mut self, update: &ObjectUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        if let Some(object) = self.changed_object(update, frames, warnings).map_err(in_object(update))? {
            self.check_limits(Some(&object)).map_err(in_object(update))?;
            self.put(object);
        }
        Ok(())
    }

    /// Moves the robot's base to where a state's virtual joint says. Obstacles stay where they are in the world, and so
    /// they shift in the planning frame.
    fn place_base(&mut self, state: &StateUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        let Frames::Robot { robot, .. } = frames else { return Ok(()) };
        let place = "multi_dof_joint_state";
        if state.multi_dof_names.len() != state.multi_dof_transforms.len() {
            return Err(Failure::bad_input("joint_names and transforms differ in length").within(place));
        }
        let mut base = self.base;
        for (name, transform) in state.multi_dof_names.iter().zip(&state.multi_dof_transforms) {
            let pose = transform.to_pose(name, warnings).map_err(|failure| failure.within(place))?;
            if robot.virtual_joint().is_some_and(|joint| joint.name == *name) {
                base = pose;
            } else if pose != Pose::IDENTITY {
                return Err(Failure::bad_input(format!("{name:?} is not the SRDF's virtual joint")).within(place));
            }
        }
        if base != self.base {
            let shift = base.inverse() * self.base;
            let object_poses = self.objects.iter_mut().map(|object| &mut Arc::make_mut(object).pose);
            for pose in object_poses.chain(self.fixed_frames.values_mut()) {
                *pose = shift * *pose;
            }
            self.base = base;
        }
        Ok(())
    }

    /// Adds a fixed frame. One that cannot be placed is left unknown, so that only an object which uses it is refused.
    fn name_frame(&mut self, update: &FrameUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        let FrameUpdate { name, parent, pose } = update;
        if name.is_empty() || name == parent {
            return Ok(());
        }
        let pose = pose.to_pose(name, warnings).map_err(|e| e.within(format_args!("fixed frame {name:?}")))?;
        match self.frame(parent, frames) {
            Ok(parent) => _ = self.fixed_frames.insert(bare(name).to_owned(), parent * pose),
            Err(failure) => warnings
                .push(format!("fixed frame {name:?} is left out, as it is given in its child_frame_id, and {failure}")),
        }
        Ok(())
    }

    /// Carries out a removal, or returns the object that the update makes.
    fn changed_object(
        &mut self,
        update: &ObjectUpdate,
        frames: Frames,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Object>> {
        match (update.id.as_str(), update.operation) {
            (id, _) if is_sensed(id) => return Err(Failure::bad_input("this id is reserved")),
            ("", Operation::Remove) => {
                self.remove(|id| !is_sensed(id));
                return Ok(None);
            }
            _ => {}
        }
        let place = self.index_of(&update.id);
        let frame = || self.frame_or_planning(&update.frame, frames);
        let object = match (update.operation, place) {
            (Operation::Remove | Operation::Move, Err(_)) => {
                return Err(Failure::bad_input("the scene has no object with this id"));
            }
            (Operation::Remove, Ok(_)) => {
                self.remove(|id| id == update.id);
                return Ok(None);
            }
            (Operation::Move, Ok(at)) => self.objects[at].moved(update, frame()?, warnings)?,
            (Operation::Append, Ok(at)) => self.objects[at].joined(Object::described(update, frame()?, warnings)?),
            (Operation::Add | Operation::Append, _) => Object::described(update, frame()?, warnings)?,
        };
        check_units(&object, frames, warnings);
        Ok(Some(object))
    }
}

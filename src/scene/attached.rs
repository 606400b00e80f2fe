//! MoveIt's rules for attaching objects to the robot and detaching them.

use std::sync::Arc;

use parry3d_f64::math::Pose;

use super::warnings::{check_units, skipped_removal};
use super::{
    AttachUpdate, Attached, Frames, Object, ObjectUpdate, Operation, PlanningScene, SceneUpdate, StateUpdate, is_sensed,
};
use crate::failure::{Failure, Result};
use crate::geometry::Geometry;

fn has_shapes(update: &ObjectUpdate) -> bool {
    update.primitives.len() + update.meshes.len() + update.planes.len() > 0
}

impl PlanningScene {
    /// Applies one AttachedCollisionObject.
    pub fn apply_attached(&mut self, update: &AttachUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        let mut apply = || {
            let Frames::Robot { robot, positions } = frames else {
                return Err(Failure::bad_input("only an arm holds objects; give a vehicle a larger footprint"));
            };
            let unknown = || {
                Failure::bad_input(format!(
                    "the robot has no link {:?}{}",
                    update.link,
                    robot.similar_link(&update.link)
                ))
            };
            let link = robot.link_index(&update.link).ok_or_else(unknown);
            let poses = robot.link_poses(positions);
            match update.object.operation {
                Operation::Move => Err(Failure::bad_input("its operation is none of add, append and remove")),
                Operation::Remove if update.link.is_empty() => self.detach(&update.object.id, None, &poses),
                Operation::Remove => self.detach(&update.object.id, Some(link?), &poses),
                Operation::Add | Operation::Append => {
                    let unknown = update.touch_links.iter().filter(|name| robot.link_index(name).is_none());
                    warnings.extend(unknown.map(|name| format!("touch link {name:?} is not a link of the robot")));
                    self.attach(update, link?, &poses, frames, warnings)
                }
            }
        };
        apply().map_err(|failure| update.object.blame("attached object", failure))
    }

    fn attach(
        &mut self,
        update: &AttachUpdate,
        link: usize,
        poses: &[Pose],
        frames: Frames,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let given = &update.object;
        let mut touch_links = update.touch_links.clone();
        if is_sensed(&given.id) {
            return Err(Failure::bad_input("this id is reserved"));
        }
        let held = self.held(&given.id).cloned();
        let in_hand =
            held.as_ref().map(|held| Object { pose: poses[held.link] * held.object.pose, ..held.object.clone() });
        // An update without shapes takes the object of that id from the world or from the robot.
        let mut object = if !has_shapes(given) {
            let known = self.object(&given.id).map(|object| Object::clone(object)).or(in_hand);
            known.ok_or_else(|| Failure::bad_input("it has no shapes, and the scene has no object with this id"))?
        } else {
            // An object with no frame is in that of its link.
            let named = given.frame.as_ref().filter(|name| !name.is_empty());
            let frame = named.map_or(Ok(poses[link]), |name| self.frame(name, frames))?;
            let new = Object::described(given, frame, warnings)?;
            match (given.operation, in_hand, &held) {
                (Operation::Append, Some(old), Some(held)) => {
                    touch_links.extend(held.touch_links.iter().cloned());
                    old.joined(new)
                }
                _ => new,
            }
        };
        if object.shapes.iter().any(|part| part.shape == Geometry::Plane) {
            return Err(Failure::bad_input("a plane cannot be held"));
        }
        self.check_limits(Some(&object))?;
        check_units(&object, frames, warnings);
        object.pose = poses[link].inverse() * object.pose;
        let attached = Attached { object, link, touch_links };
        self.objects.retain(|object| object.id != given.id);
        self.attached.retain(|held| held.object.id != given.id);
        // An object that is sent again unchanged keeps its `Arc`.
        self.attached.push(held.filter(|held| **held == attached).unwrap_or_else(|| Arc::new(attached)));
        self.attached.sort_by(|a, b| a.object.id.cmp(&b.object.id));
        Ok(())
    }

    /// Leaves held objects in the world where they are now. An empty id means all objects, or all on `link`.
    fn detach(&mut self, id: &str, link: Option<usize>, poses: &[Pose]) -> Result<()> {
        let is_meant = |held: &mut Arc<Attached>| {
            (id.is_empty() || held.object.id == id) && link.is_none_or(|link| link == held.link)
        };
        let released: Vec<_> = self.attached.extract_if(.., is_meant).collect();
        if released.is_empty() && !id.is_empty() {
            return Err(Failure::bad_input("the robot, or the link that is named, does not hold it"));
        }
        for held in released {
            self.put(Object { pose: poses[held.link] * held.object.pose, ..held.object.clone() });
        }
        Ok(())
    }

    /// Applies the removals in a state. They come before a scene's objects, and the additions after them, so that one
    /// message can pass an object between the world and the robot in either direction.
    pub(super) fn apply_detachments(
        &mut self,
        state: &StateUpdate,
        frames: Frames,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        for removal in state.attached.iter().filter(|update| update.object.operation == Operation::Remove) {
            if let Err(failure) = self.apply_attached(removal, frames, warnings) {
                warnings.push(skipped_removal(&failure));
            }
        }
        // MoveIt also drops everything for a state that lists nothing, but clients send such states by accident.
        if !state.is_diff && !state.attached.is_empty() {
            let is_left_out =
                |held: &mut Arc<Attached>| state.attached.iter().all(|update| update.object.id != held.object.id);
            for held in self.attached.extract_if(.., is_left_out) {
                warnings.push(format!(
                    "a state that is no diff leaves out attached object {:?}, which is dropped",
                    held.object.id
                ));
            }
        }
        Ok(())
    }

    /// Attaches the world's objects that an update names without shapes and does not change, before the same update
    /// can remove them from the world. `apply_attachments` repeats this, and gives the warnings.
    pub(super) fn take_from_world(&mut self, update: &SceneUpdate, frames: Frames) -> Result<()> {
        for attachment in &update.state.attached {
            let given = &attachment.object;
            let is_changed = || update.objects.iter().any(|it| it.id == given.id && it.operation != Operation::Remove);
            let is_taken = given.operation != Operation::Remove && !has_shapes(given);
            if is_taken && self.object(&given.id).is_some() && !is_changed() {
                self.apply_attached(attachment, frames, &mut Vec::new())?;
            }
        }
        Ok(())
    }

    /// Applies the additions in a state.
    pub(super) fn apply_attachments(
        &mut self,
        state: &StateUpdate,
        frames: Frames,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut others = state.attached.iter().filter(|update| update.object.operation != Operation::Remove);
        others.try_for_each(|update| self.apply_attached(update, frames, warnings))
    }
}

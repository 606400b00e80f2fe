//! Attaching objects to an arm, and detaching them.

use super::{Arm, Error, Scene};
use crate::scene::{AttachUpdate, ObjectUpdate, Operation, StateUpdate};

impl Scene {
    /// Attaches the object `name` to a link, as MoveIt's `attachObject` does. Returns any warnings.
    ///
    /// The object keeps the pose relative to the link that it has when the arm is at `positions`, which are read like
    /// [`ArmRequest::start`](crate::ArmRequest::start). From then on it moves with the link, and avoids the obstacles
    /// and the arm. It may touch only its own link and the `touch_links`, such as a gripper's fingers.
    ///
    /// An object that is attached already moves over to the new link. A vehicle ignores attached objects. An arm
    /// that has no link of that name refuses to plan in the scene, and its `replan` ignores the object.
    pub fn attach(
        &mut self,
        arm: &Arm,
        positions: &[(String, f64)],
        name: &str,
        link: &str,
        touch_links: &[&str],
    ) -> Result<Vec<String>, Error> {
        // An update with an empty id stands for all objects, so such an object could not be detached alone.
        if name.is_empty() {
            return Err(Error::bad_input("an object needs a name to be attached"));
        }
        if self.contents.object(name).is_none() && !self.attached_to.contains_key(name) {
            return Err(Error::bad_input(format!("the scene has no object {name:?} to attach")));
        }
        let robot = arm.loaded.robot();
        if let Some(unknown) = touch_links.iter().find(|link| robot.link_index(link).is_none()) {
            let hint = robot.similar_link(unknown);
            return Err(Error::bad_input(format!("touch_links: the robot has no link {unknown:?}{hint}")));
        }
        let update = AttachUpdate {
            link: link.into(),
            object: ObjectUpdate { id: name.into(), ..Default::default() },
            touch_links: touch_links.iter().map(|&link| link.into()).collect(),
        };
        let warnings = self.apply_attachment(arm, positions, update)?;
        self.attached_to.insert(name.into(), link.into());
        Ok(warnings)
    }

    /// Detaches the object `name`. It becomes an obstacle again, where it is when the arm is at `positions`.
    pub fn detach(&mut self, arm: &Arm, positions: &[(String, f64)], name: &str) -> Result<(), Error> {
        if !self.attached_to.contains_key(name) {
            return Err(Error::bad_input(format!("no object {name:?} is attached")));
        }
        let object = ObjectUpdate { id: name.into(), operation: Operation::Remove, ..Default::default() };
        self.apply_attachment(arm, positions, AttachUpdate { object, ..Default::default() })?;
        self.attached_to.remove(name);
        Ok(())
    }

    fn apply_attachment(
        &mut self,
        arm: &Arm,
        positions: &[(String, f64)],
        update: AttachUpdate,
    ) -> Result<Vec<String>, Error> {
        let mut warnings = Vec::new();
        let state = StateUpdate { attached: vec![update], is_diff: true, ..Default::default() };
        let changed = arm.snapshot(self, positions)?.with_state(&state, &mut warnings).map_err(Error)?.scene;
        // The rest of that scene is only this arm's view: it has the arm's padding, and no map.
        self.contents.objects = changed.objects;
        self.contents.attached = changed.attached;
        Ok(warnings)
    }
}

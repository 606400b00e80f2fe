//! The scene: obstacles, attached objects and a vehicle's newest map.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::facade::LoadedArm;
use super::{Error, Map, Pose, Shape};
use crate::model::arm::Robot;
use crate::scene::{Attached, Frames, ObjectUpdate, Operation, PlanningScene};

/// Named obstacles, in an arm's root frame or a vehicle's map frame. A vehicle avoids their outlines from above.
///
/// A scene also has the objects that are [attached](Self::attach) to an arm, and may have a newer [map](Self::set_map)
/// for a vehicle. A clone is cheap, and a refused change leaves the scene as it was.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub(super) contents: PlanningScene,
    /// For each attached object, the name of its link. `contents` has only the link's index, which suits only one arm.
    pub(super) attached_to: BTreeMap<String, String>,
}

impl Scene {
    /// Adds an obstacle, or replaces the one of that name. Returns any warnings, such as of sizes that look like
    /// millimetres. The name of an attached object is refused.
    pub fn add(&mut self, name: &str, shape: Shape, pose: Pose) -> Result<Vec<String>, Error> {
        if let Some(link) = self.attached_to.get(name) {
            return Err(Error::bad_input(format!(
                "object {name:?} is attached to {link:?}; detach or remove it first"
            )));
        }
        self.apply(&ObjectUpdate { id: name.into(), pose: pose.raw(), ..shape.into_object() })
    }

    /// Removes an obstacle or an attached object, and returns whether there was one of that name.
    pub fn remove(&mut self, name: &str) -> bool {
        if self.attached_to.remove(name).is_some() {
            self.contents.attached.retain(|attached| attached.object.id != name);
            return true;
        }
        let removal = ObjectUpdate { id: name.into(), operation: Operation::Remove, ..Default::default() };
        self.contents.object(name).is_some() && self.apply(&removal).is_ok()
    }

    /// Makes a vehicle plan and replan on this map, in place of the one that it was loaded with. An arm ignores it.
    ///
    /// The scene keeps the map as it is now, so call this again after each [`Map::update`].
    pub fn set_map(&mut self, map: &Map) {
        self.contents.grid = Some(map.grid.clone());
    }

    fn apply(&mut self, object: &ObjectUpdate) -> Result<Vec<String>, Error> {
        let mut warnings = Vec::new();
        self.contents.apply_object(object, Frames::Map(""), &mut warnings).map_err(Error)?;
        Ok(warnings)
    }

    /// Refuses a scene in which an object is attached to a link that the robot lacks.
    pub(super) fn check_attached_links(&self, robot: &Robot) -> Result<(), Error> {
        match self.attached_to.iter().find(|(_, link)| robot.link_index(link).is_none()) {
            Some((name, link)) => {
                Err(Error::bad_input(format!("object {name:?} is attached to link {link:?}, which this arm lacks")))
            }
            None => Ok(()),
        }
    }

    /// Returns what an arm plans in. It has the attached objects whose links the arm has.
    pub(super) fn for_arm(&self, arm: &LoadedArm) -> PlanningScene {
        let on_this_arm = |attached: &Arc<Attached>| {
            let link = arm.robot().link_index(self.attached_to.get(&attached.object.id)?)?;
            let has_same_index = link == attached.link;
            Some(if has_same_index {
                attached.clone()
            } else {
                Arc::new(Attached { link, ..Attached::clone(attached) })
            })
        };
        let attached = self.contents.attached.iter().filter_map(on_this_arm).collect();
        arm.padded(PlanningScene { attached, grid: None, ..self.contents.clone() })
    }

    /// Returns what a vehicle plans in, given the map that it was loaded with.
    pub(super) fn for_vehicle(&self, loaded_map: &Map) -> PlanningScene {
        let grid = self.contents.grid.as_ref().unwrap_or(&loaded_map.grid);
        PlanningScene { grid: Some(grid.clone()), attached: Vec::new(), ..self.contents.clone() }
    }
}

//! The scene, and MoveIt's rules for changing it.

use std::collections::BTreeMap;
use std::sync::Arc;

use parry3d_f64::math::Pose;

use super::frames::bare;
use super::{FrameUpdate, Frames, Grid, Matrix, Object, ObjectUpdate, Operation, SceneUpdate, StateUpdate};
use crate::failure::{Failure, Result};

/// The id under which MoveIt keeps its octomap.
const OCTOMAP_ID: &str = "<octomap>";

/// A refused update leaves the scene as it was. An object, grid or matrix that is sent again unchanged keeps
/// its `Arc`, so `Arc::ptr_eq` tells what changed.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// Sorted by id, so that the order of arrival changes no plan.
    pub objects: Vec<Arc<Object>>,
    pub grid: Option<Arc<Grid>>,
    pub matrix: Option<Arc<Matrix>>,
    /// In the planning frame.
    pub fixed_frames: BTreeMap<String, Pose>,
    /// The root link's pose in the frame of the virtual joint's parent.
    pub base: Pose,
}

impl Scene {
    pub fn object(&self, id: &str) -> Option<&Arc<Object>> {
        self.place_of(id).ok().map(|at| &self.objects[at])
    }

    pub fn set_grid(&mut self, grid: Grid) -> Result<()> {
        if self.grid.as_deref() != Some(&grid) {
            grid.check()?;
            self.grid = Some(Arc::new(grid));
        }
        Ok(())
    }

    /// Applies a PlanningScene, all of it or none. Joint positions that it names hold for its own link frames.
    pub fn apply(&mut self, update: &SceneUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        update.refuse_unsupported()?;
        let mut next = Self {
            objects: if update.is_diff { self.objects.clone() } else { Vec::with_capacity(update.objects.len()) },
            grid: self.grid.clone(),
            matrix: update.matrix.clone().or_else(|| self.matrix.clone().filter(|_| update.is_diff)),
            fixed_frames: self.fixed_frames.clone(),
            base: self.base,
        };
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
        for object in &update.objects {
            next.apply_object(object, frames, warnings)?;
        }
        next.share_with(self);
        *self = next;
        Ok(())
    }

    /// Applies one CollisionObject.
    pub fn apply_object(&mut self, update: &ObjectUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        self.change_object(update, frames, warnings).map_err(|e| e.within(format_args!("object {:?}", update.id)))
    }

    /// Stands the robot where a state's virtual joint says. Obstacles stay where they are in the world, and so
    /// shift in the planning frame. `apply` does this for a scene's state; a request's start state needs it too.
    pub fn place_base(&mut self, state: &StateUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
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
            for pose in
                self.objects.iter_mut().map(|o| &mut Arc::make_mut(o).pose).chain(self.fixed_frames.values_mut())
            {
                *pose = shift * *pose;
            }
            self.base = base;
        }
        Ok(())
    }

    /// A frame that cannot be placed is left unknown, so that only an object which uses it is refused.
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

    fn change_object(&mut self, update: &ObjectUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        match (update.id.as_str(), update.operation) {
            (OCTOMAP_ID, _) => return Err(Failure::bad_input("this id is reserved")),
            ("", Operation::Remove) => {
                self.remove(0..self.objects.len());
                return Ok(());
            }
            _ => {}
        }
        let place = self.place_of(&update.id);
        let frame = || update.frame.as_ref().map_or(Ok(Pose::IDENTITY), |name| self.frame(name, frames));
        let object = match (update.operation, place) {
            (Operation::Remove | Operation::Move, Err(_)) => {
                return Err(Failure::bad_input("the scene has no object with this id"));
            }
            (Operation::Remove, Ok(at)) => {
                self.remove(at..at + 1);
                return Ok(());
            }
            (Operation::Move, Ok(at)) => self.objects[at].moved(update, frame()?, warnings)?,
            (Operation::Append, Ok(at)) => self.objects[at].joined(Object::described(update, frame()?, warnings)?),
            (Operation::Add | Operation::Append, _) => Object::described(update, frame()?, warnings)?,
        };
        match place {
            Ok(at) if *self.objects[at] == object => {}
            Ok(at) => self.objects[at] = Arc::new(object),
            Err(at) => self.objects.insert(at, Arc::new(object)),
        }
        Ok(())
    }

    fn remove(&mut self, places: std::ops::Range<usize>) {
        for object in self.objects.drain(places) {
            if let Some(matrix) = &mut self.matrix {
                matrix.forget(&object.id);
            }
        }
    }

    fn place_of(&self, id: &str) -> Result<usize, usize> {
        self.objects.binary_search_by(|object| object.id.as_str().cmp(id))
    }

    /// Takes over from `old` whatever is equal in both.
    fn share_with(&mut self, old: &Self) {
        for object in &mut self.objects {
            if let Some(same) = old.object(&object.id).filter(|old| !Arc::ptr_eq(old, object) && *old == object) {
                *object = Arc::clone(same);
            }
        }
        if self.matrix == old.matrix {
            self.matrix.clone_from(&old.matrix);
        }
    }
}

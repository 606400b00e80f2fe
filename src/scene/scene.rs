//! The scene, and MoveIt's rules for changing it.

use std::collections::BTreeMap;
use std::sync::Arc;

use parry3d_f64::math::Pose;

use super::frames::bare;
use super::sensed::{is_cloud, is_sensed};
use super::warnings::{check_ids, check_units};
use super::{
    Attached, FrameUpdate, Frames, Grid, Matrix, Object, ObjectUpdate, OctomapUpdate, Operation, SceneUpdate,
    StateUpdate,
};
use crate::failure::{Failure, Result};
use crate::geometry::check_sizes;
use crate::limits::{MESH_FACES, SHAPES};

/// A refused update leaves the scene as it was. An object, grid or matrix that is sent again unchanged keeps
/// its `Arc`, so `Arc::ptr_eq` tells what changed.
#[derive(Clone, Debug, Default)]
pub struct PlanningScene {
    /// Sorted by id, so that the order of arrival changes no plan.
    pub objects: Vec<Arc<Object>>,
    /// Sorted by id too.
    pub attached: Vec<Arc<Attached>>,
    /// How much larger than its geometry a link counts towards obstacles. None is zero.
    pub padding: BTreeMap<String, f64>,
    /// The message that the octomap among `objects` was read from.
    pub octomap: Option<Arc<OctomapUpdate>>,
    pub grid: Option<Arc<Grid>>,
    pub matrix: Option<Arc<Matrix>>,
    /// In the planning frame.
    pub fixed_frames: BTreeMap<String, Pose>,
    /// The root link's pose in the frame of the virtual joint's parent.
    pub base: Pose,
}

fn in_object(update: &ObjectUpdate) -> impl Fn(Failure) -> Failure {
    |failure| update.blame("object", failure)
}

impl PlanningScene {
    pub fn object(&self, id: &str) -> Option<&Arc<Object>> {
        self.place_of(id).ok().map(|at| &self.objects[at])
    }

    pub fn set_grid(&mut self, grid: Grid) {
        if self.grid.as_deref() != Some(&grid) {
            self.grid = Some(Arc::new(grid));
        }
    }

    /// Applies a PlanningScene, all of it or none. Joint positions that it names hold for its own link frames.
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
        next.release(&update.state, frames, warnings)?;
        let before = next.objects.len();
        for object in &update.objects {
            let changed = next.changed_object(object, frames, warnings).map_err(in_object(object))?;
            changed.into_iter().for_each(|object| next.put(object));
        }
        if next.objects.len() != before + update.objects.len() {
            check_ids(&update.objects, warnings);
        }
        next.take_up(&update.state, frames, warnings)?;
        if update.octomap.is_given() {
            next.set_octomap(&update.octomap, frames, warnings)?;
        }
        next.check_room(None)?;
        next.share_with(self);
        *self = next;
        Ok(())
    }

    /// What a scene that is no diff leaves standing.
    fn emptied(&self) -> Self {
        let objects = self.objects.iter().filter(|object| is_cloud(&object.id)).cloned().collect();
        let (grid, fixed_frames) = (self.grid.clone(), self.fixed_frames.clone());
        Self { objects, grid, fixed_frames, base: self.base, ..Self::default() }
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
        self.release(state, frames, warnings)?;
        self.take_up(state, frames, warnings)
    }

    /// Applies one CollisionObject.
    pub fn apply_object(&mut self, update: &ObjectUpdate, frames: Frames, warnings: &mut Vec<String>) -> Result<()> {
        if let Some(object) = self.changed_object(update, frames, warnings).map_err(in_object(update))? {
            self.check_room(Some(&object)).map_err(in_object(update))?;
            self.put(object);
        }
        Ok(())
    }

    /// Checks the limits on all that the scene holds, with `new` in place of any namesake.
    pub(super) fn check_room(&self, new: Option<&Object>) -> Result<()> {
        let all = self.objects.iter().map(|object| &**object).chain(self.attached.iter().map(|held| &held.object));
        let all = all.filter(|object| new.is_none_or(|new| new.id != object.id)).chain(new);
        let count = |(shapes, faces), object: &Object| (shapes + object.shapes.len(), faces + object.face_count());
        let (shapes, faces) = all.fold((0, 0), count);
        SHAPES.check(shapes).and(MESH_FACES.check(faces))
    }

    /// Stands the robot where a state's virtual joint says. Obstacles stay where they are in the world, and so
    /// shift in the planning frame.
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
        let place = self.place_of(&update.id);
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

    /// Adds an object, or replaces the one with its id.
    pub(super) fn put(&mut self, object: Object) {
        match self.place_of(&object.id) {
            Ok(at) if *self.objects[at] == object => {}
            Ok(at) => self.objects[at] = Arc::new(object),
            Err(at) => self.objects.insert(at, Arc::new(object)),
        }
    }

    fn remove(&mut self, is_meant: impl Fn(&str) -> bool) {
        for object in self.objects.extract_if(.., |object| is_meant(&object.id)) {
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
        if self.attached == old.attached {
            self.attached.clone_from(&old.attached);
        }
        if self.matrix == old.matrix {
            self.matrix.clone_from(&old.matrix);
        }
    }
}

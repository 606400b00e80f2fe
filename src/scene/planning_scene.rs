//! A snapshot of the scene, and the operations that keep its objects in order.

use std::collections::BTreeMap;
use std::sync::Arc;

use parry3d_f64::math::Pose;

use super::padding::MinimumPadding;
use super::{Attached, Grid, Matrix, Object, OctomapUpdate};
use crate::failure::Result;
use crate::limits::{MESH_FACES, SHAPES};

/// Everything round the robot, and what it holds. A refused update leaves the scene as it was. An object, grid or
/// matrix that is sent again unchanged keeps its `Arc`, so `Arc::ptr_eq` tells what changed.
#[derive(Clone, Debug, Default)]
pub struct PlanningScene {
    /// The obstacles are sorted by id, so that their order of arrival changes no plan.
    pub objects: Vec<Arc<Object>>,
    /// The held objects are sorted by id too.
    pub attached: Vec<Arc<Attached>>,
    /// The padding of links towards obstacles, in metres. A link without padding has no entry.
    pub padding: BTreeMap<String, f64>,
    /// No update changes this.
    pub minimum_padding: Option<Arc<MinimumPadding>>,
    /// The message that the octomap among `objects` was read from.
    pub octomap: Option<Arc<OctomapUpdate>>,
    pub grid: Option<Arc<Grid>>,
    pub matrix: Option<Arc<Matrix>>,
    /// The poses of named frames, in the planning frame.
    pub fixed_frames: BTreeMap<String, Pose>,
    /// The root link's pose in the frame of the virtual joint's parent.
    pub base: Pose,
}

impl PlanningScene {
    pub fn object(&self, id: &str) -> Option<&Arc<Object>> {
        self.index_of(id).ok().map(|at| &self.objects[at])
    }

    /// Returns the held object with this id.
    pub fn held(&self, id: &str) -> Option<&Arc<Attached>> {
        self.attached.iter().find(|held| held.object.id == id)
    }

    /// Returns a link's own padding, which is the larger of the scene's and the minimum.
    pub fn link_padding(&self, link: &str) -> f64 {
        let minimum = self.minimum_padding.as_ref().and_then(|minimum| minimum.links.get(link));
        self.padding.get(link).into_iter().chain(minimum).copied().fold(0.0, f64::max)
    }

    /// Returns the distance from obstacles that a link has to keep or, with `is_attached`, an object that it holds.
    pub fn required_distance(&self, link: &str, is_attached: bool) -> f64 {
        let own = self.link_padding(link);
        match &self.minimum_padding {
            Some(minimum) if is_attached => own.max(minimum.attached) + minimum.obstacles,
            Some(minimum) => own + minimum.obstacles,
            None => own,
        }
    }

    pub fn set_grid(&mut self, grid: Grid) {
        if self.grid.as_deref() != Some(&grid) {
            self.grid = Some(Arc::new(grid));
        }
    }

    /// Checks the limits on all that the scene holds, with `new` in place of any object of the same id.
    pub(super) fn check_limits(&self, new: Option<&Object>) -> Result<()> {
        let all = self.objects.iter().map(|object| &**object).chain(self.attached.iter().map(|held| &held.object));
        let all = all.filter(|object| new.is_none_or(|new| new.id != object.id)).chain(new);
        let count = |(shapes, faces), object: &Object| (shapes + object.shapes.len(), faces + object.face_count());
        let (shapes, faces) = all.fold((0, 0), count);
        SHAPES.check(shapes).and(MESH_FACES.check(faces))
    }

    /// Adds an object, or replaces the one with its id.
    pub(super) fn put(&mut self, object: Object) {
        match self.index_of(&object.id) {
            Ok(at) if *self.objects[at] == object => {}
            Ok(at) => self.objects[at] = Arc::new(object),
            Err(at) => self.objects.insert(at, Arc::new(object)),
        }
    }

    pub(super) fn remove(&mut self, is_meant: impl Fn(&str) -> bool) {
        for object in self.objects.extract_if(.., |object| is_meant(&object.id)) {
            if let Some(matrix) = &mut self.matrix {
                matrix.forget(&object.id);
            }
        }
    }

    /// Returns the index of an object, or else the index at which it would be inserted.
    pub(super) fn index_of(&self, id: &str) -> Result<usize, usize> {
        self.objects.binary_search_by(|object| object.id.as_str().cmp(id))
    }

    /// Reuses the `Arc` of everything that is equal in `old`.
    pub(super) fn share_with(&mut self, old: &Self) {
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

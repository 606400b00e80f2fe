//! What differs between two snapshots of a scene.

use std::sync::Arc;

use super::{Grid, Object, PlanningScene};

#[derive(Debug)]
pub struct Change {
    /// The objects that are new, moved or reshaped.
    pub added: Vec<Arc<Object>>,
    /// Whether an object of the old scene is gone, or was moved or reshaped.
    pub removed: bool,
    /// Whether the occupancy grid is different.
    pub grid: bool,
    /// Whether what the robot holds, its padding or what it may touch is different.
    pub robot: bool,
}

fn differ<T>(a: &Option<Arc<T>>, b: &Option<Arc<T>>) -> bool {
    a.as_ref().map(Arc::as_ptr) != b.as_ref().map(Arc::as_ptr)
}

impl Change {
    pub fn between(old: &PlanningScene, new: &PlanningScene) -> Self {
        let is_new = |object: &&Arc<Object>| !old.object(&object.id).is_some_and(|old| Arc::ptr_eq(old, object));
        let added: Vec<_> = new.objects.iter().filter(is_new).cloned().collect();
        let removed = new.objects.len() - added.len() < old.objects.len();
        let robot = differ(&old.matrix, &new.matrix)
            || old.attached != new.attached
            || old.padding != new.padding
            || differ(&old.minimum_padding, &new.minimum_padding);
        Self { added, removed, grid: differ(&old.grid, &new.grid), robot }
    }

    /// Returns a change after which nothing is known to be free any more.
    pub fn everything(scene: &PlanningScene) -> Self {
        Self { added: scene.objects.clone(), removed: true, grid: true, robot: true }
    }

    /// Whether an obstacle was removed, as opposed to moved, or a cell of the map has cleared.
    pub fn opens_ways(old: &PlanningScene, new: &PlanningScene) -> bool {
        let cleared = |(old, new): (&Arc<Grid>, &Arc<Grid>)| {
            let is_open = |grid: &Grid, [x, y]: [usize; 2]| (0..Grid::INSCRIBED).contains(&grid.cell(x, y));
            !old.has_layout_of(new) || old.differences(new).any(|cell| !is_open(old, cell) && is_open(new, cell))
        };
        old.objects.iter().any(|object| new.object(&object.id).is_none())
            || old.grid.as_ref().zip(new.grid.as_ref()).is_some_and(cleared)
    }

    /// Whether something that was free may no longer be.
    pub fn may_block(&self) -> bool {
        !self.added.is_empty() || self.grid || self.robot
    }

    pub fn is_empty(&self) -> bool {
        !self.may_block() && !self.removed
    }
}

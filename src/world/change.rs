//! What differs between two snapshots of a scene.

use std::sync::Arc;

use super::{Object, Scene};

#[derive(Debug)]
pub struct Change {
    /// New, moved or reshaped objects.
    pub added: Vec<Arc<Object>>,
    pub removed: bool,
    pub grid: bool,
    pub matrix: bool,
}

fn differ<T>(a: &Option<Arc<T>>, b: &Option<Arc<T>>) -> bool {
    a.as_ref().map(Arc::as_ptr) != b.as_ref().map(Arc::as_ptr)
}

impl Change {
    pub fn between(old: &Scene, new: &Scene) -> Self {
        let is_new = |object: &&Arc<Object>| !old.object(&object.id).is_some_and(|old| Arc::ptr_eq(old, object));
        let added: Vec<_> = new.objects.iter().filter(is_new).cloned().collect();
        let removed = new.objects.len() - added.len() < old.objects.len();
        Self { added, removed, grid: differ(&old.grid, &new.grid), matrix: differ(&old.matrix, &new.matrix) }
    }

    /// Whether something that was free may no longer be.
    pub fn may_block(&self) -> bool {
        !self.added.is_empty() || self.grid || self.matrix
    }

    pub fn is_empty(&self) -> bool {
        !self.may_block() && !self.removed
    }
}

//! The outlines that a scene's objects cover on the floor, in a bounding volume hierarchy.

use std::sync::Arc;

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};

use super::projection::project;
use crate::geometry::planar::{Bounds, Outline};
use crate::scene::Object;

#[derive(Default)]
pub struct ProjectedObjects {
    objects: Vec<Arc<Object>>,
    outlines: Vec<ObjectOutline>,
    /// Each leaf is an index into `outlines`.
    hierarchy: Bvh,
}

struct ObjectOutline {
    /// An index into `ProjectedObjects::objects`.
    object: usize,
    outline: Outline,
}

impl ProjectedObjects {
    pub fn new(objects: &[Arc<Object>]) -> Self {
        let mut outlines = Vec::new();
        for (index, object) in objects.iter().enumerate() {
            outlines.extend(project(object).into_iter().map(|outline| ObjectOutline { object: index, outline }));
        }
        let boxes: Vec<_> = outlines.iter().map(|entry| with_height(entry.outline.bounds())).collect();
        Self { objects: objects.to_vec(), outlines, hierarchy: Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes) }
    }

    /// Returns whether these are the projections of the very same objects.
    pub fn are_of(&self, objects: &[Arc<Object>]) -> bool {
        self.objects.iter().map(Arc::as_ptr).eq(objects.iter().map(Arc::as_ptr))
    }

    /// Lists the outlines that may overlap a box, each with its object.
    pub fn near(&self, bounds: Bounds) -> impl Iterator<Item = (&Outline, &Object)> {
        let bounds = with_height(bounds);
        let leaves = self.hierarchy.leaves(move |node| node.aabb().intersects(&bounds));
        leaves.map(|leaf| {
            let entry = &self.outlines[leaf as usize];
            (&entry.outline, &*self.objects[entry.object])
        })
    }
}

/// parry builds its hierarchy so that the boxes have little volume. A flat box has none, so each gets a height.
fn with_height(bounds: Bounds) -> Aabb {
    Aabb::new(bounds.low.extend(0.0), bounds.high.extend(1.0))
}

//! What a vehicle must avoid.

use std::sync::Arc;

use parry3d_f64::bounding_volume::{Aabb, BoundingVolume};
use parry3d_f64::partitioning::{Bvh, BvhBuildStrategy};

use super::outline::{Bounds, Outline};
use super::projection::project;
use super::walls::Walls;
use super::{Vehicle, VehicleChecker, VehicleSpace};
use crate::scene::{Grid, Object, PlanningScene};

/// A scene, prepared for one vehicle. It never changes, and clones share their data.
#[derive(Clone)]
pub struct CollisionMap {
    pub(super) footprint: Arc<Outline>,
    allow_unknown: bool,
    pub(super) walls: Option<Arc<Walls>>,
    /// Round the inscribed cells of a costmap, if there are any.
    pub(super) fence: Option<Arc<Walls>>,
    pub(super) patches: Arc<Patches>,
}

impl CollisionMap {
    pub fn new(vehicle: &Vehicle, scene: &PlanningScene) -> Self {
        let (footprint, allow_unknown) = (Arc::new(vehicle.outline()), vehicle.allow_unknown);
        Self { footprint, allow_unknown, walls: None, fence: None, patches: Arc::default() }.updated(scene)
    }

    /// The same as `new` gives for a later scene, reusing what has not changed.
    pub fn updated(&self, scene: &PlanningScene) -> Self {
        let walls = scene.grid.as_ref().map(|grid| traced(&self.walls, grid, self.allow_unknown, Grid::OCCUPIED));
        let is_same = self.walls.as_ref().map(Arc::as_ptr) == walls.as_ref().map(Arc::as_ptr);
        let inflated = |grid: &&Arc<Grid>| if is_same { self.fence.is_some() } else { grid.is_inflated() };
        let fence = scene.grid.as_ref().filter(inflated).map(|grid| traced(&self.fence, grid, true, Grid::INSCRIBED));
        let same_objects = self.patches.objects.iter().map(Arc::as_ptr).eq(scene.objects.iter().map(Arc::as_ptr));
        let patches = if same_objects { self.patches.clone() } else { Arc::new(Patches::new(&scene.objects)) };
        Self { walls, fence, patches, ..self.clone() }
    }

    pub fn checker(&self, space: &VehicleSpace) -> VehicleChecker {
        VehicleChecker::new(self.clone(), space.clone())
    }
}

fn traced(old: &Option<Arc<Walls>>, grid: &Arc<Grid>, allow_unknown: bool, threshold: i8) -> Arc<Walls> {
    match old {
        Some(walls) if Arc::ptr_eq(&walls.grid, grid) => walls.clone(),
        Some(walls) => Arc::new(walls.updated(grid)),
        None => Arc::new(Walls::new(grid, allow_unknown, threshold)),
    }
}

/// The floor that objects cover.
#[derive(Default)]
pub(super) struct Patches {
    objects: Vec<Arc<Object>>,
    /// Each with the index of its object.
    outlines: Vec<(usize, Outline)>,
    hierarchy: Bvh,
}

impl Patches {
    fn new(objects: &[Arc<Object>]) -> Self {
        let projections = objects.iter().map(|object| project(object)).enumerate();
        let outlines: Vec<_> = projections.flat_map(|(i, all)| all.into_iter().map(move |one| (i, one))).collect();
        let boxes: Vec<_> = outlines.iter().map(|(_, outline)| solid(outline.bounds())).collect();
        Self { objects: objects.to_vec(), outlines, hierarchy: Bvh::from_leaves(BvhBuildStrategy::Binned, &boxes) }
    }

    /// The outlines that may overlap some bounds, each with its object.
    pub fn near(&self, bounds: Bounds) -> impl Iterator<Item = (&Outline, &Object)> {
        let bounds = solid(bounds);
        let leaves = self.hierarchy.leaves(move |node| node.aabb().intersects(&bounds));
        leaves.map(|leaf| &self.outlines[leaf as usize]).map(|(object, outline)| (outline, &*self.objects[*object]))
    }
}

/// The hierarchy is built to keep volumes small, so its boxes need a height.
fn solid(bounds: Bounds) -> Aabb {
    Aabb::new(bounds.low.extend(0.0), bounds.high.extend(1.0))
}

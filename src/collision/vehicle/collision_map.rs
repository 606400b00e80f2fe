//! The 2-D collision map: all that a vehicle must avoid in one scene.

use std::sync::Arc;

use parry3d_f64::glamx::DPose2;

use super::grid_walls::GridWalls;
use super::projected_objects::ProjectedObjects;
use super::sweep::Sweep;
use super::wall_tile::BlockingRule;
use crate::geometry::planar::{Bounds, Outline, side_in_frame};
use crate::model::vehicle::VehicleModel;
use crate::scene::{Grid, Object, PlanningScene};

/// A scene, prepared for one vehicle. It never changes, and clones share their data.
#[derive(Clone)]
pub struct CollisionMap {
    pub(super) footprint: Arc<Outline>,
    allow_unknown: bool,
    /// The walls round the blocked cells and along the map's edge, if the scene has a map.
    pub(super) walls: Option<Arc<GridWalls>>,
    /// The walls round the inscribed cells, if the map is a costmap that has any.
    pub(super) inscribed_walls: Option<Arc<GridWalls>>,
    pub(super) objects: Arc<ProjectedObjects>,
}

impl CollisionMap {
    pub fn new(vehicle: &VehicleModel, scene: &PlanningScene) -> Self {
        let empty = Self {
            footprint: Arc::new(vehicle.outline()),
            allow_unknown: vehicle.allow_unknown,
            walls: None,
            inscribed_walls: None,
            objects: Arc::default(),
        };
        empty.updated(scene)
    }

    /// Returns what `new` would return for a later scene, but reuses what has not changed.
    pub fn updated(&self, scene: &PlanningScene) -> Self {
        let grid = scene.grid.as_ref();
        let walls = grid.map(|grid| updated_walls(&self.walls, grid, self.allow_unknown, Grid::OCCUPIED));
        // The search for inscribed cells reads the whole grid, so it is not repeated for the same grid.
        let is_same_grid = self.walls.as_ref().map(Arc::as_ptr) == walls.as_ref().map(Arc::as_ptr);
        let costmap =
            grid.filter(|grid| if is_same_grid { self.inscribed_walls.is_some() } else { grid.is_inflated() });
        let inscribed_walls = costmap.map(|grid| updated_walls(&self.inscribed_walls, grid, true, Grid::INSCRIBED));
        let objects = if self.objects.are_of(&scene.objects) {
            self.objects.clone()
        } else {
            Arc::new(ProjectedObjects::new(&scene.objects))
        };
        Self { walls, inscribed_walls, objects, ..self.clone() }
    }

    /// Returns whether a shape at a pose is more than `clearance` from every obstacle and from the map's edge.
    pub(super) fn shape_is_clear(&self, shape: &Outline, pose: DPose2, clearance: f64) -> bool {
        let bounds = shape.bounds().grown(clearance);
        let touches_wall = |wall| bounds.overlaps(Bounds::of(wall)) && shape.touches(wall, clearance);
        // A shape that touches no wall is all in free cells or all in blocked ones, so one corner decides which.
        let touches_cell = self
            .walls
            .as_ref()
            .is_some_and(|walls| walls.blocks(pose * shape.corners[0]) || walls.any_near(pose, bounds, touches_wall));
        pose.is_finite() && !touches_cell && self.object_touched(shape, pose, clearance).is_none()
    }

    /// Returns an object that is within `clearance` of a shape at a pose.
    pub(super) fn object_touched(&self, shape: &Outline, pose: DPose2, clearance: f64) -> Option<&Object> {
        let mut nearby = self.objects.near(shape.bounds().grown(clearance).moved(pose));
        nearby.find(|(outline, _)| shape.touches_outline(pose, outline, clearance)).map(|(_, object)| object)
    }

    /// Returns whether a sweep comes within `clearance` of an obstacle. It starts at `pose`, which must be clear.
    pub(super) fn sweep_touches(&self, sweep: &Sweep, pose: DPose2, clearance: f64) -> bool {
        let bounds = sweep.bounds.grown(clearance);
        let touches_outline = |outline: &Outline| {
            outline.sides().any(|side| sweep.touches(side_in_frame(pose, side), outline.radius + clearance))
        };
        self.walls.as_ref().is_some_and(|walls| walls.any_near(pose, bounds, |wall| sweep.touches(wall, clearance)))
            || self.objects.near(bounds.moved(pose)).any(|(outline, _)| touches_outline(outline))
    }
}

/// Returns the walls of a grid. It reuses as much as it can of the walls of an earlier grid.
fn updated_walls(
    earlier: &Option<Arc<GridWalls>>,
    grid: &Arc<Grid>,
    allow_unknown: bool,
    threshold: i8,
) -> Arc<GridWalls> {
    match earlier {
        Some(walls) if Arc::ptr_eq(&walls.grid, grid) => walls.clone(),
        Some(walls) => Arc::new(walls.updated(grid)),
        None => Arc::new(GridWalls::new(grid, BlockingRule { threshold, allow_unknown })),
    }
}

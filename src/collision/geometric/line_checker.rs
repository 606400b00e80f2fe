//! The checker for a point or a disc that moves along straight lines. Its tests have a closed form.

use parry3d_f64::glamx::DVec2;

use super::shape::{WorldShape, clip_to_ball, clip_to_box, enclosing_points};
use super::world_bounds::{CONTACT_DISTANCE, WorldBounds};
use crate::collision::Validity;
use crate::geometry::planar::Bounds;

pub struct LineChecker {
    world_bounds: WorldBounds,
    radius: f64,
    obstacles: Vec<WorldShape>,
    /// For each obstacle, the box on the first two axes outside which the robot's centre cannot touch it.
    obstacle_boxes: Vec<Bounds>,
}

impl LineChecker {
    pub fn new(world_bounds: WorldBounds, radius: f64, obstacles: &[WorldShape]) -> Self {
        // A box that is grown by the radius would keep a disc too far from its corners. As a polygon, it is exact.
        let exact_shape = |shape: &WorldShape| match shape {
            WorldShape::Box(_) if radius > 0.0 => WorldShape::Polygon(shape.outline()),
            _ => shape.clone(),
        };
        let box_of = |shape: &WorldShape| shape.outline().bounds().grown(radius + CONTACT_DISTANCE);
        Self {
            world_bounds,
            radius,
            obstacles: obstacles.iter().map(exact_shape).collect(),
            obstacle_boxes: obstacles.iter().map(box_of).collect(),
        }
    }
}

impl Validity for LineChecker {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.edge_is_free(state, state)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        let planar_line = [from, to].map(DVec2::from_slice);
        let line_box = Bounds::of(planar_line);
        let margin = self.radius + CONTACT_DISTANCE;
        let touches = |obstacle: &WorldShape| match obstacle {
            WorldShape::Box(ranges) => clip_to_box(ranges, margin, from, to).is_some(),
            WorldShape::Ball { centre, radius } => clip_to_ball(centre, radius + margin, from, to).is_some(),
            WorldShape::Polygon(outline) => outline.touches(planar_line, margin),
        };
        let mut obstacles = self.obstacle_boxes.iter().zip(&self.obstacles);
        self.world_bounds.contains(from)
            && self.world_bounds.contains(to)
            && !obstacles.any(|(bounds, shape)| bounds.overlaps(line_box) && touches(shape))
    }

    fn corners(&self) -> Vec<[f64; 2]> {
        if !self.world_bounds.is_planar() {
            return Vec::new();
        }
        enclosing_points(self.obstacles.iter().map(WorldShape::outline), self.radius)
    }
}

//! The checker for a point or a disc that moves along Dubins curves. It sweeps the centre as a vehicle is swept.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::shape::{WorldShape, enclosing_points};
use super::world_bounds::{CONTACT_DISTANCE, WorldBounds};
use crate::collision::Validity;
use crate::collision::vehicle::{Sweep, VehicleSpace};
use crate::geometry::planar::{Bounds, Outline, side_in_frame};
use crate::space::dubins::{Segment, pose};

pub struct CurveChecker {
    space: VehicleSpace,
    world_bounds: WorldBounds,
    /// The world's bounds as a polygon. A curve must not cross its sides.
    border: Outline,
    radius: f64,
    obstacles: Vec<BoxedOutline>,
}

struct BoxedOutline {
    outline: Outline,
    /// The robot's centre cannot touch the outline from outside this box.
    bounds: Bounds,
}

impl CurveChecker {
    pub fn new(space: VehicleSpace, world_bounds: WorldBounds, radius: f64, obstacles: &[WorldShape]) -> Self {
        let boxed =
            |outline: Outline| BoxedOutline { bounds: outline.bounds().grown(radius + CONTACT_DISTANCE), outline };
        let obstacles = obstacles.iter().map(WorldShape::outline).map(boxed).collect();
        Self { space, border: world_bounds.outline(), world_bounds, radius, obstacles }
    }

    /// Lists the obstacles that the robot may touch while its centre is in a box.
    fn obstacles_near(&self, bounds: Bounds) -> impl Iterator<Item = &Outline> {
        self.obstacles.iter().filter(move |obstacle| obstacle.bounds.overlaps(bounds)).map(|obstacle| &obstacle.outline)
    }

    /// Returns whether a sweep of the robot's centre is free. It starts at `from`, which must be free.
    fn sweep_is_free(&self, sweep: &Sweep, from: DPose2) -> bool {
        let comes_within = |outline: &Outline, distance| {
            outline.sides().any(|side| sweep.touches(side_in_frame(from, side), distance))
        };
        let mut nearby = self.obstacles_near(sweep.bounds.moved(from));
        !nearby.any(|obstacle| comes_within(obstacle, obstacle.radius + self.radius + CONTACT_DISTANCE))
            && !comes_within(&self.border, CONTACT_DISTANCE / 2.0)
    }
}

impl Validity for CurveChecker {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        let centre = DVec2::from_slice(state);
        let touches = |obstacle: &Outline| obstacle.touches([centre; 2], self.radius + CONTACT_DISTANCE);
        self.world_bounds.contains(state) && !self.obstacles_near(Bounds::of([centre])).any(touches)
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        if !self.state_is_free(from) || !self.state_is_free(to) {
            return false;
        }
        let curve = self.space.curve(from, to);
        if !curve.length().is_finite() {
            return false;
        }
        let centre = Outline::disc(DVec2::ZERO, 0.0);
        let mut pose = pose(from);
        for &Segment { curvature, length } in curve.segments.iter().filter(|segment| segment.length != 0.0) {
            // A step turns by one radian at most, because a sweep must not turn by more than a right angle.
            let step_count = (length * curvature).abs().ceil().max(1.0);
            let sweep = Sweep::new(&centre, Segment { curvature, length: length / step_count });
            for _ in 0..step_count as usize {
                if !self.sweep_is_free(&sweep, pose) {
                    return false;
                }
                pose *= sweep.motion;
            }
        }
        true
    }

    fn corners(&self) -> Vec<[f64; 2]> {
        enclosing_points(self.obstacles.iter().map(|obstacle| obstacle.outline.clone()), self.radius)
    }
}

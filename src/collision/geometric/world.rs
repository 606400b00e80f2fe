//! A geometric world, which gives a planner its state space and its validity checker.

use super::body_checker::{BodyChecker, body_reach};
use super::cost_zones::{CostZone, CostZoneSpace};
use super::curve_checker::CurveChecker;
use super::line_checker::LineChecker;
use super::shape::{WorldShape, box_contains, planar_bounds};
use super::world_bounds::WorldBounds;
use crate::collision::Validity;
use crate::collision::vehicle::VehicleSpace;
use crate::space::{Axis, Euclidean, RigidBodies, Space, State};

/// All of a world except its obstacles. Those are kept apart, because more of them may appear.
#[derive(Clone, Debug)]
pub struct World {
    /// The lower and the upper end of each of two or more axes. They confine the robot's origin, not its whole body.
    pub bounds: Vec<[f64; 2]>,
    pub robot: WorldRobot,
    /// Only the world of a `WorldRobot::Point` has cost zones.
    pub zones: Vec<CostZone>,
}

/// What moves in a world.
#[derive(Clone, Debug)]
pub enum WorldRobot {
    /// A point that moves along straight lines. In the plane, it may have a radius.
    Point { radius: f64 },
    /// A point or a disc that moves along Dubins curves in the plane.
    Dubins { radius: f64, turning_radius: f64 },
    /// Rigid bodies in the plane or in space. Each is a list of shapes in its own frame.
    Bodies(Vec<Vec<WorldShape>>),
}

/// The obstacles of a world. There is one name for each shape.
#[derive(Clone, Debug)]
pub struct Obstacles {
    pub shapes: Vec<WorldShape>,
    pub names: Vec<String>,
}

impl Obstacles {
    pub fn extend(&mut self, more: &Self) {
        self.shapes.extend_from_slice(&more.shapes);
        self.names.extend_from_slice(&more.names);
    }
}

impl World {
    pub fn space(&self) -> Box<dyn Space> {
        let euclidean = Euclidean { axes: self.axes() };
        match &self.robot {
            WorldRobot::Point { .. } if self.zones.is_empty() => Box::new(euclidean),
            WorldRobot::Point { .. } => Box::new(CostZoneSpace::new(euclidean, &self.zones)),
            WorldRobot::Dubins { turning_radius, .. } => Box::new(self.dubins_space(*turning_radius)),
            WorldRobot::Bodies(bodies) => Box::new(self.rigid_body_space(bodies)),
        }
    }

    pub fn checker(&self, obstacles: &[WorldShape]) -> Box<dyn Validity> {
        let bounds = WorldBounds::new(&self.bounds);
        match &self.robot {
            WorldRobot::Point { radius } => Box::new(LineChecker::new(bounds, *radius, obstacles)),
            WorldRobot::Dubins { radius, turning_radius } => {
                Box::new(CurveChecker::new(self.dubins_space(*turning_radius), bounds, *radius, obstacles))
            }
            WorldRobot::Bodies(bodies) => {
                Box::new(BodyChecker::new(self.rigid_body_space(bodies), bounds, bodies, obstacles))
            }
        }
    }

    /// Returns whether a position is within the world's bounds.
    pub fn holds(&self, position: &[f64]) -> bool {
        box_contains(&self.bounds, position)
    }

    /// Says why a state that is within the bounds is not free. The words follow "the start" or "the goal".
    pub fn contact(&self, state: &[f64], obstacles: &Obstacles) -> String {
        let collides_among = |shapes: &[WorldShape]| !self.checker(shapes).state_is_free(state);
        let has_self_collision = collides_among(&[]);
        match obstacles.shapes.chunks(1).position(collides_among) {
            Some(index) if !has_self_collision => format!("touches {}", obstacles.names[index]),
            _ => "has two bodies in contact".into(),
        }
    }

    /// Converts numbers as users write them into a state.
    pub fn state(&self, written: &[f64]) -> State {
        match &self.robot {
            WorldRobot::Bodies(bodies) => self.rigid_body_space(bodies).state(written),
            _ => written.into(),
        }
    }

    /// Converts a state into numbers as users write them.
    pub fn written(&self, state: &[f64]) -> Vec<f64> {
        match &self.robot {
            WorldRobot::Bodies(bodies) => self.rigid_body_space(bodies).written(state),
            _ => state.into(),
        }
    }

    fn axes(&self) -> Vec<Axis> {
        self.bounds.iter().map(|&[lower, upper]| Axis::Bounded { lower, upper }).collect()
    }

    fn dubins_space(&self, turning_radius: f64) -> VehicleSpace {
        VehicleSpace::in_box(turning_radius, planar_bounds(&self.bounds))
    }

    fn rigid_body_space(&self, bodies: &[Vec<WorldShape>]) -> RigidBodies {
        RigidBodies::new(&self.axes(), bodies.iter().map(|body| body_reach(body)).collect())
    }
}

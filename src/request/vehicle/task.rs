//! Where a vehicle is to drive, and when it has arrived.

use crate::failure::{Failure, Result};
use crate::geometry::check_coordinates;
use crate::space::Axis;
use crate::trajectory::Route;

/// Two poses that differ by less than this, in metres and radians, are the same.
const SAME_POSE: f64 = 1e-6;

/// How far from its goal a route may end, if the goal is blocked or would take a loop.
#[derive(Clone, Copy, Debug, Default)]
pub struct GoalTolerance {
    /// In metres.
    pub distance: f64,
    /// In radians.
    pub yaw: f64,
}

/// Says between which poses a vehicle drives, and how fast. A pose is x, y and yaw in the map's frame.
#[derive(Clone, Debug)]
pub struct VehicleTask {
    pub start: [f64; 3],
    pub goal: [f64; 3],
    pub tolerance: GoalTolerance,
    /// In m/s.
    pub speed: f64,
    /// When braking, in m/s².
    pub deceleration: f64,
}

impl VehicleTask {
    /// Refuses numbers that are not finite, or that have the wrong sign.
    pub(super) fn check(&self) -> Result<()> {
        check_coordinates("the start", &self.start)?;
        check_coordinates("the goal", &self.goal)?;
        for (name, value) in [("speed", self.speed), ("deceleration", self.deceleration)] {
            if !(1e-6..=1e6).contains(&value) {
                return Err(Failure::bad_input(format!("the {name} must be a positive number, not {value}")));
            }
        }
        if self.tolerance.distance >= 0.0 && self.tolerance.yaw >= 0.0 {
            return Ok(());
        }
        Err(Failure::bad_input("a goal tolerance must not be negative or NaN"))
    }

    /// Returns whether a route ends on the goal, or within its tolerance.
    pub fn is_reached_by(&self, route: &Route) -> bool {
        let end = route.pose_at(f64::INFINITY);
        is_same_pose(&end, &self.goal) || self.is_met_at(&end)
    }

    /// Returns whether a pose is within the goal's tolerance.
    pub fn is_met_at(&self, pose: &[f64]) -> bool {
        self.distance_to_goal(pose) <= self.tolerance.distance
            && Axis::Wrapping.difference(pose[2], self.goal[2]).abs() <= self.tolerance.yaw
    }

    /// Returns the straight distance from a pose to the goal, in metres.
    pub(super) fn distance_to_goal(&self, pose: &[f64]) -> f64 {
        (pose[0] - self.goal[0]).hypot(pose[1] - self.goal[1])
    }
}

pub fn is_same_pose(a: &[f64], b: &[f64]) -> bool {
    (a[0] - b[0]).hypot(a[1] - b[1]) < SAME_POSE && Axis::Wrapping.difference(a[2], b[2]).abs() < SAME_POSE
}

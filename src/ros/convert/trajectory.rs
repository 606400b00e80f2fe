//! Writes an arm's motion as the message that a trajectory controller takes.

use std::time::Duration;

use r2r::builtin_interfaces::msg::Duration as DurationMessage;
use r2r::trajectory_msgs::msg::{JointTrajectory, JointTrajectoryPoint};

use super::time::header;
use crate::request::ArmGroup;
use crate::trajectory::Knot;

/// A knot's time is a whole number of nanoseconds, which this recovers exactly.
fn knot_time(knot: &Knot) -> Duration {
    Duration::from_nanos((knot.time * 1e9).round() as u64)
}

/// The message has positions and velocities alone, so that the controller draws the cubic spline that was proven.
/// `stamp` is the time of the first knot, or zero for "on receipt".
pub fn joint_trajectory(group: &ArmGroup, knots: &[Knot], stamp: Duration) -> JointTrajectory {
    let point = |knot: &Knot| {
        let time = knot_time(knot) - knot_time(&knots[0]);
        JointTrajectoryPoint {
            positions: knot.position.to_vec(),
            velocities: knot.velocity.to_vec(),
            time_from_start: DurationMessage { sec: time.as_secs() as i32, nanosec: time.subsec_nanos() },
            ..Default::default()
        }
    };
    let robot = &group.model.robot;
    JointTrajectory {
        header: header(stamp, &robot.links[0].name),
        joint_names: robot.joint_names(&group.joints),
        points: knots.iter().map(point).collect(),
    }
}

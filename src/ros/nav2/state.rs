//! What a vehicle reports of itself.

use std::sync::Arc;

use parry3d_f64::math::Pose;
use r2r::nav_msgs::msg::{OccupancyGrid, Odometry};

use crate::failure::Result;
use crate::ros::convert::incoming;
use crate::ros::convert::time::measured_at;
use crate::ros::inputs::RobotFeedback;
use crate::scene::Frames;

#[derive(Clone)]
pub struct VehicleState {
    map_frame: String,
    pub odometry: Option<OdometryReading>,
    pub grid_source: GridSource,
}

#[derive(Clone)]
pub struct OdometryReading {
    pub frame: String,
    pub pose: Pose,
    pub speed: f64,
    pub stamp: f64,
}

/// Where the scene's grid came from.
#[derive(Clone, Default)]
pub struct GridSource {
    pub is_costmap: bool,
    pub frame: String,
    pub stamp: f64,
    /// When it arrived, on the node's clock.
    pub heard: f64,
    /// The last whole grid and whether the latched subscription brought it, until the other has brought it too.
    pub unpaired: Option<(bool, Arc<OccupancyGrid>)>,
}

impl VehicleState {
    pub fn new(map_frame: &str) -> Self {
        Self { map_frame: map_frame.to_owned(), odometry: None, grid_source: GridSource::default() }
    }
}

impl RobotFeedback for VehicleState {
    type Message = Odometry;

    fn update(&mut self, Odometry { header, pose, twist, .. }: &Odometry, now: f64) -> Result<()> {
        self.odometry = Some(OdometryReading {
            frame: header.frame_id.clone(),
            pose: incoming::pose(&pose.pose).to_pose("odom", &mut Vec::new()).map_err(|e| e.within("odom"))?,
            speed: twist.twist.linear.x.hypot(twist.twist.linear.y),
            stamp: measured_at(&header.stamp, now),
        });
        Ok(())
    }

    fn frames(&self) -> Frames<'_> {
        Frames::Map(&self.map_frame)
    }
}

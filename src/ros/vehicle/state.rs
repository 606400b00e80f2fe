//! What a vehicle reports of itself.

use parry3d_f64::math::Pose;
use r2r::nav_msgs::msg::Odometry;

use super::maps::Chart;
use crate::failure::Result;
use crate::ros::incoming;
use crate::ros::inputs::{Sensed, measured_at};
use crate::scene::Frames;

#[derive(Clone)]
pub struct VehicleState {
    map_frame: String,
    pub odometry: Option<Reading>,
    pub chart: Chart,
}

#[derive(Clone)]
pub struct Reading {
    pub frame: String,
    pub pose: Pose,
    pub speed: f64,
    pub stamp: f64,
}

impl VehicleState {
    pub fn new(map_frame: &str) -> Self {
        Self { map_frame: map_frame.to_owned(), odometry: None, chart: Chart::default() }
    }
}

impl Sensed for VehicleState {
    type Message = Odometry;

    fn update(&mut self, Odometry { header, pose, twist, .. }: &Odometry, now: f64) -> Result<()> {
        self.odometry = Some(Reading {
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

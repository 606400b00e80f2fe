//! Stamps and headers.

use std::time::Duration;

use r2r::Clock;
use r2r::builtin_interfaces::msg::Time;
use r2r::std_msgs::msg::Header;

pub fn seconds(stamp: &Time) -> f64 {
    f64::from(stamp.sec) + f64::from(stamp.nanosec) * 1e-9
}

pub fn header(time: Duration, frame: &str) -> Header {
    Header { stamp: Clock::to_builtin_time(&time), frame_id: frame.to_owned() }
}

/// A message with no stamp asks for the latest transform.
pub fn time_of(header: &Header) -> Option<f64> {
    Some(seconds(&header.stamp)).filter(|&time| time != 0.0)
}

/// When a state was measured, in ROS seconds. A message with no stamp counts from its arrival.
pub fn measured_at(stamp: &Time, now: f64) -> f64 {
    Some(seconds(stamp)).filter(|&seconds| seconds != 0.0).unwrap_or(now)
}

//! Notices when a sensor that has been sending steadily falls silent. A sensor that sends only now and then is
//! never reported. Times are ROS seconds.

use std::collections::BTreeMap;

/// A sensor is steady once this many messages in a row have each come within half the timeout.
const STEADY: u32 = 5;

#[derive(Clone, Default)]
struct SensorActivity {
    last_heard: f64,
    messages_in_a_row: u32,
    is_reported: bool,
}

#[derive(Clone, Default)]
pub struct SensorWatchdog {
    /// With 0, no sensor is ever reported.
    pub timeout: f64,
    sensors: BTreeMap<String, SensorActivity>,
}

impl SensorWatchdog {
    pub fn new(timeout: f64) -> Self {
        Self { timeout, sensors: BTreeMap::new() }
    }

    pub fn hear(&mut self, sensor: &str, now: f64) {
        let activity = self.sensors.entry(sensor.to_owned()).or_default();
        *activity = SensorActivity {
            last_heard: now,
            messages_in_a_row: STEADY.min(activity.messages_in_a_row + 1),
            is_reported: false,
        };
    }

    /// The steady sensors that have fallen silent since the last call.
    pub fn newly_silent(&mut self, now: f64) -> Vec<String> {
        let (timeout, mut silent) = (self.timeout, Vec::new());
        self.sensors.retain(|sensor, activity| {
            // The clock may have gone back.
            activity.last_heard = activity.last_heard.min(now);
            let (silence, is_steady) =
                (now - activity.last_heard, activity.messages_in_a_row >= STEADY && timeout > 0.0);
            if is_steady && silence > timeout && !std::mem::replace(&mut activity.is_reported, true) {
                silent.push(sensor.clone());
            }
            is_steady || silence < timeout / 2.0
        });
        silent
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// When, in tenths of a second, a sensor is reported that sends at these times.
    fn missed(timeout: f64, messages: impl IntoIterator<Item = u32>) -> Vec<u32> {
        let (mut watchdog, messages) = (SensorWatchdog::new(timeout), Vec::from_iter(messages));
        let is_reported = |tenth: &u32| {
            if messages.contains(tenth) {
                watchdog.hear("lidar", f64::from(*tenth) / 10.0);
            }
            !watchdog.newly_silent(f64::from(*tenth) / 10.0).is_empty()
        };
        (0..200).filter(is_reported).collect()
    }

    #[test]
    fn only_a_steady_sensor_is_missed_and_once_for_each_silence() {
        assert_eq!(missed(1.05, (0..=20).chain([100])), [31, 111]);
        assert!(missed(1.05, 0..4).is_empty());
        assert!(missed(1.05, (0..100).step_by(8)).is_empty());
        assert!(missed(0.0, 0..=20).is_empty());
    }
}

//! An arm's joint positions, gathered from `joint_states`.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use r2r::sensor_msgs::msg::JointState;

use crate::collision::arm::ArmModel;
use crate::execution::{Fault, JointReadings, JointSample};
use crate::failure::{Failure, Reason, Result};
use crate::model::arm::Robot;
use crate::ros::convert::time::measured_at;
use crate::ros::inputs::{RobotFeedback, check_fresh};
use crate::scene::{Frames, StateUpdate};

/// For how many seconds past positions are kept. A camera lags by less.
const HISTORY: f64 = 2.0;

/// A joint's speed is its mean over at least this many seconds, which evens out noise.
const SPEED_WINDOW: f64 = 0.05;

/// A state has jumped if a joint has moved further than this many times its top speed allows, plus this many radians.
const JUMP_FACTOR: f64 = 2.0;
const JUMP_MARGIN: f64 = 0.05;

/// The state after one message, or after several with the same stamp.
struct PastState {
    stamp: f64,
    /// There is an entry for each of the robot's joints.
    positions: Vec<f64>,
    /// The joints that were reported with this stamp.
    reported: Vec<usize>,
}

/// The lists have an entry for each of the robot's joints.
#[derive(Clone)]
pub struct ArmState {
    pub model: Arc<ArmModel>,
    pub positions: Vec<f64>,
    /// When each was last measured, in ROS seconds.
    pub stamps: Vec<Option<f64>>,
    /// The stamp of the last message that no real motion could explain.
    pub jumped_at: Option<f64>,
    /// Whether each was ever measured or stated. Otherwise its position is only a default.
    known: Vec<bool>,
    /// The states are in order of arrival. All snapshots share them.
    history: Arc<Mutex<VecDeque<PastState>>>,
}

impl ArmState {
    pub fn new(model: Arc<ArmModel>) -> Self {
        let known = model.robot.joints.iter().map(|joint| !joint.is_independent()).collect();
        Self {
            positions: model.robot.default_positions(),
            stamps: vec![None; model.robot.joints.len()],
            jumped_at: None,
            known,
            history: Arc::default(),
            model,
        }
    }

    pub fn robot(&self) -> &Robot {
        &self.model.robot
    }

    pub fn readings(&self) -> JointReadings<'_> {
        JointReadings { positions: &self.positions, stamps: &self.stamps, jumped_at: self.jumped_at }
    }

    /// Takes in the named positions, and returns their joints. Simulators add names of their own, which are skipped.
    pub fn overlay(&mut self, names: &[String], positions: &[f64]) -> Result<Vec<usize>> {
        self.model.robot.overlay(&mut self.positions, names, positions)?;
        let joints: Vec<_> = names.iter().filter_map(|name| self.robot().joint_index(name)).collect();
        joints.iter().for_each(|&joint| self.known[joint] = true);
        Ok(joints)
    }

    /// Goes to the measured positions that are nearest to a time.
    pub fn rewind(&mut self, time: f64) {
        let history = self.history.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(past) =
            history.iter().rev().min_by(|a, b| (a.stamp - time).abs().total_cmp(&(b.stamp - time).abs()))
        {
            self.positions.clone_from(&past.positions);
        }
    }

    fn remember(&self, stamp: f64, mut reported: Vec<usize>) {
        let mut history = self.history.lock().unwrap_or_else(PoisonError::into_inner);
        while history.pop_front_if(|past| (stamp - past.stamp).abs() > HISTORY).is_some() {}
        // A paused clock gives every message the same stamp.
        if let Some(earlier) = history.pop_back_if(|past| past.stamp == stamp) {
            reported.extend(earlier.reported);
            reported.sort_unstable();
            reported.dedup();
        }
        history.push_back(PastState { stamp, positions: self.positions.clone(), reported });
    }

    /// Returns the measurements of some joints that are stamped after a time, oldest first.
    pub fn samples_after(&self, stamp: f64, joints: &[usize]) -> Vec<JointSample> {
        let history = self.history.lock().unwrap_or_else(PoisonError::into_inner);
        let sample = |past: &PastState| {
            let position_of = |joint: &usize| past.reported.contains(joint).then(|| past.positions[*joint]);
            let positions: Vec<_> = joints.iter().map(position_of).collect();
            positions.iter().any(Option::is_some).then_some(JointSample { stamp: past.stamp, positions })
        };
        // The history may be ahead of this snapshot, which does not know yet whether those states have jumped.
        let newest = joints.iter().filter_map(|&joint| self.stamps[joint]).fold(f64::NEG_INFINITY, f64::max);
        history.iter().filter(|past| stamp < past.stamp && past.stamp <= newest).filter_map(sample).collect()
    }

    /// The joints that were last seen to go faster than a speed.
    pub fn moving_joints(&self, speed: f64) -> Vec<usize> {
        let history = self.history.lock().unwrap_or_else(PoisonError::into_inner);
        let (Some(oldest), Some(newest)) = (history.front(), history.back()) else { return Vec::new() };
        let earlier = history.iter().rfind(|past| newest.stamp - past.stamp >= SPEED_WINDOW).unwrap_or(oldest);
        let reach = speed * (newest.stamp - earlier.stamp).abs();
        let joints = &self.robot().joints;
        (0..joints.len())
            .filter(|&at| joints[at].separation(earlier.positions[at], newest.positions[at]) > reach)
            .collect()
    }

    pub fn unknown_joints(&self) -> Vec<usize> {
        (0..self.known.len()).filter(|&joint| !self.known[joint]).collect()
    }

    pub fn check_fresh(&self, joints: &[usize], now: f64, timeout: f64) -> Result<(), Fault> {
        joints.iter().try_for_each(|&joint| {
            let what = format!("state of joint {:?} on joint_states", self.robot().joints[joint].name);
            check_fresh(&what, self.stamps[joint], now, timeout)
        })
    }
}

impl RobotFeedback for ArmState {
    type Message = JointState;

    fn update(&mut self, message: &JointState, now: f64) -> Result<()> {
        // A message may report velocities or efforts alone.
        if !message.position.is_empty() {
            let time = measured_at(&message.header.stamp, now);
            let before = self.positions.clone();
            let reported = self.overlay(&message.name, &message.position)?;
            for &index in &reported {
                let joint = &self.model.robot.joints[index];
                let reach = |stamp: f64| JUMP_FACTOR * joint.limits.velocity * (time - stamp).abs() + JUMP_MARGIN;
                let step = joint.separation(before[index], self.positions[index]);
                if self.stamps[index].replace(time).is_some_and(|stamp| step > reach(stamp)) {
                    self.jumped_at = Some(time);
                }
            }
            self.remember(time, reported);
        }
        Ok(())
    }

    fn frames(&self) -> Frames<'_> {
        Frames::Robot { robot: self.robot(), positions: &self.positions }
    }

    /// A malformed state is left for the scene to refuse.
    fn assume(&mut self, stated: &StateUpdate) {
        let is_unmeasured = |name: &str| self.robot().joint_index(name).is_some_and(|at| self.stamps[at].is_none());
        let pairs = stated.names.iter().cloned().zip(stated.positions.iter().copied());
        let (names, positions): (Vec<_>, Vec<_>) = pairs.filter(|(name, _)| is_unmeasured(name)).unzip();
        _ = self.overlay(&names, &positions);
    }

    fn check_frame(&self, name: &str) -> Result<()> {
        let robot = self.robot();
        let mut link = robot.link_index(name.trim_start_matches('/')).unwrap_or(0);
        while let Some(index) = link.checked_sub(1) {
            let leader = robot.joints[index].mimic.map_or(index, |mimic| mimic.leader);
            if !self.known[leader] {
                let joint = &robot.joints[leader].name;
                let message = format!("frame {name:?} moves with joint {joint:?}, whose position has not arrived");
                return Err(Failure::new(Reason::UnknownFrame, message));
            }
            link = robot.joints[index].parent;
        }
        Ok(())
    }
}

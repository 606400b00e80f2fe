//! All that the node has heard: the scene, the robot's state, TF, and the messages that it had to refuse.

use r2r::WrappedTypesupport;

use super::refusals::Refusals;
use super::sensor_watchdog::SensorWatchdog;
use super::transforms::Transforms;
use crate::execution::Fault;
use crate::failure::Result;
use crate::scene::{Frames, PlanningScene, StateUpdate};

/// What a robot reports of itself.
pub trait RobotFeedback: Clone + Send + Sync + 'static {
    type Message: WrappedTypesupport + 'static;

    /// `now` is ROS time in seconds. A refused message changes nothing.
    fn update(&mut self, message: &Self::Message, now: f64) -> Result<()>;

    fn frames(&self) -> Frames<'_>;

    /// Takes from a scene's `robot_state` what has never been measured.
    fn assume(&mut self, _stated: &StateUpdate) {}

    /// Refuses a frame that moves with a part of the robot whose position is unknown.
    fn check_frame(&self, _name: &str) -> Result<()> {
        Ok(())
    }
}

/// `what` names the state, such as "odometry".
pub fn check_fresh(what: &str, measured: Option<f64>, now: f64, timeout: f64) -> Result<(), Fault> {
    match measured {
        None => Err(Fault::stale_state(format!("no {what} has arrived"))),
        Some(stamp) if (now - stamp).abs() > timeout => Err(Fault::stale_state(format!(
            "the newest {what} is stamped {stamp:.2} s and the node's clock reads {now:.2} s; \
             if it is still being published, check use_sim_time"
        ))),
        Some(_) => Ok(()),
    }
}

/// A snapshot that is cheap to clone. A refused message leaves its scene as it was.
#[derive(Clone)]
pub struct Inputs<S> {
    pub scene: PlanningScene,
    pub state: S,
    pub refusals: Refusals,
    pub transforms: Transforms,
    /// ROS time in seconds, as of the last message.
    pub now: f64,
    pub watchdog: SensorWatchdog,
}

impl<S> Inputs<S> {
    pub fn new(state: S, sensor_timeout: f64) -> Self {
        Self {
            scene: PlanningScene::default(),
            state,
            refusals: Refusals::default(),
            transforms: Transforms::default(),
            now: 0.0,
            watchdog: SensorWatchdog::new(sensor_timeout),
        }
    }
}

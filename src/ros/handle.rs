//! The node's clock and log, for use on any thread.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use r2r::{Clock, Node, Publisher, WrappedTypesupport};

use super::convert::error_codes::code;
use super::rosout::{self, Severity};
use crate::execution::Fault;
use crate::failure::Failure;

impl From<r2r::Error> for Failure {
    fn from(error: r2r::Error) -> Self {
        Self::bad_input(format!("ROS: {error}"))
    }
}

pub fn system_failure(error: std::io::Error) -> Failure {
    Failure::bad_input(format!("the node cannot start: {error}"))
}

#[derive(Clone)]
pub struct Handle {
    clock: Arc<Mutex<Clock>>,
    logger: String,
}

impl Handle {
    pub fn new(node: &Node) -> Self {
        Self { clock: node.get_ros_clock(), logger: node.logger().to_owned() }
    }

    /// ROS time, which is simulated if `use_sim_time` is set. Deadlines do not use it.
    pub fn now(&self) -> Duration {
        self.clock.lock().unwrap_or_else(PoisonError::into_inner).get_now().unwrap_or_default()
    }

    pub fn info(&self, text: &str) {
        r2r::log_info!(&self.logger, "{text}");
        rosout::publish(&self.logger, Severity::Info, text);
    }

    pub fn warn(&self, warnings: &[String]) {
        for text in warnings {
            r2r::log_warn!(&self.logger, "{text}");
            rosout::publish(&self.logger, Severity::Warning, text);
        }
    }

    pub fn error(&self, text: &str) {
        r2r::log_error!(&self.logger, "{text}");
        rosout::publish(&self.logger, Severity::Error, text);
    }

    pub fn publish<T: WrappedTypesupport + 'static>(&self, publisher: &Publisher<T>, message: &T) {
        self.log_failure("publish", publisher.publish(message));
    }

    pub fn log_reply(&self, service: &str, code: i32, message: &str) {
        if code != code::SUCCESS {
            self.error(&format!("{service} is refused with code {code}: {message}"));
        } else if !message.is_empty() {
            self.warn(&[format!("{service}: {message}")]);
        }
    }

    pub fn log_failure(&self, action: &str, result: r2r::Result<()>) {
        if let Err(error) = result {
            self.error(&format!("could not {action}: {error}"));
        }
    }
}

/// ROS time for the length of one motion. This clock never runs backwards, and it reports a fault if ROS time has.
pub struct MotionClock {
    handle: Handle,
    /// A smaller step back does no more harm than a late message.
    slack: Duration,
    latest: Duration,
}

impl MotionClock {
    pub fn start(handle: &Handle, slack: f64) -> Self {
        Self { handle: handle.clone(), slack: Duration::from_secs_f64(slack), latest: handle.now() }
    }

    pub fn now(&mut self) -> Duration {
        self.latest = self.latest.max(self.handle.now());
        self.latest
    }

    pub fn check(&self) -> Result<(), Fault> {
        match self.latest.saturating_sub(self.handle.now()) {
            step if step > self.slack => Err(Fault::stale_state(format!("the clock went back by {step:.2?}"))),
            _ => Ok(()),
        }
    }
}

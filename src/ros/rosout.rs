//! Copies the node's log to `/rosout`, where rqt_console and rosbag2 look for it. r2r does not do that.

use std::ffi::{CString, c_char, c_int};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, SystemTime};

use r2r::rcl_interfaces::msg::Log;
use r2r::{Clock, Node, Publisher, QosProfile};

/// This is the profile of every node's `/rosout`. A late subscriber gets the last ten seconds.
const QOS: QosProfile = QosProfile::default().keep_last(1000).transient_local().lifespan(Duration::from_secs(10));

/// The values are those of rcutils and of rcl_interfaces/Log.
#[derive(Clone, Copy, PartialEq)]
pub enum Severity {
    Info = 20,
    Warning = 30,
    Error = 40,
}

struct Rosout {
    publisher: Publisher<Log>,
    /// The severities that `--log-level` lets through.
    enabled: Vec<Severity>,
}

/// A process runs one node.
static ROSOUT: OnceLock<Mutex<Rosout>> = OnceLock::new();

// SAFETY: These are the signatures in rcl/logging.h and rcutils/logging.h. r2r links both libraries.
unsafe extern "C" {
    safe fn rcl_logging_rosout_enabled() -> bool;
    fn rcutils_logging_logger_is_enabled_for(name: *const c_char, severity: c_int) -> bool;
}

/// Starts to publish, unless `--disable-rosout-logs` is given. Call it before any other thread logs.
pub fn start(node: &mut Node) -> r2r::Result<()> {
    // Up to Humble, rcl itself publishes the log of each node.
    if option_env!("ROS_DISTRO") == Some("humble") || !rcl_logging_rosout_enabled() {
        return Ok(());
    }
    let logger = CString::new(node.logger()).unwrap_or_default();
    // SAFETY: The name is a C string that outlives the call, and no other thread uses the logging system yet.
    let is_enabled =
        |severity: &Severity| unsafe { rcutils_logging_logger_is_enabled_for(logger.as_ptr(), *severity as c_int) };
    let enabled = [Severity::Info, Severity::Warning, Severity::Error].into_iter().filter(is_enabled).collect();
    _ = ROSOUT.set(Mutex::new(Rosout { publisher: node.create_publisher("/rosout", QOS)?, enabled }));
    Ok(())
}

/// As in every ROS node, the stamp is the system's time, even with `use_sim_time`.
pub fn publish(logger: &str, severity: Severity, text: &str) {
    let Some(rosout) = ROSOUT.get() else { return };
    let rosout = rosout.lock().unwrap_or_else(PoisonError::into_inner);
    if rosout.enabled.contains(&severity) {
        let stamp = Clock::to_builtin_time(&SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default());
        let entry = Log { stamp, level: severity as u8, name: logger.into(), msg: text.into(), ..Log::default() };
        // The console has the same text, and a failure to log cannot be logged.
        _ = rosout.publisher.publish(&entry);
    }
}

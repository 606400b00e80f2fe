//! The quality of service of the node's topics and services.

use r2r::QosProfile;

/// A late subscriber still gets the newest message.
pub const LATCHED: QosProfile = QosProfile::default().keep_last(1).transient_local();

/// No request to a service is dropped.
pub const REQUESTS: QosProfile = QosProfile::services_default().keep_all();

/// This is for changes of the scene, each of which counts.
pub const LOSSLESS: QosProfile = QosProfile::default().keep_all();

/// States are taken from reliable and best-effort publishers alike. Several may each report some of the joints.
pub const STATES: QosProfile = QosProfile::sensor_data().keep_last(20);

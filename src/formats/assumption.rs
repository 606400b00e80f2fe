//! A value that Umbra assumes because a robot's files leave it out.

use std::fmt;

use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Assumption {
    pub what: &'static str,
    pub value: String,
    pub joints: Vec<String>,
}

impl Assumption {
    /// Returns `None` if the assumption is made for no joint.
    pub fn new(what: &'static str, value: impl fmt::Display, joints: Vec<String>) -> Option<Self> {
        (!joints.is_empty()).then(|| Self { what, value: value.to_string(), joints })
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "no {} is given for {:?}, so {} is assumed", self.what, self.joints, self.value)
    }
}

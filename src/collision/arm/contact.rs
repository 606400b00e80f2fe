//! A collision of an arm, in the names that a user knows.

use std::fmt;

/// Two things that touch, or that come closer than the required clearance.
#[derive(Clone, Debug, PartialEq)]
pub struct Contact {
    /// The name of a link, or the id of an object that a link holds.
    pub link: String,
    /// Whether `link` names a held object.
    pub is_held: bool,
    /// The id of an obstacle, or the name of another body of the robot.
    pub other: String,
    /// Whether this is a self-collision, so that `other` names a body of the robot.
    pub is_self: bool,
}

impl fmt::Display for Contact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let kind = if self.is_held { "attached object" } else { "link" };
        write!(f, "{kind} {:?} touches {:?}", self.link, self.other)
    }
}

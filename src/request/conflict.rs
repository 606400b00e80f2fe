//! What a planned motion would run into, and when.

use std::fmt;

use crate::collision::arm::Contact;
use crate::collision::vehicle::VehicleContact;

/// A reason why a motion that was once proven can no longer be followed.
#[derive(Clone, Debug, PartialEq)]
pub struct Conflict {
    /// A time at which the motion is in conflict, in seconds from its start. A vehicle's is the first such time, to
    /// within 5 cm of travel. An arm's is where the collision checker found the contact, which may have begun earlier.
    pub time: f64,
    pub kind: ConflictKind,
}

/// What is in conflict with what.
#[derive(Clone, Debug, PartialEq)]
pub enum ConflictKind {
    /// A link or a held object touches an obstacle, or another body of the arm.
    ArmContact(Contact),
    /// The arm breaks the path constraint that is named.
    PathConstraint(String),
    /// The vehicle's footprint is not free at a position on the floor.
    VehicleContact { position: [f64; 2], contact: VehicleContact },
    /// The vehicle's footprint touches something so briefly that no tested pose shows what it is.
    VehicleGraze,
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            ConflictKind::ArmContact(contact) => contact.fmt(f),
            ConflictKind::PathConstraint(name) => write!(f, "it breaks {name}"),
            ConflictKind::VehicleContact { position: [x, y], contact } => {
                write!(f, "at ({x:.2}, {y:.2}) the vehicle {contact}")
            }
            ConflictKind::VehicleGraze => f.write_str("the vehicle grazes an obstacle"),
        }
    }
}

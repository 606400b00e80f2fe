//! Why a vehicle's pose is not free.

use std::fmt;

/// A contact is displayed as words that follow "the start" or "the goal", such as "touches an obstacle".
#[derive(Clone, Debug, PartialEq)]
pub enum VehicleContact {
    OffMap,
    InscribedCells,
    /// The id of the object that is touched.
    Object(String),
    /// The cell of the map that is touched, in words.
    Cell(String),
    /// The footprint is too near to something, but touches nothing that can be named.
    Unnamed,
}

impl fmt::Display for VehicleContact {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::OffMap => f.write_str("is not wholly on the map"),
            Self::InscribedCells => f.write_str("is in the inscribed cells (99) of the costmap"),
            Self::Object(id) => write!(f, "touches object {id:?}"),
            Self::Cell(cell) => write!(f, "touches {cell}"),
            Self::Unnamed => f.write_str("touches an obstacle"),
        }
    }
}

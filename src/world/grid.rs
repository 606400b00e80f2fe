//! Occupancy grids.

/// A map as nav_msgs/OccupancyGrid holds it. It has at least one cell, and a positive resolution.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    pub width: usize,
    pub height: usize,
    /// The side of a cell, in metres.
    pub resolution: f64,
    /// x, y and yaw of the outer corner of cell (0, 0).
    pub origin: [f64; 3],
    /// Row by row from y = 0: −1 unknown, 0 free, 100 occupied, costs between.
    pub cells: Vec<i8>,
}

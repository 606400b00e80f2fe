//! How a vehicle drives: its turning radius, whether it reverses, and which cells of a map it avoids.

use parry3d_f64::glamx::DVec2;

use super::footprint::{FootprintShape, check_size};
use crate::failure::{Failure, Result};
use crate::geometry::planar::Outline;

/// With this weight, a path becomes up to three times as long to avoid the most expensive cells.
pub const DEFAULT_COST_WEIGHT: f64 = 2.0;

const MAX_COST_WEIGHT: f64 = 1000.0;

/// A vehicle's footprint, and how it drives.
#[derive(Clone, Debug, PartialEq)]
pub struct VehicleModel {
    pub footprint: FootprintShape,
    /// The minimum turning radius. If it is zero, the vehicle turns on the spot and drives along straight lines.
    pub turning_radius: f64,
    /// Whether the vehicle may drive over unknown cells.
    pub allow_unknown: bool,
    /// Whether the vehicle also drives backwards. It then follows Reeds-Shepp curves instead of Dubins curves.
    pub reverses: bool,
    /// A metre over the most expensive free cells of a costmap costs `1 + cost_weight`.
    pub cost_weight: f64,
}

impl VehicleModel {
    /// Checks the sizes, and makes a vehicle that drives only forwards and ignores cell costs.
    pub fn new(footprint: FootprintShape, turning_radius: f64, allow_unknown: bool) -> Result<Self> {
        check_size("turning radius", turning_radius)?;
        if turning_radius > 0.0 && turning_radius < 1e-3 {
            let message = format!("the turning radius {turning_radius} is under 1 mm; 0 turns freely");
            return Err(Failure::bad_input(message));
        }
        footprint.check()?;
        Ok(Self { footprint, turning_radius, allow_unknown, reverses: false, cost_weight: 0.0 })
    }

    /// Sets whether the vehicle reverses, and its cost weight. A vehicle that turns on the spot never reverses.
    pub fn driving(self, reverses: bool, cost_weight: f64) -> Result<Self> {
        if !(0.0..=MAX_COST_WEIGHT).contains(&cost_weight) {
            let message = format!("the cost weight must be from 0 to {MAX_COST_WEIGHT}, not {cost_weight}");
            return Err(Failure::bad_input(message));
        }
        Ok(Self { reverses: reverses && self.turning_radius > 0.0, cost_weight, ..self })
    }

    /// Returns the shape that is tested for collision.
    ///
    /// For a vehicle that turns on the spot, this is the disc that its footprint sweeps during a turn.
    pub fn outline(&self) -> Outline {
        let outline = self.footprint.outline();
        if self.turning_radius > 0.0 { outline } else { Outline::disc(DVec2::ZERO, outline.reach()) }
    }
}

//! A vehicle's task as flags and scenarios give it.

use std::path::PathBuf;

use crate::hints::{DEGREES, MILLIMETRES, looks_like_degrees, looks_like_millimetres};
use crate::model::vehicle::FootprintShape;

/// A vehicle's task, not yet checked. A field that is `None` takes its default.
pub struct Drive {
    pub map: PathBuf,
    pub start: [f64; 3],
    pub goal: [f64; 3],
    pub footprint: FootprintShape,
    pub turning_radius: f64,
    pub allow_unknown: bool,
    pub reverse: bool,
    pub cost_weight: Option<f64>,
    pub speed: Option<f64>,
    pub goal_tolerance: Option<f64>,
    pub yaw_tolerance: Option<f64>,
}

impl Drive {
    /// Warns of angles that look like degrees, and of lengths that look like millimetres.
    pub fn warn_of_units(&self, warnings: &mut Vec<String>) {
        let yaws = [("start's yaw", self.start[2]), ("goal's yaw", self.goal[2])];
        for (what, angle) in yaws.into_iter().chain(self.yaw_tolerance.map(|angle| ("yaw tolerance", angle))) {
            if looks_like_degrees(angle) {
                warnings.push(format!("the {what} is {angle}{DEGREES}"));
            }
        }
        let reach = match &self.footprint {
            FootprintShape::Disc { radius } => *radius,
            FootprintShape::Polygon(corners) => corners.as_flattened().iter().fold(0.0, |most, it| it.abs().max(most)),
        };
        if looks_like_millimetres(reach) {
            warnings.push(format!("the vehicle's reach is {reach}{MILLIMETRES}"));
        }
        // Aircraft do turn in tens of metres.
        if looks_like_millimetres(self.turning_radius / 10.0) {
            warnings.push(format!("the turning radius is {}{MILLIMETRES}", self.turning_radius));
        }
    }
}

//! Constraints on the position or the orientation of a link, in the planning frame.
//!
//! A constraint measures a pose by its *usage*: 0 at the target, 1 at the edge of the tolerance. The same measure
//! bounds a whole short motion, which is how a path is proven to satisfy a constraint.

mod attitude;
mod region;
mod residual;

use parry3d_f64::math::Pose;

pub use attitude::{Attitude, Parameterization};
pub use region::Region;
pub use residual::{LinearisedMotion, Residual};

use super::Robot;

/// A constraint holds up to this usage, which allows for rounding at the edge of the tolerance.
pub const FULL_USAGE: f64 = 1.0 + 1e-9;

#[derive(Clone, Debug, PartialEq)]
pub struct LinkConstraint {
    pub link: usize,
    /// The frame on the link whose origin or orientation is constrained.
    pub mount: Pose,
    pub zone: Zone,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Zone {
    /// The point lies in any of these.
    Position(Vec<Region>),
    Orientation(Attitude),
}

impl LinkConstraint {
    /// Whether the constraint is satisfied, given the poses of all links.
    pub fn holds(&self, poses: &[Pose]) -> bool {
        self.usage(poses[self.link], &LinearisedMotion::default()) <= FULL_USAGE
    }

    /// Returns an upper bound on the usage during a short motion about the link's pose. It is exact for no motion.
    pub fn usage(&self, pose: Pose, motion: &LinearisedMotion) -> f64 {
        match &self.zone {
            Zone::Position(regions) => regions
                .iter()
                .map(|region| region.usage(pose * self.mount.translation, motion))
                .fold(f64::INFINITY, f64::min),
            Zone::Orientation(attitude) => attitude.usage(pose.rotation * self.mount.rotation, motion),
        }
    }

    /// Returns the errors that must become zero for the pose to have a usage of at most `share`.
    pub fn residuals(&self, pose: Pose, share: f64) -> [Option<Residual>; 3] {
        match &self.zone {
            Zone::Position(regions) => {
                let by_region = regions.iter().map(|region| region.residuals(pose * self.mount.translation, share));
                let squared_error = |residuals: &[Option<Residual>; 3]| -> f64 {
                    residuals.iter().flatten().map(|residual| residual.error.powi(2)).sum()
                };
                by_region.min_by(|a, b| squared_error(a).total_cmp(&squared_error(b))).unwrap_or_default()
            }
            Zone::Orientation(attitude) => attitude.residuals(pose.rotation * self.mount.rotation, share),
        }
    }

    /// Returns the distance that MoveIt reports: metres to the nearest region's centre, or the sum of the three angles.
    pub fn distance(&self, pose: Pose) -> f64 {
        match &self.zone {
            Zone::Position(regions) => regions
                .iter()
                .map(|region| region.centre().distance(pose * self.mount.translation))
                .fold(f64::INFINITY, f64::min),
            Zone::Orientation(attitude) => attitude.angles(pose.rotation * self.mount.rotation).abs().element_sum(),
        }
    }

    /// The narrowest tolerance, in metres or radians.
    pub fn narrowest(&self) -> f64 {
        match &self.zone {
            Zone::Position(regions) => regions.iter().map(Region::narrowest).fold(f64::INFINITY, f64::min),
            Zone::Orientation(attitude) => attitude.narrowest(),
        }
    }

    /// Returns the two constraints that put the same frame at a pose, to within `tolerance` metres and radians.
    pub fn at(&self, pose: Pose, tolerance: f64) -> [Self; 2] {
        let attitude = Attitude::new(pose.rotation, [tolerance; 3], Parameterization::Euler);
        let zones = [Zone::Position(vec![Region::ball(pose, tolerance)]), Zone::Orientation(attitude)];
        zones.map(|zone| Self { link: self.link, mount: self.mount, zone })
    }

    pub fn name(&self, robot: &Robot) -> String {
        let kind = if matches!(self.zone, Zone::Position(_)) { "position" } else { "orientation" };
        format!("the {kind} constraint on link {:?}", robot.links[self.link].name)
    }
}

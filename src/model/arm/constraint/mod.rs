//! Where a link has to be, or how it has to be turned, in the planning frame.
//!
//! A constraint measures a pose by its *usage*: 0 at the target, 1 at the edge of the tolerance. The same measure
//! bounds a whole short motion, which is how a path is proven to keep it.

mod attitude;
mod region;

use parry3d_f64::math::{Pose, Vector};

pub use attitude::{Attitude, Parameterization};
pub use region::Region;

use super::Robot;

/// No pose is exact, so a tolerance is at least this many metres or radians.
const LEAST_TOLERANCE: f64 = 1e-6;

/// A usage up to this holds: it forgives rounding at the very edge.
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

/// What a link does about a pose while τ runs from −1 to 1. The default stands still.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sway {
    /// The constrained point is within `drift` of where τ · `velocity` takes it.
    pub velocity: Vector,
    pub drift: f64,
    /// The link's angular velocity at τ = 0.
    pub spin: Vector,
    /// Radians summed over its joints: their even motion in a unit of τ, and how far they stray from that.
    pub turn: f64,
    pub wobble: f64,
}

/// One number that should be zero, and how it grows with the constrained point's velocity and the link's spin.
#[derive(Clone, Copy, Debug, Default)]
pub struct Residual {
    pub error: f64,
    pub by_velocity: Vector,
    pub by_spin: Vector,
}

impl LinkConstraint {
    /// `poses` are those of all links.
    pub fn holds(&self, poses: &[Pose]) -> bool {
        self.usage(poses[self.link], &Sway::default()) <= FULL_USAGE
    }

    /// The greatest usage during a sway about the link's pose, or more. It is exact where the link stands still.
    pub fn usage(&self, pose: Pose, sway: &Sway) -> f64 {
        match &self.zone {
            Zone::Position(regions) => regions
                .iter()
                .map(|region| region.usage(pose * self.mount.translation, sway))
                .fold(f64::INFINITY, f64::min),
            Zone::Orientation(attitude) => attitude.usage(pose.rotation * self.mount.rotation, sway),
        }
    }

    /// What keeps a pose from a usage of at most `share`.
    pub fn residuals(&self, pose: Pose, share: f64) -> [Option<Residual>; 3] {
        match &self.zone {
            Zone::Position(regions) => {
                let each = regions.iter().map(|region| region.residuals(pose * self.mount.translation, share));
                let size = |residuals: &[Option<Residual>; 3]| -> f64 {
                    residuals.iter().flatten().map(|residual| residual.error.powi(2)).sum()
                };
                each.min_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or_default()
            }
            Zone::Orientation(attitude) => attitude.residuals(pose.rotation * self.mount.rotation, share),
        }
    }

    /// As MoveIt gives it: metres to the nearest region's centre, or the sum of the three angles.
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

    /// The two constraints that put the same frame at a pose, to within `tolerance` metres and radians.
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

/// How far a value lies beyond ± `bound`. A bound of zero is an equation, which counts even where it is met.
fn excess(value: f64, bound: f64) -> Option<f64> {
    (value.abs() >= bound).then(|| value - bound.copysign(value))
}

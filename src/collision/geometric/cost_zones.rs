//! Cost zones: regions in which a unit of length costs more or less than 1.

use smallvec::{SmallVec, smallvec};

use super::shape::WorldShape;
use crate::space::{Axis, Euclidean, Rng, Space, State};

#[derive(Clone, Debug)]
pub struct CostZone {
    pub shape: WorldShape,
    /// The cost of a unit of length inside the shape. It is positive.
    pub cost: f64,
}

/// A Euclidean space in which an edge costs its line integral over the zones. Where zones overlap, the last one counts.
pub struct CostZoneSpace {
    euclidean: Euclidean,
    zones: Vec<CostZone>,
    least_rate: f64,
}

impl CostZoneSpace {
    pub fn new(euclidean: Euclidean, zones: &[CostZone]) -> Self {
        Self { euclidean, zones: zones.into(), least_rate: zones.iter().map(|zone| zone.cost).fold(1.0, f64::min) }
    }

    /// Returns the cost of a unit of length at a point.
    fn rate_at(&self, point: &[f64]) -> f64 {
        self.zones.iter().rfind(|zone| zone.shape.contains(point)).map_or(1.0, |zone| zone.cost)
    }
}

impl Space for CostZoneSpace {
    /// The integral is exact, because the rate is constant from one crossing of a zone's boundary to the next.
    fn cost(&self, from: &[f64], to: &[f64]) -> f64 {
        // Both directions of an edge are computed alike. Otherwise rounding could put an edge that runs along a
        // boundary inside the zone in one direction, and outside it in the other.
        let (from, to) = if from <= to { (from, to) } else { (to, from) };
        let mut crossings: SmallVec<[f64; 16]> = smallvec![0.0, 1.0];
        for zone in &self.zones {
            zone.shape.add_crossings(from, to, &mut crossings);
        }
        crossings.sort_unstable_by(f64::total_cmp);
        let rate_of = |part: &[f64]| self.rate_at(&self.interpolate(from, to, part[0].midpoint(part[1])));
        let parts = crossings.windows(2).filter(|part| part[0] < part[1]);
        let mean_rate: f64 = parts.map(|part| (part[1] - part[0]) * rate_of(part)).sum();
        self.distance(from, to) * mean_rate
    }

    fn cost_is_distance(&self) -> bool {
        false
    }

    fn least_cost_rate(&self) -> f64 {
        self.least_rate
    }

    fn dimension(&self) -> usize {
        self.euclidean.dimension()
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        self.euclidean.distance(from, to)
    }

    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State {
        self.euclidean.interpolate(from, to, fraction)
    }

    fn sample(&self, rng: &mut Rng) -> State {
        self.euclidean.sample(rng)
    }

    fn axes(&self) -> &[Axis] {
        self.euclidean.axes()
    }

    fn turning_radius(&self) -> f64 {
        0.0
    }

    fn range(&self) -> f64 {
        self.euclidean.range()
    }
}

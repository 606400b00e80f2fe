//! The collision checker of a vehicle, for one request. It proves that the whole footprint is clear along a curve.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::collision_map::CollisionMap;
use super::contact::VehicleContact;
use super::inscribed_cells::InscribedCells;
use super::margin::{CONTACT_DISTANCE, PREFERRED_CLEARANCE};
use super::signed_distance::{SignedDistance, signed_distance};
use super::space::VehicleSpace;
use super::sweep::Sweep;
use super::{cut_off, narrow_passage};
use crate::collision::{Validity, bisect_clearance};
use crate::geometry::planar::Outline;
use crate::scene::Grid;
use crate::space::State;
use crate::space::dubins::{Curve, Segment, pose};

/// A distance query doubles the preferred clearance at most this often, which reaches about 10 km.
const MAX_DOUBLINGS: i32 = 20;

#[derive(Clone)]
pub struct VehicleChecker {
    map: CollisionMap,
    space: VehicleSpace,
    inscribed_cells: Option<InscribedCells>,
    inscribed_radius: f64,
    tight_ends: Vec<TightEnd>,
    /// Less is required within this distance of a tight end, which is enough for the vehicle to turn away.
    tight_end_radius: f64,
    /// A segment is swept in steps no longer than this, so that only a few walls are near each step.
    max_step_length: f64,
}

/// A start or a goal that itself lacks the preferred clearance.
#[derive(Clone, Copy)]
struct TightEnd {
    position: DVec2,
    /// The clearance that is required near it instead.
    clearance: f64,
}

impl CollisionMap {
    /// Makes a checker for the request whose start and goal `space` holds.
    pub fn checker(&self, space: &VehicleSpace) -> VehicleChecker {
        VehicleChecker::new(self.clone(), space.clone())
    }
}

impl TightEnd {
    /// Returns `None` if a pose keeps twice the preferred clearance. Otherwise half of what it keeps is required.
    fn at(map: &CollisionMap, pose: DPose2) -> Option<Self> {
        let halvings = std::iter::successors(Some(2.0 * PREFERRED_CLEARANCE), |clearance| Some(clearance / 2.0));
        let mut clearances = halvings.take_while(|&clearance| clearance > CONTACT_DISTANCE);
        let kept = clearances.find(|&clearance| map.shape_is_clear(&map.footprint, pose, clearance)).unwrap_or(0.0);
        let required = kept / 2.0;
        (required < PREFERRED_CLEARANCE)
            .then_some(Self { position: pose.translation, clearance: required.max(CONTACT_DISTANCE) })
    }
}

impl VehicleChecker {
    fn new(map: CollisionMap, space: VehicleSpace) -> Self {
        let reach = map.footprint.reach();
        let tight_end_radius = 2.0 * (reach + space.turning_radius) + PREFERRED_CLEARANCE;
        let start = space.ends[0].translation;
        Self {
            inscribed_cells: map
                .inscribed_walls
                .clone()
                .map(|walls| InscribedCells::new(walls, start, tight_end_radius)),
            inscribed_radius: map.footprint.inscribed_radius(),
            tight_ends: space.ends.into_iter().filter_map(|end| TightEnd::at(&map, end)).collect(),
            tight_end_radius,
            max_step_length: map.walls.as_ref().map_or(f64::INFINITY, |walls| reach.max(2.0 * walls.tile_size())),
            map,
            space,
        }
    }

    pub fn space(&self) -> &VehicleSpace {
        &self.space
    }

    /// Returns the radius of the largest disc about the vehicle's origin that lies inside its footprint.
    pub fn inscribed_radius(&self) -> f64 {
        self.inscribed_radius
    }

    /// Returns the circumscribed radius: how far the footprint extends from the vehicle's origin.
    pub fn reach(&self) -> f64 {
        self.map.footprint.reach()
    }

    /// Says why a state is not free, or returns `None` if it is free.
    pub fn contact(&mut self, state: &[f64]) -> Option<VehicleContact> {
        if self.state_is_free(state) {
            return None;
        }
        if self.is_off_map(state) {
            return Some(VehicleContact::OffMap);
        }
        let footprint = &self.map.footprint;
        let pose = pose(state);
        if self.footprint_is_clear(pose, CONTACT_DISTANCE) {
            return Some(VehicleContact::InscribedCells);
        }
        if let Some(object) = self.map.object_touched(footprint, pose, CONTACT_DISTANCE) {
            return Some(VehicleContact::Object(object.id.clone()));
        }
        let walls = self.map.walls.as_ref();
        let cell = walls.and_then(|walls| walls.describe_touched_cell(footprint, pose, 2.0 * CONTACT_DISTANCE));
        Some(cell.map_or(VehicleContact::Unnamed, VehicleContact::Cell))
    }

    /// Returns whether any part of the footprint is beyond the edge of the map.
    pub fn is_off_map(&self, state: &[f64]) -> bool {
        let walls = self.map.walls.as_ref();
        walls.is_some_and(|walls| walls.reaches_edge(&self.map.footprint, pose(state), CONTACT_DISTANCE))
    }

    /// Returns whether a state keeps the preferred clearance.
    pub fn has_clearance_at(&self, state: &[f64]) -> bool {
        self.footprint_is_clear(pose(state), PREFERRED_CLEARANCE)
    }

    /// Returns the distance from the footprint to the nearest obstacle or to the map's edge, if there is either.
    pub fn clearance(&self, state: &[f64]) -> Option<f64> {
        let keeps = |clearance| self.footprint_is_clear(pose(state), clearance);
        let mut doublings = (0..MAX_DOUBLINGS).map(|count| PREFERRED_CLEARANCE * 2_f64.powi(count));
        let upper_bound = doublings.find(|&clearance| !keeps(clearance))?;
        Some(bisect_clearance(upper_bound, keeps))
    }

    /// Returns the signed distance from the inscribed disc at a position to the obstacles.
    ///
    /// The search looks no farther than `limit`, whether the position is outside an obstacle or inside one.
    pub fn signed_distance(&self, position: DVec2, limit: f64) -> SignedDistance {
        signed_distance(&self.map, self.inscribed_cells.as_ref(), self.inscribed_radius, position, limit)
    }

    /// Returns the cost of the cell at a position. It is 0 for a free or unknown cell, and 1 for the most expensive.
    pub fn cost_at(&self, position: DVec2) -> f64 {
        let value = self.map.walls.as_ref().and_then(|walls| walls.value_at(position)).unwrap_or(0);
        (f64::from(value) / f64::from(Grid::INSCRIBED - 1)).clamp(0.0, 1.0)
    }

    /// Returns false if the vehicle is blocked at a position, whichever way it faces.
    pub fn may_stand_at(&self, position: DVec2) -> bool {
        let inscribed_disc = Outline::disc(DVec2::ZERO, self.inscribed_radius);
        !self.is_in_inscribed_cells(position)
            && self.map.shape_is_clear(&inscribed_disc, DPose2::from_translation(position), CONTACT_DISTANCE)
    }

    /// Proves that a curve is free. `edge_is_free` does this for the shortest curve between two states.
    pub fn curve_is_free(&self, curve: &Curve) -> bool {
        self.curve_keeps(curve, |_, _| CONTACT_DISTANCE)
    }

    /// Proves that a curve keeps the preferred clearance, or the smaller one that is required near a tight end.
    pub fn curve_has_clearance(&self, curve: &Curve) -> bool {
        self.curve_keeps(curve, |position, step_length| {
            let is_near = |end: &&TightEnd| end.position.distance(position) < self.tight_end_radius + step_length;
            self.tight_ends.iter().filter(is_near).map(|end| end.clearance).fold(PREFERRED_CLEARANCE, f64::min)
        })
    }

    /// Returns the two distances along a curve between which all its contacts lie, if it has any.
    ///
    /// The stretch may be too long at each end by a quarter of the vehicle's reach.
    pub fn blocked_stretch(&self, curve: &Curve) -> Option<[f64; 2]> {
        if self.curve_is_free(curve) {
            return None;
        }
        let length = curve.length();
        let precision = (self.reach() / 4.0).max(PREFERRED_CLEARANCE);
        let bisect_towards = |mut free: f64, mut blocked: f64| {
            while (blocked - free).abs() > precision {
                let middle = free.midpoint(blocked);
                if self.curve_is_free(&curve.part(free.min(middle), free.max(middle))) {
                    free = middle;
                } else {
                    blocked = middle;
                }
            }
            free
        };
        Some([bisect_towards(0.0, length), bisect_towards(length, 0.0)])
    }

    /// If a state is in a narrow passage, returns a free state in the middle of it, if one is quick to find.
    pub fn passage_centre(&mut self, state: &[f64]) -> Option<State> {
        narrow_passage::middle(&self.map, state).filter(|middle| self.state_is_free(middle))
    }

    /// Returns whether it is proven that no motion at all joins two states. It asks `go_on` at each of its steps.
    pub fn is_cut_off(&self, from: &[f64], to: &[f64], go_on: &mut dyn FnMut() -> bool) -> bool {
        cut_off::is_cut_off(&self.map, self.inscribed_radius, [from, to].map(DVec2::from_slice), go_on)
    }

    fn footprint_is_clear(&self, pose: DPose2, clearance: f64) -> bool {
        self.map.shape_is_clear(&self.map.footprint, pose, clearance)
    }

    fn is_in_inscribed_cells(&self, position: DVec2) -> bool {
        self.inscribed_cells.as_ref().is_some_and(|cells| cells.block(position))
    }

    /// Proves that a curve keeps a clearance. `required` gives that clearance from a step's start and its length.
    fn curve_keeps(&self, curve: &Curve, required: impl Fn(DVec2, f64) -> f64) -> bool {
        let mut pose = pose(&curve.start);
        let start_is_clear = curve.length().is_finite()
            && self.footprint_is_clear(pose, required(pose.translation, 0.0))
            && !self.is_in_inscribed_cells(pose.translation);
        if !start_is_clear {
            return false;
        }
        for &Segment { curvature, length } in curve.segments.iter().filter(|segment| segment.length != 0.0) {
            // A step also turns by one radian at most, because a sweep must not turn by more than a right angle.
            let step_count = (length.abs() / self.max_step_length).max((length * curvature).abs()).ceil().max(1.0);
            let step = Segment { curvature, length: length / step_count };
            let sweep = Sweep::new(&self.map.footprint, step);
            for _ in 0..step_count as usize {
                if self.map.sweep_touches(&sweep, pose, required(pose.translation, step.length.abs()))
                    || self.inscribed_cells.as_ref().is_some_and(|cells| cells.are_entered(pose, step))
                {
                    return false;
                }
                pose *= sweep.motion;
            }
        }
        true
    }
}

impl Validity for VehicleChecker {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.footprint_is_clear(pose(state), CONTACT_DISTANCE) && !self.is_in_inscribed_cells(DVec2::from_slice(state))
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.curve_is_free(&self.space.curve(from, to))
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.curve_has_clearance(&self.space.curve(from, to))
    }
}

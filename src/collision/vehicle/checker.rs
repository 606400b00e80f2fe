//! The proof that a vehicle's whole footprint is clear along a whole curve.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::contact::VehicleContact;
use super::outline::{Bounds, Outline, seen_from};
use super::sweep::Sweep;
use super::{CollisionMap, VehicleSpace, cut_off, passage};
use crate::collision::{Validity, widest_gap};
use crate::scene::Object;
use crate::space::State;
use crate::space::dubins::{Curve, Segment, pose};

/// Anything nearer than this, in metres, is touched. It covers rounding and the slack in Dubins curves.
pub(super) const CONTACT: f64 = 1e-4;

/// The gap that `edge_has_clearance` keeps.
const ROOM: f64 = 0.02;

/// A clearance is sought by doubling that gap, out to some 10 km.
const FARTHEST_DOUBLING: i32 = 20;

#[derive(Clone)]
pub struct VehicleChecker {
    pub(super) ground: CollisionMap,
    pub(super) space: VehicleSpace,
    pub(super) core: f64,
    /// A start or goal that is itself short of room, and the gap that is asked near it.
    tight_ends: Vec<(DVec2, f64)>,
    /// How far from such an end that holds: enough to turn away.
    pub(super) tight_reach: f64,
    /// A segment is swept in strides no longer than this, so that few walls are near each.
    stride: f64,
    /// A start that is already in the inscribed cells. Within `tight_reach` of it they do not count.
    pub(super) escape: Option<DVec2>,
}

impl VehicleChecker {
    pub(super) fn new(ground: CollisionMap, space: VehicleSpace) -> Self {
        let reach = ground.footprint.reach();
        let stride = ground.walls.as_ref().map_or(f64::INFINITY, |walls| reach.max(2.0 * walls.tile_size()));
        let tight_reach = 2.0 * (reach + space.turning_radius) + ROOM;
        let core = ground.footprint.inner_radius();
        let mut checker = Self { ground, space, core, tight_ends: Vec::new(), tight_reach, stride, escape: None };
        checker.escape = Some(checker.space.ends[0].translation).filter(|&start| checker.is_fenced(start));
        for end in checker.space.ends {
            let mut gaps =
                std::iter::successors(Some(2.0 * ROOM), |gap| Some(gap / 2.0)).take_while(|&gap| gap > CONTACT);
            let gap = gaps.find(|&gap| checker.fits(&checker.ground.footprint, end, gap)).unwrap_or(0.0) / 2.0;
            if gap < ROOM {
                checker.tight_ends.push((end.translation, gap.max(CONTACT)));
            }
        }
        checker
    }

    /// What is wrong with a state that is not free, worded to follow "the start" or "the goal".
    pub fn contact(&mut self, state: &[f64]) -> Option<VehicleContact> {
        if self.state_is_free(state) {
            return None;
        }
        if self.is_off_map(state) {
            return Some(VehicleContact::OffMap);
        }
        let (footprint, pose) = (&self.ground.footprint, pose(state));
        if self.fits(footprint, pose, CONTACT) {
            return Some(VehicleContact::InscribedCells);
        }
        if let Some(object) = self.object_touched(footprint, pose, CONTACT) {
            return Some(VehicleContact::Object(object.id.clone()));
        }
        let cell = self.ground.walls.as_ref().and_then(|walls| walls.cell_touched(footprint, pose, 2.0 * CONTACT));
        Some(cell.map_or(VehicleContact::Unnamed, VehicleContact::Cell))
    }

    /// Whether any of the footprint is beyond the edge of the map.
    pub fn is_off_map(&self, state: &[f64]) -> bool {
        self.ground.walls.as_ref().is_some_and(|walls| walls.overhangs(&self.ground.footprint, pose(state), CONTACT))
    }

    /// Whether a pose keeps the gap that `edge_has_clearance` does.
    pub fn has_room_at(&self, state: &[f64]) -> bool {
        self.fits(&self.ground.footprint, pose(state), ROOM)
    }

    /// How far the footprint is from the nearest obstacle or the map's edge, if there is any.
    pub fn clearance(&self, state: &[f64]) -> Option<f64> {
        let keeps = |gap| self.fits(&self.ground.footprint, pose(state), gap);
        let limit = (0..FARTHEST_DOUBLING).map(|doublings| ROOM * 2_f64.powi(doublings)).find(|&gap| !keeps(gap))?;
        Some(widest_gap(limit, keeps))
    }

    /// As `edge_is_free`, for any curve.
    pub fn curve_is_free(&self, curve: &Curve) -> bool {
        self.curve_is_clear(curve, |_, _| CONTACT)
    }

    /// As `edge_has_clearance`, for any curve.
    pub fn curve_has_room(&self, curve: &Curve) -> bool {
        self.curve_is_clear(curve, |position, length| {
            let near = self.tight_ends.iter().filter(|(end, _)| end.distance(position) < self.tight_reach + length);
            near.map(|&(_, gap)| gap).fold(ROOM, f64::min)
        })
    }

    /// The distances along a curve between which all its contacts lie, if it has any. Each errs outwards by up to
    /// a quarter of the vehicle's reach.
    pub fn blocked_stretch(&self, curve: &Curve) -> Option<[f64; 2]> {
        let (length, precision) = (curve.length(), (self.reach() / 4.0).max(ROOM));
        let free_from = |end: f64| {
            let (mut free, mut blocked) = (end, length - end);
            while (blocked - free).abs() > precision {
                let middle = free.midpoint(blocked);
                let part = curve.part(free.min(middle), free.max(middle));
                *(if self.curve_is_free(&part) { &mut free } else { &mut blocked }) = middle;
            }
            free
        };
        (!self.curve_is_free(curve)).then(|| [0.0, length].map(free_from))
    }

    pub fn space(&self) -> &VehicleSpace {
        &self.space
    }

    /// Whether a shape at a pose is more than `gap` from every obstacle.
    pub(super) fn fits(&self, shape: &Outline, pose: DPose2, gap: f64) -> bool {
        let bounds = shape.bounds().grown(gap);
        let touches_cell = self.ground.walls.as_ref().is_some_and(|walls| {
            walls.blocks(pose * shape.corners[0])
                || walls.any_near(pose, bounds, |wall| bounds.overlaps(Bounds::of(wall)) && shape.touches(wall, gap))
        });
        pose.is_finite() && !touches_cell && self.object_touched(shape, pose, gap).is_none()
    }

    fn object_touched(&self, shape: &Outline, pose: DPose2, gap: f64) -> Option<&Object> {
        let mut near = self.ground.patches.near(shape.bounds().grown(gap).moved(pose));
        near.find(|(patch, _)| shape.touches_outline(pose, patch, gap)).map(|(_, object)| object)
    }

    /// `gap` gives the gap to keep along a stride from a position with a given length.
    fn curve_is_clear(&self, curve: &Curve, gap: impl Fn(DVec2, f64) -> f64) -> bool {
        let mut pose = pose(&curve.start);
        if !curve.length().is_finite() || !self.fits(&self.ground.footprint, pose, gap(pose.translation, 0.0)) {
            return false;
        }
        if self.is_fenced(pose.translation) {
            return false;
        }
        curve.segments.iter().filter(|segment| segment.length != 0.0).all(|&Segment { curvature, length }| {
            let strides = (length.abs() / self.stride).max((length * curvature).abs()).ceil().max(1.0);
            let stride = Segment { curvature, length: length / strides };
            let sweep = Sweep::new(&self.ground.footprint, stride);
            (0..strides as usize).all(|_| {
                let from = pose;
                pose *= sweep.motion;
                !self.sweep_touches(&sweep, from, gap(from.translation, stride.length.abs()))
                    && !self.crosses_fence(from, stride)
            })
        })
    }

    fn sweep_touches(&self, sweep: &Sweep, pose: DPose2, gap: f64) -> bool {
        let CollisionMap { walls, patches, .. } = &self.ground;
        let bounds = sweep.bounds.grown(gap);
        let touches =
            |patch: &Outline| patch.sides().any(|side| sweep.touches(seen_from(pose, side), patch.radius + gap));
        walls.as_ref().is_some_and(|walls| walls.any_near(pose, bounds, |wall| sweep.touches(wall, gap)))
            || patches.near(bounds.moved(pose)).any(|(patch, _)| touches(patch))
    }
}

impl Validity for VehicleChecker {
    fn state_is_free(&mut self, state: &[f64]) -> bool {
        self.fits(&self.ground.footprint, pose(state), CONTACT) && !self.is_fenced(DVec2::from_slice(state))
    }

    fn edge_is_free(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.curve_is_free(&self.space.curve(from, to))
    }

    fn edge_has_clearance(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.curve_has_room(&self.space.curve(from, to))
    }

    fn centred(&mut self, state: &[f64]) -> Option<State> {
        passage::middle(&self.ground, state).filter(|middle| self.state_is_free(middle))
    }

    fn vehicle(&self) -> Option<&Self> {
        Some(self)
    }

    fn is_cut_off(&mut self, from: &[f64], to: &[f64], go_on: &mut dyn FnMut() -> bool) -> bool {
        cut_off::is_cut_off(self, [from, to].map(DVec2::from_slice), go_on)
    }
}

//! Leads a vehicle out of a slight overlap, along one line or arc that never deepens it.
//!
//! All candidates are driven side by side, in short steps that `overlap` proves. The first to reach free space wins.

use std::f64::consts::TAU;

use super::collision_map::CollisionMap;
use super::contact::VehicleContact;
use super::inscribed_cells::InscribedCells;
use super::margin::{CONTACT_DISTANCE, PREFERRED_CLEARANCE};
use super::overlap::OverlapChecker;
use crate::collision::bisect_clearance;
use crate::failure::{Failure, Reason, Result};
use crate::model::vehicle::{FootprintShape, VehicleModel};
use crate::space::State;
use crate::space::dubins::{Curve, Segment, pose};

/// A step is at most this many metres long, and turns through at most this many radians.
const MAX_STEP_LENGTH: f64 = 0.01;
const MAX_STEP_TURN: f64 = 0.05;

/// Each step may round a depth up by 0.2 µm, so this many deepen an overlap by at most 0.1 mm.
const MAX_STEPS: usize = 500;

/// The footprint must be clear after this many metres. To scrape along a wall deepens nothing, but is no way out.
const MAX_LENGTH_IN_CONTACT: f64 = 1.0;

const STEPS_BETWEEN_POSES: usize = 4;

/// A disc that moves freely tries lines in this many directions.
const DIRECTIONS: u32 = 64;

/// Other vehicles try these shares of their greatest curvature, to both sides. A long tail needs a gentle turn.
const STEERING_SHARES: [f64; 7] = [1.0, 0.75, 0.5, 0.25, 0.125, 0.0625, 0.03125];

/// A piece of path that begins in an overlap, and so is not free.
pub struct OverlapExit {
    /// The first pose is the start, and the last one is free. They are at most 4 cm apart.
    pub poses: Vec<State>,
    pub length: f64,
    /// Why the start is not free.
    pub contact: VehicleContact,
}

/// Finds the shortest exit for a start that has a contact. `tick` is called once a step, and may end the search.
pub fn find_overlap_exit(
    map: &CollisionMap,
    vehicle: &VehicleModel,
    start: [f64; 3],
    contact: VehicleContact,
    mut tick: impl FnMut() -> Result<()>,
) -> Result<OverlapExit> {
    let refusal = |why: String| Failure::new(Reason::StartInCollision, format!("the start {contact}, and {why}"));
    // The map counts a polygon that turns on the spot as a disc. In an overlap it has no room for such a turn.
    let checker = OverlapChecker::new(map, vehicle.footprint.outline());
    if !checker.is_slight(pose(&start)) {
        return Err(refusal(match checker.slight_depth() {
            0.0 => "only a convex footprint is led out of an overlap".into(),
            depth => format!("the overlap is deeper than {depth:.3} m"),
        }));
    }
    let fan = ExitFan::new(vehicle, start);
    let inscribed_walls = map.inscribed_walls.clone();
    let inscribed_cells = inscribed_walls.map(|walls| InscribedCells::new(walls, pose(&start).translation, fan.length));

    let mut curves = fan.curves.clone();
    let mut best = None;
    for steps in 1..=MAX_STEPS.min((fan.length / fan.step_length) as usize) {
        tick()?;
        let driven = (steps - 1) as f64 * fan.step_length;
        curves.retain(|curve| {
            let part = curve.part(driven, driven + fan.step_length);
            let from = pose(&part.start);
            let step = part.segments[0];
            (driven < MAX_LENGTH_IN_CONTACT || checker.is_clear(from))
                && checker.allows(from, step)
                && !inscribed_cells.as_ref().is_some_and(|cells| cells.are_entered(from, step))
        });
        let clearances = curves.iter().map(|curve| (clearance_at(map, &curve.at(driven + fan.step_length)), *curve));
        let Some((clearance, curve)) = clearances.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        // An end that is only just free is kept in case there is no better one, as in a narrow passage.
        if clearance > PREFERRED_CLEARANCE || best.is_none() && clearance > 2.0 * CONTACT_DISTANCE {
            best = Some((curve, steps));
        }
        if clearance > PREFERRED_CLEARANCE {
            break;
        }
    }
    let (curve, steps) =
        best.ok_or_else(|| refusal("no line or arc leads out soon without deepening the overlap".into()))?;
    let listed_steps = (STEPS_BETWEEN_POSES..steps).step_by(STEPS_BETWEEN_POSES).chain([steps]);
    let later_poses = listed_steps.map(|step| curve.at(step as f64 * fan.step_length));
    let poses = std::iter::once(State::from_slice(&start)).chain(later_poses).collect();
    Ok(OverlapExit { poses, length: steps as f64 * fan.step_length, contact })
}

/// Returns the clearance that a search would see at a state, as far as it matters here. It is zero in an overlap.
fn clearance_at(map: &CollisionMap, state: &[f64]) -> f64 {
    let keeps = |clearance| map.shape_is_clear(&map.footprint, pose(state), clearance);
    if keeps(CONTACT_DISTANCE) { bisect_clearance(2.0 * PREFERRED_CLEARANCE, keeps) } else { 0.0 }
}

/// The lines and arcs that a vehicle can drive from its start. Each is one segment, and all are equally long.
struct ExitFan {
    curves: Vec<Curve>,
    length: f64,
    step_length: f64,
}

impl ExitFan {
    fn new(vehicle: &VehicleModel, [x, y, yaw]: [f64; 3]) -> Self {
        let reach = vehicle.footprint.outline().reach();
        let turns_on_the_spot = vehicle.turning_radius == 0.0;
        if turns_on_the_spot && matches!(vehicle.footprint, FootprintShape::Disc { .. }) {
            let length = 2.0 * (reach + PREFERRED_CLEARANCE);
            let headings = (0..DIRECTIONS).map(|index| yaw + TAU * f64::from(index) / f64::from(DIRECTIONS));
            let curves = headings.map(|heading| Curve::new(&[x, y, heading], [Segment { curvature: 0.0, length }]));
            return Self { curves: curves.collect(), length, step_length: MAX_STEP_LENGTH };
        }
        let radius = if turns_on_the_spot { reach / 2.0 } else { vehicle.turning_radius };
        let length = 2.0 * (reach + radius);
        let gears: &[f64] = if vehicle.reverses { &[-1.0, 1.0] } else { &[1.0] };
        let mut curves = Vec::new();
        for gear in gears {
            let shares = STEERING_SHARES.into_iter().flat_map(|share| [share, -share]).chain([0.0]);
            let segments = shares.map(|share| Segment { curvature: share / radius, length: gear * length });
            curves.extend(segments.map(|segment| Curve::new(&[x, y, yaw], [segment])));
        }
        Self { curves, length, step_length: MAX_STEP_LENGTH.min(MAX_STEP_TURN * radius) }
    }
}

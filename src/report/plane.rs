//! A motion seen from above, as both the picture and the replay draw it.

use serde::Serialize;

use super::cells::Cells;
use super::floor::FloorPoint;
use super::recording::{Explored, Polyline, Presence, Recording};
use crate::space::State;

/// The x, y and yaw of each body.
pub type Poses = Vec<[f64; 3]>;

#[derive(Default, Serialize)]
pub struct Plane<'a> {
    /// The unit of lengths. It is empty in a geometric world.
    pub unit: &'static str,
    /// The points that must be in view.
    pub shown: Vec<FloorPoint>,
    /// The bounds of a world.
    pub border: Polyline,
    pub maps: Vec<Presence<Cells>>,
    /// The cost zones, each with its cost.
    pub zones: Vec<(Polyline, f64)>,
    pub obstacles: Vec<Presence<DrawnObstacle>>,
    /// Whether the view is a projection from more axes, so that an obstacle may lie above or below the route.
    pub is_shadow: bool,
    /// The polygons of each body, in its own frame. A point has none.
    pub bodies: Vec<Vec<Polyline>>,
    pub start: Poses,
    pub goals: Vec<Poses>,
    /// The poses at each time of the motion.
    pub poses: Vec<Poses>,
    pub plans: Vec<PlanarPlan>,
    pub searches: &'a [Explored],
    /// The poses at which a failed plan touches something.
    pub fault: Option<Poses>,
}

#[derive(Serialize)]
pub struct DrawnObstacle {
    pub name: String,
    pub polygons: Vec<Polyline>,
    /// Whether it is what a failed plan touches.
    pub is_lit: bool,
}

/// The path of each body in one plan.
#[derive(Serialize)]
pub struct PlanarPlan {
    pub from: f64,
    pub ways: Vec<Polyline>,
    /// The parts that were abandoned for the next plan. The scripts read this key.
    pub leavings: Vec<Polyline>,
}

impl<'a> Plane<'a> {
    /// Makes a view of the motion and the searches alone. `poses` tells where the bodies are in a state.
    pub fn of_motion(recording: &'a Recording, poses: impl Fn(&[f64]) -> Poses) -> Self {
        let all = |states: &[State]| states.iter().map(|state| poses(state)).collect::<Vec<_>>();
        let plans = recording.plans_and_abandoned_parts().map(|(plan, leavings)| PlanarPlan {
            from: plan.times[0],
            ways: ways(&all(&plan.states)),
            leavings: ways(&all(leavings)),
        });
        Self {
            start: poses(&recording.motion.states[0]),
            goals: all(&recording.goals),
            poses: all(&recording.motion.states),
            plans: plans.collect(),
            searches: &recording.searches,
            ..Self::default()
        }
    }
}

/// Returns the line that each body's origin follows.
pub fn ways(poses: &[Poses]) -> Vec<Polyline> {
    let way = |body: usize| poses.iter().map(|poses| (poses[body][0], poses[body][1])).collect();
    (0..poses.first().map_or(0, Vec::len)).map(way).collect()
}

//! The poses `[x, y, yaw]` of a vehicle, and the curves between them.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::Vehicle;
use super::outline::Bounds;
use super::projection::{PLANE_REACH, project};
use crate::scene::PlanningScene;
use crate::space::dubins::{Curve, pose};
use crate::space::{Axis, Rng, Space, State, reeds_shepp};

/// A tree crosses the diagonal of the floor in this many steps, unless the vehicle needs longer ones to turn.
const STEPS_ACROSS: f64 = 30.0;

/// Dubins or Reeds-Shepp curves or, with no turning radius, straight lines. On those the yaw costs nothing and is
/// the heading of travel.
#[derive(Clone, Debug)]
pub struct VehicleSpace {
    pub(super) turning_radius: f64,
    reverses: bool,
    /// The start and the goal.
    pub(super) ends: [DPose2; 2],
    /// Samples come from a rectangle with a corner at this pose.
    corner: DPose2,
    size: DVec2,
    axes: [Axis; 2],
}

impl VehicleSpace {
    pub fn new(vehicle: &Vehicle, scene: &PlanningScene, start: &[f64], goal: &[f64]) -> Self {
        let ends = [pose(start), pose(goal)];
        let (corner, size) = match &scene.grid {
            Some(grid) => (pose(&grid.origin), DVec2::new(grid.width as f64, grid.height as f64) * grid.resolution),
            None => {
                let Bounds { low, high } = open_floor(vehicle, scene, ends.map(|end| end.translation));
                (DPose2::from_translation(low), high - low)
            }
        };
        let Bounds { low, high } = Bounds { low: DVec2::ZERO, high: size }.moved(corner);
        let axes = [0, 1].map(|axis| Axis::Bounded { lower: low[axis], upper: high[axis] });
        Self { turning_radius: vehicle.turning_radius, reverses: vehicle.reverses, ends, corner, size, axes }
    }

    /// Dubins curves on a bare floor.
    pub fn in_box(turning_radius: f64, Bounds { low, high }: Bounds) -> Self {
        let axes = [0, 1].map(|axis| Axis::Bounded { lower: low[axis], upper: high[axis] });
        let corner = DPose2::from_translation(low);
        Self { turning_radius, reverses: false, ends: [corner; 2], corner, size: high - low, axes }
    }

    /// The box round all samples.
    pub fn floor(&self) -> Bounds {
        Bounds { low: DVec2::ZERO, high: self.size }.moved(self.corner)
    }

    pub fn curve(&self, from: &[f64], to: &[f64]) -> Curve {
        match (self.is_straight(), self.reverses) {
            (true, _) => Curve::line(from, to),
            (false, false) => Curve::shortest(from, to, self.turning_radius),
            (false, true) => reeds_shepp::shortest(from, to, self.turning_radius),
        }
    }
}

/// With no map: a box round the start, the goal and each obstacle that reaches into it, with room to turn outside
/// them all. Obstacles further off would only thin the samples.
fn open_floor(vehicle: &Vehicle, scene: &PlanningScene, ends: [DVec2; 2]) -> Bounds {
    let room = 1.0 + 2.0 * vehicle.outline().reach() + 4.0 * vehicle.turning_radius;
    let outlines = scene.objects.iter().flat_map(|object| project(object));
    let mut apart: Vec<_> = outlines.map(|outline| outline.bounds()).collect();
    apart.retain(|bounds| (bounds.high - bounds.low).max_element() < PLANE_REACH);
    let mut floor = Bounds::of(ends).grown(room);
    loop {
        let reached: Vec<_> = apart.extract_if(.., |bounds| bounds.overlaps(floor)).collect();
        if reached.is_empty() {
            return floor;
        }
        let corners = reached.iter().flat_map(|bounds| [bounds.low - room, bounds.high + room]);
        floor = Bounds::of(corners.chain([floor.low, floor.high]));
    }
}

impl Space for VehicleSpace {
    fn dimension(&self) -> usize {
        3
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        if self.is_straight() { self.straight_distance(from, to) } else { self.curve(from, to).length() }
    }

    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State {
        let curve = self.curve(from, to);
        curve.at(fraction * curve.length())
    }

    fn sample(&self, rng: &mut Rng) -> State {
        let [x, y] = self.size.to_array().map(|upper| Axis::Bounded { lower: 0.0, upper }.sample(rng));
        let position = self.corner * DVec2::new(x, y);
        State::from_slice(&[position.x, position.y, Axis::Wrapping.sample(rng)])
    }

    fn axes(&self) -> &[Axis] {
        &self.axes
    }

    fn turning_radius(&self) -> f64 {
        self.turning_radius
    }

    fn reverses(&self) -> bool {
        self.reverses
    }

    fn range(&self) -> f64 {
        (self.size.length() / STEPS_ACROSS).max(1.5 * self.turning_radius)
    }
}

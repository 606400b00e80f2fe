//! The state space of a vehicle in one request: its poses `[x, y, yaw]`, and the curves between them.

use parry3d_f64::glamx::{DPose2, DVec2};

use super::projection::{PLANE_REACH, project};
use crate::geometry::planar::Bounds;
use crate::model::vehicle::VehicleModel;
use crate::scene::PlanningScene;
use crate::space::dubins::{Curve, pose};
use crate::space::{Axis, Rng, Space, State, reeds_shepp};

/// A tree crosses the diagonal of the floor in this many steps, unless the vehicle needs longer steps to turn.
const STEPS_ACROSS: f64 = 30.0;

/// Poses are joined by Dubins curves or by Reeds-Shepp curves.
///
/// With a turning radius of zero, they are joined by straight lines. The yaw is then the direction of travel, and
/// changing it costs nothing.
#[derive(Clone, Debug)]
pub struct VehicleSpace {
    pub(super) turning_radius: f64,
    reverses: bool,
    /// The start and the goal.
    pub(super) ends: [DPose2; 2],
    /// Samples are drawn from a rectangle that has a corner at this pose.
    corner: DPose2,
    /// The lengths of that rectangle's sides.
    size: DVec2,
    axes: [Axis; 2],
}

impl VehicleSpace {
    /// Makes the space that covers the scene's map. Without a map, it covers the ends and the obstacles near them.
    pub fn new(vehicle: &VehicleModel, scene: &PlanningScene, start: &[f64], goal: &[f64]) -> Self {
        let ends = [pose(start), pose(goal)];
        let (corner, size) = match &scene.grid {
            Some(grid) => (pose(&grid.origin), DVec2::new(grid.width as f64, grid.height as f64) * grid.resolution),
            None => {
                let Bounds { low, high } = floor_without_map(vehicle, scene, ends.map(|end| end.translation));
                (DPose2::from_translation(low), high - low)
            }
        };
        let axes = axes_of(Bounds { low: DVec2::ZERO, high: size }.moved(corner));
        Self { turning_radius: vehicle.turning_radius, reverses: vehicle.reverses, ends, corner, size, axes }
    }

    /// Makes a space of Dubins curves that covers a box.
    pub fn in_box(turning_radius: f64, bounds: Bounds) -> Self {
        let corner = DPose2::from_translation(bounds.low);
        let size = bounds.high - bounds.low;
        Self { turning_radius, reverses: false, ends: [corner; 2], corner, size, axes: axes_of(bounds) }
    }

    /// Returns the axis-aligned box that holds all samples.
    pub fn floor(&self) -> Bounds {
        Bounds { low: DVec2::ZERO, high: self.size }.moved(self.corner)
    }

    /// Returns the shortest curve from one pose to another.
    pub fn curve(&self, from: &[f64], to: &[f64]) -> Curve {
        if self.is_straight() {
            Curve::line(from, to)
        } else if self.reverses {
            reeds_shepp::shortest(from, to, self.turning_radius)
        } else {
            Curve::shortest(from, to, self.turning_radius)
        }
    }
}

fn axes_of(Bounds { low, high }: Bounds) -> [Axis; 2] {
    [0, 1].map(|axis| Axis::Bounded { lower: low[axis], upper: high[axis] })
}

/// Returns a box round the start and the goal, grown until it holds each obstacle that reaches into it.
///
/// It leaves the vehicle enough space to turn outside them all. Obstacles farther off would only thin out the samples.
fn floor_without_map(vehicle: &VehicleModel, scene: &PlanningScene, ends: [DVec2; 2]) -> Bounds {
    let border = 1.0 + 2.0 * vehicle.outline().reach() + 4.0 * vehicle.turning_radius;
    let outlines = scene.objects.iter().flat_map(|object| project(object));
    let is_not_a_plane = |bounds: &Bounds| (bounds.high - bounds.low).max_element() < PLANE_REACH;
    let mut outside: Vec<_> = outlines.map(|outline| outline.bounds()).filter(is_not_a_plane).collect();
    let mut floor = Bounds::of(ends).grown(border);
    loop {
        let reached: Vec<_> = outside.extract_if(.., |bounds| bounds.overlaps(floor)).collect();
        if reached.is_empty() {
            return floor;
        }
        let corners = reached.iter().flat_map(|bounds| [bounds.low - border, bounds.high + border]);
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

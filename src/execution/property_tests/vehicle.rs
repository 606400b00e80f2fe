//! Random discs and polygons on turned maps. The oracle sees each as solids that are centred on the floor.

use std::f64::consts::PI;

use parry3d_f64::math::{Pose, Vector};
use rand::RngExt;

use super::oracle::{OracleBody, OracleSolid};
use super::random_robot::{RandomRobot, graze, log_uniform, with_object};
use crate::collision::vehicle::CollisionMap;
use crate::collision::vehicle::testing::{grid, mapped};
use crate::geometry::Geometry;
use crate::model::vehicle::{FootprintShape, VehicleModel};
use crate::request::{VehicleProblem, VehicleTask};
use crate::scene::{Grid, PlanningScene};
use crate::space::Rng;
use crate::trajectory::Route;

const CELLS: usize = 160;

/// An end of a motion keeps at least this many metres from everything.
const LEAST_GAP: f64 = 3e-4;

pub struct RandomVehicle {
    vehicle: VehicleModel,
    speed: f64,
    map: PlanningScene,
    origin: Pose,
    body: OracleBody,
}

fn level(&[x, y, yaw]: &[f64; 3]) -> Pose {
    Pose::new(Vector::new(x, y, 0.0), Vector::Z * yaw)
}

/// A box between two corners, in a frame.
fn slab(owner: &str, frame: Pose, [left, bottom]: [f64; 2], [right, top]: [f64; 2]) -> Vec<OracleSolid> {
    let centre = Pose::translation(left.midpoint(right), bottom.midpoint(top), 0.0);
    OracleSolid::all(
        owner,
        frame * centre,
        &Geometry::Box { half_extents: Vector::new(right - left, top - bottom, 0.1) / 2.0 },
    )
}

/// A disc, or a body with a tail and a narrower nose.
fn footprint(rng: &mut Rng, is_round: bool) -> (FootprintShape, Vec<OracleSolid>) {
    let [tail, front, half_width] = [(); 3].map(|()| rng.random_range(0.05..0.4));
    if is_round {
        let disc = OracleSolid::all("disc", Pose::IDENTITY, &Geometry::Sphere { radius: half_width });
        return (FootprintShape::Disc { radius: half_width }, disc);
    }
    let (nose, slim) = (front + rng.random_range(0.05..0.3), half_width * rng.random_range(0.02..0.8));
    let left = [[nose, slim], [front, slim], [front, half_width], [-tail, half_width]];
    let corners = left.into_iter().chain(left.into_iter().rev().map(|[x, y]| [x, -y])).collect();
    let body = slab("body", Pose::IDENTITY, [-tail, -half_width], [front, half_width]);
    (FootprintShape::Polygon(corners), [body, slab("nose", Pose::IDENTITY, [0.0, -slim], [nose, slim])].concat())
}

/// Single cells, thin walls and blocks, and the same as solids with the map's edges.
fn map(rng: &mut Rng, origin: [f64; 3]) -> (Grid, Vec<OracleSolid>) {
    let (mut cells, mut solids) = ([[0; CELLS]; CELLS], Vec::new());
    let metres = |cells: [usize; 2]| cells.map(|count| count as f64 * 0.05);
    for _ in 0..rng.random_range(0..12) {
        let low = [(); 2].map(|()| rng.random_range(0..CELLS));
        let high = low.map(|at| CELLS.min(at + if rng.random() { 1 } else { rng.random_range(1..25) }));
        let value = if rng.random_bool(0.8) { Grid::OCCUPIED } else { -1 };
        cells[low[1]..high[1]].iter_mut().for_each(|row| row[low[0]..high[0]].fill(value));
        solids.extend(slab("cells", level(&origin), metres(low), metres(high)));
    }
    let [side, _] = metres([CELLS; 2]);
    for [x, y] in [[-side, 0.0], [side, 0.0], [0.0, -side], [0.0, side]] {
        solids.extend(slab("the map's edge", level(&origin), [x, y], [x + side, y + side]));
    }
    (grid(CELLS, origin, |x, y| cells[y][x]), solids)
}

impl RandomVehicle {
    fn is_free(&self, pose: &[f64; 3], scene: &PlanningScene) -> bool {
        self.body.clearance(scene, &[level(pose)]) > LEAST_GAP
    }

    fn free_pose(&self, rng: &mut Rng) -> Option<[f64; 3]> {
        let poses = (0..20).map(|_| {
            let place = self.origin * Vector::new(rng.random_range(1.0..7.0), rng.random_range(1.0..7.0), 0.0);
            [place.x, place.y, rng.random_range(-PI..PI)]
        });
        poses.into_iter().find(|pose| self.is_free(pose, &self.map))
    }

    /// Between two poses a centimetre or less apart, it goes no faster and turns no tighter than it can, and does not
    /// slide sideways.
    fn assert_drivable(&self, from: &[f64], to: &[f64], seconds: f64) {
        let (step, radius) = (Vector::new(to[0] - from[0], to[1] - from[1], 0.0), self.vehicle.turning_radius);
        let (reach, ahead) = (self.speed * seconds + 1e-6, level(&[0.0, 0.0, -from[2]]) * step);
        assert!(step.length() <= reach, "it leaps from {from:?} to {to:?}");
        if radius > 0.0 {
            assert!(2.0 * radius * (0.5 * (to[2] - from[2])).sin().abs() <= reach, "it turns from {from:?} to {to:?}");
            assert!(ahead.y.abs() <= reach * reach / radius + 1e-6, "it slides from {from:?} to {to:?}");
            assert!(self.vehicle.reverses || ahead.x > -1e-6, "it backs from {from:?} to {to:?}");
        }
    }
}

impl RandomRobot for RandomVehicle {
    type Problem = VehicleProblem;

    const GOALS: usize = 8;

    fn new(rng: &mut Rng) -> Self {
        let turning_radius = if rng.random_bool(0.2) { 0.0 } else { rng.random_range(0.1..0.8) };
        let is_round = turning_radius == 0.0 || rng.random_bool(0.3);
        let (footprint, parts) = footprint(rng, is_round);
        let vehicle = VehicleModel::new(footprint, turning_radius, false).unwrap().driving(rng.random_bool(0.3), 0.0);
        let origin = [rng.random_range(-100.0..100.0), rng.random_range(-100.0..100.0), rng.random_range(-PI..PI)];
        let (grid, fixtures) = map(rng, origin);
        let others = parts.len()..parts.len() + fixtures.len();
        let pairs = (0..parts.len()).flat_map(|part| others.clone().map(move |other| [part, other])).collect();
        let body = OracleBody { parts: parts.into_iter().map(|part| (0, part)).collect(), fixtures, pairs };
        let speed = rng.random_range(0.3..2.0);
        Self { vehicle: vehicle.unwrap(), speed, map: mapped(grid), origin: level(&origin), body }
    }

    fn body(&self) -> &OracleBody {
        &self.body
    }

    /// An obstacle all but touches the start's flank.
    fn task(&self, rng: &mut Rng) -> Option<(VehicleProblem, PlanningScene)> {
        let (start, goal) = (self.free_pose(rng)?, self.free_pose(rng)?);
        let (here, ahead) = (level(&start), level(&start) * Pose::translation(1e-4, 0.0, 0.0));
        let beside = graze::<Self>(&self.body, [&[here], &[ahead]], log_uniform(rng, 1e-3, 0.1), "beside", rng);
        let fuller = Some(with_object(&self.map, beside));
        let scene = fuller.filter(|it| self.is_free(&start, it) && self.is_free(&goal, it)).unwrap_or(self.map.clone());
        let task = VehicleTask { start, goal, tolerance: Default::default(), speed: self.speed, deceleration: 3.0 };
        Some((
            VehicleProblem::new(self.vehicle.clone(), CollisionMap::new(&self.vehicle, &scene), task).unwrap(),
            scene,
        ))
    }

    /// A disc looks the same however it faces, and may turn on the spot.
    fn frames(&self, motion: &Route, time: f64) -> Vec<Pose> {
        let pose = motion.pose_at(time);
        vec![level(&[pose[0], pose[1], if self.vehicle.turning_radius > 0.0 { pose[2] } else { 0.0 }])]
    }

    fn obstacle(rng: &mut Rng) -> (Pose, Geometry) {
        let [thin, long] = [log_uniform(rng, 1e-4, 0.1), log_uniform(rng, 1e-3, 0.4)];
        let plate = Geometry::Box { half_extents: Vector::new(thin, long, 0.1) };
        (
            level(&[0.0, 0.0, rng.random_range(-PI..PI)]),
            if rng.random() { plate } else { Geometry::Sphere { radius: thin } },
        )
    }

    fn flatten(vector: Vector) -> Vector {
        vector.with_z(0.0)
    }

    fn assert_splice(&self, old: &Route, new: &Route, until: f64) {
        let tick = 0.01 / self.speed;
        for time in (0..).map(|step| f64::from(step) * tick).take_while(|&time| time <= new.duration()) {
            let (was, is) = (old.pose_at(time), new.pose_at(time));
            assert!(time > until || (was[0] - is[0]).hypot(was[1] - is[1]) < 1e-9, "it left its route at {time} s");
            self.assert_drivable(&is, &new.pose_at(time + tick), tick);
        }
    }
}

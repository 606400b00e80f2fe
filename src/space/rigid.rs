//! Rigid bodies that fly freely, in the plane (SE(2)) or in space (SE(3)).
//!
//! A state holds the positions of all the bodies and then their rotations, each a yaw or a quaternion. Along an edge
//! each body moves and turns at a constant rate, the shorter way round.

use std::f64::consts::{PI, TAU};

use parry3d_f64::glamx::{DQuat, DVec3};
use rand::RngExt;

use super::{Axis, Euclidean, Rng, Space, State};

#[derive(Clone, Debug)]
pub struct RigidBodies {
    positions: Euclidean,
    /// How far each body extends from its origin. A turn counts as the arc of that radius.
    reaches: Vec<f64>,
    is_planar: bool,
}

/// One body's motion along an edge, which takes a unit of time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flight {
    position: DVec3,
    rotation: DQuat,
    pub velocity: DVec3,
    /// The angular velocity, in the world's frame.
    pub spin: DVec3,
}

impl Flight {
    pub fn at(&self, time: f64) -> (DVec3, DQuat) {
        (self.position + time * self.velocity, DQuat::from_scaled_axis(time * self.spin) * self.rotation)
    }
}

impl RigidBodies {
    /// `bounds` has two or three axes, and holds the origin of each body.
    pub fn new(bounds: &[Axis], reaches: Vec<f64>) -> Self {
        Self { positions: Euclidean { axes: bounds.repeat(reaches.len()) }, reaches, is_planar: bounds.len() == 2 }
    }

    /// Returns how many numbers a position has, and how many a rotation has.
    fn sizes(&self) -> (usize, usize) {
        if self.is_planar { (2, 1) } else { (3, 4) }
    }

    /// Returns the numbers of a body's position, and those of its rotation.
    fn parts<'a>(&self, state: &'a [f64], body: usize) -> [&'a [f64]; 2] {
        let (position, rotation) = self.sizes();
        [&state[body * position..][..position], &state[self.axes().len() + body * rotation..][..rotation]]
    }

    /// Builds a state from numbers in the order that users write: each body's position and rotation in turn.
    pub fn state(&self, written: &[f64]) -> State {
        let (position, rotation) = self.sizes();
        let bodies = || written.chunks(position + rotation).map(|body| body.split_at(position));
        let positions = bodies().flat_map(|(position, _)| position);
        let rotations = bodies().flat_map(|(_, rotation)| rotation);
        positions.chain(rotations).copied().collect()
    }

    /// Returns a state's numbers in the order that users write, with unit quaternions.
    pub fn written(&self, state: &[f64]) -> Vec<f64> {
        let mut numbers = Vec::new();
        for [position, rotation] in (0..self.reaches.len()).map(|body| self.parts(state, body)) {
            numbers.extend(position);
            match rotation {
                [yaw] => numbers.push(*yaw),
                _ => numbers.extend(quaternion(rotation).to_array()),
            }
        }
        numbers
    }

    pub fn flight(&self, body: usize, from: &[f64], to: &[f64]) -> Flight {
        let [start, first] = self.parts(from, body);
        let [end, last] = self.parts(to, body);
        let [position, end] = [start, end].map(|at| DVec3::new(at[0], at[1], at.get(2).copied().unwrap_or(0.0)));
        let (rotation, spin) = match (first, last) {
            (&[first], &[last]) => (DQuat::from_rotation_z(first), DVec3::Z * Axis::Wrapping.difference(first, last)),
            _ => (quaternion(first), spin(quaternion(first), quaternion(last))),
        };
        Flight { position, rotation, velocity: end - position, spin }
    }
}

/// Reads a quaternion. It is normalised here, because path shortening changes single numbers of a state.
fn quaternion(numbers: &[f64]) -> DQuat {
    DQuat::from_slice(numbers).normalize()
}

/// Returns the angle between two rotations. It uses the chord, which unlike an arc cosine is exact near zero.
fn angle(from: DQuat, to: DQuat) -> f64 {
    let chord = (from - to).length_squared().min((from + to).length_squared()).sqrt();
    4.0 * (0.5 * chord).asin()
}

/// Returns the shortest turn from one rotation to another, as a rotation vector.
fn spin(from: DQuat, to: DQuat) -> DVec3 {
    let turn = to * from.conjugate();
    turn.xyz().normalize_or_zero() * angle(from, to) * if from.dot(to) < 0.0 { -1.0 } else { 1.0 }
}

/// Maps the unit cube to uniform rotations (Shoemake, "Uniform Random Rotations", 1992).
fn uniform_rotation(&[split, first, second]: &[f64; 3]) -> [f64; 4] {
    let (x, y) = (TAU * first).sin_cos();
    let (z, w) = (TAU * second).sin_cos();
    let lower = (1.0 - split).sqrt();
    let upper = split.sqrt();
    [lower * x, lower * y, upper * z, upper * w]
}

impl Space for RigidBodies {
    fn dimension(&self) -> usize {
        self.axes().len() + self.reaches.len() * self.sizes().1
    }

    fn degrees_of_freedom(&self) -> usize {
        self.reaches.len() * if self.is_planar { 3 } else { 6 }
    }

    fn measure(&self) -> f64 {
        let rotations = |reach: &f64| if self.is_planar { TAU * reach } else { 8.0 * PI * PI * reach.powi(3) };
        self.positions.measure() * self.reaches.iter().map(rotations).product::<f64>()
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        let turn = |body| match (self.parts(from, body)[1], self.parts(to, body)[1]) {
            (&[from], &[to]) => Axis::Wrapping.difference(from, to),
            (from, to) => angle(quaternion(from), quaternion(to)),
        };
        let arcs = self.reaches.iter().enumerate().map(|(body, reach)| reach * turn(body));
        self.positions.difference(from, to).chain(arcs).map(|part| part * part).sum::<f64>().sqrt()
    }

    fn interpolate(&self, from: &[f64], to: &[f64], fraction: f64) -> State {
        let mut state = self.positions.interpolate(from, to, fraction);
        for body in 0..self.reaches.len() {
            match (self.parts(from, body)[1], self.parts(to, body)[1]) {
                (&[from], &[to]) => state.push(from + fraction * Axis::Wrapping.difference(from, to)),
                _ => state.extend(self.flight(body, from, to).at(fraction).1.to_array()),
            }
        }
        state
    }

    fn sample(&self, rng: &mut Rng) -> State {
        self.at_unit(&(0..self.degrees_of_freedom()).map(|_| rng.random()).collect::<State>())
    }

    fn at_unit(&self, point: &[f64]) -> State {
        let (positions, rotations) = point.split_at(self.axes().len());
        let mut state = self.positions.at_unit(positions);
        if self.is_planar {
            state.extend(rotations.iter().map(|&share| Axis::Wrapping.at_unit(share)));
        } else {
            state.extend(rotations.as_chunks().0.iter().flat_map(uniform_rotation));
        }
        state
    }

    /// Also draws rotations near the centre's, if it has any, since a body in a passage seldom fits at another rotation.
    fn sample_near(&self, centre: &[f64], radius: f64, rng: &mut Rng) -> State {
        let mut state = self.positions.sample_near(centre, radius, rng);
        if centre.len() < self.dimension() {
            state.extend_from_slice(&self.sample(rng)[state.len()..]);
            return state;
        }
        for (body, reach) in self.reaches.iter().enumerate() {
            let mut turn = || Axis::Wrapping.around(0.0, radius / reach).sample(rng);
            match self.parts(centre, body)[1] {
                [yaw] => state.push(yaw + turn()),
                rotation => {
                    let turn = DQuat::from_scaled_axis(DVec3::new(turn(), turn(), turn()));
                    state.extend((turn * quaternion(rotation)).to_array());
                }
            }
        }
        state
    }

    fn axes(&self) -> &[Axis] {
        &self.positions.axes
    }

    fn turning_radius(&self) -> f64 {
        0.0
    }

    fn range(&self) -> f64 {
        let half_turns = self.reaches.iter().map(|reach| Axis::Bounded { lower: 0.0, upper: PI * reach });
        Euclidean { axes: self.axes().iter().copied().chain(half_turns).collect() }.range()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    fn bodies(axes: usize, reaches: &[f64]) -> RigidBodies {
        RigidBodies::new(&vec![Axis::Bounded { lower: -2.0, upper: 2.0 }; axes], reaches.into())
    }

    /// Kolmogorov and Smirnov's statistic, scaled so that 1.95 is passed by one uniform sample in a thousand.
    fn misfit(mut shares: Vec<f64>) -> f64 {
        shares.sort_by(f64::total_cmp);
        let count = shares.len() as f64;
        (0..).zip(shares).map(|(rank, share)| (share - f64::from(rank) / count).abs()).fold(0.0, f64::max)
            * count.sqrt()
    }

    #[test]
    fn rotations_are_uniform() {
        let space = bodies(3, &[1.0, 1.0]);
        let rng = &mut Rng::seed_from_u64(1);
        let states: Vec<_> = (0..20_000).map(|_| space.sample(rng)).collect();
        let tilted = DQuat::from_scaled_axis(DVec3::new(0.4, -1.0, 0.7));
        for body in 0..2 {
            let rotations = || states.iter().map(|state| DQuat::from_slice(space.parts(state, body)[1]));
            // Under Haar's measure, the angle θ to any rotation has the distribution (θ − sin θ) / π...
            for other in [DQuat::IDENTITY, tilted] {
                let angles = rotations().map(|rotation| rotation.angle_between(other));
                assert!(misfit(angles.map(|angle| (angle - angle.sin()) / PI).collect()) < 1.95);
            }
            // ...and a turned vector is uniform on the sphere, so its height is uniform.
            for vector in [DVec3::X, DVec3::Z, tilted * DVec3::Y] {
                assert!(misfit(rotations().map(|rotation| ((rotation * vector).y + 1.0) / 2.0).collect()) < 1.95);
            }
        }
    }

    #[test]
    fn edges_are_the_shortest_paths_of_a_symmetric_metric() {
        let rng = &mut Rng::seed_from_u64(2);
        for space in [bodies(2, &[0.7]), bodies(2, &[0.7, 2.0]), bodies(3, &[0.5]), bodies(3, &[0.5, 1.5])] {
            for _ in 0..500 {
                let [a, b, c] = [(); 3].map(|()| space.sample(rng));
                let length = space.distance(&a, &b);
                let share = rng.random();
                let between = space.interpolate(&a, &b, share);
                assert_eq!((space.distance(&a, &a), space.distance(&b, &a)), (0.0, length));
                assert!((space.distance(&a, &between) - share * length).abs() < 1e-9);
                assert!((space.distance(&between, &b) - (1.0 - share) * length).abs() < 1e-9);
                assert!(length <= space.distance(&a, &c) + space.distance(&c, &b));
                assert!(space.straight_distance(&a, &b) <= length);
                assert!(space.distance(&a, &space.state(&space.written(&a))) < 1e-12);
                let most = 0.1 * (space.degrees_of_freedom() as f64).sqrt();
                assert!(space.distance(&a, &space.sample_near(&a, 0.1, rng)) <= most);
            }
        }
    }

    #[test]
    fn a_turn_counts_as_the_arc_of_the_reach_whatever_the_quaternions_sign() {
        let quarter = [0.0, 0.0, 0.0, 0.0, 0.0, -1.0, -1.0];
        assert!((bodies(3, &[2.0]).distance(&[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0], &quarter) - PI).abs() < 1e-12);
    }

    #[test]
    fn the_measure_predicts_the_share_of_samples_in_a_small_ball() {
        let space = bodies(3, &[0.8]);
        let rng = &mut Rng::seed_from_u64(3);
        let is_near = |state: &State| space.distance(state, &[0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0]) < 1.0;
        let share = (0..400_000).map(|_| space.sample(rng)).filter(is_near).count() as f64 / 4e5;
        let ratio = share * space.measure() / (PI.powi(3) / 6.0);
        assert!((0.85..1.05).contains(&ratio), "{ratio}");
    }
}

//! The proof that a motion keeps constraints on links at every point. Like the proof against obstacles, it bounds
//! all that a link does during a span, and halves a span that it cannot clear.

use parry3d_f64::math::{Pose, Rotation};

use super::chain::{Chain, Levers, Posture};
use super::{Curve, Margin, Span};
use crate::model::arm::{FULL_USAGE, LinkConstraint, Robot, Sway};

/// The share of a tolerance that shortcuts leave unused. Each later proof asks for half as much.
const SPARE: f64 = 0.04;

/// A curve that cannot be cleared in spans of this share of a piece is refused.
const SHORTEST_SPAN: f64 = 1e-7;

/// So is one that runs along the very edge of a tolerance for this many spans of a piece.
const MOST_SPANS: usize = 1 << 13;

pub struct PathConstraintChecker<'a> {
    chain: Chain,
    walls: Vec<Wall<'a>>,
    posture: Posture,
    spans: Vec<Span>,
}

struct Wall<'a> {
    constraint: &'a LinkConstraint,
    levers: Levers,
    spare: f64,
}

impl<'a> PathConstraintChecker<'a> {
    /// States give the `planned` joints; the others stay at `positions`. `None` if there is nothing to keep.
    pub fn new(robot: &Robot, planned: &[usize], positions: &[f64], keep: &'a [LinkConstraint]) -> Option<Self> {
        let chain = (!keep.is_empty()).then(|| Chain::new(robot, planned, positions))?;
        let wall = |constraint: &'a LinkConstraint| {
            let (frame, mount) = chain.mounts[constraint.link];
            Wall { constraint, levers: chain.levers(frame, mount * constraint.mount.translation, 0.0, 0), spare: SPARE }
        };
        Some(Self { walls: keep.iter().map(wall).collect(), chain, posture: Posture::default(), spans: Vec::new() })
    }

    /// Takes a state as a start or goal. Where it leaves little of a tolerance, less is asked from now on.
    pub fn admit(&mut self, state: &[f64]) {
        self.chain.pose(state, Span::of(0, 0, 1), &mut self.posture);
        for index in 0..self.walls.len() {
            let [usage, _] = self.usage(&self.walls[index]);
            self.walls[index].spare = self.walls[index].spare.min(0.5 * (1.0 - usage).max(0.0));
        }
    }

    /// Proves that a curve keeps every constraint, or gives one that it may break.
    pub fn prove(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Result<(), &'a LinkConstraint> {
        self.find_violation(curve, gap).map_or(Ok(()), |(constraint, _)| Err(constraint))
    }

    /// As `prove`, and also gives the span of the curve in which the constraint may be broken.
    pub fn find_violation(&mut self, curve: &(impl Curve + ?Sized), gap: Margin) -> Option<(&'a LinkConstraint, Span)> {
        let share = match gap {
            Margin::Preferred => 1.0,
            Margin::Free => 0.5,
            Margin::Trajectory => 0.25,
            Margin::Watch => 0.0,
        };
        for piece in 0..curve.pieces() {
            self.spans.clear();
            self.spans.push(Span::of(piece, 0, 1));
            // Breadth first, so that a breach anywhere shows early.
            let mut next = 0;
            while let Some(&span) = self.spans.get(next) {
                next += 1;
                self.chain.pose(curve, span, &mut self.posture);
                let mut cleared = true;
                for wall in &self.walls {
                    let (limit, [middle, most]) = (FULL_USAGE - share * wall.spare, self.usage(wall));
                    let can_halve = middle <= limit && span.half > SHORTEST_SPAN && next < MOST_SPANS;
                    cleared &= most <= limit;
                    if !(most <= limit || can_halve) {
                        return Some((wall.constraint, span));
                    }
                }
                if !cleared {
                    self.spans.extend(span.halves());
                }
            }
        }
        None
    }

    /// In the middle of the posed span, and at most anywhere in it.
    fn usage(&self, Wall { constraint, levers, .. }: &Wall) -> [f64; 2] {
        let (frame, mount) = self.chain.mounts[constraint.link];
        let (frame, twist) = self.posture.frames[frame];
        let pose = Pose::from_parts(frame.translation, Rotation::from_mat3(&frame.rotation).normalize()) * mount;
        let turning = levers.iter().filter(|lever| lever.turns).map(|lever| self.posture.travels[lever.joint]);
        let sway = Sway {
            velocity: twist.velocity_at(pose * constraint.mount.translation),
            drift: self.posture.drift(levers),
            spin: twist.angular,
            turn: turning.clone().map(|travel| travel.sweep.abs()).sum(),
            wobble: turning.map(|travel| travel.slack).sum(),
        };
        [Sway::default(), sway].map(|sway| constraint.usage(pose, &sway))
    }
}

#[cfg(test)]
mod tests {
    use parry3d_f64::glamx::EulerRot;
    use parry3d_f64::math::Vector;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::collision::arm::Travel;
    use crate::collision::arm::testing::{random_pose, random_robot};
    use crate::geometry::{Geometry, PlacedShape};
    use crate::model::arm::{Attitude, Parameterization, Region, Zone};
    use crate::space::Rng;

    /// For each joint, the coefficients of 1, s and s².
    struct Parabola(Vec<[f64; 3]>);

    impl Curve for Parabola {
        fn travel(&self, variable: usize, Span { middle: s, half, .. }: Span) -> Travel {
            let [a, b, c] = self.0[variable];
            Travel { at: a + s * (b + s * c), sweep: (b + 2.0 * s * c) * half, slack: c.abs() * half * half }
        }
    }

    /// The three sizes that a zone of one kind about `centre` needs to hold a pose.
    fn needs(kind: usize, centre: Pose, frame: Rotation, pose: Pose) -> Vector {
        let local = centre.inverse() * pose;
        let (point, turn) = (local.translation, pose.rotation * centre.rotation.inverse());
        match kind {
            0 => point.abs(),
            1 => Vector::new(point.truncate().length(), 0.0, point.z.abs()),
            2 => Vector::X * point.length(),
            3 => Vector::from(local.rotation.to_euler(EulerRot::XYZ)).abs(),
            _ => (frame.inverse() * (turn * turn.w.signum()).to_scaled_axis()).abs(),
        }
    }

    fn zone(kind: usize, centre: Pose, frame: Rotation, sizes: Vector) -> Zone {
        let region = |shape| Zone::Position(vec![Region::new(PlacedShape { pose: centre, shape }).unwrap()]);
        let attitude = |split| Zone::Orientation(Attitude::new(centre.rotation, sizes.to_array(), split));
        match kind {
            0 => region(Geometry::Box { half_extents: sizes }),
            1 => region(Geometry::Cylinder { half_height: sizes.z, radius: sizes.x }),
            2 => region(Geometry::Sphere { radius: sizes.x }),
            3 => attitude(Parameterization::Euler),
            _ => attitude(Parameterization::RotationVector(frame)),
        }
    }

    #[test]
    fn a_curve_passes_a_zone_that_just_holds_its_dense_samples_and_fails_one_a_hair_smaller() {
        let (rng, mut judged) = (&mut Rng::seed_from_u64(5), 0);
        for trial in 0..500 {
            let (robot, kind) = (random_robot(rng), trial % 5);
            let (link, rest) = (robot.links.len() - 1, robot.default_positions());
            let planned: Vec<_> = (0..robot.joints.len()).filter(|&joint| robot.is_driven(joint)).collect();
            let reach = |joint: usize| robot.joints[joint].limits.upper.min(2.0) / 3.0;
            let draw = |&joint: &usize| [(); 3].map(|()| reach(joint) * rng.random_range(-1.0..1.0));
            let (curve, mount) = (Parabola(planned.iter().map(draw).collect()), random_pose(rng, 0.2));
            let pose_at = |s: f64| {
                let state: Vec<_> = curve.0.iter().map(|[a, b, c]| a + s * (b + s * c)).collect();
                robot.link_poses(&robot.with_state(&rest, &planned, &state))[link] * mount
            };
            let (centre, frame) = (pose_at(rng.random()), random_pose(rng, 0.0).rotation);
            let samples = (0..=500).map(|step| needs(kind, centre, frame, pose_at(f64::from(step) / 500.0)));
            let sizes = samples.fold(Vector::ZERO, Vector::max);
            let passes = |sizes: Vector| {
                let keep = [LinkConstraint { link, mount, zone: zone(kind, centre, frame, sizes) }];
                PathConstraintChecker::new(&robot, &planned, &rest, &keep).unwrap().prove(&curve, Margin::Watch).is_ok()
            };
            if kind == 3 && sizes.y > 1.4 {
                continue;
            }
            assert!(passes(sizes * 1.01 + 1e-4), "trial {trial}");
            for axis in (0..3).filter(|&axis| (1e-3..3.1).contains(&sizes[axis])) {
                let mut smaller = sizes * 2.0 + 1.0;
                smaller[axis] = sizes[axis] * (1.0 - 1e-5);
                assert!(!passes(smaller), "trial {trial}, axis {axis}");
                judged += 1;
            }
        }
        assert!(judged > 800, "{judged}");
    }
}
